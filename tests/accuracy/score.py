"""Scores extractors on a folder of WFDB records.

    python score.py FOLDER EXTRACTOR... [--leads V1,II] [--json]

An extractor is `afx` (the default method), `afx:METHOD`, `numpy:METHOD` (baselines.py) or
`prototype`. The environment variable AFX names the program.

With the truth beside the records (mixtures.py), per scenario, both limited to 3-30 Hz:
    corr   mean correlation with the true f-waves in V1
    snr    median over cases of true power / error power in dB, over I, II and V1-V6
    freq   share of cases whose dominant frequency in V1 is within 0.5 Hz of the truth
Without it, in V1:
    residue   median RMS within 50 ms of a beat / RMS in the T-Q intervals: 1 is ideal,
              more is leftover QRS, less is lost f-wave
    within    share of records whose residue lies in 0.7-1.4
    fidelity  median correlation with the input over the T-Q intervals
    gain      median RMS of the output / RMS of the input over the T-Q intervals
    sc        mean spectral concentration, the papers' figure: any narrow filter raises it
For afx, `good` is the share of records with that verdict.
A failed extraction scores as an output of zeros. The baselines and the prototype are given the
true beats.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from collections import defaultdict
from pathlib import Path

import baselines
import numpy as np
import prototype
import wfdb
from scipy import signal

SCORED = ["I", "II", "V1", "V2", "V3", "V4", "V5", "V6"]


def in_band(x, fs):
    return signal.sosfiltfilt(signal.butter(2, [3, 30], "bandpass", fs=fs, output="sos"), x, axis=0)


def run_afx(header, method, leads):
    """The atrial activity, (samples, leads), and the JSON summary; two `None` if afx refuses."""
    with tempfile.TemporaryDirectory() as folder:
        out = Path(folder) / "atrial.csv"
        command = [
            os.environ.get("AFX", "afx"),
            "extract",
            header,
            "--json",
            "-o",
            out,
            "--leads",
            ",".join(leads),
        ]
        command += ["--method", method] if method else []
        done = subprocess.run(command, capture_output=True, text=True, timeout=60, check=False)
        if done.returncode:
            print(f"{header.name}: {done.stderr.strip()}", file=sys.stderr)
            return None, None
        return np.nan_to_num(np.loadtxt(out, delimiter=",", skiprows=1)[:, 1:]), json.loads(
            done.stdout
        )


def extract(extractor, header, x, fs, beats, leads):
    """The atrial activity, and the verdict if the extractor gives one."""
    kind, _, method = extractor.partition(":")
    if kind == "afx":
        found, summary = run_afx(header, method, leads)
        return (np.zeros_like(x), "unusable") if found is None else (found, summary["verdict"])
    y = baselines.preprocess(x, fs)
    run = prototype.extract if kind == "prototype" else baselines.METHODS[method]
    return run(y, fs, beats), None


def correlation(a, b):
    return float(np.corrcoef(a, b)[0, 1]) if a.std() > 0 and b.std() > 0 else 0.0


def against_truth(found, truth, fs, leads):
    v1, scored = leads.index("V1"), [i for i, lead in enumerate(leads) if lead in SCORED]
    e, t = in_band(found, fs), in_band(truth, fs)
    error = ((e - t)[:, scored] ** 2).sum()
    hit = (
        e[:, v1].any()
        and abs(baselines.concentration(e[:, v1], fs)[1] - baselines.concentration(t[:, v1], fs)[1])
        <= 0.5
    )
    return {
        "corr": correlation(e[:, v1], t[:, v1]),
        "snr": 10 * np.log10((t[:, scored] ** 2).sum() / error),
        "freq": float(hit),
    }


def without_truth(found, x, fs, beats, leads):
    v1 = leads.index("V1")
    quiet = baselines.tq_mask(len(x), beats, fs)
    if quiet.sum() < 0.8 * fs:
        return None
    if not found[:, v1].any():
        return dict.fromkeys(["residue", "within", "fidelity", "gain", "sc"], 0.0)
    near = np.abs(np.arange(len(x))[:, None] - beats).min(1) <= 0.05 * fs
    # The QRS is bridged before filtering, or it would ring into the T-Q intervals.
    t = np.arange(len(x))
    seen = in_band(np.interp(t, t[quiet], baselines.preprocess(x[:, v1], fs)[quiet]), fs)[quiet]
    kept = in_band(np.interp(t, t[quiet], found[quiet, v1]), fs)[quiet]
    e = in_band(found[:, v1], fs)
    residue = np.sqrt(np.mean(e[near] ** 2) / np.mean(e[quiet] ** 2))
    return {
        "residue": residue,
        "within": float(0.7 <= residue <= 1.4),
        "fidelity": correlation(kept, seen),
        "gain": kept.std() / seen.std(),
        "sc": baselines.concentration(found[:, v1], fs)[0],
    }


def cases(folder, extractor, wanted=None):
    """Per scenario, or for the folder if it has no truth, the figures of each record."""
    rows = defaultdict(list)
    for header in sorted(folder.glob("*.hea")):
        record = wfdb.rdrecord(str(header.with_suffix("")))
        names = [name.upper() for name in record.sig_name]
        leads = [lead.upper() for lead in wanted] if wanted else names
        columns, fs, whole = (
            [names.index(lead) for lead in leads],
            record.fs,
            np.nan_to_num(record.p_signal),
        )
        truth = np.load(header.with_suffix(".npz")) if header.with_suffix(".npz").exists() else None
        beats = (
            truth["beats"] if truth else baselines.find_beats(baselines.preprocess(whole, fs), fs)
        )
        found, verdict = extract(extractor, header, whole[:, columns], fs, beats, leads)
        judged = {"good": float(verdict == "good")} if verdict else {}
        if truth:
            rows[header.stem.split("_")[0]].append(
                against_truth(found, truth["atrial"][:, columns], fs, leads) | judged
            )
        elif row := without_truth(found, whole[:, columns], fs, beats, leads):
            rows[folder.name].append(row | judged)
    return rows


def summarise(rows):
    def average(key, figures):
        over = np.mean if key in ("corr", "freq", "within", "sc", "good") else np.median
        return round(float(over([figure[key] for figure in figures])), 3)

    return {
        group: {"n": len(figures)} | {k: average(k, figures) for k in figures[0]}
        for group, figures in rows.items()
    }


def score(folder, extractor, wanted=None):
    return summarise(cases(folder, extractor, wanted))


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folder", type=Path)
    parser.add_argument("extractors", nargs="+")
    parser.add_argument("--leads", type=lambda text: text.split(","))
    parser.add_argument("--json", action="store_true")
    args = parser.parse_args()
    results = {
        extractor: score(args.folder, extractor, args.leads) for extractor in args.extractors
    }
    if args.json:
        print(json.dumps(results))
        return
    for extractor, groups in results.items():
        for group, figures in groups.items():
            print(f"{extractor:26}{group:9}" + "  ".join(f"{k} {v:<6}" for k, v in figures.items()))


if __name__ == "__main__":
    main()
