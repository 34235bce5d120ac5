"""The result of an extraction."""

from collections.abc import Iterator, Mapping
from ctypes import byref, c_size_t, c_void_p, create_string_buffer
from typing import TYPE_CHECKING, Any

import numpy as np

from . import _views
from ._convert import FilePath, Signal, compute, from_result, to_path
from ._ecg import Ecg, Recording, from_handle, to_handle, view_of
from ._library import Handle, UnusableWarning, call, warn

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def _same(one: Any, other: Any) -> bool:
    if isinstance(one, dict) and isinstance(other, dict):
        return one.keys() == other.keys() and all(_same(one[name], other[name]) for name in one)
    if isinstance(one, np.ndarray | float):
        return np.array_equal(one, other, equal_nan=True)
    return bool(one == other)


class Result(Mapping[str, Any]):
    """The fields of an extraction, as items and as attributes. It can be pickled.

    Two results are equal if all their fields are, with NaN equal to NaN.
    """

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

    def __eq__(self, other: object) -> bool:
        return _same(self._fields, other._fields) if isinstance(other, Result) else NotImplemented

    def __repr__(self) -> str:
        peak = f"{self.dominant_frequency_hz:.2f} Hz in {self.best_lead}"
        finding = self.verdict if self.verdict == "unusable" else f"{self.verdict}, {peak}"
        return f"<afx.Result of {self.method}: {finding}>"

    def _repr_html_(self) -> str:
        return _views.html(self, compute("afx_result_findings", self._handle))

    def __reduce__(self) -> tuple[Any, ...]:
        return from_bytes, (self.to_bytes(),)

    @property
    def input(self) -> Recording:
        """The ECG that it came from."""
        return from_handle(Handle("recording", "afx_result_recording", self._handle))

    def apply_filter(self, recording: Ecg, fs_hz: float | None = None) -> Signal:
        """The `signal` of new samples of the same leads, by the spatial filter learnt here."""
        handle = to_handle(recording, fs_hz)
        signal = np.empty(view_of(handle).sample_count)
        room = (c_void_p(signal.ctypes.data), c_size_t(signal.size))
        call("afx_result_apply_filter", self._handle, handle, *room)
        return signal

    def plot(self, lead: str | None = None) -> "Figure":
        """Draws a lead with its beats, its atrial activity, and the spectrum. It needs matplotlib.

        The spectrum is that of the best lead, which is also the one drawn by default.
        """
        return _views.plot(self, self.input, lead)

    def report(self, path: FilePath) -> None:
        """Writes it as one .html page, which opens anywhere and fetches nothing."""
        call("afx_result_report", self._handle, to_path(path))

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


def announced(result: Result) -> Result:
    if result.verdict == "unusable":
        warn(f"the atrial measures must not be used: {'; '.join(result.reasons)}", UnusableWarning)
    return result


def load(path: FilePath) -> Result:
    """Reads an .afx file of this or an earlier release."""
    return Result(Handle("result", "afx_result_load", to_path(path)))


def from_bytes(data: bytes) -> Result:
    """The same from the file's contents."""
    data = bytes(data)
    return Result(Handle("result", "afx_result_from_bytes", data, c_size_t(len(data))))
