//! What is released stays: each surface against its baseline, by the checkers of tests/released.

use std::process::Command;

use anyhow::Result;

use super::{Stage, scripts};
use crate::python;
use crate::tools::{self, root, run, tool};

const SURFACES: [&str; 6] = ["rust", "program", "codes", "c", "matlab", "python"];

/// Python, told where to find these surfaces, which it builds first.
fn checker(stage: &Stage, surfaces: &[&str]) -> Result<Command> {
    let mut checker = python::with(&["pytest"])?;
    for surface in surfaces {
        match *surface {
            "rust" | "codes" => super::linux()?,
            "c" => drop(tool("c++", "g++")?),
            "matlab" => drop(scripts::toolbox(stage)?),
            "python" => drop(checker.env("AFX_SITE", scripts::site(stage)?)),
            _ => {}
        }
        if matches!(*surface, "program" | "c" | "matlab") {
            checker.env("AFX_PREFIX", stage.prefix()?);
        }
    }
    stage.here(tools::with_cargo_settings(&mut checker));
    Ok(checker)
}

/// The surfaces have all that was released, and their checkers notice breaks that are made on purpose.
pub(super) fn check(stage: &Stage, surfaces: &[&str]) -> Result<()> {
    let folder = root().join("tests/released");
    run(checker(stage, surfaces)?.arg(folder.join("surfaces.py")).args(surfaces))?;
    let tests = surfaces.iter().map(|name| folder.join(format!("test_checkers.py::test_{name}")));
    run(checker(stage, surfaces)?.args(scripts::PYTEST).args(tests))
}

pub(crate) fn record() -> Result<()> {
    let stage = Stage::new()?;
    let script = root().join("tests/released/surfaces.py");
    run(checker(&stage, &SURFACES)?.arg(script).arg("--record").args(SURFACES))
}
