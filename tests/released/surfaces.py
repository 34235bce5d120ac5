"""Lists each surface of afx as a set of promises, one a line, and holds it against its baseline.

    python surfaces.py [--record] SURFACE...

A surface keeps its promises while it has every line of baseline/SURFACE.txt. `cargo xtask test`
and `cargo xtask baseline` prepare what is listed, and name it in the environment: AFX_PREFIX is the
installed folder, with its MEX file built, and AFX_SITE holds the Python package.
"""

import argparse
import json
import os
import re
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory

import cli
import rust_api

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent.parent
RUSTDOC_FLAGS = ["-Zunstable-options", "--output-format=json", "--cap-lints=allow"]


class CallFailed(Exception):
    """A call that worked in the release."""


def output(*command: str | Path, folder: str | Path, **environment: str) -> str:
    ended = subprocess.run(
        command, cwd=folder, env=os.environ | environment, capture_output=True, encoding="utf-8"
    )
    if ended.returncode:
        raise CallFailed(f"{' '.join(map(str, command))} failed:\n{ended.stderr}")
    return ended.stdout


def given(variable: str) -> Path:
    return Path(os.environ[variable])


def released(surface: str) -> set[str]:
    return set((HERE / "baseline" / f"{surface}.txt").read_text("utf-8").splitlines())


def untyped(lines: set[str]) -> set[str]:
    """`field: type` also keeps the promise `field`, which is all that a null value makes."""
    return {line.partition(": ")[0] for line in lines if line.startswith("json ") and ": " in line}


def shortest(lines: set[str]) -> set[str]:
    return lines - untyped(lines)


def broken(before: set[str], now: set[str]) -> list[str]:
    return sorted(before - now - untyped(now))


def rust() -> set[str]:
    cargo = os.environ.get("CARGO", "cargo")
    # The packages and the profile of CI's lints, whose builds then serve again.
    command = [cargo, "doc", "--workspace", "--no-deps", "--profile", "quick"]
    wrapper, flags = str(HERE / "rustdoc-json"), " ".join(RUSTDOC_FLAGS)
    output(*command, folder=ROOT, RUSTDOC=wrapper, RUSTDOCFLAGS=flags)
    workspace = json.loads(
        output(cargo, "metadata", "--no-deps", "--format-version=1", folder=ROOT)
    )
    crates, lines = [], set()
    for package in workspace["packages"]:
        libraries = [target["name"] for target in package["targets"] if "lib" in target["kind"]]
        if libraries and package["publish"] != []:
            path = Path(workspace["target_directory"], "doc", f"{libraries[0]}.json")
            crates.append(json.loads(path.read_bytes()))
            features = package["features"]
            lines |= {f"feature {package['name']}/{name}" for name in features}
            lines |= {f"default {package['name']}/{name}" for name in features.get("default", [])}
    return lines | rust_api.promises(crates, released("rust"))


def runner(folder: Path) -> cli.Run:
    def run(line: str, written: str | None) -> str:
        printed = output(given("AFX_PREFIX") / "bin/afx", *line.split(), folder=folder)
        return (folder / written).read_text("utf-8") if written else printed

    return run


def program() -> set[str]:
    with TemporaryDirectory() as folder:
        return cli.promises(runner(Path(folder)))


def codes(crates: Path = ROOT / "crates") -> set[str]:
    """The reason and warning codes that the libraries' source spells out.

    Few inputs raise a given code for certain, so the crates' own tests hold when each is raised.
    """
    others = ("af-cli", "af-ffi", "af-io", "af-report", "af-sim")
    files = [
        f for f in crates.glob("*/src/**/*.rs") if f.relative_to(crates).parts[0] not in others
    ]
    source = "".join(
        file.read_text("utf-8").partition("#[cfg(test)]\nmod tests")[0] for file in files
    )
    source = re.sub(r"^\s*//.*", "", source, flags=re.MULTILINE)
    known = released("codes") | set(re.findall(r'Notice::new\(\s*"(\w+)"', source))
    for page in (ROOT / "docs").glob("*.md"):
        for table in re.findall(
            r"^\| Code \|.*\n(?:\|.*\n)+", page.read_text("utf-8"), re.MULTILINE
        ):
            known |= set(re.findall(r"^\| `(\w+)`", table, re.MULTILINE))
    return {code for code in known if f'"{code}"' in source}


def compile_client(include: Path, *flags: str, folder: str | Path) -> None:
    output("c++", "-std=c++17", f"-I{include}", HERE / "client.cpp", *flags, folder=folder)


def c() -> set[str]:
    """The fields and options of the C interface, through a program that uses every C++ name."""
    include, lib = given("AFX_PREFIX") / "include", given("AFX_PREFIX") / "lib"
    with TemporaryDirectory() as folder:
        compile_client(include, f"-L{lib}", f"-Wl,-rpath,{lib}", "-lafx", folder=folder)
        return set(output("./a.out", folder=folder).splitlines())


def matlab(toolbox: Path | None = None) -> set[str]:
    toolbox = toolbox or given("AFX_PREFIX") / "share/afx/matlab"
    octave = ["octave", "--no-window-system", "--norc", "--no-history", "--quiet"]
    code = "warning('off', 'all'); addpath(getenv('AFX_TOOLBOX'), getenv('AFX_CLIENT')); client"
    paths = {"AFX_TOOLBOX": str(toolbox), "AFX_CLIENT": str(HERE)}
    with TemporaryDirectory() as folder:
        return set(output(*octave, "--eval", code, folder=folder, **paths).splitlines())


def python(site: Path | None = None) -> set[str]:
    path = str(site or given("AFX_SITE"))
    with TemporaryDirectory() as folder:
        printed = output(sys.executable, HERE / "client.py", folder=folder, PYTHONPATH=path)
    return set(printed.splitlines())


SURFACES: dict[str, Callable[[], set[str]]] = {
    listing.__name__: listing for listing in (rust, program, codes, c, matlab, python)
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("surfaces", nargs="+", choices=SURFACES)
    parser.add_argument("--record", action="store_true", help="if none has lost a line")
    args = parser.parse_args()
    try:
        listed = {surface: shortest(SURFACES[surface]()) for surface in args.surfaces}
    except CallFailed as failure:
        sys.exit(str(failure))
    lost = []
    for surface, lines in listed.items():
        before = released(surface)
        lost += [f"  {surface}: {line}" for line in broken(before, lines)]
        print(f"{surface}: {len(before)} promises released, {len(lines - before)} new")
    if lost:
        sys.exit("\n".join(["These were released, and are gone or changed:", *lost]))
    if args.record:
        for surface, lines in listed.items():
            text = "".join(f"{line}\n" for line in sorted(lines))
            (HERE / "baseline" / f"{surface}.txt").write_text(text, "utf-8")


if __name__ == "__main__":
    main()
