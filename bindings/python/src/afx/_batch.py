"""A cohort over a Dask cluster, with the table of `afx batch`."""

import os
import re
from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

from ._convert import FilePath, Option, compute, to_path
from ._ecg import rate, reading
from ._extract import extractor
from ._library import Error, Handle
from ._tools import measures

if TYPE_CHECKING:
    import distributed
    import pandas as pd

Row = dict[str, Any]
# A file, and the number of a record if the file holds several.
Record = tuple[str, int | None]

_FIRST = ("file", "verdict", "error", "method", "fs_hz", "duration_s", "lead_count", "best_lead")
_LISTS = {"reason_codes": " ", "warning_codes": " ", "reasons": " | ", "warnings": " | "}
# A record takes milliseconds, which is about what a task costs the scheduler.
_MOST_PER_TASK = 64
_FEWEST_TASKS = 256


def _columns() -> list[str]:
    measured = (row["name"] for row in measures())
    return [*_FIRST, *measured, "beat_count", "converged", *_LISTS, "record"]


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


def _records(file: str, file_options: Handle) -> list[Record]:
    try:
        count = int(compute("afx_count_records", to_path(file), file_options)["record_count"])
    except Error:
        count = 1  # Its row will say why.
    return [(file, number + 1 if count > 1 else None) for number in range(count)]


def _cell(value: Any) -> Any:
    """Text as `afx batch` has it: on one line, and never a formula."""
    if not isinstance(value, str):
        return value
    text = re.sub("[\0-\x1f\x7f-\x9f]", " ", re.sub("[\ud800-\udfff]", "\ufffd", value))
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text or None


def _row(path: str, engine: Handle, file_options: Handle) -> Row:
    try:
        row = compute("afx_extractor_summarize_file", engine, to_path(path), file_options)
    except Error as error:
        # The message begins with this file, or with its signal file beside it.
        folder = re.escape(os.path.join(os.path.dirname(path), ""))
        return {"error": re.sub(f"^({re.escape(path)}|{folder}.*?): ", "", str(error))}
    row.update(lead_count=len(row["leads"]), beat_count=len(row["beats"]))
    return row | {name: joint.join(row[name]) for name, joint in _LISTS.items()}


def _rows(
    records: list[Record], folder: str, options: Mapping[str, Option], read: Mapping[str, Option]
) -> list[list[Any]]:
    engine, columns = extractor(options), _columns()
    # A worker may have been started in another folder.
    rows = (
        _row(os.path.join(folder, file), engine, reading(**read, record=number))
        | {"file": file, "record": number}
        for file, number in records
    )
    return [[_cell(row.get(column)) for column in columns] for row in rows]


def batch(
    paths: FilePath | Iterable[FilePath],
    client: "distributed.Client | None" = None,
    *,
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

    The records are spread over the workers of a Dask `client`, which need this package and the
    files under the same paths; without one they run here. A bad record gets a row with its `error`.
    The options are those of `read` and `extract`.
    """
    import pandas as pd

    read: dict[str, Option] = {"leads": leads, "fs": rate(fs_hz, fs), "unit": unit}
    read.update(variable=variable, from_s=from_s, to_s=to_s)
    work = partial(_rows, folder=os.getcwd(), options=options, read=read)
    work([])  # A wrong option fails here, and not once for each task.
    files = _files([paths] if isinstance(paths, str | os.PathLike) else paths)
    file_options = reading(**read, record=record)
    records: list[Record] = [(file, record) for file in files]
    if record is None:
        records = [each for file in files for each in _records(file, file_options)]
    size = min(_MOST_PER_TASK, len(records) // _FEWEST_TASKS + 1)
    groups = [records[start : start + size] for start in range(0, len(records), size)]
    done = client.gather(client.map(work, groups, pure=False)) if client else map(work, groups)

    table = pd.DataFrame([row for rows in done for row in rows], columns=_columns())
    types: dict[str, Any] = dict.fromkeys(table.columns, "float64")
    types |= dict.fromkeys(["file", "verdict", "error", "method", "best_lead", *_LISTS], "string")
    return table.astype(
        types
        | {"lead_count": "Int64", "beat_count": "Int64", "record": "Int64", "converged": "boolean"}
    )
