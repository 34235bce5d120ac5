"""What a script may rely on in the program: commands, flags, options, JSON fields and columns."""

import json
import re
from collections.abc import Callable, Iterator
from typing import Any

# Runs a command line, and gives the file that it names second, or else the standard output.
Run = Callable[[str, str | None], str]

INPUTS = [
    "simulate -o strip.hea --seed 3 --sources 1",
    "simulate -o long.hea --duration 45 --fs 250",
    "simulate -o sinus.hea --rhythm sinus --mains 50",
    "simulate -o long-sinus.hea --rhythm sinus --mains 50 --duration 45 --fs 250",
    "simulate -o wander.hea --wander 2",
    "convert strip.hea --leads V1 -o lead.mat",
    "extract strip.hea -o strip.afx",
    "extract long.hea --leads II,V1 -o long.afx",
]
# The calls of one shape together fill each of its lists, and give each field a value.
JSON_CALLS = {
    "demo": ["demo"],
    "extract-strip": [
        "extract strip.hea --from 1",
        "extract sinus.hea",
        "extract strip.hea --method fastica --set max-iterations=1",
    ],
    "extract-long": [
        "extract long.hea --leads II,V1 --from 1",
        "extract long-sinus.hea",
        "extract long.hea --method fastica --set max-iterations=1",
    ],
    "compare": ["compare strip.hea", "compare lead.mat --methods abs,maxvit"],
    "clean": ["clean wander.hea -o clean.csv"],
    "info": ["info strip.hea --fs 250"],
    "info-saved-strip": ["info strip.afx"],
    "info-saved-long": ["info long.afx"],
    "simulate": ["simulate -o other.hea"],
    "methods": ["methods"],
    "methods-one": ["methods fastica"],
}
TABLES = {
    "batch": "batch strip.hea -o out.csv",
    "table-strip": "extract strip.hea --table out.csv",
    "table-long": "info long.afx --table out.csv",
    "atrial": "extract strip.hea -o out.csv",
    "convert": "convert strip.hea -o out.csv",
}
# Values and spellings that no help lists in a form to be read.
OTHER_CALLS = [
    *(f"extract lead.mat --mains {mains}" for mains in ("50", "60", "auto", "off")),
    *(f"info strip.hea --unit {unit}" for unit in ("mV", "uV", "V")),
    *(f"info long.hea --to {time}" for time in ("9", "9s", "0.5min", "0.01h", "0:00:30")),
    "simulate -o other.hea --rhythm fibrillation",
]
JSON_TYPES = {bool: "boolean", int: "integer", float: "number", str: "text", list: "list"}


def flags(run: Run) -> Iterator[str]:
    overview = run("-h", None)
    commands = re.findall(r"^  ([a-z][\w-]*) ", overview, re.MULTILINE)
    helps = {f"afx {name}": run(f"{name} -h", None) for name in commands if name != "help"}
    for command, text in {"afx": overview, **helps}.items():
        yield f"command {command}"
        pattern = r"^ +(?:(-\w), )?(--[\w-]+)( <)?(.*(?:\n {8,}[^ -].*)*)"
        for short, long, value, about in re.findall(pattern, text, re.MULTILINE):
            yield f"flag {command} {long}" + " VALUE" * bool(value)
            if short:
                yield f"flag {command} {short} for {long}"
            for choices in re.findall(r"\[possible values: ([^]]*)]", about):
                yield from (f"flag {command} {long} {word}" for word in re.split(r",\s+", choices))


def methods(run: Run) -> Iterator[str]:
    for method in json.loads(run("methods --json", None))["methods"]:
        yield f"method {method['name']}"
        for option in method["options"]:
            name = f"option {method['name']} {option['name']}"
            yield name
            if option["values"].startswith("one of "):
                words = option["values"].removeprefix("one of ").split(", ")
                yield from (f"{name}={word}" for word in words)


def json_fields(path: str, value: Any) -> Iterator[str]:
    yield path if value is None else f"{path}: {JSON_TYPES.get(type(value), 'object')}"
    if isinstance(value, dict):
        for name, inner in value.items():
            yield from json_fields(f"{path}.{name}", inner)
    elif isinstance(value, list):
        for inner in value:
            yield from json_fields(f"{path}[]", inner)


def promises(run: Run) -> set[str]:
    for call in [*INPUTS, *OTHER_CALLS]:
        run(call, None)
    lines = {*flags(run), *methods(run)}
    for shape, calls in JSON_CALLS.items():
        for call in calls:
            lines |= set(json_fields(f"json {shape} ", json.loads(run(f"{call} --json", None))))
    for table, call in TABLES.items():
        columns = run(call, "out.csv").splitlines()[0].split(",")
        lines |= {f"column {table} {place:02} {name}" for place, name in enumerate(columns, 1)}
    return lines
