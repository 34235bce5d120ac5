"""Long recordings: in steps, from file to file, and as streams."""

import afx
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal, assert_equal


@pytest.fixture(scope="module")
def file(tmp_path_factory):
    path = tmp_path_factory.mktemp("long") / "long.hea"
    afx.write(path, afx.simulate(duration=70, fs=250, sources=1)[0])
    return path


@pytest.fixture(scope="module")
def whole(file):
    return afx.extract(file)


def interrupt(done, total):
    raise KeyboardInterrupt


def test_a_file_goes_to_files(file, whole, tmp_path, capsys):
    found = afx.extract_file(file, [tmp_path / "a.csv", tmp_path / "a.html"], progress=True)
    assert capsys.readouterr().err.endswith("100 %\n")
    assert found.atrial.size == 0
    assert_array_equal(found.windows["mean_frequency_hz"], whole.windows["mean_frequency_hz"])
    assert_allclose(afx.read(tmp_path / "a.csv").samples, whole.atrial, atol=1e-5)
    found.report(tmp_path / "b.html")
    assert (tmp_path / "a.html").read_bytes() == (tmp_path / "b.html").read_bytes()


@pytest.mark.parametrize("jobs", [1, 2])
def test_the_result_does_not_depend_on_the_jobs(file, whole, jobs):
    assert afx.extract(file, jobs=jobs) == whole
    found = afx.extract_file(file, jobs=jobs)
    assert_equal(found.windows, whole.windows)


@pytest.mark.parametrize("extract", [afx.extract, afx.extract_file])
@pytest.mark.parametrize("jobs", [0, -1, 1.5, "many"])
def test_jobs_must_be_a_count(file, extract, jobs):
    with pytest.raises(afx.Error, match=f"jobs cannot be '{jobs}'; it takes a whole number, 1 or"):
        extract(file, jobs=jobs)


def test_an_interrupt_leaves_no_output(file, tmp_path):
    with pytest.raises(KeyboardInterrupt):
        afx.extract_file(file, tmp_path / "a.csv", progress=interrupt)
    assert not list(tmp_path.iterdir())


def test_an_interrupted_cohort_resumes(file, whole, tmp_path):
    arguments = {"paths": [file, "ecg.hea"], "output": tmp_path / "t.csv", "per_lead": True}
    with pytest.raises(KeyboardInterrupt):
        afx.batch(**arguments, progress=interrupt)
    assert [path.name for path in tmp_path.iterdir()] == ["t.csv.partial"]
    table = afx.batch(**arguments)
    assert [path.name for path in tmp_path.iterdir()] == ["t.csv"]
    assert table.V1_mean_frequency_hz[0] == whole.per_lead["mean_frequency_hz"][6]


def test_a_stream_gives_the_result_however_it_is_cut(whole):
    x, stream = whole.input.samples, afx.Stream(whole.leads, 250)
    pieces = [stream.push(chunk) for chunk in (x[0], x[1:3], x[3:3], x[3:9000], x[9000:])]
    pieces.append(stream.flush())
    assert_array_equal(np.concatenate([piece.atrial for piece in pieces]), whole.atrial)
    assert_array_equal(np.concatenate([piece.beats for piece in pieces]), whole.beats)
    verdicts = [verdict for piece in pieces for verdict in piece.windows["verdict"]]
    assert verdicts == whole.windows["verdict"]
    assert stream.summary().dominant_frequency_hz == whole.dominant_frequency_hz
    one = afx.Stream(1, 250, delay_s=4)
    assert one.delay_s == 4
    assert len(one.push(x[:2500, 6]).atrial) >= 1500
