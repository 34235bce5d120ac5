"""Whatever holds an ECG gives the result of its samples, or a clear error."""

import afx
import numpy as np
import pandas as pd
import pytest
import wfdb
from numpy.testing import assert_allclose, assert_array_equal

LEADS = ["II", "V1"]
TIMES = np.arange(5000) / 500


@pytest.fixture(scope="module")
def x():
    return afx.read("ecg.hea", leads=LEADS).samples


@pytest.fixture(scope="module")
def result(x):
    return afx.extract(x, 500, leads=LEADS)


def test_a_path_is_read_and_its_chosen_leads_are_kept(x, result):
    found = afx.extract("ecg.hea", leads=LEADS)
    assert_array_equal(found.atrial, result.atrial)
    assert (found.options["keep_leads"], result.options["keep_leads"]) == ("true", "false")
    assert afx.extract("ecg.hea", from_s=2).duration_s == 8
    with pytest.raises(afx.Error, match="goes with a file"):
        afx.extract(x, 500, from_s=2)


@pytest.mark.parametrize("physical", [True, False])
def test_a_wfdb_record_brings_its_names_rate_and_units(result, physical):
    record = wfdb.rdrecord("ecg", channel_names=[*LEADS, "V6"], physical=physical)
    record.units = ["mV", "uV", "mmHg"]
    with pytest.warns(afx.InputWarning, match="V6.*mmHg"):
        ecg = afx.extract(record).input
    assert (ecg.leads, ecg.fs_hz) == (LEADS, 500)
    assert_allclose(ecg.samples, result.input.samples * [1, 0.001])


@pytest.mark.filterwarnings("error")
def test_a_data_frame_keeps_its_names(x, result):
    frame = pd.DataFrame(x, columns=LEADS)
    assert afx.extract(frame, fs=500) == result
    assert afx.extract(pd.DataFrame(x), 500, leads=LEADS) == result
    elapsed = pd.to_timedelta(TIMES, "s")
    for index in (TIMES, elapsed, pd.Timestamp("2020-02-02", tz="UTC") + elapsed):
        assert afx.extract(frame.set_axis(index)) == result
    assert afx.extract(frame.assign(at=pd.Timestamp("2020-02-02") + elapsed)) == result
    assert_array_equal(afx.extract(frame, 500, leads=["v1", "ii"]).input.samples, x[:, ::-1])
    assert afx.extract(frame["V1"], 500).leads == ["V1"]


@pytest.mark.parametrize("times", [TIMES, 2 * np.arange(5000)])
def test_a_column_of_times_is_no_lead(x, result, times):
    frame = pd.DataFrame(x, columns=LEADS).assign(t=times, label="a")
    for table, names in ((np.c_[times, x], {"leads": LEADS}), (frame, {})):
        with pytest.warns(afx.InputWarning, match="left out"):
            found = afx.extract(table, **names)
        assert (found.leads, found.fs_hz) == (LEADS, 500)
        assert_array_equal(found.atrial, result.atrial)
    with pytest.raises(afx.Error, match="not 250 Hz"):
        afx.extract(frame, 250)


@pytest.mark.filterwarnings("ignore::afx.InputWarning")
def test_integers_need_a_unit_even_beside_times(x, result):
    counts = pd.DataFrame(np.round(1000 * x).astype(int), columns=LEADS).assign(t=TIMES)
    with pytest.raises(afx.Error, match="gain_mv"):
        afx.extract(counts)
    assert_allclose(afx.extract(counts, unit="µV").atrial, result.atrial, atol=0.01)


def test_the_tools_take_samples_and_a_rate(x, result, tmp_path):
    ecg = afx.Recording(x, 500)
    assert afx.metrics(x, 500)["kurtosis"] == afx.metrics(ecg)["kurtosis"]
    assert_array_equal(afx.clean(x, 500)[0].samples, afx.clean(ecg)[0].samples)
    afx.write(tmp_path / "samples.csv", result.atrial, 500, leads=LEADS)
    afx.write(tmp_path / "result.csv", result)
    assert (tmp_path / "samples.csv").read_text() == (tmp_path / "result.csv").read_text()
