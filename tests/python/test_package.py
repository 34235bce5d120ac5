"""Runs in the folder of files that `cargo xtask test` prepares."""

import ctypes
import doctest
import json
import pickle
import re
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import afx
import numpy as np
import pytest
from afx import _library
from numpy.testing import assert_allclose, assert_array_equal


@pytest.fixture(scope="module")
def ecg():
    return afx.read("ecg.hea")


@pytest.fixture(scope="module")
def result(ecg):
    return afx.extract(ecg)


def test_it_agrees_with_the_program(result):
    afx.write("python.csv", afx.Recording(result.atrial, result.fs_hz, result.leads))
    assert Path("python.csv").read_text() == Path("cli.csv").read_text()
    summary = json.loads(Path("cli.json").read_text())
    assert set(summary) <= set(result)
    assert result.beats.tolist() == summary["beats"]
    for name, value in summary.items():
        if isinstance(value, str | float | int):
            assert result[name] == value, name


def test_every_layout_gives_the_same_signal(ecg, result):
    x = ecg.samples
    padded = np.repeat(x, 2, axis=0)[::2]
    for layout in (
        np.ascontiguousarray(x),
        np.asfortranarray(x),
        padded,
        x.astype(">f8"),
        x.tolist(),
    ):
        assert_array_equal(afx.extract(layout, 500, leads=ecg.leads).atrial, result.atrial)
    for scaled, gain in ((x.astype("f4"), 1), (np.round(4000 * x).astype("i2"), 1 / 4000)):
        found = afx.extract(scaled, 500, leads=ecg.leads, gain_mv=gain)
        assert_allclose(found.atrial, result.atrial, atol=0.01)


def test_masked_samples_are_missing(ecg):
    x = np.ma.masked_array(ecg.samples)
    x[100:110, 6] = np.ma.masked
    assert_array_equal(np.isnan(afx.extract(x, 500).atrial), x.mask)


def test_options_and_beats_reach_the_method(ecg, result):
    found = afx.extract(ecg, max_iterations=7, method="fastica", mains=50, beats=result.beats[1:])
    assert (found.method, found.options["max_iterations"], found.mains_hz) == ("fastica", "7", 50)
    assert_array_equal(found.options["beats"], result.beats[1:])
    assert afx.read("ecg.hea", leads=["v1", "ii"], from_s=1, to_s=3).samples.shape == (1000, 2)


def test_a_result_survives_files_and_pickles(ecg, result):
    result.save("python.afx")
    for copy in (afx.load("python.afx"), afx.load("cli.afx"), pickle.loads(pickle.dumps(result))):
        assert_array_equal(copy.atrial, result.atrial)
        assert_array_equal(copy.input.samples, ecg.samples)


@pytest.mark.parametrize(
    ("action", "kind", "word"),
    [
        (lambda x: afx.extract(x[:0], 500), "signal", "empty"),
        (lambda x: afx.extract(x[:100], 500), "signal", "too short"),
        (lambda x: afx.extract(0 * x, 500), "signal", "constant"),
        (lambda x: afx.read("cut.hea"), "format", "truncated"),
        (lambda x: afx.read("ecg.hea\0x"), "argument", "NUL"),
        (lambda x: afx.extract(x.T, 500), "argument", "transposed"),
        (lambda x: afx.extract(x * 1j, 500), "argument", "real"),
        (lambda x: afx.extract(x.astype("i2"), 500), "argument", "gain_mv"),
        (lambda x: afx.extract(x), "argument", "sampling rate"),
        (lambda x: afx.extract(x, 500, leads=["I"]), "argument", "1 lead names"),
        (lambda x: afx.extract(x, 500, beats=[-1]), "argument", "beats"),
        (lambda x: afx.extract(x, 500, colour=1), "option", "colour"),
        (lambda x: afx.batch("ecg.hea", method="magic"), "option", "magic"),
    ],
)
def test_an_error_names_its_cause(ecg, action, kind, word):
    with pytest.raises(afx.Error, match=word) as caught:
        action(ecg.samples)
    assert pickle.loads(pickle.dumps(caught.value)).kind == kind


def test_threads_get_the_same_result(ecg, result):
    # ctypes keeps the GIL only for a library that asks for it.
    assert not _library.library._func_flags_ & ctypes._FUNCFLAG_PYTHONAPI
    with ThreadPoolExecutor(4) as pool:
        for found in pool.map(afx.extract, [ecg] * 8):
            assert_array_equal(found.atrial, result.atrial)


def test_cleaning_takes_out_electrode_motion(ecg):
    t, spoilt = np.arange(1000), ecg.samples.copy()
    spoilt[2000:3000, 8] += 2 * np.sin(t / 25) * np.sin(t / 110)
    cleaned, account = afx.clean(afx.Recording(spoilt, 500, ecg.leads))
    assert np.std((cleaned.samples - ecg.samples)[:, 8]) < 0.5 * np.std(
        (spoilt - ecg.samples)[:, 8]
    )
    assert "V3" in account["removed"]["strongest_lead"]


def test_a_filter_gives_its_own_signal_again_with_the_same_peak(ecg):
    learnt = afx.extract(ecg, method="maxvit")
    signal = learnt.apply_filter(ecg)
    assert np.corrcoef(signal, learnt.signal)[0, 1] > 0.99
    peak = afx.metrics(afx.Recording(signal, 500))["dominant_frequency_hz"]
    assert peak == pytest.approx(learnt.dominant_frequency_hz, abs=0.2)


def test_ica_rebuilds_its_input():
    t = np.arange(5000)
    x = np.c_[np.sin(0.31 * t) ** 9, np.sin(0.173 * t) ** 15] @ [[1, 0.5, 2], [0.6, -1, 0]]
    found = afx.ica(x)
    assert_allclose(found["sources"] @ found["mixing"], x - x.mean(0), atol=1e-9)


def test_the_tables_describe_a_result(result):
    assert afx.methods()[0]["name"] == result.method
    for option in afx.method_options(result.method):
        assert result.options[option["name"].replace("-", "_")] == option["default"]
    assert {row["name"] for row in afx.measures() if row["per_lead"]} < set(result.per_lead)


def test_the_structures_and_constants_are_the_header_s():
    header = re.sub("//.*", "", (Path(__file__).parents[2] / "include/libafx.h").read_text())
    structures = {
        "error": _library.Failure,
        "samples": _library.Samples,
        "recording_view": _library.RecordingView,
        "field": _library.Field,
        "progress": _library.Progress,
    }
    for name, structure in structures.items():
        body = re.search(f"struct afx_{name} {{(.*?)}}", header, re.DOTALL)[1]
        assert re.findall(r"(\w+)(?:\[1020\])?;", body) == [name for name, _ in structure._fields_]
    for name, value in vars(_library).items():
        if name.isupper() and isinstance(value, int):
            assert f"#define LIBAFX_{name} {value}\n" in header


def test_the_example_runs():
    assert doctest.testmod(afx) == (0, 3)
