"""Spells the types of rustdoc's JSON, so that two ways to write one type give the same text.

Aliases and `Self` are expanded, generic parameters are numbered, and bounds are sorted.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

Json = Any
# Where an item is defined, private modules included, and its kind: the same in every crate's JSON.
Key = tuple[str, ...]


def key_of(crate: Json, item_id: int) -> Key | None:
    summary = crate["paths"].get(str(item_id))
    return summary and (*summary["path"], summary["kind"])


def tagged(value: Json) -> tuple[str, Json]:
    """The variant and the content of a serialised enum."""
    return (value, None) if isinstance(value, str) else next(iter(value.items()))


def angled(parts: list[str]) -> str:
    return f"<{', '.join(parts)}>" if parts else ""


def foreign_name(key: Key) -> str:
    """Leaves out the inner modules, which other crates are free to move."""
    crate, module, name = key[0], key[1], key[-2]
    if crate not in ("std", "core", "alloc"):
        return f"{crate}::{name}"
    return name if module == name.lower() else f"{module}::{name}"


@dataclass(frozen=True)
class Scope:
    """The place where a type is written."""

    crate: Json
    names: Mapping[Key, str]
    items: Mapping[Key, tuple[Json, Json]]
    parameters: Mapping[str, str] = field(default_factory=dict)

    def binding(self, name: str, text: str) -> "Scope":
        return replace(self, parameters={**self.parameters, name: text})

    def declare(self, generics: Json) -> tuple["Scope", str, str]:
        """The scope inside an item, its parameter list, and its where clause."""
        scope = self
        written = [p for p in generics["params"] if not tagged(p["kind"])[1].get("is_synthetic")]
        for parameter in written:
            letter = "'l" if "lifetime" in parameter["kind"] else "T"
            number = sum(text[:-1] == letter for text in scope.parameters.values())
            scope = scope.binding(parameter["name"], f"{letter}{number}")
        listed, bounds = [], []
        for parameter in written:
            name, (kind, about) = scope.parameters[parameter["name"]], tagged(parameter["kind"])
            bounds += [f"{name}: {scope.bound(bound)}" for bound in about.get("bounds", [])]
            bounds += [f"{name}: {scope.lifetime(other)}" for other in about.get("outlives", [])]
            if kind == "const":
                name = f"const {name}: {scope.type(about['type'])}"
            elif about.get("default"):
                name += f" = {scope.type(about['default'])}"
            listed.append(name)
        for kind, about in map(tagged, generics["where_predicates"]):
            if kind == "bound_predicate":
                bounds += [
                    f"{scope.type(about['type'])}: {scope.bound(b)}" for b in about["bounds"]
                ]
            else:
                name = scope.lifetime(about["lifetime"])
                bounds += [f"{name}: {scope.lifetime(other)}" for other in about["outlives"]]
        return scope, angled(listed), f" where {', '.join(sorted(set(bounds)))}" if bounds else ""

    def lifetime(self, name: str) -> str:
        return self.parameters.get(name, name)

    def bound(self, bound: Json) -> str:
        kind, about = tagged(bound)
        if kind == "trait_bound":
            return ("?" if about["modifier"] == "maybe" else "") + self.path(about["trait"])
        if kind == "outlives":
            return self.lifetime(about)
        captured = [self.lifetime(tagged(parameter)[1]) for parameter in about]
        return f"use<{', '.join(captured)}>"

    def bounds(self, bounds: Json) -> str:
        return " + ".join(sorted(map(self.bound, bounds)))

    def term(self, term: Json) -> str:
        kind, about = tagged(term)
        if kind in ("const", "constant"):
            return self.parameters.get(about["expr"], about["expr"])
        return self.lifetime(about) if kind == "lifetime" else self.type(about)

    def call(self, inputs: Json, output: Json) -> str:
        returned = self.type(output) if output else "()"
        return f"({', '.join(map(self.type, inputs))})" + f" -> {returned}" * (returned != "()")

    def path(self, path: Json) -> str:
        key = key_of(self.crate, path["id"])
        name = (self.names.get(key) or foreign_name(key)) if key else path["path"]
        kind, about = tagged(path["args"] or {"angle_bracketed": {"args": [], "constraints": []}})
        if kind == "parenthesized":
            return name + self.call(about["inputs"], about["output"])
        arguments = [self.term(argument) for argument in about["args"]]
        if key and key[-1] == "type_alias" and key in self.items:
            return self.expand(key, arguments)
        for constraint in about["constraints"]:
            kind, to = tagged(constraint["binding"])
            text = f" = {self.term(to)}" if kind == "equality" else f": {self.bounds(to)}"
            arguments.append(constraint["name"] + text)
        return name + angled([argument for argument in arguments if argument != "'_"])

    def expand(self, alias: Key, arguments: list[str]) -> str:
        crate, item = self.items[alias]
        scope, about = replace(self, crate=crate, parameters={}), item["inner"]["type_alias"]
        for parameter in about["generics"]["params"]:
            kind, declared = tagged(parameter["kind"])
            if kind == "lifetime":
                text = arguments.pop(0) if arguments and arguments[0][0] == "'" else "'_"
            else:
                text = arguments.pop(0) if arguments else scope.type(declared["default"])
            scope = scope.binding(parameter["name"], text)
        return scope.type(about["type"])

    def type(self, written: Json) -> str:
        kind, about = tagged(written)
        match kind:
            case "resolved_path":
                return self.path(about)
            case "generic" | "primitive":
                return self.parameters.get(about, about)
            case "borrowed_ref":
                lifetime = self.lifetime(about["lifetime"] or "'_")
                start: str = (
                    "&" + f"{lifetime} " * (lifetime != "'_") + "mut " * about["is_mutable"]
                )
                return start + self.type(about["type"])
            case "raw_pointer":
                return ("*mut " if about["is_mutable"] else "*const ") + self.type(about["type"])
            case "tuple":
                return f"({', '.join(map(self.type, about))}{',' * (len(about) == 1)})"
            case "slice":
                return f"[{self.type(about)}]"
            case "array":
                length = self.parameters.get(about["len"], about["len"])
                return f"[{self.type(about['type'])}; {length}]"
            case "impl_trait":
                return f"impl {self.bounds(about)}"
            case "dyn_trait":
                traits = sorted(self.path(bound["trait"]) for bound in about["traits"])
                lifetimes = [self.lifetime(about["lifetime"])] if about["lifetime"] else []
                return f"dyn {' + '.join(traits + lifetimes)}"
            case "function_pointer":
                inputs = [written for _, written in about["sig"]["inputs"]]
                return "fn" + self.call(inputs, about["sig"]["output"])
            case "qualified_path":
                return f"<{self.type(about['self_type'])}>::{about['name']}"
        raise ValueError(f"rustdoc wrote a type of the unknown kind {kind}")
