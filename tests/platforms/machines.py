"""Compiling for, and running on, an emulated machine; and Octave, made to pass for another host."""

import os
import subprocess
from dataclasses import dataclass
from pathlib import Path

HERE = Path(__file__).parent
ROOT = HERE.parent.parent
WARNINGS = ["-Wall", "-Wextra", "-Wpedantic", "-Wshadow", "-Wconversion", "-Werror"]
# Only a program that hangs takes this long.
TIMEOUT_S = 900

Word = str | Path
Ended = subprocess.CompletedProcess[str]


def run(*command: Word, status: int = 0, cwd: Path | None = None, **variables: str) -> Ended:
    ended = subprocess.run(
        command,
        cwd=cwd,
        env=os.environ | variables,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        encoding="utf-8",
        errors="replace",
        timeout=TIMEOUT_S,
    )
    assert ended.returncode == status, f"{command}\n{ended.stdout}{ended.stderr}"
    return ended


def octave(code: str, status: int = 0, **variables: str) -> Ended:
    flags = ["--no-window-system", "--norc", "--no-history", "--quiet"]
    return run("octave", *flags, "--eval", code, status=status, cwd=None, **variables)


def pretend(computer: str, toolbox: Path, code: str, status: int = 0, **variables: str) -> Ended:
    """Runs code while afx.build takes Octave for that on `computer`, such as PCWIN64 or MACI64."""
    start = "warning('off', 'Octave:shadowed-function');"
    start += f"addpath('{HERE / 'pretend'}', '{toolbox}');"
    return octave(start + code, status, PRETEND_COMPUTER=computer, **variables)


@dataclass
class Machine:
    runner: list[str]
    prefix: Path

    @property
    def is_windows(self) -> bool:
        return self.runner == ["wine"]

    @property
    def compiler(self) -> str:
        return "x86_64-w64-mingw32-gcc" if self.is_windows else "aarch64-linux-gnu-gcc"

    @property
    def afx(self) -> Path:
        return self.prefix / ("bin/afx.exe" if self.is_windows else "bin/afx")

    @property
    def library(self) -> Path:
        return self.prefix / ("bin/afx.dll" if self.is_windows else "lib/libafx.so.1")

    def run(self, *command: Word, status: int = 0, cwd: Path | None = None) -> Ended:
        return run(*self.runner, *command, status=status, cwd=cwd)

    def compile(self, folder: Path, *inputs: Word) -> Path:
        """Makes a program of C sources and libraries."""
        program, lib = folder / "program.exe", self.prefix / "lib"
        flags: list[Word] = ["-std=c99", "-O1", *WARNINGS, "-I", self.prefix / "include", "-L", lib]
        if self.is_windows:
            # MinGW's own isnan draws this warning.
            flags += [
                "-Wno-float-conversion",
                "-I",
                HERE / "windows",
                *inputs,
                "-l:libwinpthread.a",
            ]
        else:
            flags += [*inputs, f"-Wl,-rpath,{lib}", "-pthread", "-ldl", "-lm"]
        run(self.compiler, *flags, "-o", program)
        return program
