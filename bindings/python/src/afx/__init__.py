"""Extracts and measures the atrial f-waves of ECGs.

Signals are samples by leads, in mV; positions count from 0; NaN is a missing value.

>>> import afx
>>> ecg, truth = afx.simulate()
>>> afx.extract(ecg).verdict
'good'
"""

from ._batch import batch
from ._ecg import Recording, clean, read, simulate, write
from ._extract import Result, extract, from_bytes, load, metrics
from ._library import Error
from ._library import library as _c
from ._tools import ica, measures, method_options, methods

__version__: str = _c.afx_version().decode()
__all__ = [
    "Error",
    "Recording",
    "Result",
    "batch",
    "clean",
    "extract",
    "from_bytes",
    "ica",
    "load",
    "measures",
    "method_options",
    "methods",
    "metrics",
    "read",
    "simulate",
    "write",
]
