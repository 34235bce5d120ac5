"""Builds the mixtures on which the default method is weakest, and scores it on them.

    python hard_mixtures.py DATA [--out FOLDER] [--per-scenario N] [--seed S]

    twotoone     flutter with fixed 2:1 conduction, its commonest form
    slowflutter  flutter at 150-200 a minute, as under antiarrhythmic drugs, conducted 2:1 to 4:1
    rapid        real f-waves under a ventricular rate of 150-175
    host         real f-waves added to whole, real recordings of fine fibrillation. Nothing about
                 their ventricles or noise is ours. Their own f-waves count as error, so about 0.95
                 is the limit

FOLDER keeps the mixtures, for score.py.
"""

import tempfile
from pathlib import Path

import baselines
import mixtures as m
import numpy as np
import score
import wfdb
from headline import accuracy
from numpy.random import Generator
from program import Array, parser, show
from scipy import io, linalg, signal

# The correlation and the signal-to-error ratio of joint-fit: the lowest of seeds 1, 2, 3 and 6.
ACCURACY = {
    "twotoone": (0.898, 3.8),
    "slowflutter": (0.988, 19.1),
    "rapid": (0.901, 5.2),
    "host": (0.886, 4.4),
}


def flutter(
    low: float, high: float, ratios: list[int], pieces: list[Array], rng: Generator
) -> tuple[Array, Array]:
    values, vectors = linalg.eigh(np.cov(m.bandpass(np.vstack(pieces), 3, 12).T))
    f0, t = rng.uniform(low, high), np.arange(m.SAMPLES) / m.FS
    waves = [
        sum(np.sin(k * 2 * np.pi * f0 * t + rng.uniform(0, 7)) / k**1.3 for k in (1, 2, 3, 4))
        for _ in range(3)
    ]
    times = np.cumsum(rng.choice(ratios, 40)) / f0 - rng.uniform(0.5, 1)
    return np.array(waves).T @ (vectors * np.sqrt(values)).T[::-1][:3], times[times < 10.1]


def finest(folder: Path, count: int) -> list[Array]:
    """The AF recordings with the least in their T-Q intervals in V1."""
    sized = [
        (np.vstack(pieces)[:, 2].std(), y)
        for y in map(m.load, sorted(folder.glob("*.hea")))
        if len(pieces := m.quiet_pieces(y)) >= 2
    ]
    return [y for _, y in sorted(sized, key=lambda pair: pair[0])[:count]]


def case(
    scenario: str, host: Array, pieces: list[Array], noise: dict[str, Array], rng: Generator
) -> tuple[Array, Array, Array] | None:
    if scenario == "host":
        atrial = m.spliced_waves(pieces, rng)
        atrial *= 0.04 / atrial[:, 2].std()
        return host + atrial, atrial, baselines.find_beats(host, m.FS) / m.FS
    if len(shapes := m.complexes(host, 0.075)) < 5:
        return None
    if scenario == "rapid":
        atrial, times = (
            m.spliced_waves(pieces, rng),
            np.cumsum(0.27 + rng.gamma(2, rng.uniform(0.035, 0.065), 40)) - 0.5,
        )
        times = times[times < 10.1]
    else:
        atrial, times = (
            flutter(4, 5.3, [2], pieces, rng)
            if scenario == "twotoone"
            else flutter(2.5, 3.3, [2, 3, 4], pieces, rng)
        )
    atrial *= (1 if scenario == "rapid" else 2) * rng.uniform(0.02, 0.06) / atrial[:, 2].std()
    x = m.ventricular(shapes, times, rng) + atrial + 0.002 * rng.standard_normal(atrial.shape)
    return (
        x + m.electrode_noise(noise["BW"], 0.04, rng) + m.electrode_noise(noise["MA"], 0.006, rng),
        atrial,
        times,
    )


def build(data: Path, out: Path, per_scenario: int, seed: int) -> None:
    out.mkdir(parents=True, exist_ok=True)
    rng, lenders, noise = np.random.default_rng(seed), m.donors(data / "af"), {}
    for kind in ("BW", "MA"):
        record = next(
            v for k, v in io.loadmat(data / "noise" / f"{kind}.mat").items() if k[0] != "_"
        )
        noise[kind] = signal.resample_poly(record if record.shape[1] == 2 else record.T, 25, 18)
    sinus = [m.load(header) for header in sorted((data / "sinus").glob("*.hea"))]
    for scenario in ACCURACY:
        pool = finest(data / "af", 30) if scenario == "host" else sinus
        hosts, made = list(rng.permutation(len(pool))) * 20, 0
        while made < per_scenario:
            if built := case(
                scenario, pool[hosts.pop()], lenders[rng.integers(len(lenders))], noise, rng
            ):
                (x, atrial, times), name, made = built, f"{scenario}_{made:03}", made + 1
                wfdb.wrsamp(
                    name,
                    m.FS,
                    ["mV"] * 12,
                    m.LEADS,
                    d_signal=np.round(x @ m.TO_TWELVE * 1000).astype(int),
                    fmt=["16"] * 12,
                    adc_gain=[1000] * 12,
                    baseline=[0] * 12,
                    write_dir=str(out),
                )
                beats = np.round(times * m.FS).astype(int)
                np.savez(
                    out / name,
                    atrial=(atrial @ m.TO_TWELVE).astype("f4"),
                    beats=beats[(beats >= 0) & (beats < m.SAMPLES)],
                )


if __name__ == "__main__":
    arguments = parser(__doc__)
    arguments.add_argument("--out", type=Path)
    arguments.add_argument("--per-scenario", type=int, default=30)
    arguments.add_argument("--seed", type=int, default=1)
    args = arguments.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder = args.out or Path(scratch)
        build(args.data, folder, args.per_scenario, args.seed)
        show(accuracy(score.cases(folder, "afx"), ACCURACY))
