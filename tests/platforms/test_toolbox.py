"""The toolbox as MATLAB would meet it: its syntax, and afx.build from an archive or on a Mac."""

import os
import re
import shutil
from pathlib import Path

import pytest
from machines import HERE, ROOT, octave, pretend


def test_an_archive_needs_no_rust(tmp_path):
    """The script that the workflow gives to MATLAB."""
    archives = tmp_path / "archives"
    archives.mkdir()
    native = f"afx-*-{os.uname().machine}-linux.tar.gz"
    shutil.copy(next(Path(os.environ["AFX_ARCHIVES"]).glob(native)), archives)
    write_script(tmp_path / "home/bin/cargo", "exit 1")
    code = f"addpath('{HERE}'); try_archive('{archives}')"
    ended = octave(code, CARGO_HOME=str(tmp_path / "home"), TMPDIR=str(tmp_path))
    assert "the toolbox agrees with the program" in ended.stdout


def write_script(path, line):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(f"#!/bin/sh\n{line}\n")
    path.chmod(0o755)


@pytest.mark.parametrize(
    ("computer", "target"),
    [("MACI64", "x86_64-apple-darwin"), ("MACA64", "aarch64-apple-darwin")],
)
def test_a_mac_builds_for_the_processor_of_matlab(tmp_path, computer, target):
    for folder in ("bindings/matlab", "include", "crates/af-ffi"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    toolbox, cargo = tmp_path / "bindings/matlab", tmp_path / "home/bin/cargo"
    write_script(tmp_path / "cc", "cp libafx.a gateway.mex")
    variables = {
        "CARGO_HOME": str(tmp_path / "home"),
        "CARGO_TARGET_DIR": str(tmp_path / "target"),
        "PRETEND_COMPILER": str(tmp_path / "cc"),
    }

    write_script(cargo, "exit 101")
    refused = pretend(computer, toolbox, "afx.build()", 1, **variables)
    assert f"rustup target add {target}" in refused.stderr

    built = tmp_path / "target" / target / "release"
    write_script(cargo, f'mkdir -p {built} && echo "$@" >{built}/libafx.a')
    pretend(computer, toolbox, "afx.build()", 0, **variables)
    assert f"--target {target}" in (toolbox / "+afx/+internal/gateway.mex").read_text()


def test_no_syntax_is_octave_s_alone(tmp_path):
    """What miss_hit lets pass, as it takes `x += 1` and `endif` for commands."""

    def parse(files, status):
        calls = "".join(f"__parse_file__('{file}');" for file in files)
        octave(f"warning('error', 'Octave:language-extension'); {calls}", status)

    files = sorted((ROOT / "bindings/matlab").rglob("*.m"))
    parse(files, 0)
    (tmp_path / "wrong.m").write_text("x = 0;\nx += 1;\n")
    parse([tmp_path / "wrong.m"], 1)
    keyword = re.compile(
        r"^\s*(end(if|for|while|switch|function|_\w+)|unwind_protect|until)\b", re.M
    )
    assert [file.name for file in files if keyword.search(file.read_text("utf-8"))] == []
