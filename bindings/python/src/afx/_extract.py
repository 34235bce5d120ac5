"""Extraction: in memory, from file to file, and by several methods."""

from collections.abc import Mapping, Sequence
from typing import Any

from numpy.typing import ArrayLike

from . import _jobs, _tools, _views
from . import _library as c
from ._convert import FilePath, Option, compute, to_list, to_options, to_path, to_paths
from ._ecg import Ecg, is_path, rate, reading, to_handle, to_input
from ._jobs import Progress
from ._library import Error, Handle
from ._result import Result, announced

_OF_FILE = ("variable", "record", "from_s", "to_s")


def _take_file_options(options: dict[str, Option]) -> dict[str, Option]:
    """Takes out the options of `read` that mean nothing for samples in memory."""
    return {name: options.pop(name) for name in _OF_FILE if name in options}


def _run(
    source: tuple[Handle, bool],
    options: Mapping[str, Option],
    beats: ArrayLike | None,
    jobs: int | None,
    progress: Progress,
) -> Result:
    recording, are_leads_chosen = source
    # As in the program, leads that are asked for are used even if screening rejects them.
    kept: dict[str, Option] = {"keep_leads": True} if are_leads_chosen else {}
    chosen = to_options(c.TASK_EXTRACT, {**kept, **options, "jobs": _jobs.count(jobs)}, beats)
    return Result(_jobs.run(progress, "afx_job_extract", recording, chosen))


def extract(
    x: Ecg,
    fs_hz: float | None = None,
    *,
    leads: Sequence[str] | None = None,
    gain_mv: float | None = None,
    unit: str | None = None,
    beats: ArrayLike | None = None,
    jobs: int | None = None,
    progress: Progress = None,
    fs: float | None = None,
    **options: Option,
) -> Result:
    """Extracts, measures and judges the atrial activity of an ECG. Read the `verdict` first.

    `x` is a path, a Recording, a wfdb record, a DataFrame, or an array of samples by leads at
    `fs_hz` (or `fs`). Samples are in mV, in `unit`, or in units of `gain_mv`. A column of times is
    left out, and gives the rate. `leads` names the columns of an array, and chooses among those of
    the others. `beats` are your own, as indices from 0. The options are `method`, `mains`,
    `measure_lead`, those of `method_options`, and for a path those of `read`.

    `jobs` threads share a long recording, with the same result. By default it uses all cores, but
    one in a Dask worker.

    `progress` is True, False, or a function of what is done and what there is in all. By default a
    terminal or notebook shows it after 2 s.
    """
    source = to_input(x, rate(fs_hz, fs), leads, gain_mv, unit, **_take_file_options(options))
    return announced(_run(source, options, beats, jobs, progress))


def extract_file(
    path: FilePath,
    outputs: FilePath | Sequence[FilePath] = (),
    *,
    leads: Sequence[str] | None = None,
    fs_hz: float | None = None,
    unit: str | None = None,
    beats: ArrayLike | None = None,
    jobs: int | None = None,
    progress: Progress = None,
    fs: float | None = None,
    **options: Option,
) -> Result:
    """Extracts from a file of any length to files, in constant memory.

    An output gets the atrial activity (.csv, .hea, .mat) or the report (.html); an .afx file needs
    the recording in memory. They appear at the end, so Ctrl-C leaves none. The options are those of
    `extract`. The result has no `input`, and its `atrial` and `signal` may be empty.
    """
    read = reading(leads=leads, fs=rate(fs_hz, fs), unit=unit, **_take_file_options(options))
    files = to_paths(
        outputs if isinstance(outputs, Sequence) and not is_path(outputs) else [outputs]
    )
    chosen = to_options(c.TASK_EXTRACT, {**options, "jobs": _jobs.count(jobs)}, beats)
    arguments = (to_path(path), *files, read, chosen)
    return announced(Result(_jobs.run(progress, "afx_job_extract_file", *arguments)))


class Comparison(dict[str, Result]):
    """The result of each method, by its name. It shows itself as a table."""

    def __init__(self) -> None:
        super().__init__()
        self.errors: dict[str, Error] = {}
        """Why the other methods could not run."""

    def _rows(self) -> list[list[str]]:
        figures = ("dominant_frequency_hz", "spectral_concentration", "ventricular_residue")
        rows = [["method", "verdict", "lead", "peak, Hz", "concentration", "QRS residue"]]
        for method, result in self.items():
            findings = [result.best_lead, *(f"{result[name]:.2f}" for name in figures)]
            is_usable = result.verdict != "unusable"
            rows.append([method, result.verdict, *(findings if is_usable else result.reasons[:1])])
        return rows + [[method, "failed", str(error)] for method, error in self.errors.items()]

    def __repr__(self) -> str:
        def line(row: list[str]) -> str:
            return f"{row[0]:18} {' '.join(f'{cell:13}' for cell in row[1:])}".rstrip()

        return "\n".join(map(line, self._rows()))

    def _repr_html_(self) -> str:
        return _views.html_table(self._rows())


def compare(
    x: Ecg,
    fs_hz: float | None = None,
    *,
    methods: Sequence[str] | None = None,
    leads: Sequence[str] | None = None,
    gain_mv: float | None = None,
    unit: str | None = None,
    beats: ArrayLike | None = None,
    jobs: int | None = None,
    progress: Progress = None,
    fs: float | None = None,
    **options: Option,
) -> Comparison:
    """Runs every method, or these `methods`, on one ECG, with the options that they share."""
    if "method" in options:
        raise Error("option", "compare takes methods, a list, and not method")
    source = to_input(x, rate(fs_hz, fs), leads, gain_mv, unit, **_take_file_options(options))
    found = Comparison()
    for method in to_list(methods) if methods else [row["name"] for row in _tools.methods()]:
        try:
            result = _run(source, options | {"method": method}, beats, jobs, progress)
            found[result.method] = result
        except Error as error:
            if error.kind != "signal":
                raise
            found.errors[method] = error
    if not found:
        raise next(iter(found.errors.values()))
    return found


def metrics(
    atrial: Ecg,
    fs_hz: float | None = None,
    *,
    leads: Sequence[str] | None = None,
    gain_mv: float | None = None,
    unit: str | None = None,
    fs: float | None = None,
    **options: Option,
) -> dict[str, Any]:
    """The measures of an atrial signal of your own, taken and conditioned as by `extract`."""
    recording = to_handle(atrial, rate(fs_hz, fs), leads, gain_mv, unit)
    return compute("afx_metrics", recording, to_options(c.TASK_EXTRACT, options))
