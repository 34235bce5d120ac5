"""The figures that `cargo xtask test` holds when the public data is there.

python held.py DATA
"""

import subprocess
import sys
from pathlib import Path

from program import parser

# A script of this folder and its arguments, such as "rhythms verdict". It must meet every target.
HELD = [
    "device_files",
    "headline",
    "disturbances",
]


def holds(line: str, data: Path) -> bool:
    script, *arguments = line.split()
    print(f"-- {line}", flush=True)
    path = Path(__file__).with_name(f"{script}.py")
    return subprocess.run([sys.executable, path, data, *arguments]).returncode == 0


if __name__ == "__main__":
    data = parser(__doc__).parse_args().data
    if short := [line for line in HELD if not holds(line, data)]:
        sys.exit(f"figures fall short in: {', '.join(short)}")
