"""A result for people: a figure, and a table for notebooks."""

from collections.abc import Iterable, Mapping
from html import escape
from typing import TYPE_CHECKING, Any

import numpy as np

from ._ecg import Recording
from ._library import Error

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# They can be read on a light and on a dark ground.
_VERDICT_COLOURS = {"good": "#2e8b57", "doubtful": "#c77c02", "unusable": "#d0453b"}
_SPECTRUM_TOP_HZ = 20


def html_table(rows: Iterable[Iterable[str]]) -> str:
    def cells(row: Iterable[str]) -> str:
        return "".join(f'<td style="text-align:left">{escape(cell)}</td>' for cell in row)

    return f"<table>{''.join(f'<tr>{cells(row)}</tr>' for row in rows)}</table>"


def html(result: Mapping[str, Any], findings: Mapping[str, Any]) -> str:
    verdict, figures = result["verdict"], findings["figures"]
    colour = _VERDICT_COLOURS.get(verdict, "inherit")
    run = f"{result['method']}; {', '.join(result['leads'])}; {result['duration_s']:g} s"
    notices = [*result["reasons"], *(f"Warning: {text}" for text in result["warnings"])]
    return (
        f'<div><p><b style="color:{colour}">{escape(verdict)}</b>: '
        + f"{escape(findings['meaning'])}</p>"
        + html_table(zip(figures["label"], figures["value"], figures["note"], strict=True))
        + f"<ul>{''.join(f'<li>{escape(text)}</li>' for text in notices)}</ul>"
        + f"<p><small>{escape(run)}</small></p></div>"
    )


def _place(result: Mapping[str, Any], lead: str | None) -> int:
    names = [name.lower() for name in result["leads"]]
    if lead is None:
        return int(result["best_lead_index"])
    if lead.lower() not in names:
        raise Error("option", f"there is no such lead; the leads are {', '.join(result['leads'])}")
    return names.index(lead.lower())


def plot(result: Mapping[str, Any], ecg: Recording, lead: str | None) -> "Figure":
    import matplotlib.pyplot as plt

    place, beats = _place(result, lead), result["beats"]
    seconds = np.arange(len(ecg.samples)) / ecg.fs_hz
    figure, (top, middle, bottom) = plt.subplots(3, figsize=(10, 7), layout="constrained")
    title = f"{result['method']}: {result['verdict']}, rhythm {result['rhythm']}"
    top.set_title("\n".join([title, *result["reasons"]]), wrap=True)
    top.plot(seconds, ecg.samples[:, place], color=plt.rcParams["text.color"], linewidth=0.8)
    top.plot(seconds[beats], ecg.samples[beats, place], "o", color="C3", markersize=3)
    top.set(ylabel=f"{result['leads'][place]} (mV)", xlim=(0, result["duration_s"]))

    middle.sharex(top)
    middle.plot(seconds, 1000 * result["atrial"][:, place], linewidth=0.8)
    middle.set(xlabel="time (s)", ylabel="atrial (µV)")

    spectrum = result["spectrum"]
    shown = spectrum["frequency_hz"] <= _SPECTRUM_TOP_HZ
    bottom.plot(spectrum["frequency_hz"][shown], spectrum["density"][shown])
    bottom.set(xlabel="frequency (Hz)", ylabel=f"{result['best_lead']} (mV² / Hz)")
    # Any input has some peak, so under this verdict none is marked.
    if result["verdict"] != "unusable":
        peak_hz = result["dominant_frequency_hz"]
        bottom.axvline(peak_hz, color="C3", linestyle="--", label=f"{peak_hz:.2f} Hz")
        bottom.legend()
    return figure
