"""Prints the tables of docs/speed.md. `cargo xtask bench` builds what it needs, and runs it.

A ratio's two sides are timed one after the other, on one thread, unless it says otherwise.
A machine's speed drifts, so a ratio is the median of several such pairs.
"""

import argparse
import filecmp
import os
import shutil
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import baselines
import numpy as np
import wfdb
from picard import amari_distance, picard
from report import table
from sklearn.decomposition import FastICA

HERE = Path(__file__).resolve().parent
TWINS = ["fastica", "st-bss", "maxvit", "kurtic-difference", "scica-soft-pca"]
# The start of a process would otherwise weigh on a batch of 95 records.
BATCH_COPIES = 4
PAIRS = 5

Rows = Iterator[list[str]]


@dataclass
class Bench:
    records: Path
    built: Path
    work: Path

    def afx(self, *arguments: object) -> tuple[float, float]:
        """The milliseconds and the peak megabytes of one run of the program."""
        # A child starts with the peak of its parent, so a small parent is put between.
        timed = ["time", "-f", "%M", "-o", self.work / "peak", self.built / "afx", *arguments]
        start = time.perf_counter()
        subprocess.run(list(map(str, timed)), capture_output=True, check=True)
        return 1e3 * (time.perf_counter() - start), int((self.work / "peak").read_text()) / 1e3

    def timing(self, *arguments: object) -> float:
        return printed(self.built / "timing", *arguments)


def printed(*command: object) -> float:
    return float(subprocess.run(list(map(str, command)), capture_output=True, check=True).stdout)


