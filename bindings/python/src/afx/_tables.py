"""Arrays, DataFrames and wfdb records as recordings. Neither pandas nor wfdb is imported."""

from collections.abc import Sequence
from ctypes import byref, c_double
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ._convert import compute, to_matrix, to_samples
from ._library import Error, c_text, call


@dataclass
class Table:
    """Samples by columns, as they were given. Some columns may count time."""

    values: Any
    fs_hz: float | None = None
    names: list[str] | None = None
    notes: list[str] = field(default_factory=list)
    # The columns that are integers, and so have no unit of their own.
    integers: set[int] = field(default_factory=set)
    # The columns whose type says that they are times.
    times: set[int] = field(default_factory=set)


def unit_gain(unit: str) -> float:
    gain = c_double()
    call("afx_unit_gain", c_text(unit), byref(gain))
    return gain.value


def to_gain(gain_mv: float | None, unit: str | None) -> float | None:
    if gain_mv is not None and unit is not None:
        raise Error("option", "give gain_mv or unit, not both")
    return gain_mv if unit is None else unit_gain(unit)


def of_array(x: Any, names: list[str] | None) -> Table:
    values = to_matrix(x)
    is_integer = np.asanyarray(x).dtype.kind != "f"
    return Table(values, names=names, integers=set(range(values.shape[1] * is_integer)))


def is_frame(x: Any) -> bool:
    return hasattr(x, "to_frame") or (hasattr(x, "columns") and hasattr(x, "iloc"))


def _seconds(times: Any) -> Any:
    return np.asarray((times - times.min()) / np.timedelta64(1, "s"), float)


def of_frame(x: Any, needs_rate: bool) -> Table:
    frame = x if hasattr(x, "columns") else x.to_frame()
    labels = list(frame.columns)
    series = [frame.iloc[:, place] for place in range(len(labels))]
    names = [label if isinstance(label, str) else "" for label in labels]
    # An index of numbers may be anything, so it is asked only where nothing else has the rate.
    kind = frame.index.dtype.kind
    if kind in "mM" or (kind == "f" and needs_rate):
        series.append(frame.index)
        names.append("index")
    columns: list[Any] = []
    kept: list[str] = []
    table = Table(None)
    for name, column in zip(names, series, strict=True):
        if column.dtype.kind in "mM" or column is frame.index:
            table.times.add(len(columns))
        elif column.dtype.kind in "iu":
            table.integers.add(len(columns))
        elif column.dtype.kind != "f":
            table.notes.append(f"the column '{name}' holds no numbers, and was left out")
            continue
        if column.dtype.kind in "mM":
            columns.append(_seconds(column))
        elif column.dtype == np.int16:
            columns.append(np.where(column == np.iinfo(np.int16).min, np.nan, column))
        else:
            columns.append(column.to_numpy(dtype=float, na_value=np.nan))
        kept.append(name)
    if not columns:
        raise Error("argument", "the table has no column of numbers")
    table.values, table.names = to_matrix(np.transpose(columns)), kept
    return table


def is_wfdb(x: Any) -> bool:
    return all(hasattr(x, name) for name in ("p_signal", "fs", "sig_name", "units"))


def of_wfdb(record: Any) -> Table:
    values = record.p_signal
    if values is None and getattr(record, "d_signal", None) is not None:
        values = record.dac()
    if values is None:
        raise Error("argument", "the record holds no samples; read it with wfdb.rdrecord")
    gains, notes = {}, []
    for place, (name, unit) in enumerate(zip(record.sig_name, record.units, strict=True)):
        try:
            gains[place] = unit_gain(unit or "mV")
        except Error:
            notes.append(f"the signal '{name}' is in {unit}, and was left out")
    names = [record.sig_name[place] or "" for place in gains]
    return Table(values[:, list(gains)] * list(gains.values()), record.fs, names, notes)


def drop_clock(table: Table) -> None:
    """Takes out the columns that count time, and their rate if there is no other."""
    given = c_double(np.nan if table.fs_hz is None else table.fs_hz)
    found = compute("afx_find_clock", byref(to_samples(table.values, 1.0)), given)
    clocks: Sequence[int] = found["columns"].tolist()
    if not table.times <= set(clocks):
        raise Error("argument", "the times of the table must rise, beside one lead or more")
    if np.isnan(found["fs_hz"]):
        raise Error("argument", "give the sampling rate in Hz after the samples")
    table.fs_hz = found["fs_hz"]
    notes = zip(clocks, found["notes"], strict=True)
    table.notes += [note for place, note in notes if place not in table.times]
    table.integers -= set(clocks)
    if table.names is not None and len(table.names) == table.values.shape[1]:
        table.names = [name for place, name in enumerate(table.names) if place not in clocks]
    if clocks:
        table.values = np.delete(table.values, clocks, axis=1)
