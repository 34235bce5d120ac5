//! The MATLAB toolbox in Octave, and the Python package.

use anyhow::Result;

use super::Stage;
use crate::mex;
use crate::tools::{self, root, run, tool};

pub(super) fn octave(stage: &Stage) -> Result<()> {
    mex::octave(root(), "")?;
    tool("gnuplot", "gnuplot-nox fonts-freefont-otf")?;
    let toolbox = stage.prefix()?.join("share/afx/matlab");
    let mut build = mex::octave(&toolbox, "afx.build")?;
    run(stage.here(&mut build).env("CFLAGS", "-O2 -Wall -Wextra -Werror"))?;
    let mut tests = mex::octave(&toolbox, "run_tests")?;
    run(stage.here(&mut tests).arg("--path").arg(root().join("tests/octave")))?;
    stage.agrees("octave.csv")
}

/// Installs the package from the checkout into a folder of its own, and tests it there.
pub(super) fn python(stage: &Stage) -> Result<()> {
    let python = || tools::python(&["pip", "pytest", "numpy", "pandas", "distributed"]);
    python()?;
    let (program, site) = (stage.prefix()?.join("bin/afx"), stage.path("site"));
    let mut pip = python()?;
    pip.args(["-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--no-deps"]);
    pip.arg("--target").arg(&site).arg(root().join("bindings/python"));
    run(tools::with_cargo_settings(&mut pip))?;
    let mut pytest = python()?;
    pytest.args(["-m", "pytest", "-q", "-p", "no:cacheprovider"]).arg(root().join("tests/python"));
    run(stage.here(&mut pytest).env("PYTHONPATH", site).env("AFX", program))
}
