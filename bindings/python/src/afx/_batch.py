"""A cohort on this machine or over a Dask cluster, with the table of `afx batch`."""

import os
from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Any

from . import _jobs
from . import _library as c
from ._convert import (
    FilePath,
    Option,
    compute,
    fields_of,
    from_array,
    from_field,
    to_options,
    to_path,
    to_paths,
)
from ._ecg import rate, reading
from ._jobs import Progress
from ._library import Error, Handle

if TYPE_CHECKING:
    import distributed
    import pandas as pd

# The options of reading, of the extraction and of the cohort.
Settings = tuple[Mapping[str, Option], Mapping[str, Option], Mapping[str, Option]]

# A record takes milliseconds, which is about what a task costs the scheduler.
_MOST_PER_TASK = 64
_FEWEST_TASKS = 256


def _files(paths: Iterable[FilePath]) -> list[str]:
    """The paths in order, each folder's recordings sorted, and none twice."""
    records: dict[str, str] = {}
    for path in (os.fspath(path) for path in paths):
        is_folder = os.path.isdir(path)
        files = compute("afx_find_recordings", to_path(path))["files"] if is_folder else [path]
        if not files:
            raise Error("file", f"{path}: this folder holds no recording; check the path")
        for file in files:
            records.setdefault(os.path.abspath(file), file)
    return list(records.values())


def _frame(result: Handle) -> "pd.DataFrame":
    import pandas as pd

    columns: dict[str, Any] = {}
    for field in fields_of(result):
        name = field.name.decode()
        if field.kind == c.TEXTS:
            columns[name] = pd.array([text or None for text in from_field(field)], "string")
            continue
        numbers = pd.Series(from_array(field.numbers, 1, field.cols, float)[:, 0])
        if field.kind == c.FLAGS:
            columns[name] = numbers.astype("boolean")
        elif name.endswith("_count") or name == "record":
            columns[name] = numbers.astype("Int64")
        else:
            columns[name] = numbers
    return pd.DataFrame(columns)


def _table(
    paths: Sequence[FilePath], settings: Settings, output: FilePath | None, progress: Progress
) -> "pd.DataFrame":
    if output is None:
        with TemporaryDirectory() as folder:
            return _table(paths, settings, os.path.join(folder, "table.csv"), progress)
    read, options, own = settings
    chosen = (reading(**read), to_options(c.TASK_EXTRACT, options), to_options(c.TASK_BATCH, own))
    return _frame(_jobs.run(progress, "afx_job_batch", *to_paths(paths), to_path(output), *chosen))


def _task(files: list[str], folder: str, settings: Settings) -> "pd.DataFrame":
    """A worker may have been started in another folder than the caller's."""
    # The dot tells the names that got the folder here from those that came with it.
    start = os.path.join(folder, ".", "")
    table = _table([os.path.join(start, file) for file in files], settings, None, False)
    # As in libafx, a name never begins like a formula.
    names = table["file"].str.removeprefix(start)
    return table.assign(file=names.str.replace(r"^(\s*[=+\-@])", r"'\1", regex=True))


def _over_cluster(
    client: "distributed.Client", files: list[str], settings: Settings, progress: Progress
) -> "pd.DataFrame":
    import distributed
    import pandas as pd

    size = min(_MOST_PER_TASK, len(files) // _FEWEST_TASKS + 1)
    groups = [files[start : start + size] for start in range(0, len(files), size)]
    tasks = client.map(partial(_task, folder=os.getcwd(), settings=settings), groups, pure=False)
    try:
        with _jobs.watching(progress) as watch:
            for done, _ in enumerate(distributed.as_completed(tasks, loop=client.loop), 1):
                watch(min(done * size, len(files)), len(files))
        tables: list[pd.DataFrame] = client.gather(tasks)
        return pd.concat(tables, ignore_index=True)
    finally:
        client.cancel(tasks)


def batch(
    paths: FilePath | Iterable[FilePath],
    client: "distributed.Client | None" = None,
    *,
    output: FilePath | None = None,
    jobs: int | None = None,
    per_lead: bool = False,
    progress: Progress = None,
    leads: Sequence[str] | None = None,
    fs_hz: float | None = None,
    unit: str | None = None,
    variable: str | None = None,
    record: int | None = None,
    from_s: float | None = None,
    to_s: float | None = None,
    fs: float | None = None,
    **options: Option,
) -> "pd.DataFrame":
    """The table of `afx batch` for files and folders: a row for each record, in a stable order.

    A bad record gets a row with its `error`. `per_lead` adds each lead's own figures. The other
    options are those of `read` and `extract`.

    Without a `client`, it works on `jobs` records at once, by default on all cores. Given an
    `output` (.csv), it writes the table there too, and the same call resumes after Ctrl-C or a
    crash. The workers of a Dask `client` need this package, and the files under the same paths.
    """
    read: dict[str, Option] = {"leads": leads, "fs": rate(fs_hz, fs), "unit": unit}
    read.update(variable=variable, record=record, from_s=from_s, to_s=to_s)
    given = [paths] if isinstance(paths, str | os.PathLike) else list(paths)
    if client is None:
        own: dict[str, Option] = {"jobs": _jobs.count(jobs), "per_lead": per_lead}
        return _table(given, (read, options, own), output, progress)
    if output is not None or jobs is not None:
        raise Error("option", "output and jobs are for one machine; give them without a client")
    settings = (read, options, {"per_lead": per_lead})
    empty = _table([], settings, None, False)  # A wrong option fails here, and not in each task.
    return _over_cluster(client, _files(given), settings, progress) if given else empty
