"""Adds to real ECGs what wards, Holters and data sets add, and asks whether afx is fooled.

    python disturbances.py DATA [NAME...] [--seed S]

Each function takes a clean ECG (mV, samples by 12 leads, 500 Hz) and a random generator, and
returns samples, rate and lead names. It runs on 40 strips, under one of five rules:

    repair   AF that is good when clean stays good in 80 % of them, and at most two are wrong
    resist   at most two are wrong: the others are repaired, or not good
    warn     at most four are good without a new warning
    refuse   there are no f-waves, and at most one is good
    miss     a known limit: at most twelve are wrong

Wrong is good with a frequency over 1 Hz from the clean one, or an amplitude off by half.
"""

from collections.abc import Callable
from pathlib import Path

import numpy as np
import wfdb
from mixtures import FROM_ELECTRODES, TO_TWELVE, bandpass
from numpy.random import Generator
from program import (
    LEADS,
    Array,
    Figure,
    Result,
    at_least,
    at_most,
    chosen,
    extract_samples,
    parser,
    records,
    show,
)
from scipy import ndimage, signal

FS, SAMPLES, STRIPS = 500, 5000, 40
TIME = np.arange(SAMPLES) / FS
# How the electrode on the right arm, the left arm and the left leg shows in each lead.
LIMBS = FROM_ELECTRODES[:3] @ TO_TWELVE
MOST_WRONG = {"repair": 2, "resist": 2, "miss": 12}

Ecg = tuple[Array, float, list[str]]
Disturbance = Callable[[Array, Generator], Ecg]
CASES: dict[str, tuple[Disturbance, str, str]] = {}


def case(rule: str, rhythm: str = "af") -> Callable[[Disturbance], Disturbance]:
    def register(function: Disturbance) -> Disturbance:
        CASES[function.__name__] = function, rule, rhythm
        return function

    return register


def field(rng: Generator) -> Array:
    """The lead pattern of a source somewhere in the body."""
    pattern = rng.uniform(-1, 1, 8) @ TO_TWELVE
    return pattern / abs(pattern).max()


def lowpassed(x: Array, hz: float) -> Array:
    return signal.sosfiltfilt(signal.butter(4, hz, fs=FS, output="sos"), x, axis=0)


def highpassed(x: Array, hz: float) -> Array:
    return signal.sosfiltfilt(signal.butter(4, hz, "high", fs=FS, output="sos"), x, axis=0)


def irregular_beats(rng: Generator) -> Array:
    """QRS complexes and T waves, without any atrial wave."""
    beats = np.cumsum(rng.uniform(0.5, 1.1, 24)) - 0.4
    bumps = [
        np.exp(-(((TIME[:, None] - beats - delay) / width) ** 2)).sum(1)
        for delay, width in ((0, 0.02), (0.26, 0.06))
    ]
    return 1.5 * np.outer(bumps[0], field(rng)) + 0.3 * np.outer(bumps[1], field(rng))


def motion(rng: Generator) -> Array:
    """Noise at each electrode, level up to a few hertz and falling beyond."""
    slow = signal.butter(1, rng.uniform(3, 8), fs=FS, output="sos")
    noise = signal.sosfiltfilt(slow, rng.standard_normal((SAMPLES + 1000, 9)), axis=0)[500:-500]
    return rng.uniform(0.02, 0.08) * noise / noise.std() @ FROM_ELECTRODES @ TO_TWELVE


def spikes(per_s: float, mv: float, rng: Generator) -> Array:
    train = np.zeros(SAMPLES)
    train[(np.arange(rng.uniform(0, 1 / per_s), 10, 1 / per_s) * FS).astype(int)] = 1
    train = signal.sosfilt(signal.butter(2, 150, fs=FS, output="sos"), train)
    return np.outer(mv * train / train.max(), field(rng))


def tremor(mv: float, rng: Generator) -> Array:
    return mv * np.sin(2 * np.pi * rng.uniform(4, 7) * TIME + 0.5 * np.sin(2 * np.pi * 0.3 * TIME))


def sway(rng: Generator) -> Array:
    return 2 * signal.sosfilt(
        signal.butter(2, [1, 8], "band", fs=FS, output="sos"), rng.standard_normal(SAMPLES)
    )


@case("repair")
def loose_electrode(x: Array, rng: Generator) -> Ecg:
    """One chest lead holds only sway, and no QRS."""
    y = x.copy()
    y[:, rng.integers(8, 12)] = sway(rng)
    return y, FS, LEADS


@case("resist")
def loose_holter_lead(x: Array, rng: Generator) -> Ecg:
    return np.c_[x[:, 1], sway(rng)], FS, ["II", "V1"]


