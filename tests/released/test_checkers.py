"""Each sort of break is noticed, and what breaks nothing is let through."""

import functools
import json
import re
import shutil

import cli
import pytest
import rust_api
import surfaces
from surfaces import CallFailed, broken, given, released

CRATE = """
mod inner { #[derive(Clone)] pub struct Open { pub a: u8 } }
pub use inner::Open;
pub struct Closed { pub b: u8, c: u8 }
impl Closed { pub const fn new() -> Self { todo!() } pub fn get(&self) -> Open { todo!() } }
pub enum Whole { One, Two { x: u8 } }
#[non_exhaustive] pub enum Growing { First }
pub struct Lent<'a>(&'a u8);
impl<'a> Default for Lent<'a> { fn default() -> Self { todo!() } }
impl<'b> Lent<'b> { pub fn size(&self) {} }
pub trait Step { fn step(&self); }
pub type Outcome<T> = Result<T, Whole>;
pub fn run<T: Copy>(input: T) -> Outcome<u8> { todo!() }
"""
RUST_BREAKS = [
    ("pub fn run", "fn run"),
    ("Outcome<u8> {", "Outcome<u16> {"),
    ("T: Copy", "T: Copy + Send"),
    ("get(&self)", "get(&mut self)"),
    ("const fn new", "fn new"),
    ("pub use inner", "use inner"),
    ("#[derive(Clone)]", ""),
    ("pub b: u8", "b: u8"),
    ("c: u8", "c: std::rc::Rc<u8>"),
    ("pub a: u8", "pub a: u8, pub more: u8"),
    ("pub a: u8", "pub a: u8, more: u8"),
    ("One,", "One, Three,"),
    ("x: u8", "x: u8, y: u8"),
    ("First", "Zeroth, First"),
    ("pub enum Whole", "#[non_exhaustive] pub enum Whole"),
    ("pub struct Open", "#[non_exhaustive] pub struct Open"),
    ("fn step(&self);", "fn step(&self); fn more(&self);"),
]
RUST_GROWTH = [
    ("inner", "moved"),
    ("impl<'a> Default for Lent<'a>", "impl Default for Lent<'_>"),
    ("impl<'b> Lent<'b>", "impl Lent<'_>"),
    ("pub use inner::Open;", "pub use inner::{Open, Open as O}; pub fn more() {}"),
    ("<T: Copy>(input: T) -> Outcome<u8>", "<U>(x: U) -> Result<u8, Whole> where U: Copy"),
    ("pub fn get", "pub const fn get"),
    ("new() -> Self", "new() -> Closed"),
    ("c: u8", "c: u8, pub d: u8"),
    ("First", "First, Second"),
    ("fn step(&self);", "fn step(&self); fn more(&self) {}"),
]


def rust_promises(source, folder, before):
    (folder / "lib.rs").write_text(source)
    command = [surfaces.HERE / "rustdoc-json", *surfaces.RUSTDOC_FLAGS, "--edition=2024"]
    surfaces.output(*command, "lib.rs", folder=folder)
    return rust_api.promises([json.loads((folder / "doc/lib.json").read_bytes())], before)


@pytest.fixture(scope="module")
def crate(tmp_path_factory):
    return rust_promises(CRATE, tmp_path_factory.mktemp("crate"), set())


@pytest.mark.parametrize("change", RUST_BREAKS + RUST_GROWTH, ids=str)
def test_rust(change, crate, tmp_path):
    assert change[0] in CRATE
    lost = broken(crate, rust_promises(CRATE.replace(*change), tmp_path, crate))
    assert bool(lost) == (change in RUST_BREAKS), lost


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    return functools.cache(surfaces.runner(tmp_path_factory.mktemp("program")))


@pytest.mark.parametrize(
    ("pattern", "replacement", "lost"),
    [
        (r'"iterations":\d+,?', '"other":0,', "json extract-strip .iterations: integer"),
        (r'"end_s":([\d.]+)', r'"end_s":"\1"', "json extract-long .windows[].end_s: number"),
        (r".*--beats.*\n", "", "flag afx extract --beats VALUE"),
        (r",lead_count,", ",", "column batch 07 lead_count"),
        (r",lead_count,", ",new,lead_count,", "column batch 07 lead_count"),
        (r'"name":"sobi"', '"name":"other"', "method sobi"),
    ],
)
def test_program(pattern, replacement, lost, run):
    def changed(line, written):
        return re.sub(pattern, replacement, run(line, written)).replace(",}", "}")

    assert lost in broken(released("program"), cli.promises(changed))


def copy_with(source, copy, pattern, old, new):
    shutil.copytree(source, copy)
    for file in copy.glob(pattern):
        file.write_text(file.read_text("utf-8").replace(old, new), "utf-8")
    return copy


def test_codes(tmp_path):
    source = surfaces.ROOT / "crates"
    crates = copy_with(source, tmp_path / "crates", "*/src/**/*.rs", '"short_tq"', '"other"')
    assert broken(released("codes"), surfaces.codes(crates)) == ["short_tq"]


def test_c(tmp_path):
    source = given("AFX_PREFIX") / "include"
    include = copy_with(source, tmp_path / "include", "*.hpp", "delay_samples", "lag")
    with pytest.raises(CallFailed, match="delay_samples"):
        surfaces.compile_client(include, "-fsyntax-only", folder=tmp_path)


def test_matlab(tmp_path):
    source = given("AFX_PREFIX") / "share/afx/matlab"
    toolbox = copy_with(source, tmp_path / "toolbox", "+afx/compare.m", "seconds", "time_s")
    (toolbox / "+afx/build.m").unlink()
    lost = broken(released("matlab"), surfaces.matlab(toolbox))
    assert lost == ["field compare.seconds: double", "name afx.build"]


def test_python(tmp_path):
    site = copy_with(given("AFX_SITE"), tmp_path / "site", "afx/*.py", '    "measures",\n', "")
    assert "name afx.measures" in broken(released("python"), surfaces.python(site))
