"""Extraction and its result."""

from collections.abc import Iterator, Mapping, Sequence
from ctypes import byref, c_size_t, c_void_p, create_string_buffer
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _library as c
from ._convert import FilePath, Option, Signal, compute, from_result, to_options, to_path
from ._ecg import Recording, from_handle, to_handle
from ._library import Handle, call


class Result(Mapping[str, Any]):
    """The fields of an extraction, as items and as attributes. It can be pickled."""

    verdict: str
    reasons: list[str]
    warnings: list[str]
    atrial: Signal
    signal: Signal
    best_lead: str
    leads: list[str]
    fs_hz: float

    def __init__(self, handle: Handle) -> None:
        self._handle = handle
        self._fields = from_result(handle)

    def __getitem__(self, name: str) -> Any:
        return self._fields[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._fields)

    def __len__(self) -> int:
        return len(self._fields)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or name not in self._fields:
            raise AttributeError(f"a result has no field {name!r}")
        return self._fields[name]

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self._fields]

    def __repr__(self) -> str:
        peak = f"{self.dominant_frequency_hz:.2f} Hz in {self.best_lead}"
        return f"<afx.Result of {self.method}: {self.verdict}, {peak}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return from_bytes, (self.to_bytes(),)

    @property
    def input(self) -> Recording:
        """The ECG that it came from."""
        return from_handle(Handle("recording", "afx_result_recording", self._handle))

    def apply_filter(self, recording: Recording) -> Signal:
        """The `signal` of new samples of the same leads, by the spatial filter learnt here."""
        handle, signal = to_handle(recording), np.empty(len(recording.samples))
        room = (c_void_p(signal.ctypes.data), c_size_t(signal.size))
        call("afx_result_apply_filter", self._handle, handle, *room)
        return signal

    def save(self, path: FilePath) -> None:
        """Writes it as computed, with its options and input, to an .afx file."""
        call("afx_result_save", self._handle, to_path(path))

    def to_bytes(self) -> bytes:
        """The contents of that file."""
        size = c_size_t()
        call("afx_result_to_bytes", self._handle, None, c_size_t(), byref(size))
        buffer = create_string_buffer(size.value)
        call("afx_result_to_bytes", self._handle, buffer, size, byref(size))
        return buffer.raw


def extractor(options: Mapping[str, Option], beats: ArrayLike | None = None) -> Handle:
    return Handle("extractor", "afx_extractor_new", to_options(c.TASK_EXTRACT, options, beats))


def extract(
    x: Recording | ArrayLike,
    fs_hz: float | None = None,
    *,
    leads: Sequence[str] | None = None,
    gain_mv: float | None = None,
    beats: ArrayLike | None = None,
    **options: Option,
) -> Result:
    """Extracts, measures and judges the atrial activity of an ECG. Read the `verdict` first.

    `x` is a Recording, or samples by leads at `fs_hz`: in mV, or in units of `gain_mv`. `beats` are
    your own, as indices from 0. The options are `method`, `mains`, and those of `method_options`.
    """
    engine, recording = extractor(options, beats), to_handle(x, fs_hz, leads, gain_mv)
    return Result(Handle("result", "afx_extractor_run", engine, recording))


def metrics(atrial: Recording, **options: Option) -> dict[str, Any]:
    """The measures of an atrial signal of your own, conditioned as `extract` would an ECG."""
    return compute("afx_metrics", to_handle(atrial), to_options(c.TASK_EXTRACT, options))


def load(path: FilePath) -> Result:
    """Reads an .afx file of this or an earlier release."""
    return Result(Handle("result", "afx_result_load", to_path(path)))


def from_bytes(data: bytes) -> Result:
    """The same from the file's contents."""
    data = bytes(data)
    return Result(Handle("result", "afx_result_from_bytes", data, c_size_t(len(data))))
