"""Results side by side, and for people."""

import pickle

import afx
import matplotlib
import pytest
from numpy.testing import assert_array_equal


@pytest.fixture(scope="module")
def result():
    return afx.extract("ecg.hea")


def test_results_can_be_compared(result):
    assert result == afx.extract("ecg.hea") == pickle.loads(pickle.dumps(result))
    assert result != afx.extract("ecg.hea", method="abs")
    assert result != "good"


def test_compare_runs_every_method_that_can_run(result):
    found = afx.compare("ecg.hea")
    assert list(found) == [row["name"] for row in afx.methods()]
    assert found[result.method] == result
    one_lead = afx.compare("ecg.hea", leads=["V1"], methods=["abs", "fastica"])
    assert (list(one_lead), list(one_lead.errors)) == (["abs"], ["fastica"])
    assert "failed" in repr(one_lead)
    assert one_lead._repr_html_().count("<tr>") == 3


def test_an_unusable_result_warns_and_shows_no_atrial_figure():
    sinus = afx.simulate(rhythm="sinus")[0].samples[:, [1, 6]]
    with pytest.warns(afx.UnusableWarning, match="must not be used") as caught:
        found = afx.extract(sinus, 500, leads=["<b>", "V1"])
    assert caught[0].filename == __file__
    assert "Hz" not in repr(found)
    assert "Atrial rate" not in found._repr_html_()
    assert "&lt;b&gt;" in found._repr_html_()


def test_a_notebook_and_the_report_give_the_rate(result, tmp_path):
    result.report(tmp_path / "r.html")
    for page in (result._repr_html_(), (tmp_path / "r.html").read_text(encoding="utf-8")):
        assert f"{result.mean_frequency_hz:.2f} ± {result.mean_frequency_error_hz:.2f} Hz" in page


def test_the_plot_shows_the_lead(result):
    matplotlib.use("agg")
    top, middle, _ = result.plot("ii").axes
    assert_array_equal(top.lines[0].get_ydata(), result.input.samples[:, 1])
    assert_array_equal(middle.lines[0].get_ydata(), 1000 * result.atrial[:, 1])
