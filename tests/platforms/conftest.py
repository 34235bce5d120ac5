"""What these tests share. They run in the folder that `cargo xtask test` prepares."""

import os
import subprocess
from collections.abc import Iterator
from pathlib import Path

import pytest
from machines import Machine, run


@pytest.fixture(scope="session")
def machine(tmp_path_factory: pytest.TempPathFactory) -> Iterator[Machine]:
    """The emulated machine of AFX_RUNNER, with the archive unpacked in AFX_PREFIX."""
    machine = Machine(os.environ["AFX_RUNNER"].split(), Path(os.environ["AFX_PREFIX"]))
    if not machine.is_windows:
        yield machine
        return
    drive = tmp_path_factory.mktemp("wine")
    os.environ.update(
        WINEPREFIX=str(drive),
        WINEDEBUG="-all",
        WINEDLLOVERRIDES="mscoree,mshtml,winemenubuilder.exe=d",
        WINEPATH=str(machine.prefix / "bin"),
        LC_ALL="C.UTF-8",
    )
    # Wine's services would hold the pipes of whichever program started them.
    subprocess.run(["wineserver", "--persistent=60"], check=True)
    try:
        silent = subprocess.DEVNULL
        subprocess.run(["wine", "wineboot", "--init"], stdout=silent, stderr=silent, check=True)
        random = drive / "drive_c/windows/system32/bcryptprimitives.dll"
        if not random.exists():
            source = Path(__file__).parent / "windows/bcryptprimitives.c"
            run(machine.compiler, "-shared", source, "-o", random)
        yield machine
    finally:
        subprocess.run(["wineserver", "--kill"], check=False)