@case("repair")
def catheter_channel(x: Array, rng: Generator) -> Ecg:
    """A bipolar electrogram beside the surface leads."""
    since = (TIME[:, None] - np.cumsum(rng.normal(0.16, 0.012, 80))) / 0.012
    name = rng.choice(["MAP 1-2", "CS 1-2", "CS1-2", "CS d", "RV 1-2"])
    return np.c_[x, (-since * np.exp(-since * since / 2)).sum(1)], FS, [*LEADS, str(name)]


@case("resist")
def limb_tremor(x: Array, rng: Generator) -> Ecg:
    return x + np.outer(tremor(rng.uniform(0.03, 0.1), rng), LIMBS[rng.integers(3)]), FS, LEADS


@case("miss")
def tremor_in_two_leads(x: Array, rng: Generator) -> Ecg:
    """Narrow-band noise, which is no steady sine."""
    hz = rng.uniform(4, 7)
    wave = bandpass(rng.standard_normal(SAMPLES + 2000), hz - 0.3, hz + 0.3)[1000:-1000]
    y = x + np.outer(rng.uniform(0.02, 0.07) * wave / wave.std(), LIMBS[rng.integers(3)])
    return y[:, [1, 6]], FS, ["II", "V1"]


@case("refuse", "sinus")
def tremor_in_one_lead(x: Array, rng: Generator) -> Ecg:
    return (x[:, 0] + tremor(0.1, rng))[:, None], FS, ["I"]


@case("repair")
def nerve_stimulator(x: Array, rng: Generator) -> Ecg:
    return x + spikes(rng.uniform(4, 11), rng.uniform(0.5, 2), rng), FS, LEADS


@case("resist")
def stimulator_at_250_hz(x: Array, rng: Generator) -> Ecg:
    """The filter against aliasing rings beside each spike."""
    y = nerve_stimulator(x, rng)[0]
    return signal.resample_poly(y, 1, 2, padtype="line"), FS / 2, LEADS


@case("resist")
def low_passed_stimulator(x: Array, rng: Generator) -> Ecg:
    return lowpassed(nerve_stimulator(x, rng)[0], 40), FS, LEADS


@case("repair")
def pacing_without_capture(x: Array, rng: Generator) -> Ecg:
    return x + spikes(70 / 60, rng.uniform(2, 10), rng), FS, LEADS


@case("resist")
def aliased_mains(x: Array, rng: Generator) -> Ecg:
    """At 256 Hz, the fifth harmonic of 50 Hz folds to 6 Hz."""
    y = signal.resample_poly(x, 256, FS, padtype="line")
    phase = 2 * np.pi * 50 * np.arange(len(y)) / 256
    hum = sum(size * np.sin(k * phase + k) for k, size in ((1, 1), (2, 0.15), (3, 0.25), (5, 0.1)))
    return y + 0.5 * np.outer(hum, field(rng)), 256, LEADS


@case("repair")
def railway_mains(x: Array, rng: Generator) -> Ecg:
    return x + 0.3 * np.outer(np.sin(2 * np.pi * 16.7 * TIME), field(rng)), FS, LEADS


