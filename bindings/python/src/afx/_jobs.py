"""Long work in steps. Ctrl-C takes effect between two of them."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from ctypes import byref
from typing import Any

from . import _library as c
from ._library import Handle, call

Watcher = Callable[[int, int], object]
# True shows it, False hides it, and a function gets what is done and what there is in all.
Progress = bool | Watcher | None

# By default, work that is over by then shows nothing.
_QUIET_S = 2.0


def _has_reader() -> bool:
    return "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())


def count(jobs: int | None) -> int | str:
    """The option `jobs` of libafx: by default all cores, unless Dask already shares them out."""
    if jobs is not None:
        return jobs
    if "distributed" in sys.modules:
        with suppress(ValueError):  # Outside a worker.
            sys.modules["distributed"].get_worker()
            return 1
    return "all"


@contextmanager
def watching(progress: Progress) -> Iterator[Watcher]:
    if callable(progress):
        yield progress
        return
    is_wanted = _has_reader() if progress is None else progress
    start, shown = time.monotonic() + (0 if progress else _QUIET_S), ""

    def show(done: int, total: int) -> None:
        nonlocal shown
        text = f"\rafx: {100 * done // max(total, 1):3} %"
        if is_wanted and text != shown and time.monotonic() >= start:
            print(shown := text, end="", file=sys.stderr, flush=True)

    try:
        yield show
    finally:
        if shown:
            print(file=sys.stderr)


def run(progress: Progress, function: str, *arguments: Any) -> Handle:
    """The result of the job that a function of libafx starts."""
    job, counts = Handle("job", function, *arguments), c.Progress(0, 1)
    try:
        with watching(progress) as watch:
            while counts.done < counts.total:
                call("afx_job_step", job, byref(counts))
                watch(counts.done, counts.total)
        return Handle("result", "afx_job_finish", job)
    finally:
        # A traceback would keep it alive, with its drafts and its lock on a journal.
        job.close()
