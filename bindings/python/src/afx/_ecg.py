"""Recordings: in memory, in files and simulated."""

import os
from collections.abc import Mapping, Sequence
from ctypes import byref, c_size_t
from dataclasses import dataclass
from typing import Any, TypeGuard

from numpy.typing import ArrayLike

from . import _library as c
from ._convert import (
    FilePath,
    Option,
    Signal,
    compute,
    from_array,
    from_texts,
    needs_gain,
    to_list,
    to_names,
    to_options,
    to_path,
    to_recording,
    to_samples,
)
from ._library import Error, Handle, InputWarning, c_text, call, warn
from ._tables import Table, drop_clock, is_frame, is_wfdb, of_array, of_frame, of_wfdb, to_gain


@dataclass(eq=False)
class Recording:
    """An ECG: samples by leads, in mV and NaN where missing. Its notes become warnings."""

    samples: Signal
    fs_hz: float
    leads: Sequence[str] | None = None
    notes: Sequence[str] = ()


# Also a DataFrame, which is like an array, and a record of wfdb, which has no types.
Ecg = Recording | FilePath | ArrayLike


def is_path(x: object) -> TypeGuard[FilePath]:
    return isinstance(x, str | os.PathLike)


def _selected(recording: Handle, leads: Sequence[str]) -> Handle:
    names = to_names(leads)
    return Handle("recording", "afx_recording_select", recording, names, c_size_t(len(names)))


def _table_of(x: Any, fs_hz: float | None, leads: Sequence[str] | None) -> Table:
    if isinstance(x, Recording):
        table = of_array(x.samples, None if x.leads is None else to_list(x.leads))
        table.fs_hz = x.fs_hz
        return table
    if is_wfdb(x):
        return of_wfdb(x)
    names = None if leads is None else to_list(leads)
    table = of_frame(x, needs_rate=fs_hz is None) if is_frame(x) else of_array(x, names)
    table.fs_hz = fs_hz
    return table


def in_memory(
    x: Any, fs_hz: float | None, leads: Sequence[str] | None, gain_mv: float | None
) -> tuple[Handle, bool]:
    """A recording, and whether `leads` chose among its leads rather than named them."""
    has_own = isinstance(x, Recording) or is_wfdb(x)
    if has_own and not (fs_hz is None and gain_mv is None):
        raise Error("argument", "a Recording has its own rate and unit, as has a wfdb record")
    table = _table_of(x, fs_hz, leads)
    drop_clock(table)
    for note in table.notes:
        warn(note, InputWarning)

    def recording(names: Sequence[str] | None) -> Handle:
        handle = to_recording(to_samples(table.values, gain_mv), table.fs_hz or 0, names)
        for note in [*(x.notes if isinstance(x, Recording) else ()), *table.notes]:
            call("afx_recording_add_note", handle, c_text(note))
        return handle

    if gain_mv is None and 0 < len(table.integers) == table.values.shape[1]:
        raise needs_gain()
    if leads is None or not (has_own or is_frame(x)):
        return recording(table.names), False
    try:
        return _selected(recording(table.names), leads), True
    except Error:
        # Like an array's, a DataFrame's columns can be given names.
        if has_own or len(to_list(leads)) != table.values.shape[1]:
            raise
    return recording(leads), False


def to_handle(
    x: Ecg,
    fs_hz: float | None = None,
    leads: Sequence[str] | None = None,
    gain_mv: float | None = None,
    unit: str | None = None,
) -> Handle:
    return to_input(x, fs_hz, leads, gain_mv, unit)[0]


def to_input(
    x: Ecg,
    fs_hz: float | None,
    leads: Sequence[str] | None,
    gain_mv: float | None,
    unit: str | None,
    **of_file: Option,
) -> tuple[Handle, bool]:
    """As `in_memory`, for a file too."""
    if is_path(x):
        if gain_mv is not None:
            raise Error("option", "a file takes unit, and not gain_mv")
        options = reading(leads=leads, fs=fs_hz, unit=unit, **of_file)
        return Handle("recording", "afx_recording_read", to_path(x), options), leads is not None
    for name, value in of_file.items():
        if value is not None:
            raise Error("option", f"{name} goes with a file; slice samples that are in memory")
    return in_memory(x, fs_hz, leads, to_gain(gain_mv, unit))


