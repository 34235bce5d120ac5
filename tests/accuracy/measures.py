"""Validates every measure against the truth of the mixtures, and between halves of real strips.

    python measures.py DATA [--seed S]

AFX_MEASURE names the program of af-files' example `measure`, which measures the true f-waves.
"""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import wfdb
from frequency import electrogram_rate, passband
from program import LEADS, Array, Result, extract, parser, records
from scipy import io, stats

FS, V1 = 500, LEADS.index("V1")
SCENARIOS = ("real", "fast", "ectopic", "noisy")
# These are taken in V1, but for those that belong to no lead.
MEASURES = """mean_frequency_hz dominant_frequency_hz frequency_slope_hz_per_min
    spectral_concentration harmonic_concentration organisation_index spectral_entropy
    sample_entropy amplitude_rms_uv amplitude_peak_to_peak_uv amplitude_over_qrs harmonic_decay
    kurtosis ventricular_residue non_dipolar_index atrial_sources heart_rate_per_min
    rr_irregularity tq_share""".split()  # noqa: SIM905


def values(overall: Result, per_lead: list[Result]) -> Array:
    found = overall | per_lead[V1]
    return np.array([found.get(name) for name in MEASURES], float)


def of(result: Result) -> Array:
    return values(result, result["per_lead"])


def against_truth(data: Path, seed: int) -> tuple[Array, Array]:
    """The measures of the mixtures that are good, and of their true f-waves."""
    with tempfile.TemporaryDirectory() as work:
        folder, found, files = Path(work), [], []
        script = Path(__file__).with_name("mixtures.py")
        command = [sys.executable, script, data, folder, "--seed", str(seed)]
        subprocess.run(list(map(str, command)), check=True, capture_output=True)
        for header in sorted(h for name in SCENARIOS for h in folder.glob(f"{name}_*.hea")):
            if (result := extract(header))["verdict"] == "good":
                found.append(of(result))
                files.append(str(header.with_name(f"{header.stem}-truth.mat")))
                atrial = np.load(header.with_suffix(".npz"))["atrial"].astype(float)
                io.savemat(files[-1], {"signal": atrial, "fs": float(FS), "unit": "mV"})
        lines = subprocess.check_output([os.environ["AFX_MEASURE"], *files], text=True).splitlines()
    return np.array(found), np.array([values(**json.loads(line)) for line in lines])


def parts(header: Path, seconds: int, start_s: int = 0) -> list[Result]:
    """The results of two successive stretches of this length."""
    starts = (start_s, start_s + seconds)
    return [extract(header, "--from", start, "--to", start + seconds) for start in starts]


def rank_correlation(a: Array, b: Array) -> str:
    known = np.isfinite(a + b)
    return f"{stats.spearmanr(a[known], b[known])[0]:.2f}" if known.sum() > 2 else ""


def measures_table(found: Array, truth: Array, whole: Array, halves: Array) -> None:
    print(f"{len(found)} mixtures and {len(whole)} real strips, all good\n")
    print("| Measure | Bias | Rank, truth | Rank, halves | Usual range |\n|---|---|---|---|---|")
    for k, name in enumerate(MEASURES):
        errors = (found - truth)[:, k]
        bias = f"{np.nanmedian(errors):+.2g}" if np.isfinite(errors).any() else ""
        low, high = np.nanpercentile(whole[:, k], [10, 90])
        ranks = rank_correlation(found[:, k], truth[:, k]), rank_correlation(*halves[:, :, k].T)
        print(f"| `{name}` | {bias} | {' | '.join(ranks)} | {low:.2g} to {high:.2g} |")


def good_pairs(pairs: list[list[Result]]) -> list[list[Result]]:
    return [pair for pair in pairs if all(part["verdict"] == "good" for part in pair)]


def errors_row(name: str, pairs: list[list[Result]]) -> None:
    """How the differences of the overall mean frequency compare with its standard errors."""
    hertz, errors, peaks = (
        np.array([[part[key] for part in pair] for pair in pairs], float)
        for key in ("mean_frequency_hz", "mean_frequency_error_hz", "dominant_frequency_hz")
    )
    differences = abs(hertz[:, 0] - hertz[:, 1])
    scores = differences / np.hypot(*errors.T)
    shares = abs(peaks[:, 0] - peaks[:, 1]) <= 0.5, differences <= 0.5, scores <= 1, scores <= 2
    cells = " | ".join(f"{100 * share.mean():.0f} %" for share in shares)
    # Of normal differences, 68 % lie within one standard error and 95 % within two.
    factor = np.sqrt(np.prod(np.nanpercentile(scores, [68.3, 95.4])) / 2)
    print(f"| {name} | {len(pairs)} | {cells} | {factor:.2f} |")


def intracardiac_table(data: Path) -> None:
    print("| Record | Label | Verdict | Good windows | Surface | Right atrium | Difference |")
    print("|---|---|---|---|---|---|---|")
    for header, label in records(data, "intracardiac"):
        record, result = wfdb.rdrecord(str(header.with_suffix(""))), extract(header)
        envelopes = abs(passband(np.nan_to_num(record.p_signal[:, 3:]), 40, 250, record.fs))
        pairs, windows = [], 0
        for window in result["windows"]:
            part = envelopes[int(window["start_s"] * record.fs) : int(window["end_s"] * record.fs)]
            if len(part) >= 8 * record.fs and np.isfinite(hz := electrogram_rate(part, record.fs)):
                windows += 1
                pairs += [(window["mean_frequency_hz"], hz)] * (window["verdict"] == "good")
        figures = [" | |"]
        if pairs:
            surface, inside = np.transpose(pairs)
            figures = [f"{np.median(it):.2f}" for it in (surface, inside)]
            figures.append(f"{np.median(surface - inside):+.2f}")
        cells = [header.stem, label, result["verdict"], f"{len(pairs)} of {windows}", *figures]
        print(f"| {' | '.join(cells)} |")


def main(data: Path, seed: int) -> None:
    strips = [(header, extract(header, "--to", 10)) for header, _ in records(data, "af")]
    good = [(result, parts(header, 5)) for header, result in strips if result["verdict"] == "good"]
    whole = np.array([of(result) for result, _ in good])
    halves = np.array([[of(half) for half in pair] for _, pair in good])
    measures_table(*against_truth(data, seed), whole, halves)

    print("\n| Pairs | Count | Peak | Mean | One error | Two errors | Needed factor |")
    print("|---|---|---|---|---|---|---|")
    errors_row("12 leads, halves of 5 s", [pair for _, pair in good])
    for seconds in (5, 10, 30):
        pairs = [parts(header, seconds) for header, _ in records(data, "aftdb")]
        errors_row(f"AF Termination, {seconds} s each", good_pairs(pairs))
    starts = range(0, 1780, 45)
    pairs = [parts(header, 10, start) for header, _ in records(data, "mitdb") for start in starts]
    errors_row("MIT-BIH, 10 s each", good_pairs(pairs))
    print()
    intracardiac_table(data)


if __name__ == "__main__":
    arguments = parser(__doc__)
    arguments.add_argument("--seed", type=int, default=3)
    main(**vars(arguments.parse_args()))
