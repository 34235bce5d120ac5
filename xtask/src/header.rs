//! `include/libafx.h`, from the source of af-ffi.

use anyhow::{Result, anyhow, ensure};

use crate::tools::{self, root};

pub(crate) const PATH: &str = "include/libafx.h";

fn generate() -> Result<String> {
    let ffi = root().join("crates/af-ffi");
    let config = cbindgen::Config::from_file(ffi.join("cbindgen.toml")).map_err(|e| anyhow!(e))?;
    let builder = cbindgen::Builder::new().with_config(config).with_src(ffi.join("src/lib.rs"));
    let mut text = Vec::new();
    builder.generate()?.write(&mut text);
    Ok(String::from_utf8(text)?)
}

pub(crate) fn write() -> Result<()> {
    tools::write(root().join(PATH), &generate()?)
}

pub(crate) fn check() -> Result<()> {
    let is_current = tools::read(root().join(PATH))?.lines().eq(generate()?.lines());
    ensure!(is_current, "{PATH} is out of date: run `cargo xtask header`");
    Ok(())
}

/// The header without its comments.
pub(crate) fn code(header: &str) -> String {
    let lines = header.lines().map(|line| line.split("//").next().unwrap_or(line));
    lines.flat_map(|line| [line, "\n"]).collect()
}

/// The functions that a header declares.
pub(crate) fn functions(header: &str) -> Vec<String> {
    let name = |start: &str| start.rsplit([' ', '*']).next().map(str::to_owned);
    code(header).lines().filter_map(|line| name(line.split_once('(')?.0)).collect()
}
