"""Counts panics over every record: whole, each lead alone, and 12 leads with every method.

    python sweep.py DATA [FOLDER...]

A panic counts whether it ends the program or is contained, and reported as the error of a record or
of a window. Other errors are refusals, of too few beats say; they are tallied, and are no fault.
"""

import json
import re
import subprocess
from collections import Counter, defaultdict
from collections.abc import Iterator
from pathlib import Path

import wfdb
from program import AFX, Figure, at_most, batch, chosen, is_fault, parser, show

# The noise records are bare matrices, which state neither.
NOISE_FLAGS = ["--fs", "360", "--unit", "mV"]

Job = tuple[list[Path], list[str]]


def other_methods() -> list[str]:
    listed = json.loads(subprocess.check_output([AFX, "methods", "--json"]))
    return [method["name"] for method in listed["methods"] if method["name"] != listed["default"]]


def jobs(folder: Path) -> Iterator[Job]:
    """Records, and the flags to run them with."""
    if folder.name == "noise":
        for lead in ([], ["--leads", "ch1"], ["--leads", "ch2"]):
            yield sorted(folder.glob("*.mat")), NOISE_FLAGS + lead
        return
    headers = sorted(folder.glob("*.hea"))
    leads = {path: wfdb.rdheader(str(path.with_suffix(""))).sig_name for path in headers}
    yield headers, []
    having = defaultdict(list)
    for path in headers:
        for name in leads[path] if len(leads[path]) > 1 else []:
            having[name].append(path)
    for name, paths in having.items():
        yield paths, ["--leads", name]
    if twelve := [path for path in headers if len(leads[path]) >= 12]:
        for method in other_methods():
            yield twelve, ["--method", method]


def rows(paths: list[Path], flags: list[str]) -> list[dict[str, str]]:
    """If the program dies, halving the records finds those that kill it."""
    try:
        return batch(paths, *flags)
    except subprocess.CalledProcessError as ended:
        if len(paths) == 1:
            cause = f"afx itself failed with {ended.returncode}: {ended.stderr.decode().strip()}"
            return [{"file": str(paths[0]), "error": cause}]
        return rows(paths[: len(paths) // 2], flags) + rows(paths[len(paths) // 2 :], flags)


def sweep(folder: Path) -> Figure:
    runs, panics, refusals = 0, 0, Counter[str]()
    for paths, flags in jobs(folder):
        for row in rows(paths, flags):
            runs += 1
            if faults := list(filter(is_fault, row.values())):
                panics += 1
                print(f"PANIC {row['file']} {' '.join(flags)}: {faults[0]}", flush=True)
            elif row["error"]:
                refusals[re.sub(r"\b\d[\d.]*", "N", row["error"])] += 1
    for cause, count in refusals.most_common():
        print(f"{folder.name}: {count} refused: {cause}", flush=True)
    return at_most(f"{folder.name}: panics in {runs} runs", panics, 0)


if __name__ == "__main__":
    arguments = parser(__doc__)
    arguments.add_argument("folders", nargs="*")
    args = arguments.parse_args()
    known = {path.parent.name for end in ("*/*.hea", "noise/*.mat") for path in args.data.glob(end)}
    show([sweep(args.data / name) for name in chosen(args.folders, sorted(known))])
