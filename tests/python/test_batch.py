"""`afx.batch` against the program, whose path is in AFX."""

import os
import subprocess

import afx
import distributed
import numpy as np
import pandas as pd
import pytest
from afx import _jobs

PATHS = ["cohort", "cohort/0.hea", "absent.hea", "=short.csv"]


@pytest.fixture(scope="module")
def client():
    # Every address is given, so that nothing listens or looks beyond the loopback.
    with (
        distributed.LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard_address": "127.0.0.1:0", "dashboard": False},
        ) as cluster,
        distributed.Client(cluster) as client,
    ):
        yield client


@pytest.fixture
def cohort(tmp_path, monkeypatch, client):
    """Made after the workers, which so have another working folder."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "cohort/more").mkdir(parents=True)
    for seed, rhythm in enumerate(["af", "af", "flutter", "sinus", "af", "af"]):
        afx.write(f"cohort/{seed}.hea", afx.simulate(seed=seed, rhythm=rhythm)[0])
    afx.write("cohort/more/long.hea", afx.simulate(duration=50)[0])
    afx.write("=short.csv", afx.simulate(duration=0.5)[0])
    os.truncate("cohort/5.dat", 1001)
    ecg = afx.simulate()[0]
    np.savetxt("cohort/no_rate.csv", ecg.samples, delimiter=",")
    timed = np.c_[np.arange(5000) / 500, 1000 * ecg.samples[:, [1, 6]]]
    np.savetxt("cohort/no_unit.csv", timed, delimiter=",", header="time,II,V1", comments="")


@pytest.mark.parametrize(
    ("flags", "options"),
    [
        ("", {}),
        (
            "--method fastica --set tolerance=0.01 --leads II,V1 --to 8",
            {"method": "fastica", "tolerance": 0.01, "leads": ["II", "V1"], "to_s": 8},
        ),
    ],
)
def test_a_cluster_gives_the_table_of_the_program(client, cohort, flags, options):
    subprocess.run(
        [os.environ["AFX"], "batch", *PATHS, "-o", "table.csv", *flags.split()], check=True
    )
    with distributed.get_task_stream(client) as tasks:
        table = afx.batch(PATHS, client, **options)
    # As text first, since pandas' own parser may round the last digit.
    cells = pd.read_csv("table.csv", dtype=object).replace({"true": True, "false": False})
    for column in ("error", "warnings"):
        cells[column] = cells[column].replace({"--fs": "fs_hz=", "--unit": "unit="}, regex=True)
    numbers = cells[table.select_dtypes("number").columns].map(float)
    expected = cells.assign(**numbers).astype(table.dtypes)

    pd.testing.assert_frame_equal(table, expected, check_exact=True)
    pd.testing.assert_frame_equal(afx.batch(PATHS, **options), expected, check_exact=True)
    assert (len(table), table.error.count(), table.verdict.count()) == (11, 4, 7)
    assert len({task["worker"] for task in tasks.data}) == 2


def test_a_remedy_is_a_keyword_that_works(cohort):
    with pytest.raises(afx.Error, match=r"give it in Hz with fs_hz=$"):
        afx.read("cohort/no_rate.csv")
    assert afx.read("cohort/no_rate.csv", fs_hz=500).fs_hz == 500
    assert afx.read("cohort/no_rate.csv", fs=500).fs_hz == 500
    assert afx.batch("cohort/no_rate.csv", fs_hz=500).verdict[0] == "good"
    with pytest.raises(afx.Error, match="not both"):
        afx.read("cohort/no_rate.csv", fs_hz=500, fs=250)


def test_a_file_of_several_records_gives_a_row_for_each(tmp_path):
    ecgs = [afx.simulate(seed=seed)[0].samples for seed in range(3)]
    np.savez(tmp_path / "set.npz", X=ecgs, fs=500, unit="mV")
    np.testing.assert_array_equal(afx.read(tmp_path / "set.npz", record=2).samples, ecgs[1])
    with pytest.raises(afx.Error, match="choose one with record="):
        afx.read(tmp_path / "set.npz")
    table = afx.batch(tmp_path)
    assert (list(table.record), table.mean_frequency_hz.nunique()) == ([1, 2, 3], 3)
    assert afx.batch(tmp_path, record=3).mean_frequency_hz[0] == table.mean_frequency_hz[2]


def test_a_worker_takes_one_core_unless_told(client):
    assert _jobs.count(None) == "all"
    assert client.gather(client.map(_jobs.count, [None, 2])) == [1, 2]
