"""What Windows does differently: paths, replacing files, locks, and linking."""

import os
import re
import shutil
import subprocess
import time
from pathlib import Path

import pytest
from machines import HERE, WARNINGS, pretend, run


@pytest.fixture
def folder(tmp_path):
    folder = tmp_path / "Frau Müller"
    folder.mkdir()
    return folder


def windows_path(path):
    return "Z:" + str(path).replace("/", "\\")


def native(*arguments, cwd):
    return run(os.environ["AFX"], *arguments, cwd=cwd)


@pytest.mark.parametrize("name", ["für sie.csv", "für sie.mat"])
def test_an_output_is_replaced(machine, folder, name):
    (folder / name).write_text("an earlier result")
    machine.run(machine.afx, "simulate", "--duration", "4", "-o", windows_path(folder / name))
    assert os.listdir(folder) == [name]
    assert "V6" in native("info", name, cwd=folder).stdout


def test_a_killed_batch_resumes(machine, folder):
    count, journal = 8, folder / "table.csv.partial"
    (folder / "Köln").mkdir()
    for seed in range(count):
        native("simulate", "-o", f"Köln/ü {seed}.hea", "--seed", str(seed), cwd=folder)
    batch = [machine.afx, "batch", "Köln", "--jobs", "1", "-o"]
    child = subprocess.Popen([*machine.runner, *batch, "table.csv"], cwd=folder)
    try:
        while not journal.exists() or journal.read_bytes().count(b"]}\n") < 2:
            assert child.poll() is None, "it ended before it could be killed"
            time.sleep(0.005)
    finally:
        child.kill()
        child.wait()
    assert not (folder / "table.csv").exists()
    # As if the kill had fallen inside a row.
    journal.write_bytes(journal.read_bytes() + b'{"key":"K')

    resumed = machine.run(*batch, "table.csv", cwd=folder)
    assert re.search(f"Resuming: [2-7] of {count}", resumed.stderr), resumed.stderr
    assert not journal.exists()
    machine.run(*batch, "whole.csv", cwd=folder)
    table = (folder / "table.csv").read_text("utf-8")
    assert table == (folder / "whole.csv").read_text("utf-8")
    assert len(re.findall(r"Köln\\ü \d\.hea,(good|doubtful)", table)) == count


def test_the_linker_takes_the_dll_unless_it_is_given_the_static_library(machine, tmp_path):
    source = machine.prefix / "share/afx/examples/c/extract.c"
    pkgconfig = str(machine.prefix / "lib/pkgconfig")
    for question, is_shared in [("--libs", True), ("--variable=static_libs", False)]:
        flags = run("pkg-config", question, "afx", cwd=None, PKG_CONFIG_PATH=pkgconfig).stdout
        program = machine.compile(tmp_path, source, *flags.split())
        imports = run("x86_64-w64-mingw32-objdump", "-p", program).stdout
        assert ("DLL Name: afx.dll" in imports) == is_shared
        assert "truncated" in machine.run(program, "cut.hea", status=1).stderr


def test_afx_build_links_the_gateway_to_the_dll(machine, tmp_path, monkeypatch):
    prefix = Path(shutil.copytree(machine.prefix, tmp_path / "afx für mich"))
    internal = prefix / "share/afx/matlab/+afx/+internal"
    # The host's functions come from a DLL of empty ones, and their declarations from Octave.
    headers = run("mkoctfile", "-p", "OCTINCLUDEDIR").stdout.strip()
    compiler = f"{machine.compiler} -isystem {headers} -DMX_HAS_INTERLEAVED_COMPLEX=1"
    gateway = tmp_path / "gateway.o"
    flags = [*WARNINGS[:2], "-Werror", "-I", prefix / "include"]
    run(*compiler.split(), *flags, "-r", *internal.glob("*.c"), "-o", gateway)
    wanted = run("x86_64-w64-mingw32-nm", "-u", gateway).stdout
    names = re.findall(r"U (?:__imp_)?((?:mx|mex)[A-Z]\w+)", wanted)
    (tmp_path / "host.c").write_text("".join(f"void {name}(void) {{}}\n" for name in names))
    run(machine.compiler, "-shared", "host.c", "-o", "host.dll", cwd=tmp_path)

    compiler += f" -shared {tmp_path / 'host.dll'}"
    before = set(os.listdir(internal))
    twice = "afx.build(); afx.build();"
    pretend("PCWIN64", internal.parent.parent, twice, PRETEND_COMPILER=compiler)
    assert set(os.listdir(internal)) - before == {"gateway.mex", "afx.dll"}

    # Only the host is on the path.
    monkeypatch.setenv("WINEPATH", str(tmp_path))
    loader = machine.compile(tmp_path, HERE / "windows/load_mex.c")
    machine.run(loader, windows_path(internal / "gateway.mex"))
    (internal / "afx.dll").unlink()
    machine.run(loader, windows_path(internal / "gateway.mex"), status=1)