@case("repair")
def short_rail(x: Array, rng: Generator) -> Ecg:
    y, start = x.copy(), rng.integers(FS, 8 * FS)
    y[start : start + rng.integers(FS // 3, FS - 20)] = 5
    return y, FS, LEADS


@case("repair")
def zero_padded(x: Array, rng: Generator) -> Ecg:
    """Leads with offsets, centred in 4,096 zeros at 400 Hz, as training sets store them."""
    y = signal.resample_poly(x, 4, 5, padtype="line")[:3600] + 4 * field(rng)
    return np.pad(y, ((248, 248), (0, 0))), 400, LEADS


@case("repair")
def band_passed(x: Array, rng: Generator) -> Ecg:
    """Filtered at 3-45 Hz by another tool, which rings before each QRS."""
    return (
        signal.filtfilt(signal.firwin(151, [3, 45], pass_zero=False, fs=FS), 1, x, axis=0),
        FS,
        LEADS,
    )


@case("resist")
def low_passed(x: Array, rng: Generator) -> Ecg:
    return (
        lowpassed(x + 0.03 * rng.standard_normal((SAMPLES, 8)) @ TO_TWELVE, rng.uniform(15, 25)),
        FS,
        LEADS,
    )


@case("resist")
def steeply_high_passed(x: Array, rng: Generator) -> Ecg:
    """The QRS complexes ring just above the filter's edge."""
    return highpassed(x, rng.uniform(2.5, 3)), FS, LEADS


@case("refuse")
def low_passed_noise(x: Array, rng: Generator) -> Ecg:
    """Irregular beats over noise alone, with no noise left above 15 Hz to give it away."""
    y = irregular_beats(rng) + 0.05 * rng.standard_normal((SAMPLES, 8)) @ TO_TWELVE
    return lowpassed(y, 15), FS, LEADS


@case("refuse")
def high_passed_motion(x: Array, rng: Generator) -> Ecg:
    """Irregular beats over electrode motion alone, of which a high-pass makes a peak."""
    return highpassed(irregular_beats(rng) + motion(rng), rng.uniform(2, 4)), FS, LEADS


@case("miss", "sinus")
def median_filtered_motion(x: Array, rng: Generator) -> Ecg:
    """The same less its running median over 0.2 s, which leaves the QRS complexes whole."""
    y = irregular_beats(rng) + motion(rng)
    return y - ndimage.median_filter(y, (FS // 5 + 1, 1)), FS, LEADS


@case("refuse")
def ventricular_flutter(x: Array, rng: Generator) -> Ecg:
    phase = (
        2
        * np.pi
        * np.cumsum(4 + 7.5 * lowpassed(rng.standard_normal(SAMPLES + 4000), 1)[2000:-2000])
        / FS
    )
    waves = np.outer(np.sin(phase) + 0.2 * np.sin(2 * phase), field(rng)) + np.outer(
        np.cos(phase), field(rng)
    )
    return (
        0.7 * waves * (1 + 0.3 * np.sin(2.5 * TIME))[:, None]
        + 0.005 * rng.standard_normal(x.shape),
        FS,
        LEADS,
    )


@case("warn")
def wrong_unit(x: Array, rng: Generator) -> Ecg:
    return x * rng.choice([1000, 0.001]), FS, LEADS


@case("warn")
def wrong_rate(x: Array, rng: Generator) -> Ecg:
    return x, rng.choice([250, 1000]), LEADS


@case("warn")
def wrong_lead_order(x: Array, rng: Generator) -> Ecg:
    """Stored as I, II, V1-V6, III, aVR, aVL, aVF, under the usual names."""
    return x[:, [0, 1, 6, 7, 8, 9, 10, 11, 2, 3, 4, 5]], FS, LEADS


def is_wrong(result: Result, clean: Result) -> bool:
    if result["verdict"] != "good":
        return False
    own = next((row for row in clean["per_lead"] if row["lead"] == result["best_lead"]), None)
    if own is None:
        return True
    key = "mean_frequency_hz" if "mean_frequency_hz" in clean else "dominant_frequency_hz"
    size = result["amplitude_rms_uv"]
    # Another best lead may rightly bring its own frequency.
    error = min(abs(result[key] - hz) for hz in (clean[key], own.get(key) or clean[key]))
    return error > 1 or not 1 / 1.5 <= size / own["amplitude_rms_uv"] <= 1.5


def clean_strips(data: Path, rhythm: str) -> list[tuple[Array, Result]]:
    found = []
    for path, _ in records(data, rhythm):
        x = np.nan_to_num(wfdb.rdrecord(str(path.with_suffix(""))).p_signal[:SAMPLES])
        result = extract_samples(x, FS, LEADS)
        if rhythm != "af" or result["verdict"] == "good":
            found.append((x, result))
        if len(found) == STRIPS:
            break
    return found


def run(data: Path, names: list[str], seed: int) -> list[Figure]:
    rhythms, figures = {CASES[name][2] for name in names}, []
    strips = {rhythm: clean_strips(data, rhythm) for rhythm in rhythms}
    for name in names:
        (disturb, rule, rhythm), rng = CASES[name], np.random.default_rng(seed)
        pairs = [(extract_samples(*disturb(x, rng)), clean) for x, clean in strips[rhythm]]
        good = [(result, clean) for result, clean in pairs if result["verdict"] == "good"]
        if crashes := sum(result.get("crashed", False) for result, _ in pairs):
            figures.append(at_most(f"{name}: crashes", crashes, 0))
        if rule in MOST_WRONG:
            wrong = sum(rhythm != "af" or is_wrong(*pair) for pair in good)
            figures.append(at_most(f"{name}: wrong", wrong, MOST_WRONG[rule]))
        if rule == "repair":
            figures.append(at_least(f"{name}: still good", len(good) / len(pairs), 0.8))
        if rule == "warn":
            silent = sum(
                set(result["warnings"]) <= set(clean["warnings"]) for result, clean in good
            )
            figures.append(at_most(f"{name}: good without a warning", silent, 4))
        if rule == "refuse":
            figures.append(at_most(f"{name}: good", len(good), 1))
    return figures


if __name__ == "__main__":
    arguments = parser(__doc__)
    arguments.add_argument("names", nargs="*")
    arguments.add_argument("--seed", type=int, default=1)
    args = arguments.parse_intermixed_args()
    show(run(args.data, chosen(args.names, CASES), args.seed))
