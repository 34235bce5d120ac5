"""`python -m build` gives a source distribution and a wheel, which work outside the checkout."""

import importlib.util
import json
import sys
from pathlib import Path

import pytest
from machines import ROOT, run

PACKAGE = ROOT / "bindings/python"
EXTRACT = """
import afx
ecg = afx.read("ecg.hea")
print(afx.__file__, afx.extract(ecg.samples, ecg.fs_hz, leads=ecg.leads).dominant_frequency_hz)
"""


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    folder = tmp_path_factory.mktemp("dist")
    # This builds the wheel from the unpacked source distribution.
    run(sys.executable, "-m", "build", "--no-isolation", "--outdir", folder, PACKAGE)
    return folder


@pytest.mark.parametrize("pattern", ["afx_ecg-*.tar.gz", "afx_ecg-*-py3-none-linux_*.whl"])
def test_it_installs_and_extracts(built, tmp_path, pattern):
    (file,) = built.glob(pattern)
    flags = ["--no-deps", "--no-index", "--no-build-isolation", "--no-cache-dir"]
    run(sys.executable, "-m", "pip", "install", *flags, "--target", tmp_path, file)
    place, frequency = run(sys.executable, "-c", EXTRACT, PYTHONPATH=str(tmp_path)).stdout.split()
    assert Path(place).is_relative_to(tmp_path)
    assert (tmp_path / "afx/LICENSE-MIT").exists() and (tmp_path / "afx/py.typed").exists()
    expected = json.loads(Path("cli.json").read_text())["dominant_frequency_hz"]
    assert float(frequency) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("machine", "deployment", "triple", "tag"),
    [
        ("arm64", "", "aarch64-apple-darwin", "macosx_11_0_arm64"),
        ("arm64", "15.3", "aarch64-apple-darwin", "macosx_15_0_arm64"),
        ("arm64", "10.9", "aarch64-apple-darwin", "macosx_11_0_arm64"),
        ("x86_64", "", "x86_64-apple-darwin", "macosx_10_12_x86_64"),
        ("x86_64", "10.15", "x86_64-apple-darwin", "macosx_10_15_x86_64"),
        ("x86_64", "14", "x86_64-apple-darwin", "macosx_14_0_x86_64"),
    ],
)
def test_a_mac_s_wheel_has_a_tag_that_pip_takes(monkeypatch, machine, deployment, triple, tag):
    from packaging.tags import mac_platforms

    spec = importlib.util.spec_from_file_location("hook", PACKAGE / "hatch_build.py")
    hook = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(hook)
    monkeypatch.setattr("sys.platform", "darwin")
    monkeypatch.setattr("platform.machine", lambda: machine)
    monkeypatch.setenv("MACOSX_DEPLOYMENT_TARGET", deployment)
    assert hook.target() == (["--target", triple], tag)
    assert tag in mac_platforms((15, 3), machine)
