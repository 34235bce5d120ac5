"""The core of joint-fit in NumPy: one Bayesian fit of the ventricles under an atrial model.

    y = templates + per-beat deviations + background,   background = f-waves + noise

The background is a vector autoregression, learnt from the residual. The ventricular terms are
fitted by least squares after whitening with it, so whatever looks atrial in space or in spectrum
is expensive to explain as ventricular, and stays. The two are refined in turn.

It is dense and slow: it ignores that the normal matrix is block-banded with an arrow. It needs
the beats handed to it, swallows flutter that is locked to them, and assumes mV.
"""

from fractions import Fraction

import numpy as np
from scipy import interpolate, linalg, signal

RATE = 100  # Hz, of the fit
ORDER = 14  # of the autoregression
ROUNDS = 3
KNOTS = np.r_[
    -0.12, -0.09, np.arange(-0.07, 0.085, 0.011), 0.10, 0.125, np.arange(0.16, 0.50, 0.03), 0.54
]


def splines(since):
    """The template basis at these times from a beat: fine in the QRS, smooth in the T wave."""
    padded = np.r_[[KNOTS[0]] * 3, KNOTS, [KNOTS[-1]] * 3]
    basis = interpolate.BSpline.design_matrix(since.clip(KNOTS[0], KNOTS[-1]), padded, 3).toarray()
    return basis[:, 2:-2]


