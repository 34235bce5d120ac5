"""libafx's simulation against that of the program, whose path is in AFX."""

import os
import re
import subprocess

import afx
import pytest
from numpy.testing import assert_allclose


def simulate(*flags):
    command = [os.environ["AFX"], "simulate", *flags]
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout


def test_the_library_has_every_option_of_the_program():
    section = re.search(r"^Simulation:\n(.*?)(?=^\S|\Z)", simulate("--help"), re.M | re.S)[1]
    flags = set(re.findall(r"^ +--([a-z-]+)", section, re.M))
    with pytest.raises(afx.Error) as refusal:
        afx.simulate(unknown=1)
    assert flags == set(str(refusal.value).partition("the options are ")[2].split(", "))


@pytest.mark.parametrize(
    ("flag", "option"), [("--premature=0.3", {"premature": 0.3}), ("--paced", {"paced": True})]
)
def test_an_option_does_what_its_flag_does(tmp_path, flag, option):
    simulate("--rhythm=sinus", flag, "-o", tmp_path / "ecg.csv")
    samples = afx.simulate(rhythm="sinus", **option)[0].samples
    assert_allclose(samples, afx.read(tmp_path / "ecg.csv").samples, atol=1e-5)
    assert abs(samples - afx.simulate(rhythm="sinus")[0].samples).max() > 0.1