def once_ms(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return 1e3 * (time.perf_counter() - start)


def best_ms(work: Callable[[], object]) -> float:
    return min(once_ms(work) for _ in range(3))


def numpy_ms(method: str, records: list[wfdb.Record]) -> float:
    def extract(x: np.ndarray, fs: float) -> None:
        y = baselines.preprocess(x, fs)
        beats = baselines.find_beats(y, fs) if method.startswith("scica") else None
        baselines.METHODS[method](y, fs, beats)

    times = [once_ms(partial(extract, np.nan_to_num(it.p_signal), it.fs)) for it in records]
    return float(np.mean(times))


def methods(bench: Bench) -> Rows:
    """Milliseconds a record, and times as fast as NumPy (`joint-fit` against its fastica)"""
    yield ["Method", "NumPy", "Atrial signal", "Batch", "With `--per-lead`", "Two jobs", "Peak MB"]
    records = [wfdb.rdrecord(str(it.with_suffix(""))) for it in sorted(bench.records.glob("*.hea"))]
    for copy in range(BATCH_COPIES):
        shutil.copytree(bench.records, bench.work / "cohort" / str(copy))

    def batch(method: str, *flags: object) -> tuple[float, float]:
        files = [bench.work / "cohort", "-o", bench.work / "table.csv"]
        ms, peak = bench.afx("batch", *files, "--method", method, *flags)
        return ms / (BATCH_COPIES * len(records)), peak

    def pair(method: str) -> list[float]:
        atrial = bench.timing("atrial", method, bench.records)
        per_lead = batch(method, "--jobs", 1, "--per-lead")[0]
        theirs = numpy_ms(method if method in TWINS else "fastica", records)
        one, peak = batch(method, "--jobs", 1)
        return [theirs, atrial, one, per_lead, batch(method, "--jobs", 2)[0], peak]

    for method in ["joint-fit", *TWINS]:
        theirs, atrial, one, per_lead, two, peak = np.array([pair(method) for _ in range(PAIRS)]).T
        yield [
            f"`{method}`",
            f"{np.median(theirs):.1f}",
            *(
                f"{np.median(ms):.1f} ({np.median(theirs / ms):.1f}×)"
                for ms in (atrial, one, per_lead)
            ),
            f"{np.median(one / two):.2f}×",
            f"{peak.max():.0f}",
        ]


def scikit_learn(x: np.ndarray) -> np.ndarray:
    # The eigensolver is its quicker whitening for many samples.
    ica = FastICA(whiten_solver="eigh", random_state=0)
    ica.fit_transform(x.T)
    return np.asarray(ica.components_)


def python_picard(x: np.ndarray) -> np.ndarray:
    # Its default tolerance, 1e-7, takes longer and separates no better.
    whitening, rotation, _ = picard(x, tol=1e-3, random_state=0)
    return np.asarray(rotation @ whitening)


def ica(bench: Bench) -> Rows:
    """FastICA with its whitening: milliseconds, and the Amari distance (0 is perfect)"""
    yield ["Matrix", "afx", "scikit-learn", "python-picard", "Against the faster"]
    for channels, samples in [(8, 5_000), (64, 100_000)]:
        rng, half = np.random.default_rng(1), (channels // 2, samples)
        mixing = rng.standard_normal((channels, channels))
        x = mixing @ np.vstack([rng.laplace(size=half) / 2**0.5, rng.uniform(-1, 1, half) * 3**0.5])
        x.astype("<f8").tofile(bench.work / "mixed")
        run = partial(bench.timing, "ica", bench.work / "mixed", channels, bench.work / "unmixing")
        pairs = [(run(), best_ms(partial(scikit_learn, x))) for _ in range(PAIRS)]
        ours, theirs = np.median(pairs, 0)
        runs = [
            (ours, np.fromfile(bench.work / "unmixing", "<f8").reshape(channels, channels)),
            (theirs, scikit_learn(x)),
            (best_ms(partial(python_picard, x)), python_picard(x)),
        ]
        cells = [f"{ms:.2f} ({amari_distance(unmixing, mixing):.4f})" for ms, unmixing in runs]
        yield [f"{channels} × {samples:,}", *cells, f"{min(runs[1][0], runs[2][0]) / ours:.1f}×"]


def hosts(bench: Bench) -> Rows:
    """Milliseconds for a whole extraction, and how much more than in Rust"""
    yield ["Method", "Rust", "C", "Octave"]
    root, program = HERE.parent.parent, bench.work / "call"
    flags = ["-O2", "-Wall", "-Wextra", "-Werror", "-I", root / "include", "-o", program]
    libraries = [bench.built / "libafx.a", "-lpthread", "-lm", "-ldl"]
    subprocess.run(list(map(str, ["cc", *flags, HERE / "call.c", *libraries])), check=True)
    octave = [
        "octave",
        "--norc",
        "--no-history",
        "--path",
        HERE,
        "--path",
        root / "bindings/matlab",
    ]
    for method in ["joint-fit", "fastica"]:
        callers = [
            partial(bench.timing, "extract", method, bench.records),
            partial(printed, program, method, *sorted(bench.records.glob("*.hea"))),
        ]
        if shutil.which("mkoctfile"):
            callers += [partial(printed, *octave, "--eval", f"call('{method}', '{bench.records}')")]
        rounds = np.array([[call() for call in callers] for _ in range(7)])
        (rust, *others), more = np.median(rounds, 0), np.median(rounds[:, 1:] / rounds[:, :1], 0)
        cells = [f"{ms:.2f} ({100 * (it - 1):+.0f} %)" for ms, it in zip(others, more, strict=True)]
        yield [f"`{method}`", f"{rust:.2f}", *[*cells, "not installed"][:2]]


def extract_long(bench: Bench, jobs: int) -> tuple[float, float]:
    """From long.hea to a new file: replacing an old one would time the disk."""
    output = bench.work / f"atrial-{jobs}.hea"
    output.with_suffix(".dat").unlink(missing_ok=True)
    return bench.afx("extract", bench.work / "long.hea", "-o", output, "--jobs", jobs)


def length(bench: Bench) -> Rows:
    """`afx extract --jobs 2` from WFDB to WFDB, 12 leads at 500 Hz, one run"""
    yield ["Length", "Seconds", "Peak MB"]
    for duration in ["10s", "864s", "144min", "24h"]:
        bench.afx("simulate", "-o", bench.work / "long.hea", "--duration", duration)
        ms, peak = extract_long(bench, 2)
        yield [duration, f"{ms / 1e3:.2f}", f"{peak:.0f}"]


def holter(bench: Bench) -> Rows:
    """The same for two hours, with one job and with two"""
    yield ["One job, s", "Two jobs, s", "Times as fast", "Peak MB", "Same output"]
    bench.afx("simulate", "-o", bench.work / "long.hea", "--duration", "2h")
    runs = np.array([[extract_long(bench, jobs) for jobs in (1, 2)] for _ in range(PAIRS)])
    (one, two), peaks = runs[:, :, 0].T / 1e3, runs[:, :, 1].max(0)
    same = filecmp.cmp(bench.work / "atrial-1.dat", bench.work / "atrial-2.dat", shallow=False)
    times = [f"{np.median(one):.1f}", f"{np.median(two):.1f}", f"{np.median(one / two):.2f}×"]
    yield [*times, f"{peaks[0]:.0f} and {peaks[1]:.0f}", "yes" if same else "no"]


def leads(bench: Bench) -> Rows:
    """Milliseconds for a whole extraction of ten seconds, in random mixtures of a simulated ECG"""
    shown = ["joint-fit", "fastica", "sobi", "com2", "maxvit"]
    yield ["Leads", *(f"`{method}`" for method in shown)]
    bench.afx("simulate", "-o", bench.work / "ecg.hea")
    ecg, rng = wfdb.rdrecord(str(bench.work / "ecg")), np.random.default_rng(1)
    for count in [2, 8, 32, 256]:
        x = ecg.p_signal @ rng.normal(0, 0.3, (ecg.n_sig, count))
        x += rng.normal(0, 0.005, x.shape)
        folder, names = bench.work / f"leads-{count}", [f"ch{k}" for k in range(count)]
        folder.mkdir()
        columns = np.column_stack([np.arange(len(x)) / ecg.fs, x])
        header = ",".join(["time_s", *names])
        np.savetxt(folder / "ecg.csv", columns, "%.6f", ",", header=header, comments="")
        yield [str(count), *(f"{bench.timing('extract', method, folder):.1f}" for method in shown)]


PARTS = {part.__name__: part for part in (methods, ica, hosts, length, holter, leads)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("built", type=Path, help="the folder of afx, timing and libafx.a")
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(PARTS)}")
    args = parser.parse_args()
    if not set(args.parts) <= set(PARTS):
        parser.error(f"the parts are {', '.join(PARTS)}")
    if os.environ.get("OMP_NUM_THREADS") != "1":
        parser.error("set OMP_NUM_THREADS=1, so that NumPy has one thread too")
    if not shutil.which("time"):
        parser.error("GNU time is missing: apt-get install time")
    for name in args.parts or PARTS:
        # Beside the build, as a day of ECG may not fit in the system's temporary folder.
        with tempfile.TemporaryDirectory(dir=args.built) as work:
            rows = PARTS[name](Bench(args.data / "af", args.built, Path(work)))
            table(str(PARTS[name].__doc__), next(rows), rows)


if __name__ == "__main__":
    main()
