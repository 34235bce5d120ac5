"""From Python's values to libafx's and back. Every matrix is the transpose of libafx's."""

import os
from collections.abc import Iterator, Mapping, Sequence
from ctypes import byref, c_char_p, c_double, c_size_t
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _library as c
from ._library import Error, Handle, c_text, call

FilePath = str | os.PathLike[str]
Option = str | float | bool | Sequence[str] | None
Signal = NDArray[np.float64]

_TYPES = {
    np.dtype(np.float64): c.DOUBLE,
    np.dtype(np.float32): c.FLOAT,
    np.dtype(np.int16): c.INT16,
}


def to_path(path: FilePath) -> bytes:
    return c_text(os.fsencode(path))


def to_paths(paths: Sequence[FilePath]) -> tuple[Any, c_size_t]:
    return (c_char_p * len(paths))(*map(to_path, paths)), c_size_t(len(paths))


def to_matrix(x: ArrayLike, may_be_wide: bool = False) -> NDArray[Any]:
    """Samples by leads, from those or from one lead."""
    array = np.asanyarray(x)
    if array.dtype.kind not in "fiu" or array.ndim not in (1, 2):
        raise Error("argument", "the samples must be a real matrix of samples by leads")
    if np.ma.isMaskedArray(array):
        array = np.ma.filled(array.astype(np.float64), np.nan)
    array = array[:, np.newaxis] if array.ndim == 1 else array
    length, leads = array.shape
    if 0 < length < leads and not may_be_wide:
        shape = f"it has {length} samples of {leads} leads"
        raise Error("argument", f"the matrix seems transposed: {shape}; give x.T")
    return array


def needs_gain() -> Error:
    return Error("argument", "integers need gain_mv, the millivolts in one unit, or unit")


def to_samples(x: ArrayLike, gain_mv: float | None = None, may_be_wide: bool = False) -> c.Samples:
    """A view of samples by leads, or of one lead. It is a copy only if libafx cannot read them."""
    array = to_matrix(x, may_be_wide)
    if gain_mv is None and np.asanyarray(x).dtype.kind != "f":
        raise needs_gain()
    length, leads = array.shape
    if array.dtype not in _TYPES or not (array.flags.forc and array.flags.aligned):
        array = np.array(array, array.dtype if array.dtype in _TYPES else np.float64)
    strides = (1, leads) if array.flags.c_contiguous else (length, 1)
    gain = 1.0 if gain_mv is None else gain_mv
    samples = c.Samples(array.ctypes.data, _TYPES[array.dtype], leads, length, *strides, gain)
    samples.owner = array
    return samples


def to_list(names: Sequence[str]) -> list[str]:
    return names.split(",") if isinstance(names, str) else list(names)


def to_names(leads: Sequence[str]) -> Any:
    names = to_list(leads)
    if not all(isinstance(name, str | bytes) for name in names):
        raise Error("argument", "give the leads by name")
    return (c_char_p * len(names))(*map(c_text, names))


def to_options(task: int, options: Mapping[str, Option], beats: ArrayLike | None = None) -> Handle:
    handle = Handle("options", "afx_options_new", task)
    for name, value in sorted(options.items(), key=lambda option: option[0] != "method"):
        if value is not None:
            text = ",".join(map(str, np.atleast_1d(np.asarray(value, dtype=object))))
            call("afx_options_set", handle, c_text(name), c_text(text))
    if beats is not None:
        positions = np.ravel(beats)
        if not np.all((positions >= 0) & (positions < 2**53) & (positions == np.floor(positions))):
            raise Error("argument", "beats must be sample indices from 0")
        array = (c_size_t * positions.size)(*map(int, positions))
        call("afx_options_set_beats", handle, array, c_size_t(positions.size))
    return handle


def from_array(pointer: Any, rows: int, cols: int, dtype: type) -> NDArray[Any]:
    if rows * cols == 0:
        return np.empty((cols, rows), dtype)
    return np.ctypeslib.as_array(pointer, (rows, cols)).astype(dtype).T


def from_texts(pointer: Any, count: int) -> list[str]:
    return [text.decode(errors="surrogateescape") for text in pointer[:count]]


def from_field(field: c.Field) -> Any:
    if field.kind == c.TEXTS:
        texts = from_texts(field.texts, field.cols)
        return texts if field.dimensions else texts[0]
    pointer = field.positions if field.kind == c.POSITIONS else field.numbers
    dtype: type = {c.POSITIONS: int, c.FLAGS: bool}.get(field.kind, float)
    if field.dimensions == 0:
        return dtype(pointer[0])
    array = from_array(pointer, field.rows, field.cols, dtype)
    return array if field.dimensions == 2 else array[:, 0]


def fields_of(result: Handle) -> Iterator[c.Field]:
    for position in range(c.library.afx_result_count(result)):
        field = c.Field()
        call("afx_result_at", result, c_size_t(position), byref(field))
        yield field


def from_result(result: Handle) -> dict[str, Any]:
    """GROUP.MEMBER becomes a dict in the dict, and a hyphen an underscore."""
    fields: dict[str, Any] = {}
    for field in fields_of(result):
        group, _, name = field.name.decode().replace("-", "_").rpartition(".")
        (fields.setdefault(group, {}) if group else fields)[name] = from_field(field)
    return fields


def compute(function: str, *arguments: Any) -> dict[str, Any]:
    return from_result(Handle("result", function, *arguments))


def to_recording(samples: c.Samples, fs_hz: float, leads: Sequence[str] | None) -> Handle:
    names = None if leads is None else to_names(leads)
    if names is not None and len(names) != samples.lead_count:
        raise Error(
            "argument", f"{len(names)} lead names were given for {samples.lead_count} leads"
        )
    return Handle("recording", "afx_recording_new", byref(samples), c_double(fs_hz), names)
