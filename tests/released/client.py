"""A program written against the released Python package. It prints what it finds there.

Add calls to it, and change none.
"""

import dataclasses
import inspect
from collections.abc import Mapping
from typing import Any

import afx
import numpy as np


def show_signature(name: str, function: Any) -> None:
    signature = inspect.signature(function)
    for place, parameter in enumerate(signature.parameters.values()):
        if parameter.kind in (parameter.POSITIONAL_ONLY, parameter.POSITIONAL_OR_KEYWORD):
            print(f"argument {name} {place} {parameter.name}")
        if parameter.kind in (parameter.KEYWORD_ONLY, parameter.POSITIONAL_OR_KEYWORD):
            print(f"keyword {name} {parameter.name}")
        if parameter.kind == parameter.VAR_KEYWORD:
            print(f"keyword {name} **")
    # A parameter that becomes required takes one of these away.
    for count in range(len(signature.parameters) + 1):
        try:
            signature.bind(*range(count))
        except TypeError:
            continue
        print(f"call {name} with {count} arguments")


def show_names() -> None:
    for name in [*afx.__all__, "__version__"]:
        thing = getattr(afx, name)
        print(f"name afx.{name}")
        if inspect.isfunction(thing) or name in ("Error", "Recording"):
            show_signature(f"afx.{name}", thing)
        if inspect.isclass(thing):
            for base in (Exception, Mapping):
                if issubclass(thing, base):
                    print(f"base afx.{name} {base.__name__}")
            for member in dir(thing):
                inner = getattr(thing, member) if member[0] != "_" else None
                if isinstance(inner, property):
                    print(f"property afx.{name}.{member}")
                elif inspect.isfunction(inner) and inner.__module__.startswith("afx"):
                    show_signature(f"afx.{name}.{member}", inner)


def show(path: str, value: Any) -> None:
    kind = type(value).__name__
    if isinstance(value, np.ndarray):
        kind = f"{value.dtype.kind} array of {value.ndim}"
    elif isinstance(value, np.generic):
        kind = type(value.item()).__name__
    print(f"field {path}: {kind}")
    if dataclasses.is_dataclass(value):
        value = vars(value)
    if isinstance(value, Mapping):
        for name, inner in value.items():
            show(f"{path}.{name}", inner)
    elif isinstance(value, tuple):
        for place, inner in enumerate(value):
            show(f"{path}[{place}]", inner)
    elif isinstance(value, list) and value and isinstance(value[0], Mapping):
        show(f"{path}[]", value[0])


def show_results() -> None:
    ecg, _ = simulated = afx.simulate(seed=3, sources=1, duration=10, fs=500)
    afx.simulate(frequency=6, amplitude=0.05, heart_rate=80, ectopic=0.1, noise=0.01, mains=50)
    afx.simulate(rhythm="flutter", conduction=4)
    afx.simulate(rhythm="paroxysmal", episode=30)
    afx.write("ecg.hea", ecg)
    result = afx.extract(ecg, method="fastica", mains="off", max_iterations=50)
    result.save("ecg.afx")
    assert all(getattr(result, name) is result[name] for name in result)
    ica: dict[str, Any] = {"approach": "deflation", "nonlinearity": "cube", "tolerance": 1e-3}
    results = {
        "simulate": simulated,
        "read": afx.read("ecg.hea", leads=["II", "V1"], unit="mV", from_s=1, to_s=9),
        "extract": result,
        "extract-long": afx.extract(afx.simulate(duration=45, fs=250)[0], method="abs"),
        "input": result.input,
        "apply_filter": result.apply_filter(ecg),
        "load": afx.load("ecg.afx"),
        "from_bytes": afx.from_bytes(result.to_bytes()),
        "metrics": afx.metrics(ecg, mains=50),
        "clean": afx.clean(afx.simulate(wander=2)[0]),
        "ica": afx.ica(ecg.samples, method="fastica", sources=3, max_iterations=9, **ica),
        "methods": afx.methods(),
        "method_options": afx.method_options("fastica"),
        "measures": afx.measures(),
    }
    for name, value in results.items():
        show(name, value)
    for place, (column, kind) in enumerate(afx.batch("ecg.hea", method="abs").dtypes.items(), 1):
        print(f"column batch {place:02} {column}: {kind}")
    try:
        afx.read("absent.hea")
    except afx.Error as error:
        print(f"Error.kind of an absent file is {error.kind}")


show_names()
show_results()
