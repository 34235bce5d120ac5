//! The ABI against its baseline.
//!
//! Rust's debug information would expose the opaque handles. So abidiff is shown what a
//! C program sees: a library of empty functions, compiled from the header.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};

use crate::header;
use crate::package::SONAME;
use crate::tools::{self, output, root, tool};

const BASELINE: &str = "tests/abi/libafx.abi";

fn current_header() -> Result<String> {
    tools::read(root().join(header::PATH))
}

fn outline(header: &str) -> Result<PathBuf> {
    let code = header::code(header);
    // A macro leaves no trace in a library, so each becomes a function named after its value.
    let constants = code.lines().filter_map(|line| line.strip_prefix("#define ")?.split_once(' '));
    let named = constants.map(|(name, value)| format!("void {name}_is_{value}(void) {{}}\n"));
    let source = code.replace(");", ") {}") + &named.collect::<String>();
    let folder = tools::fresh_folder("abi")?;
    tools::write(folder.join("libafx.c"), &source)?;
    output(
        (tool("cc", "build-essential")?.current_dir(&folder))
            .args(["-g", "-w", "-shared", "-fPIC", "libafx.c", "-o", SONAME])
            .arg(format!("-Wl,-soname,{SONAME}")),
    )?;
    Ok(folder.join(SONAME))
}

/// abidiff's report, if something was removed or changed.
fn breaks(header: &str) -> Result<Option<String>> {
    let mut abidiff = tool("abidiff", "abigail-tools")?;
    abidiff.args(["--no-added-syms", "--no-architecture", "--no-default-suppression"]);
    let ended = abidiff.arg(root().join(BASELINE)).arg(outline(header)?).output()?;
    // The two lowest bits say that it could not compare.
    let compared = ended.status.code().is_some_and(|code| code & 3 == 0);
    ensure!(compared, "abidiff failed: {}", String::from_utf8_lossy(&ended.stderr));
    Ok((!ended.status.success()).then(|| String::from_utf8_lossy(&ended.stdout).into_owned()))
}

fn require_compatible(header: &str) -> Result<()> {
    let report = breaks(header)?;
    ensure!(report.is_none(), "the header breaks the ABI:\n{}", report.unwrap_or_default());
    Ok(())
}

pub(crate) fn record() -> Result<()> {
    let (header, baseline) = (current_header()?, root().join(BASELINE));
    if baseline.exists() {
        require_compatible(&header)?;
    }
    let mut abidw = tool("abidw", "abigail-tools")?;
    abidw.args(["--no-corpus-path", "--no-comp-dir-path", "--no-show-locs", "--no-architecture"]);
    abidw.args(["--no-elf-needed", "--short-locs", "--type-id-style", "hash"]);
    tools::write(baseline, &output(abidw.arg(outline(&header)?))?)
}

/// The header keeps the baseline, which covers all of it, and each sort of break would be noticed.
pub(crate) fn check() -> Result<()> {
    let header = current_header()?;
    require_compatible(&header)?;
    let baseline = tools::read(root().join(BASELINE))?;
    for name in header::functions(&header) {
        let is_recorded = baseline.contains(&format!("'{name}'"));
        ensure!(is_recorded, "{name} is not in the baseline: run `cargo xtask abi`");
    }
    for (from, to) in [
        ("uint32_t afx_abi_version(void);", ""),
        ("double fs_hz, ", "float fs_hz, "),
        ("size_t lead_stride;", "size_t lead_stride; size_t more;"),
        ("#define LIBAFX_INT16 3", "#define LIBAFX_INT16 4"),
        ("#define LIBAFX_INT16 3", ""),
    ] {
        let is_noticed = breaks(&header.replace(from, to))?.is_some();
        ensure!(is_noticed, "abidiff did not notice `{from}` becoming `{to}`");
    }
    Ok(())
}

/// The library has its SONAME, and exports the header's functions and nothing else.
pub(crate) fn check_exports(library: &Path) -> Result<()> {
    let symbols = output(tool("nm", "binutils")?.args(["-D", "--defined-only"]).arg(library))?;
    let exported: BTreeSet<_> =
        symbols.lines().filter_map(|line| line.rsplit(' ').next()).collect();
    let functions = header::functions(&current_header()?);
    let declared: BTreeSet<_> = functions.iter().map(String::as_str).collect();
    let odd: Vec<_> = exported.symmetric_difference(&declared).collect();
    ensure!(odd.is_empty() && !declared.is_empty(), "the exports and the header differ in {odd:?}");
    let dynamic = output(tool("readelf", "binutils")?.env("LC_ALL", "C").arg("-d").arg(library))?;
    ensure!(dynamic.contains(&format!("soname: [{SONAME}]")), "the SONAME is not {SONAME}");
    Ok(())
}
