"""Holds the headline figures of the README and docs/accuracy.md.

    python headline.py DATA

Each limit is the documented figure with a margin for other processors' rounding. Gains pass: raise
the figure here when the docs get it.
"""

import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

import mixtures
import score
from program import Figure, Result, at_least, at_most, batch, parser, show

SEED = 3
CORRELATION_MARGIN, DECIBEL_MARGIN, COUNT_MARGIN = 0.005, 0.3, 2
# The correlation and the signal-to-error ratio of joint-fit.
ACCURACY = {
    "paper": (0.995, 20.9),
    "model": (0.969, 12.5),
    "real": (0.970, 9.6),
    "fast": (0.932, 7.2),
    "ectopic": (0.943, 8.5),
    "noisy": (0.915, 5.8),
    "flutter": (0.998, 20.3),
}
GOOD_MIXTURES, GOOD_BUT_UNLIKE, GOOD_BUT_OFF_FREQUENCY = 159, 1, 6
# The records that are good, and those that are unusable.
WITH_F_WAVES = {"af": (75, 5), "flutter": (21, 2), "aftdb": (24, 1)}
UNUSABLE_WITHOUT_F_WAVES = {"sinus": 80, "sinus-ectopic": 17}


def accuracy(rows: dict[str, list[Result]], limits: dict[str, tuple[float, float]]) -> list[Figure]:
    found, figures = score.summarise(rows), []
    for name, (correlation, decibels) in limits.items():
        figures += [
            at_least(f"{name}: correlation", found[name]["corr"], correlation - CORRELATION_MARGIN),
            at_least(f"{name}: dB", found[name]["snr"], decibels - DECIBEL_MARGIN),
        ]
    return figures


def known_truth(data: Path) -> list[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, mixtures.__file__, str(data), folder, "--seed", str(SEED)]
        subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
        rows = score.cases(Path(folder), "afx")
    good = [case for name in rows if name != "paper" for case in rows[name] if case["good"]]
    unlike, off = sum(c["corr"] < 0.8 for c in good), sum(not c["freq"] for c in good)
    return [
        *accuracy(rows, ACCURACY),
        at_least("mixtures: good", len(good), GOOD_MIXTURES - COUNT_MARGIN),
        at_most("mixtures: good, and correlate below 0.8", unlike, GOOD_BUT_UNLIKE + 1),
        at_most("mixtures: good, and off by over 0.5 Hz", off, GOOD_BUT_OFF_FREQUENCY + 1),
    ]


def verdicts(data: Path) -> list[Figure]:
    folders, figures = [*WITH_F_WAVES, *UNUSABLE_WITHOUT_F_WAVES], []
    found = {name: Counter(row["verdict"] for row in batch([data / name])) for name in folders}
    for name, (good, unusable) in WITH_F_WAVES.items():
        figures += [
            at_least(f"{name}: good", found[name]["good"], good - COUNT_MARGIN),
            at_most(f"{name}: unusable", found[name]["unusable"], unusable + COUNT_MARGIN),
        ]
    for name, unusable in UNUSABLE_WITHOUT_F_WAVES.items():
        figures += [
            at_most(f"{name}: good", found[name]["good"], 0),
            at_least(f"{name}: unusable", found[name]["unusable"], unusable - COUNT_MARGIN),
        ]
    return [*figures, at_most("records that fail", sum(found[name][""] for name in folders), 0)]


if __name__ == "__main__":
    data = parser(__doc__).parse_args().data
    show(known_truth(data) + verdicts(data))
