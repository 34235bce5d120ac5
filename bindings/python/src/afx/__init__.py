"""Extracts and measures the atrial f-waves of ECGs.

Signals are samples by leads, in mV; positions count from 0; NaN is a missing value.

>>> import afx
>>> ecg, truth = afx.simulate()
>>> afx.extract(ecg).verdict
'good'
"""

from ._batch import batch
from ._ecg import Recording, clean, read, simulate, write
from ._extract import Comparison, compare, extract, extract_file, metrics
from ._library import Error, InputWarning, UnusableWarning
from ._library import library as _c
from ._result import Result, from_bytes, load
from ._stream import Piece, Stream
from ._tools import ica, measures, method_options, methods

__version__: str = _c.afx_version().decode()
__all__ = [
    "Comparison",
    "Error",
    "InputWarning",
    "Piece",
    "Recording",
    "Result",
    "Stream",
    "UnusableWarning",
    "batch",
    "clean",
    "compare",
    "extract",
    "extract_file",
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