def view_of(recording: Handle) -> c.RecordingView:
    view = c.RecordingView()
    call("afx_recording_get", recording, byref(view))
    return view


def from_handle(recording: Handle) -> Recording:
    view = view_of(recording)
    samples = from_array(view.samples, view.lead_count, view.sample_count, float)
    leads, notes = from_texts(view.leads, view.lead_count), from_texts(view.notes, view.note_count)
    return Recording(samples, view.fs_hz, leads, notes)


def split(fields: dict[str, Any]) -> tuple[Recording, dict[str, Any]]:
    """The recording in the fields of a result, and the other fields."""
    return Recording(*map(fields.pop, ("samples", "fs_hz", "leads", "notes"))), fields


def rate(fs_hz: float | None, fs: float | None) -> float | None:
    if fs_hz is not None and fs is not None:
        raise Error("option", "give fs_hz or fs, not both")
    return fs if fs_hz is None else fs_hz


def reading(**options: Option) -> Handle:
    return to_options(c.TASK_READ, {name.removesuffix("_s"): options[name] for name in options})


def read(
    path: FilePath,
    *,
    leads: Sequence[str] | None = None,
    fs_hz: float | None = None,
    unit: str | None = None,
    variable: str | None = None,
    record: int | None = None,
    from_s: float | None = None,
    to_s: float | None = None,
    fs: float | None = None,
) -> Recording:
    """Reads an ECG file. `fs_hz`, `unit` and an array's `variable` give what it leaves unsaid.

    `record` picks one record of a file that holds several. It counts from 1, as in `batch`.
    `fs` is another name for `fs_hz`.
    """
    fs = rate(fs_hz, fs)
    options = reading(
        leads=leads, fs=fs, unit=unit, variable=variable, record=record, from_s=from_s, to_s=to_s
    )
    return from_handle(Handle("recording", "afx_recording_read", to_path(path), options))


def write(
    path: FilePath,
    recording: Ecg | Mapping[str, Any],
    fs_hz: float | None = None,
    *,
    leads: Sequence[str] | None = None,
    gain_mv: float | None = None,
    unit: str | None = None,
    fs: float | None = None,
) -> None:
    """Writes a .csv, .hea (WFDB) or .mat file, replacing any of that name.

    It takes what `extract` does, or a result, of which it writes the atrial activity.
    """
    if isinstance(recording, Mapping):
        if not {"atrial", "fs_hz", "leads"} <= recording.keys():
            raise Error("argument", "a mapping must be a result, with atrial, fs_hz and leads")
        recording = Recording(recording["atrial"], recording["fs_hz"], recording["leads"])
    handle = to_handle(recording, rate(fs_hz, fs), leads, gain_mv, unit)
    call("afx_recording_write", handle, to_path(path))


def simulate(**options: Option) -> tuple[Recording, dict[str, Any]]:
    """A 12-lead ECG and its truth. The options are those of `afx simulate`, such as `seed`."""
    return split(compute("afx_simulate", to_options(c.TASK_SIMULATE, options)))


def clean(
    recording: Ecg,
    fs_hz: float | None = None,
    *,
    leads: Sequence[str] | None = None,
    gain_mv: float | None = None,
    unit: str | None = None,
    fs: float | None = None,
) -> tuple[Recording, dict[str, Any]]:
    """An ECG without its artefacts, by adaptive ICA; and what was `removed`, with `warnings`.

    It takes what `extract` does.
    """
    return split(compute("afx_clean", to_handle(recording, rate(fs_hz, fs), leads, gain_mv, unit)))
