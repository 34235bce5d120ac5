"""The archive of another platform, under its emulator, agrees with the native program."""

import json
import os
import re
import shutil
from pathlib import Path

import numpy as np
import pytest
from machines import ROOT, run

# Text files keep 1 nV, and other processors and maths libraries round the last bits differently.
TOLERANCE_MV = 1e-5
# A path may be any bytes on Unix, but must be UTF-8 on Windows.
ANY_BYTES = r'(FAILS\(\w+\(.*\bodd\b.*), LIBAFX_ERROR_FILE, ".*"'
ONLY_UTF8 = r'\1, LIBAFX_ERROR_ARGUMENT, "UTF-8"'


def assert_same_signals(path):
    ours, native = (np.loadtxt(file, delimiter=",", skiprows=1) for file in (path, "cli.csv"))
    assert native.shape == (5000, 13)
    np.testing.assert_allclose(ours, native, rtol=0, atol=TOLERANCE_MV)


def assert_same(ours, native, where=""):
    if isinstance(native, dict):
        assert list(ours) == list(native), where
        for key in native:
            assert_same(ours[key], native[key], f"{where}.{key}")
    elif isinstance(native, list):
        for pair in zip(ours, native, strict=True):
            assert_same(*pair, where)
    else:
        assert ours == (pytest.approx(native, 1e-4) if isinstance(native, float) else native), where


def test_the_program_agrees(machine, tmp_path):
    csv, saved = tmp_path / "atrial.csv", tmp_path / "result.afx"
    summary = machine.run(machine.afx, "extract", "ecg.hea", "-o", csv, "--json").stdout
    assert_same(json.loads(summary), json.loads(Path("cli.json").read_text()))
    assert_same_signals(csv)
    # What it saves opens here.
    machine.run(machine.afx, "extract", "ecg.hea", "-o", saved)
    assert "good" in run(os.environ["AFX"], "info", saved).stdout


def test_the_example_agrees_in_a_folder_with_an_umlaut_and_a_space(machine, tmp_path):
    folder = tmp_path / "Frau Müller"
    folder.mkdir()
    for name in ("ecg.hea", "ecg.dat"):
        shutil.copy(name, folder)
    example = machine.compile(tmp_path, machine.prefix / "share/afx/examples/c/extract.c", "-lafx")
    assert "verdict: good" in machine.run(example, folder / "ecg.hea", folder / "ü 心.csv").stdout
    assert_same_signals(folder / "ü 心.csv")
    assert "truncated" in machine.run(example, "cut.hea", status=1).stderr


@pytest.mark.parametrize("name", ["results", "misuse", "threads", "reload", "panic"])
def test_the_c_test_passes_silently(machine, tmp_path, name):
    loaded = {"reload": [machine.library], "panic": [os.environ["AFX_PROBE"]]}.get(name, [])
    shutil.copytree(ROOT / "tests/c", tmp_path, dirs_exist_ok=True)
    source = tmp_path / f"{name}.c"
    if machine.is_windows:
        source.write_text(re.sub(ANY_BYTES, ONLY_UTF8, source.read_text("utf-8")), "utf-8")
    program = machine.compile(
        tmp_path, source, tmp_path / "check.c", *([] if loaded else ["-lafx"])
    )
    ended = machine.run(program, *loaded)
    assert ended.stdout + ended.stderr == ""
