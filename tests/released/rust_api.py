"""The public Rust API from rustdoc's JSON, as one line for each thing that a program may rely on.

What forbids an addition is a line too: `exhaustive` lists all the fields or variants of a type that
can be built or matched whole, and `implementable` all that a trait requires.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from rust_types import Json, Key, Scope, key_of, tagged

# Stable Rust cannot name these.
UNSTABLE_TRAITS = ("Freeze", "UnsafeUnpin", "StructuralPartialEq", "TrivialClone")
TYPES = ("struct", "enum", "union", "trait")

Items = dict[Key, tuple[Json, Json]]


def children(crate: Json, ids: Iterable[int | None]) -> list[Json]:
    """Those that are public."""
    return [crate["index"][str(id_)] for id_ in ids if str(id_) in crate["index"]]


def exports(crate: Json, module: Json, items: Items) -> Iterator[tuple[str, Key]]:
    """The name of each thing in a module, and where it is defined."""
    for item in children(crate, module["inner"]["module"]["items"]):
        use = item["inner"].get("use")
        key = key_of(crate, use["id"] if use else item["id"])
        if key and use and use["is_glob"] and key[-1] == "module" and key in items:
            yield from exports(*items[key], items)
        elif key and item["visibility"] == "public":
            yield (use or item)["name"], key


def public_paths(crates: list[Json], items: Items) -> dict[Key, list[str]]:
    paths = defaultdict(list)

    def walk(path: str, key: Key, outer: tuple[Key, ...]) -> None:
        paths[key].append(path)
        if key[-1] == "module" and key in items and key not in outer:
            for name, inner in exports(*items[key], items):
                walk(f"{path}::{name}", inner, (*outer, key))

    for crate in crates:
        name = crate["index"][str(crate["root"])]["name"]
        walk(name, (name, "module"), ())
    return paths


def chosen_name(key: Key, paths: list[str], released: set[str]) -> str:
    """The path under which the baseline describes an item, wherever that has moved since."""
    # A type that is returned, but not exported, has methods all the same.
    unnamed = f"{key[0]}::_::{key[-2]}"
    known = [path for path in [*paths, unnamed] if f"{key[-1]} {path}" in released]
    at_home = [path for path in paths if path.split("::")[0] == key[0]]
    return min(known or at_home or paths or [unnamed], key=lambda path: (len(path), path))


def function(scope: Scope, name: str, about: Json) -> Iterator[str]:
    scope, parameters, where = scope.declare(about["generics"])
    inputs, header = about["sig"]["inputs"], about["header"]
    start = "unsafe " * header["is_unsafe"] + "async " * header["is_async"]
    start += "method" if inputs and inputs[0][0] == "self" else "fn"
    call = scope.call([written for _, written in inputs], about["sig"]["output"])
    yield f"{start} {name}{parameters}{call}{where}"
    if header["is_const"]:
        yield f"const fn {name}"


def fields(scope: Scope, name: str, item: Json) -> Iterator[str]:
    """Of a struct or a variant."""
    shape, about = tagged(tagged(item["inner"])[1]["kind"])
    ids = about if shape == "tuple" else about["fields"] if about else []
    public = children(scope.crate, ids)
    for field in public:
        yield f"field {name}.{field['name']}: {scope.type(field['inner']['struct_field'])}"
    has_private = None in ids or (isinstance(about, dict) and about["has_stripped_fields"])
    if not has_private and "non_exhaustive" not in item["attrs"]:
        listed = ", ".join(sorted(field["name"] for field in public))
        body = f"({listed})" if shape == "tuple" else f" {{ {listed} }}" if about else ""
        yield f"exhaustive {name}{body}"


def variants(scope: Scope, name: str, item: Json) -> Iterator[str]:
    about = item["inner"]["enum"]
    public = children(scope.crate, about["variants"])
    can_be_cast = all(variant["inner"]["variant"]["kind"] == "plain" for variant in public)
    value = -1
    for variant in public:
        path, given = f"{name}::{variant['name']}", variant["inner"]["variant"]["discriminant"]
        value = int(given["value"]) if given else value + 1
        yield f"variant {path}" + f" = {value}" * can_be_cast
        yield from fields(scope, path, variant)
    if not about["has_stripped_variants"] and "non_exhaustive" not in item["attrs"]:
        yield f"exhaustive {name} {{ {', '.join(sorted(v['name'] for v in public))} }}"


def member(scope: Scope, owner: str, item: Json) -> Iterator[str]:
    name, (kind, about) = f"{owner}::{item['name']}", tagged(item["inner"])
    if kind == "function":
        yield from function(scope, name, about)
    elif kind == "assoc_const":
        yield f"constant {name}: {scope.type(about['type'])}"
    else:
        scope, parameters, where = scope.declare(about["generics"])
        value = f" = {scope.type(about['type'])}" if about["type"] else ""
        bounds = f": {scope.bounds(about['bounds'])}" if about["bounds"] else ""
        yield f"type {name}{parameters}{bounds}{value}{where}"


def trait(scope: Scope, name: str, about: Json) -> Iterator[str]:
    required = []
    for item in children(scope.crate, about["items"]):
        yield from member(scope, name, item)
        kind, inner = tagged(item["inner"])
        if not inner[{"function": "has_body", "assoc_const": "value"}.get(kind, "type")]:
            required.append(item["name"])
    needs = f"{scope.bounds(about['bounds'])} {{ {', '.join(sorted(required))} }}".strip()
    yield f"implementable {'unsafe ' * about['is_unsafe']}{name}: {needs}"
    if about["is_dyn_compatible"]:
        yield f"dyn {name}"


def elided(line: str) -> str:
    """`impl<'a> T<'a>` is `impl T<'_>` where only the type and a method's `self` name `'a`."""
    is_unused = line.count("'l0") == 1 + line.startswith("method ")
    return line.replace("<'l0>", "") if is_unused else line


def implementation(scope: Scope, about: Json) -> Iterator[str]:
    if about["blanket_impl"] or about["is_negative"]:
        return
    scope, _, where = scope.declare(about["generics"])
    owner = scope.type(about["for"])
    scope, members = scope.binding("Self", owner), children(scope.crate, about["items"])
    if about["trait"]:
        implemented = scope.path(about["trait"])
        if implemented.endswith(UNSTABLE_TRAITS):
            return
        yield f"impl {implemented} for {owner}{where}"
        owner = f"<{owner} as {implemented}>"
        members = [item for item in members if "assoc_type" in item["inner"]]
    for item in members:
        yield from (line + where for line in member(scope, owner, item))


def described(scope: Scope, name: str, item: Json) -> Iterator[str]:
    kind, about = tagged(item["inner"])
    if kind == "function":
        yield from function(scope, name, about)
    elif kind in ("constant", "static"):
        yield f"{kind} {name}: {scope.type(about['type'])}"
    elif kind in (*TYPES, "type_alias"):
        scope, parameters, where = scope.declare(about["generics"])
        if kind == "type_alias":
            yield f"type {name}{parameters} = {scope.type(about['type'])}"
        elif parameters:
            yield f"generic {name}{parameters}{where}"
        if kind == "struct":
            yield from fields(scope, name, item)
        elif kind == "enum":
            yield from variants(scope, name, item)
        elif kind == "trait":
            yield from trait(scope, name, about)


def promises(crates: list[Json], released: set[str]) -> set[str]:
    items: Items = {
        key: (crate, item)
        for crate in crates
        for item in crate["index"].values()
        if item["crate_id"] == 0 and (key := key_of(crate, item["id"]))
    }
    paths = public_paths(crates, items)
    reachable = {*paths, *(key for key in items if key[-1] in TYPES)}
    names = {key: chosen_name(key, paths.get(key, []), released) for key in reachable}
    ours = {key: name for key, name in names.items() if key in items}
    lines = set()
    for key, name in names.items():
        lines.add(f"{key[-1]} {name}")
        lines |= {f"use {path} = {name}" for path in paths.get(key, []) if path != name}
        if key in items:
            crate, item = items[key]
            lines |= set(described(Scope(crate, ours, items), name, item))
    for crate in crates:
        for item in crate["index"].values():
            if "impl" in item["inner"] and item["crate_id"] == 0:
                found = implementation(Scope(crate, ours, items), item["inner"]["impl"])
                lines |= set(map(elided, found))
    return lines
