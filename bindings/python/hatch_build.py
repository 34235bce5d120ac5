"""Has Cargo build libafx from the checkout around this folder, and puts it into the wheel."""

import json
import os
import shutil
import subprocess
import sysconfig
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


def build_library(workspace: Path) -> Path:
    cargo = os.environ.get("CARGO") or shutil.which("cargo")
    if not cargo:
        raise RuntimeError("building afx needs Rust, and cargo is not on the path")
    # All default members, as in every other build, so that Cargo can reuse those.
    command = [cargo, "build", "--lib", "--profile", os.environ.get("AFX_PROFILE", "release")]
    command.append("--message-format=json-render-diagnostics")
    log = subprocess.run(command, cwd=workspace, check=True, stdout=subprocess.PIPE).stdout
    messages = map(json.loads, log.splitlines())
    built = (Path(name) for message in messages for name in message.get("filenames", ()))
    return next(path for path in built if path.name in ("libafx.so", "libafx.dylib", "afx.dll"))


class LibraryHook(BuildHookInterface[Any]):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        workspace = Path(self.root).parent.parent
        library = build_library(workspace)
        if version == "editable":
            shutil.copy(library, Path(self.root, "src", "afx"))
        else:
            build_data["force_include"][str(library)] = f"afx/{library.name}"
            for licence in workspace.glob("LICENSE-*"):
                build_data["force_include"][str(licence)] = f"afx/{licence.name}"
        platform = sysconfig.get_platform().replace("-", "_").replace(".", "_")
        build_data.update(pure_python=False, tag=f"py3-none-{platform}")