def align(y, fs, beats):
    """Beat times to a fraction of a sample, and a class per beat by QRS shape."""
    curve = interpolate.CubicSpline(np.arange(len(y)) / fs, y)
    span, shifts = np.arange(-0.06, 0.08, 0.004), np.arange(-0.03, 0.0301, 0.001)
    times, classes = beats / fs, np.full(len(beats), -1)
    grid = (times[:, None, None] + shifts[:, None] + span).clip(0, (len(y) - 1) / fs)
    shapes = signal.detrend(curve(grid), axis=2).reshape(len(beats), len(shifts), -1)
    shapes /= linalg.norm(shapes, axis=2, keepdims=True) + 1e-12
    while (free := np.flatnonzero(classes < 0)).size:
        match = np.einsum("bsk,ck->cbs", shapes[free], shapes[free, len(shifts) // 2])
        match = match[(match.max(2) > 0.9).sum(1).argmax()]
        members = match.max(1) >= min(0.9, match.max())
        classes[free[members]] = classes.max() + 1
        times[free[members]] += shifts[match[members].argmax(1)]
    return times, classes


def autoregression(r):
    """Whitening taps, (ORDER + 1, leads, leads), of a ridge-regularised vector autoregression."""
    n, leads = r.shape
    past, now = np.hstack([r[ORDER - k : n - k] for k in range(1, ORDER + 1)]), r[ORDER:]
    gram = past.T @ past
    a = linalg.solve(gram + np.diag(0.02 * np.diag(gram) + 1e-9), past.T @ now, assume_a="pos")
    error = now - past @ a
    white = linalg.inv(linalg.cholesky(error.T @ error / n + 1e-10 * np.eye(leads)))
    return np.concatenate([np.eye(leads)[None], -a.reshape(ORDER, leads, leads)]) @ white


def normal_equations(shapes, y, taps):
    """Of the whitened fit in which each column of `shapes` has a coefficient per lead."""
    n = len(y)
    lagged = np.stack([shapes[ORDER - k : n - k] for k in range(ORDER + 1)])
    white = sum(y[ORDER - k : n - k] @ taps[k] for k in range(ORDER + 1))
    right = np.einsum("kti,ktl->il", lagged, white @ taps.transpose(0, 2, 1), optimize=True)
    flat = lagged.transpose(1, 0, 2).reshape(n - ORDER, -1)
    gram = (flat.T @ flat).reshape(ORDER + 1, shapes.shape[1], ORDER + 1, -1)
    left = np.einsum("kimj,klmn->iljn", gram, np.einsum("klo,mno->klmn", taps, taps), optimize=True)
    return left.reshape(right.size, -1), right.ravel()


def template_priors(template):
    """Each spline coefficient points, over the leads, roughly where its neighbours do."""
    size, leads = template.shape
    for k in range(size):
        weight = np.exp(-0.5 * ((np.arange(size) - k) / 2) ** 2)
        local = (template.T * weight / weight.sum()) @ template
        yield 0.1 * local + (0.001 * np.trace(local) / leads + 1e-7) * np.eye(leads)


def deviations(template, since):
    """Shapes, (beats, samples), in which a beat may depart from its template, with their priors."""
    fine = np.arange(KNOTS[0], KNOTS[-1], 0.004)
    wave, late = splines(fine) @ template, np.clip((fine - 0.06) / 0.05, 0, 1)[:, None]
    slope = np.gradient(wave, fine, axis=0)
    qrs, qrs_shift = (wave * (1 - late), 3, 0.06), (slope * (1 - late), 2, 0.0005)
    t_wave, t_stretch = (wave * late, 1, 0.12), (slope * late * fine[:, None], 1, 0.03)
    for part, count, spread in (qrs, qrs_shift, t_wave, t_stretch):
        u, s, vt = linalg.svd(part, full_matrices=False)
        anywhere = part.T @ part + s[0] ** 2 * np.eye(len(s)) / len(s)
        for k in range(min(count, len(s))):
            shape = np.array([np.interp(row, fine, u[:, k], 0, 0) for row in since])
            yield (
                shape,
                spread**2 * (s[k] ** 2 * np.outer(vt[k], vt[k]) + 0.15 * anywhere)
                + 1e-10 * np.eye(len(s)),
            )


def cancel(y, times, classes):
    since = np.arange(len(y)) / RATE - times[:, None]
    members = [since[classes == c] for c in range(classes.max() + 1)]
    common = np.hstack([sum(map(splines, rows)) for rows in members])
    templates = linalg.solve(common.T @ common + 1e-3 * np.eye(common.shape[1]), common.T @ y)
    residual = y - common @ templates
    for _ in range(ROUNDS):
        each = np.split(templates, len(members))
        shapes, priors = (
            [common],
            [prior for template in each for prior in template_priors(template)],
        )
        for template, rows in zip(each, members, strict=False):
            for shape, prior in deviations(template, rows) if len(rows) > 1 else ():
                shapes.append(shape.T)
                priors += [prior] * len(rows)
        shapes = np.hstack(shapes)
        left, right = normal_equations(shapes, y, autoregression(residual))
        factor = linalg.cho_factor(left + linalg.block_diag(*map(linalg.inv, priors)))
        fit = linalg.cho_solve(factor, right).reshape(-1, y.shape[1])
        templates, residual = fit[: common.shape[1]], y - shapes @ fit
    return residual


def denoise(r):
    """A Wiener filter across leads, against muscle noise (at 18-30 Hz) and wander (1-2.5 Hz)."""
    f, _, z = signal.stft(r.T, RATE, nperseg=128, noverlap=96)
    spectral = np.einsum("lft,mft->flm", z, z.conj()).real / z.shape[2]
    muscle = spectral[(f > 18) & (f < 30)].mean(0) + 1e-14 * np.eye(r.shape[1])
    wander = np.diag(np.diag(spectral[(f > 1) & (f < 2.5)].mean(0)))
    for k, frequency in enumerate(f):
        weight = np.exp(-0.5 * ((f - frequency) / 0.5) ** 2)
        noise = muscle + 1.5 * wander * (1.8 / max(frequency, 1.8)) ** 3
        ratios, axes = linalg.eigh(np.tensordot(weight / weight.sum(), spectral, 1), noise)
        z[:, k] = noise @ axes * (1 - 1 / np.maximum(ratios, 1)) @ axes.T @ z[:, k]
    return signal.istft(z, RATE, nperseg=128, noverlap=96)[1].T[: len(r)]


def extract(y, fs, beats):
    leads = y[:, [0, 1, 6, 7, 8, 9, 10, 11]] if y.shape[1] == 12 else y
    ratio = Fraction(RATE) / Fraction(fs).limit_denominator(100)
    smooth = signal.sosfiltfilt(signal.butter(4, 32, fs=fs, output="sos"), leads, axis=0)
    slow = signal.resample_poly(smooth, ratio.numerator, ratio.denominator, padtype="line")
    atrial = denoise(cancel(slow, *align(leads, fs, beats)))
    atrial = signal.sosfiltfilt(
        signal.butter(2, 1.5, "highpass", fs=RATE, output="sos"), atrial, axis=0
    )
    return (
        signal.resample_poly(atrial, ratio.denominator, ratio.numerator)[: len(y)]
        @ linalg.lstsq(leads, y)[0]
    )
