"""The tables of libafx, and what surrounds an extraction."""

from ctypes import byref
from typing import Any

from numpy.typing import ArrayLike

from . import _library as c
from ._convert import Option, compute, to_options, to_samples


def _rows(columns: dict[str, Any]) -> list[dict[str, Any]]:
    rows = zip(*columns.values(), strict=True)
    return [dict(zip(columns, row, strict=True)) for row in rows]


def methods() -> list[dict[str, Any]]:
    """The `name`, `help`, `reference` and needs of each method, the default first."""
    return _rows(compute("afx_methods"))


def method_options(method: str) -> list[dict[str, Any]]:
    """The `name`, `help` and `default` of each option of a method, and what it `takes`."""
    return _rows(compute("afx_method_options", c.c_text(method)))


def measures() -> list[dict[str, Any]]:
    """The `name`, `unit` and `help` of each measure, and whether it is also given `per_lead`."""
    return _rows(compute("afx_measures"))


def ica(x: ArrayLike, **options: Option) -> dict[str, Any]:
    """Independent components of samples by channels: `x - x.mean(0) == sources @ mixing`."""
    return compute("afx_ica", byref(to_samples(x, 1.0)), to_options(c.TASK_ICA, options))
