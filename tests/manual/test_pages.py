"""The examples of the guide and of the hosts' pages run as written, and the guide is complete.

AFX_PREFIX names an installed afx with its MEX file built; the Python package must be importable.
"""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import distributed
import pytest

ROOT = Path(__file__).resolve().parents[2]
PREFIX = Path(os.environ["AFX_PREFIX"])
# What the examples in C and C++ take as given: the samples of two.csv, in steps of 5 µV.
PROGRAM = """#include <stdio.h>
%s
static const int16_t adc[] = {%s};
int main(void) { %s return 0; }
"""


def page(name):
    return (ROOT / "docs" / name).read_text("utf-8")


def examples(name, language):
    found = re.findall(rf"^```{language}\n(.*?)^```", page(name), re.MULTILINE | re.DOTALL)
    assert found, f"{name} has no example in {language}"
    return found


def run(*command):
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def shell(script):
    return run("bash", "-ec", script)


def octave(code):
    start = "set(0, 'DefaultFigureVisible', 'off'); addpath([getenv('DIR'), '/share/afx/matlab']);"
    return run("octave", "--no-window-system", "--norc", "--no-history", "--eval", start + code)


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("DIR", str(PREFIX))
    monkeypatch.setenv("PATH", str(PREFIX / "bin"), prepend=os.pathsep)
    shell("""mkdir cohort
        afx simulate -o ecg.hea
        afx simulate -o cohort/a.hea
        afx simulate -o holter.hea --duration 40 --fs 250""")


def test_the_guide_explains_every_code_and_no_other():
    source = ROOT / "crates/af-extract/src"
    codes = set()
    for file in source.rglob("*.rs"):
        text = file.read_text("utf-8").partition("#[cfg(test)]\nmod tests")[0]
        codes |= set(re.findall(r'Notice::new\(\s*"(\w+)"', text))
        # Here some codes are chosen first, and no other text is in snake case.
        if file.relative_to(source).parts[0] in ("methods", "prepare", "stream", "verdict"):
            codes |= set(re.findall(r'"([a-z]+(?:_[a-z]+)+)"', text))
    codes |= set((ROOT / "tests/released/baseline/codes.txt").read_text("utf-8").split())

    tables = "".join(re.findall(r"^\| Code \|.*\n(?:\|.*\n)+", page("guide.md"), re.MULTILINE))
    first_cells = "".join(row.split("|")[1] for row in tables.splitlines())
    assert set(re.findall(r"`(\w+)`", first_cells)) == codes


def test_the_commands_of_the_guide():
    assert "Verdict: good" in shell("".join(examples("guide.md", "sh")))


def test_the_study_starts_as_the_guide_says():
    shell("""mkdir learning-set
        afx simulate -o learning-set/n01.hea --frequency 7
        afx simulate -o learning-set/t01.hea --frequency 5""")
    assert "AUC 1.00" in octave("".join(examples("guide.md", "matlab")))


def test_matlab():
    # Building has its own tests, in tests/platforms.
    code = [example for example in examples("matlab.md", "matlab") if "afx.build" not in example]
    assert "fibrillation, good" in octave("".join(code))


def test_python():
    with distributed.LocalCluster(
        n_workers=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0", "dashboard": False},
    ) as cluster:
        code = "".join(examples("python.md", "python"))
        printed = run(sys.executable, "-c", code.replace("ADDRESS", cluster.scheduler_address))
    assert "fibrillation good" in printed
    assert "a.hea,good" in Path("table.csv").read_text("utf-8")


def test_building_in_c():
    assert "verdict: good" in shell("".join(examples("c.md", "sh")))
    shutil.copy(PREFIX / "share/afx/examples/c/extract.c", "app.c")
    project = "cmake_minimum_required(VERSION 3.14)\nproject(app C)\nadd_executable(app app.c)\n"
    Path("CMakeLists.txt").write_text(project + "".join(examples("c.md", "cmake")))
    build = 'cmake -S . -B build -DCMAKE_PREFIX_PATH="$DIR"; cmake --build build'
    assert "verdict: good" in shell(f"{build}; build/app ecg.hea")


@pytest.mark.parametrize(
    ("language", "compiler", "includes"),
    [
        ("c", "cc", "#include <libafx.h>"),
        ("cpp", "c++ -std=c++17", "#include <iostream>\n#include <libafx.hpp>"),
    ],
)
def test_calls_in_c(language, compiler, includes):
    shell("afx convert ecg.hea --leads II,V1 -o two.csv")
    rows = [row.split(",")[1:] for row in Path("two.csv").read_text("utf-8").splitlines()[1:]]
    adc = ",".join(str(round(float(mv) / 0.005)) for row in rows for mv in row)
    body = "".join(f"{{\n{example}}}" for example in examples("c.md", language))
    Path(f"calls.{language}").write_text(PROGRAM % (includes, adc, body))
    flags = '-I"$DIR/include" -L"$DIR/lib" -lafx -Wl,-rpath,"$DIR/lib"'
    assert shell(f"{compiler} calls.{language} {flags}; ./a.out").startswith("good")
