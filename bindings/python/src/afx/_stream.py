"""Extraction as the samples arrive."""

import threading
from collections.abc import Sequence
from ctypes import byref, c_double, c_size_t, c_void_p
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _library as c
from ._convert import Option, Signal, compute, to_names, to_options, to_samples
from ._library import Error, Handle, call
from ._result import Result, announced
from ._tables import to_gain


class Piece(NamedTuple):
    """What a stream has ready."""

    atrial: Signal
    """The next atrial samples by leads, in mV."""
    windows: dict[str, Any]
    """The verdict and the measures of each finished window, as columns."""
    beats: NDArray[np.intp]
    """Their beats, counted from the stream's first sample."""


class Stream:
    """Extracts from an ECG that arrives in chunks, in constant memory.

    `leads` is their names or their number. `delay_s` is the most by which the output may lag, 3 or
    more. The options are those of `extract`. Each sample in gives one sample out, however the input
    is cut.
    """

    def __init__(
        self,
        leads: int | Sequence[str],
        fs_hz: float,
        *,
        delay_s: float | None = None,
        gain_mv: float | None = None,
        unit: str | None = None,
        **options: Option,
    ) -> None:
        if delay_s == 0:
            raise Error("option", "a stream cannot work without a delay")
        names = None if isinstance(leads, int | np.integer) else to_names(leads)
        self._lead_count = (
            max(0, int(leads)) if isinstance(leads, int | np.integer) else len(names or ())
        )
        self._gain_mv = to_gain(gain_mv, unit)
        # Calls release the GIL, and libafx takes one thread at a time.
        self._lock = threading.Lock()
        shape = (c_size_t(self._lead_count), c_double(fs_hz), names, c_double(delay_s or 0))
        chosen = to_options(c.TASK_EXTRACT, options)
        self._handle = Handle("stream", "afx_stream_new", *shape, chosen)
        self.delay_s: float = c.library.afx_stream_delay(self._handle) / fs_hz

    def push(self, x: ArrayLike) -> Piece:
        """Takes any number of samples by leads. For several leads, a vector is one sample."""
        chunk = np.asanyarray(x)
        if chunk.ndim < 2:
            chunk = chunk.reshape((-1, 1) if self._lead_count == 1 else (1, -1))
        samples = to_samples(chunk, self._gain_mv, may_be_wide=True)
        with self._lock:
            call("afx_stream_push", self._handle, byref(samples))
            return self._pull()

    def flush(self) -> Piece:
        """Ends the input, and gives the rest."""
        with self._lock:
            call("afx_stream_flush", self._handle)
            return self._pull()

    def summary(self) -> Result:
        """Sums up the stream so far, like `extract` but without samples."""
        with self._lock:
            return announced(Result(Handle("result", "afx_stream_summary", self._handle)))

    def _pull(self) -> Piece:
        atrial = np.empty((self._lead_count, c.library.afx_stream_available(self._handle)))
        if atrial.size:
            room = (c_void_p(atrial.ctypes.data), c_size_t(atrial.size))
            call("afx_stream_pull", self._handle, *room, byref(c_size_t()))
        finished = compute("afx_stream_pull_windows", self._handle)
        return Piece(atrial.T, finished["windows"], finished["beats"])
