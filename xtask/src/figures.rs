//! The figures of the docs: accuracy, the papers' experiments and speed.

use std::env;
use std::path::PathBuf;

use anyhow::{Result, ensure};

use crate::mex;
use crate::tools::{self, cargo, root, run};

const SCIENCE: [&str; 4] = ["numpy", "scipy", "sklearn:scikit-learn", "wfdb"];

/// The folder of public recordings.
fn recordings() -> Result<PathBuf> {
    let data = env::var_os("AFX_DATA").map_or_else(|| root().join("../shared"), PathBuf::from);
    let folder = std::path::absolute(data)?.join("data");
    let shown = folder.display();
    ensure!(folder.is_dir(), "{shown} is missing: set AFX_DATA as docs/data.md says");
    Ok(folder)
}

pub(crate) fn accuracy(flags: &[&str]) -> Result<()> {
    let mut python = tools::python(&SCIENCE)?;
    python.arg(root().join("tests/accuracy/report.py")).arg(recordings()?);
    python.arg(tools::target().join("accuracy")).args(flags);
    // It starts a process for each core.
    run(python.env("OMP_NUM_THREADS", "1").env("AFX", tools::release_cli()?))
}

pub(crate) fn reproduce(flags: &[&str]) -> Result<()> {
    run(cargo().args(["run", "--release", "--example", "reproduce", "--"]).args(flags))
}

pub(crate) fn bench(parts: &[&str]) -> Result<()> {
    let mut python = tools::python(&[&SCIENCE[..], &["picard:python-picard"]].concat())?;
    python.arg(root().join("tests/bench/run.py")).arg(recordings()?).arg(tools::release()?);
    if (parts.is_empty() || parts.contains(&"hosts")) && tools::is_on_path("mkoctfile") {
        mex::build_in_checkout()?;
    }
    run(cargo().args(["build", "--release", "--workspace", "--bin", "timing"]))?;
    python.env("PYTHONPATH", root().join("tests/accuracy")).env("OMP_NUM_THREADS", "1");
    run(python.args(parts))
}
