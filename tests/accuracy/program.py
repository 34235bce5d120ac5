"""Runs the afx program, which the variable AFX names, and prints figures beside their targets."""

import argparse
import csv
import json
import os
import subprocess
import tempfile
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, NamedTuple, NoReturn

import numpy as np
from numpy.typing import NDArray
from scipy import io

AFX = os.environ.get("AFX", "afx")
LEADS = ["I", "II", "III", "aVR", "aVL", "aVF", "V1", "V2", "V3", "V4", "V5", "V6"]

Array = NDArray[Any]
Result = dict[str, Any]


class Figure(NamedTuple):
    name: str
    value: float
    target: str
    holds: bool


def parser(usage: str | None) -> argparse.ArgumentParser:
    """Every script's first argument is the folder of recordings."""
    parser = argparse.ArgumentParser(
        description=usage, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("data", type=Path)
    return parser


def chosen(names: list[str], known: Iterable[str]) -> list[str]:
    """The names that were given, or else all."""
    if unknown := set(names) - set(known):
        raise SystemExit(f"there is no {min(unknown)}; choose from {', '.join(known)}")
    return names or list(known)


def records(data: Path, *folders: str) -> list[tuple[Path, str]]:
    """The header and the label of each record in these folders."""
    if not (data / "RECORDS.tsv").exists():
        raise SystemExit(f"{data / 'RECORDS.tsv'} is missing: see docs/data.md")
    with open(data / "RECORDS.tsv") as file:
        rows = [row for row in csv.DictReader(file, delimiter="\t") if row["folder"] in folders]
    return [(data / row["folder"] / f"{row['record']}.hea", row["label"]) for row in rows]


def extract(path: Path, *flags: object, atrial: bool = False) -> Result:
    """The JSON of `afx extract`, and on request `atrial`. A failure has the verdict `failed`."""
    with tempfile.TemporaryDirectory() as folder:
        out = Path(folder) / "atrial.mat"
        command = [AFX, "extract", path, "--json", *flags, *(["-o", out] if atrial else [])]
        done = subprocess.run(list(map(str, command)), capture_output=True, text=True, timeout=600)
        if done.returncode:
            crashed = done.returncode not in (1, 2) or is_fault(done.stderr)
            return {"verdict": "failed", "crashed": crashed, "error": done.stderr}
        result: Result = json.loads(done.stdout)
        return result | ({"atrial": io.loadmat(out)["signal"]} if atrial else {})


def is_fault(message: str) -> bool:
    """Whether a message tells of a panic, contained or not."""
    return any(words in message for words in ("panicked", "internal error", "afx itself failed"))


def extract_samples(
    x: Array, fs: float, leads: Sequence[str], *flags: object, atrial: bool = False
) -> Result:
    """The same for samples by leads in mV, through a file that states its rate and unit."""
    with tempfile.TemporaryDirectory() as folder:
        path, names = Path(folder) / "ecg.mat", np.array(leads, dtype=object)
        io.savemat(path, {"signal": x, "fs": float(fs), "unit": "mV", "leads": names})
        return extract(path, *flags, atrial=atrial)


def batch(paths: Iterable[Path], *flags: str) -> list[dict[str, str]]:
    """The rows of `afx batch`, in the order of the paths."""
    with tempfile.TemporaryDirectory() as folder:
        table = Path(folder) / "table.csv"
        subprocess.run([AFX, "batch", *paths, *flags, "-o", table], capture_output=True, check=True)
        with open(table, encoding="utf-8", newline="") as file:
            return list(csv.DictReader(file))


def at_least(name: str, value: Any, target: float) -> Figure:
    return Figure(name, float(value), f">= {target:g}", bool(value >= target))


def at_most(name: str, value: Any, target: float) -> Figure:
    return Figure(name, float(value), f"<= {target:g}", bool(value <= target))


def show(figures: Sequence[Figure]) -> NoReturn:
    """Prints each figure, then those that fall short, and exits with 1 if any does."""
    for name, value, target, holds in figures:
        print(f"{name:58}{value:9.4g}  {target:9}{'' if holds else 'SHORT'}".rstrip())
    short = [f"{name} {value:.4g}" for name, value, _, holds in figures if not holds]
    print(f"{len(short)} of {len(figures)} short: {'; '.join(short)}".rstrip(": "))
    raise SystemExit(bool(short) or not figures)
