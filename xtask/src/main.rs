//! Builds, packages and tests afx: `cargo xtask TASK`.

mod abi;
mod data;
mod figures;
mod header;
mod mex;
mod package;
mod platform;
mod python;
mod test;
mod tools;

use std::process::ExitCode;

use anyhow::{Result, bail};

use crate::platform::Platform;

const USAGE: &str = "usage: cargo xtask TASK
  test [NAME...]        run every test, or the groups that are named
  accuracy [FLAG...]    score the methods on ECGs whose f-waves are known (--seeds: means)
  measure NAME [ARG...] print figures on the public data beside their targets
  fit-rhythm [FLAG...]  refit the rhythm's weights, and print cross-validated figures
  reproduce [FLAG...]   rerun the experiments of the five papers
  bench [PART...]       time afx beside NumPy, scikit-learn and python-picard
  mex                   build the MEX file of bindings/matlab, for Octave or else MATLAB
  install --prefix DIR  install the program, libraries, headers and toolbox
  dist [--target T]     pack the same into an archive under target/dist, for here or for T
  header [--check]      write include/libafx.h, or check that it is current
  abi                   record the header's ABI as the baseline, if nothing in it broke
  baseline              record the rest of the released interface: Rust API, flags, fields...
  python [ARG...]       run the tasks' Python, making target/venv first unless AFX_PYTHON is set";

fn dispatch(arguments: &[&str]) -> Result<()> {
    match arguments {
        ["test", names @ ..] => test::run(names)?,
        ["accuracy", flags @ ..] => figures::accuracy(flags)?,
        ["measure", arguments @ ..] => figures::measure(arguments)?,
        ["fit-rhythm", flags @ ..] => figures::fit_rhythm(flags)?,
        ["reproduce", flags @ ..] => figures::reproduce(flags)?,
        ["bench", parts @ ..] => figures::bench(parts)?,
        ["mex"] => mex::build_in_checkout()?,
        ["install", "--prefix", prefix] => {
            package::install(&Platform::host(), &tools::profile(), prefix.as_ref())?
        }
        ["dist"] => package::dist(&Platform::host())?,
        ["dist", "--target", triple] => package::dist(&Platform::named(triple)?)?,
        ["header"] => header::write()?,
        ["header", "--check"] => header::check()?,
        ["abi"] => abi::record()?,
        ["baseline"] => test::released::record()?,
        ["python", arguments @ ..] => tools::run(python::with(&[])?.args(arguments))?,
        [] | ["help" | "--help" | "-h"] => println!("{USAGE}"),
        _ => bail!("{USAGE}"),
    }
    Ok(())
}

fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let outcome = dispatch(&arguments.iter().map(String::as_str).collect::<Vec<_>>());
    outcome.inspect_err(|error| eprintln!("xtask: {error:#}")).map_or(1, |()| 0).into()
}
