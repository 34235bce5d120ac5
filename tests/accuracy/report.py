"""Prints the tables of docs/accuracy.md.

    python report.py DATA WORK [--seed S | --seeds S,...] [--methods M,...] [--jobs N]

DATA is laid out as docs/data.md says. WORK gets the mixtures. AFX names the program.
With --seeds it prints only the means over those seeds, which are the README's headline figures.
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

# The default, the two cancellation methods, and one spatial filter from each of four papers.
COMPARED = ["joint-fit", "stc", "abs", "fastica", "scica-soft-pca", "maxvit", "kurtic-difference"]
HONESTY_HEADER = ["method", "good", "0.8 or more", "right frequency"]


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
        figures["n"],
        *(
            f"{figures.get(k, np.nan):.2f}"
            for k in ("residue", "within", "fidelity", "gain", "sc", "good")
        ),
    ]


def verdict_row(folder):
    verdicts = Counter(afx("extract", header)["verdict"] for header in sorted(folder.glob("*.hea")))
    return [folder.name, *(verdicts[verdict] for verdict in ("good", "doubtful", "unusable"))]


def build_mixtures(args: argparse.Namespace, seed: int) -> Path:
    folder: Path = args.work / f"mixtures-{seed}"
    command = [sys.executable, mixtures.__file__, args.data, folder, "--seed", str(seed)]
    subprocess.run(command, check=True)
    return folder


def mean_and_range(values: list[float], digits: int) -> str:
    return f"{np.mean(values):.{digits}f} ({min(values):.{digits}f} to {max(values):.{digits}f})"


def print_means_over_seeds(args: argparse.Namespace) -> None:
    folders = [build_mixtures(args, seed) for seed in args.seeds]
    names = args.methods or COMPARED
    with ProcessPoolExecutor(args.jobs) as pool:
        runs = {name: pool.map(score.cases, folders, repeat(f"afx:{name}")) for name in names}
        by_seed = {name: list(rows) for name, rows in runs.items()}

    def row(name: str, figure: str, digits: int) -> list[str]:
        seeds = [score.summarise(rows) for rows in by_seed[name]]
        columns = ([seed[scenario][figure] for seed in seeds] for scenario in mixtures.SCENARIOS)
        return [name, *(mean_and_range(values, digits) for values in columns)]

    def pooled(name: str) -> dict[str, list[dict[str, float]]]:
        return {s: [case for rows in by_seed[name] for case in rows[s]] for s in mixtures.SCENARIOS}

    header, over = ["method", *mixtures.SCENARIOS], f"mean and range over seeds {args.seeds}"
    table(f"Correlation, {over}", header, [row(name, "corr", 3) for name in names])
    table(f"dB, {over}", header, [row(name, "snr", 1) for name in names])
    table(
        "Mixtures called good, in all these seeds",
        HONESTY_HEADER,
        [honesty_row(name, pooled(name)) for name in names],
    )


def print_every_table(args: argparse.Namespace) -> None:
    folder = build_mixtures(args, args.seed)
    ours = [
        f"afx:{name}"
        for name in args.methods or [method["name"] for method in afx("methods")["methods"]]
    ]
    everyone = ours + [f"numpy:{name}" for name in baselines.METHODS if f"afx:{name}" in ours]
    with ProcessPoolExecutor(args.jobs) as pool:
        known = dict(zip(everyone, pool.map(score.cases, repeat(folder), everyone), strict=True))
        real = dict(zip(ours, pool.map(score.cases, repeat(args.data / "af"), ours), strict=True))
    known["afx:joint-fit, V1 alone"] = score.cases(folder, "afx", ["V1"])

    table(
        "Correlation / dB",
        ["method", *mixtures.SCENARIOS],
        [truth_row(*item) for item in known.items()],
    )
    table("Mixtures called good", HONESTY_HEADER, [honesty_row(m, known[m]) for m in ours])
    header = ["method", "records", "residue", "within", "fidelity", "gain", "sc", "good"]
    table("Real fibrillation", header, [real_row(*item) for item in real.items()])
    folders = [args.data / name for name in ("af", "flutter", "aftdb", "sinus", "sinus-ectopic")]
    table(
        "Verdicts of joint-fit",
        ["records", "good", "doubtful", "unusable"],
        map(verdict_row, folders),
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", type=Path)
    parser.add_argument("work", type=Path)
    seeds = parser.add_mutually_exclusive_group()
    seeds.add_argument("--seed", type=int, default=3)
    seeds.add_argument("--seeds", type=lambda text: [int(seed) for seed in text.split(",")])
    parser.add_argument("--methods", type=lambda text: text.split(","))
    parser.add_argument("--jobs", type=int, help="processes; by default one for each core")
    args = parser.parse_args()
    if args.seeds:
        print_means_over_seeds(args)
    else:
        print_every_table(args)


if __name__ == "__main__":
    main()
