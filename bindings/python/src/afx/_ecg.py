"""Recordings: in memory, in files and simulated."""

from collections.abc import Sequence
from ctypes import byref
from dataclasses import dataclass
from typing import Any

from numpy.typing import ArrayLike

from . import _library as c
from ._convert import (
    FilePath,
    Option,
    Signal,
    compute,
    from_array,
    from_texts,
    to_options,
    to_path,
    to_recording,
    to_samples,
)
from ._library import Error, Handle, c_text, call


@dataclass(eq=False)
class Recording:
    """An ECG: samples by leads, in mV and NaN where missing. Its notes become warnings."""

    samples: Signal
    fs_hz: float
    leads: Sequence[str] | None = None
    notes: Sequence[str] = ()


def to_handle(
    x: Recording | ArrayLike,
    fs_hz: float | None = None,
    leads: Sequence[str] | None = None,
    gain_mv: float | None = None,
) -> Handle:
    if not isinstance(x, Recording):
        samples = to_samples(x, gain_mv)
        if fs_hz is None:
            raise Error("argument", "give the sampling rate in Hz after the samples")
        return to_recording(samples, fs_hz, leads)
    if not (fs_hz is None and leads is None and gain_mv is None):
        raise Error("argument", "a Recording has its own rate, leads and gain")
    handle = to_recording(to_samples(x.samples), x.fs_hz, x.leads)
    for note in x.notes:
        call("afx_recording_add_note", handle, c_text(note))
    return handle


def from_handle(recording: Handle) -> Recording:
    view = c.RecordingView()
    call("afx_recording_get", recording, byref(view))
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


def write(path: FilePath, recording: Recording) -> None:
    """Writes a .csv, .hea (WFDB) or .mat file, replacing any of that name."""
    call("afx_recording_write", to_handle(recording), to_path(path))


def simulate(**options: Option) -> tuple[Recording, dict[str, Any]]:
    """A 12-lead ECG and its truth. The options are those of `afx simulate`, such as `seed`."""
    return split(compute("afx_simulate", to_options(c.TASK_SIMULATE, options)))


def clean(recording: Recording) -> tuple[Recording, dict[str, Any]]:
    """An ECG without its artefacts, by adaptive ICA; and what was `removed`, with `warnings`."""
    return split(compute("afx_clean", to_handle(recording)))
