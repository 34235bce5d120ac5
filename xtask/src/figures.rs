//! The figures of the docs: accuracy, the papers' experiments and speed.

use anyhow::{Result, ensure};

use crate::data::recordings;
use crate::tools::{self, cargo, root, run};
use crate::{mex, python};

const SCIENCE: [&str; 4] = ["numpy", "scipy", "sklearn:scikit-learn", "wfdb"];

/// The scripts of tests/accuracy that print figures beside their targets.
const SCRIPTS: [&str; 8] = [
    "headline",
    "disturbances",
    "rhythms",
    "frequency",
    "measures",
    "device_files",
    "hard_mixtures",
    "sweep",
];

/// Runs a script of tests/accuracy on the recordings and the program.
pub(crate) fn script(name: &str, arguments: &[&str]) -> Result<()> {
    let (data, mut python) = (recordings()?, python::with(&SCIENCE)?);
    python.arg(root().join(format!("tests/accuracy/{name}.py"))).arg(data).args(arguments);
    if name == "measures" {
        python.env("AFX_MEASURE", tools::example("measure")?);
    }
    // It may start a process for each core.
    run(python.env("OMP_NUM_THREADS", "1").env("AFX", tools::release_cli()?))
}

pub(crate) fn accuracy(flags: &[&str]) -> Result<()> {
    let work = tools::target().join("accuracy");
    script("report", &[&[&*work.to_string_lossy()], flags].concat())
}

pub(crate) fn measure(arguments: &[&str]) -> Result<()> {
    let is_known = arguments.first().is_some_and(|name| SCRIPTS.contains(name));
    ensure!(is_known, "measure one of {}", SCRIPTS.join(", "));
    script(arguments[0], &arguments[1..])
}

pub(crate) fn fit_rhythm(flags: &[&str]) -> Result<()> {
    let weights = root().join("crates/af-rhythm/src/weights.txt");
    let mut fit = cargo();
    fit.args(["run", "--release", "--package", "afx-rhythm-fit", "--"]);
    run(fit.arg(recordings()?).arg(weights).args(flags))
}

pub(crate) fn reproduce(flags: &[&str]) -> Result<()> {
    run(cargo().args(["run", "--release", "--package", "afx-papers", "--"]).args(flags))
}

pub(crate) fn bench(parts: &[&str]) -> Result<()> {
    let mut python = python::with(&[&SCIENCE[..], &["picard:python-picard"]].concat())?;
    python.arg(root().join("tests/bench/run.py")).arg(recordings()?).arg(tools::release()?);
    if (parts.is_empty() || parts.contains(&"hosts")) && tools::is_on_path("mkoctfile") {
        mex::build_in_checkout()?;
    }
    run(cargo().args(["build", "--release", "--workspace", "--bin", "timing"]))?;
    python.env("PYTHONPATH", root().join("tests/accuracy")).env("OMP_NUM_THREADS", "1");
    run(python.args(parts))
}
