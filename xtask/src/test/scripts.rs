//! The MATLAB toolbox in Octave, the Python package, and the manual's examples.

use std::path::PathBuf;

use anyhow::Result;

use super::Stage;
use crate::tools::{self, root, run, tool};
use crate::{data, mex, python};

pub(super) const PYTEST: [&str; 5] = ["-m", "pytest", "-q", "-p", "no:cacheprovider"];

/// The toolbox of the unpacked archive, with its MEX file built.
pub(super) fn toolbox(stage: &Stage) -> Result<PathBuf> {
    mex::octave(root(), "")?;
    tool("gnuplot", "gnuplot-nox fonts-freefont-otf")?;
    let toolbox = stage.prefix()?.join("share/afx/matlab");
    if !toolbox.join("+afx/+internal/gateway.mex").exists() {
        let mut build = mex::octave(&toolbox, "afx.build")?;
        run(stage.here(&mut build).env("CFLAGS", "-O2 -Wall -Wextra -Werror"))?;
    }
    Ok(toolbox)
}

pub(super) fn octave(stage: &Stage) -> Result<()> {
    let mut tests = mex::octave(&toolbox(stage)?, "run_tests")?;
    match data::recordings().map(|folder| folder.join("aftdb")) {
        Ok(aftdb) if aftdb.is_dir() => drop(tests.env("AFX_AFTDB", aftdb)),
        _ => drop(stage.skips.borrow_mut().insert("the study's aftdb is not in AFX_DATA".into())),
    }
    run(stage.here(&mut tests).arg("--path").arg(root().join("tests/octave")))?;
    stage.agrees("octave.csv")
}

/// A folder with the package of the checkout installed in it.
pub(super) fn site(stage: &Stage) -> Result<PathBuf> {
    let site = stage.path("site");
    if !site.exists() {
        let mut pip = python::with(&["pip", "numpy", "pandas"])?;
        pip.args(["-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--no-deps"]);
        pip.arg("--target").arg(&site).arg(root().join("bindings/python"));
        run(tools::with_cargo_settings(&mut pip))?;
    }
    Ok(site)
}

pub(super) fn python(stage: &Stage) -> Result<()> {
    let mut pytest = python::with(&["pytest", "distributed"])?;
    let program = stage.prefix()?.join("bin/afx");
    pytest.args(PYTEST).arg(root().join("tests/python"));
    run(stage.here(&mut pytest).env("PYTHONPATH", site(stage)?).env("AFX", program))
}

/// The examples of the guide and of the hosts' pages. `cargo test` runs those in Rust.
pub(super) fn manual(stage: &Stage) -> Result<()> {
    let mut pytest = python::with(&["pytest", "distributed"])?;
    toolbox(stage)?;
    for (program, package) in [("c++", "g++"), ("cmake", "cmake"), ("pkg-config", "pkg-config")] {
        tool(program, package)?;
    }
    pytest.args(PYTEST).arg(root().join("tests/manual"));
    run(stage.here(&mut pytest).env("PYTHONPATH", site(stage)?).env("AFX_PREFIX", stage.prefix()?))
}

/// `afx.build` as a user runs it on an archive, and as it would run on a Mac.
pub(super) fn matlab_build(stage: &Stage) -> Result<()> {
    mex::octave(root(), "")?;
    tool("gnuplot", "gnuplot-nox fonts-freefont-otf")?;
    stage.prefix()?;
    let mut pytest = python::with(&["pytest"])?;
    pytest.args(PYTEST).arg(root().join("tests/platforms/test_toolbox.py"));
    run(stage.here(&mut pytest).env("AFX_ARCHIVES", stage.path("archives")))
}

/// The source distribution and the wheel.
pub(super) fn python_build(stage: &Stage) -> Result<()> {
    let mut pytest = python::with(&["pytest", "build", "hatchling", "numpy"])?;
    stage.prefix()?;
    pytest.args(PYTEST).arg(root().join("tests/platforms/test_distributions.py"));
    run(stage.here(tools::with_cargo_settings(&mut pytest)))
}
