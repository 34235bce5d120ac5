"""Prints the tables of docs/accuracy.md.

    python report.py DATA WORK [--seed S] [--methods M,...]

DATA is laid out as docs/data.md says. WORK gets the mixtures. AFX names the program.
"""

import argparse
import json
import os
import subprocess
import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from itertools import repeat
from pathlib import Path

import baselines
import mixtures
import numpy as np
import score


def afx(*arguments):
    command = [os.environ.get("AFX", "afx"), *map(str, arguments), "--json"]
    return json.loads(subprocess.run(command, capture_output=True, check=True).stdout)


def table(title, header, rows):
    print(f"\n{title}\n")
    for row in [header, ["---"] * len(header), *rows]:
        print("| " + " | ".join(map(str, row)) + " |", flush=True)


def truth_row(name, rows):
    figures = score.summarise(rows)
    return [
        name,
        *(f"{figures[s]['corr']:.3f} / {figures[s]['snr']:.1f}" for s in mixtures.SCENARIOS),
    ]


def honesty_row(name, rows):
    scored = [case for scenario, cases in rows.items() if scenario != "paper" for case in cases]
    good = [case for case in scored if case["good"]]
    close, right = sum(case["corr"] >= 0.8 for case in good), sum(case["freq"] for case in good)
    return [name, f"{len(good)} of {len(scored)}", close, int(right)]


def real_row(name, rows):
    (figures,) = score.summarise(rows).values()
    return [
        name,
        *(
            f"{figures.get(k, np.nan):.2f}"
            for k in ("residue", "within", "fidelity", "gain", "sc", "good")
        ),
    ]


def verdict_row(folder):
    verdicts = Counter(afx("extract", header)["verdict"] for header in sorted(folder.glob("*.hea")))
    return [folder.name, *(verdicts[verdict] for verdict in ("good", "doubtful", "unusable"))]


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", type=Path)
    parser.add_argument("work", type=Path)
    parser.add_argument("--seed", type=int, default=3)
    parser.add_argument("--methods", type=lambda text: text.split(","))
    args = parser.parse_args()
    folder = args.work / f"mixtures-{args.seed}"
    subprocess.run(
        [sys.executable, mixtures.__file__, args.data, folder, "--seed", str(args.seed)], check=True
    )
    ours = [
        f"afx:{name}"
        for name in args.methods or [method["name"] for method in afx("methods")["methods"]]
    ]
    everyone = ours + [f"numpy:{name}" for name in baselines.METHODS if f"afx:{name}" in ours]
    with ProcessPoolExecutor() as pool:
        known = dict(zip(everyone, pool.map(score.cases, repeat(folder), everyone), strict=True))
        real = dict(zip(ours, pool.map(score.cases, repeat(args.data / "af"), ours), strict=True))
    known["afx:joint-fit, V1 alone"] = score.cases(folder, "afx", ["V1"])

    table(
        "Correlation / dB",
        ["method", *mixtures.SCENARIOS],
        [truth_row(*item) for item in known.items()],
    )
    table(
        "Mixtures called good",
        ["method", "good", "0.8 or more", "right frequency"],
        [honesty_row(m, known[m]) for m in ours],
    )
    header = ["method", "residue", "within", "fidelity", "gain", "sc", "good"]
    table("Real fibrillation", header, [real_row(*item) for item in real.items()])
    folders = [args.data / name for name in ("af", "flutter", "aftdb", "sinus", "sinus-ectopic")]
    table(
        "Verdicts of joint-fit",
        ["records", "good", "doubtful", "unusable"],
        map(verdict_row, folders),
    )


if __name__ == "__main__":
    main()
