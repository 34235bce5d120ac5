"""libafx through ctypes, which releases the GIL for each call. It mirrors include/libafx.h."""

import ctypes
import sys
import warnings
from ctypes import POINTER, c_char_p, c_double, c_int32, c_size_t, c_void_p
from pathlib import Path
from typing import Any

DOUBLE, FLOAT, INT16 = 1, 2, 3
TASK_EXTRACT, TASK_READ, TASK_SIMULATE, TASK_ICA, TASK_BATCH = 1, 2, 3, 4, 6
NUMBERS, FLAGS, POSITIONS, TEXTS = 1, 2, 3, 4
WORDING_PYTHON = 3


class Error(Exception):
    """A call failed. `kind` is a word such as "signal", "option", "file" or "format"."""

    def __init__(self, kind: str, message: str) -> None:
        super().__init__(kind, message)
        self.kind = kind

    def __str__(self) -> str:
        return str(self.args[1])


class UnusableWarning(UserWarning):
    """The verdict is "unusable", so the atrial measures must not be used."""


class InputWarning(UserWarning):
    """A column of the input was no lead, and was left out."""


def warn(message: str, category: type[Warning]) -> None:
    """Warns in the name of the first caller outside this package."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)


class Failure(ctypes.Structure):
    _fields_ = (("status", c_int32), ("message", ctypes.c_char * 1020))


class Samples(ctypes.Structure):
    _fields_ = (
        ("data", c_void_p),
        ("type", c_int32),
        ("lead_count", c_size_t),
        ("sample_count", c_size_t),
        ("lead_stride", c_size_t),
        ("sample_stride", c_size_t),
        ("gain_mv", c_double),
    )


class RecordingView(ctypes.Structure):
    _fields_ = (
        ("samples", POINTER(c_double)),
        ("lead_count", c_size_t),
        ("sample_count", c_size_t),
        ("fs_hz", c_double),
        ("leads", POINTER(c_char_p)),
        ("notes", POINTER(c_char_p)),
        ("note_count", c_size_t),
    )


class Field(ctypes.Structure):
    _fields_ = (
        ("name", c_char_p),
        ("kind", c_int32),
        ("dimensions", c_int32),
        ("rows", c_size_t),
        ("cols", c_size_t),
        ("numbers", POINTER(c_double)),
        ("positions", POINTER(c_size_t)),
        ("texts", POINTER(c_char_p)),
    )


class Progress(ctypes.Structure):
    _fields_ = (("done", c_size_t), ("total", c_size_t))


_NAME = {"win32": "afx.dll", "darwin": "libafx.dylib"}.get(sys.platform, "libafx.so")
library = ctypes.CDLL(str(Path(__file__).with_name(_NAME)))
library.afx_version.restype = library.afx_status_name.restype = c_char_p
library.afx_result_count.restype = c_size_t
library.afx_stream_delay.restype = library.afx_stream_available.restype = c_size_t


def call(function: str, *arguments: Any) -> None:
    """Calls a function that can fail. Numbers must come as their ctypes."""
    failure = Failure()
    if getattr(library, function)(*arguments, ctypes.byref(failure)):
        kind = library.afx_status_name(failure.status).decode()
        raise Error(kind, failure.message.decode())


call("afx_set_wording", c_int32(WORDING_PYTHON))


def c_text(text: str | bytes) -> bytes:
    encoded = text.encode() if isinstance(text, str) else text
    if b"\0" in encoded:
        raise Error("argument", "text cannot hold a NUL")
    return encoded


class Handle:
    """Owns what a function writes to its last argument before the error."""

    def __init__(self, sort: str, function: str, *arguments: Any) -> None:
        self._as_parameter_ = c_void_p()
        self._free = getattr(library, f"afx_{sort}_free")
        self._free.restype = None
        call(function, *arguments, ctypes.byref(self._as_parameter_))

    def close(self) -> None:
        pointer, self._as_parameter_ = self._as_parameter_, type(self._as_parameter_)()
        self._free(pointer)

    __del__ = close

    def __reduce__(self) -> tuple[Any, ...]:
        raise TypeError("a handle of libafx cannot be copied")
