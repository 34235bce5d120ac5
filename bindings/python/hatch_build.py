"""Puts the Rust sources into a source distribution, and libafx, built by Cargo, into a wheel."""

import json
import os
import platform
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

# Where a source distribution keeps the Cargo workspace.
BUNDLED = "rust"
# For each processor of a Mac: Rust's target, and the oldest macOS that Rust builds for.
MACS = {"arm64": ("aarch64-apple-darwin", (11, 0)), "x86_64": ("x86_64-apple-darwin", (10, 12))}


def cargo(workspace: Path, *arguments: str) -> bytes:
    program = os.environ.get("CARGO") or shutil.which("cargo")
    if not program:
        raise RuntimeError("building afx needs Rust, and cargo is not on the path")
    return subprocess.check_output([program, *arguments], cwd=workspace)


def sources(workspace: Path) -> list[Path]:
    """All that Cargo reads. A member that was left out would change the lock file."""
    members = json.loads(cargo(workspace, "metadata", "--no-deps", "--format-version=1"))
    folders = [Path(package["manifest_path"]).parent for package in members["packages"]]
    files = [workspace / "Cargo.toml", workspace / "Cargo.lock", *workspace.glob("LICENSE-*")]
    return files + [folder.resolve() for folder in folders]


def target() -> tuple[list[str], str]:
    """Cargo's flags for a library that this Python can load, and the platform tag of its wheel."""
    if sys.platform != "darwin":
        return [], sysconfig.get_platform().replace("-", "_").replace(".", "_")
    else:
        # Python's own tag tells how Python was built, which may be for two processors.
        triple, oldest = MACS[platform.machine()]
        chosen = os.environ.get("MACOSX_DEPLOYMENT_TARGET") or "0"
        major, minor = max(oldest, tuple(map(int, f"{chosen}.0".split(".")[:2])))
        # From macOS 11 on, pip takes only tags whose minor version is 0.
        tag = f"macosx_{major}_{minor if major < 11 else 0}_{platform.machine()}"
        return ["--target", triple], tag


def build_library(workspace: Path, flags: list[str]) -> Path:
    # All default members, as in every other build, so that Cargo can reuse those.
    command = ["build", "--lib", "--profile", os.environ.get("AFX_PROFILE", "release"), *flags]
    log = cargo(workspace, *command, "--message-format=json-render-diagnostics")
    messages = map(json.loads, log.splitlines())
    built = (Path(name) for message in messages for name in message.get("filenames", ()))
    return next(path for path in built if path.name in ("libafx.so", "libafx.dylib", "afx.dll"))


class LibraryHook(BuildHookInterface[Any]):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        root, included = Path(self.root).resolve(), build_data["force_include"]
        workspace = root / BUNDLED if (root / BUNDLED).is_dir() else root.parent.parent
        if self.target_name == "sdist":
            for path in sources(workspace):
                included[str(path)] = f"{BUNDLED}/{path.relative_to(workspace).as_posix()}"
            return
        flags, tag = target()
        library = build_library(workspace, flags)
        if version == "editable":
            shutil.copy(library, root / "src" / "afx")
        else:
            for path in [library, *workspace.glob("LICENSE-*")]:
                included[str(path)] = f"afx/{path.name}"
        build_data.update(pure_python=False, tag=f"py3-none-{tag}")
