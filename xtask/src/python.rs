//! The Python that the tasks run: that of `AFX_PYTHON`, or else an environment of their own.

use std::env;
use std::path::PathBuf;
use std::process::Command;

use anyhow::{Result, ensure};

use crate::tools::{self, Missing, output, root, succeeds};

const REQUIREMENTS: &str = ".ci/requirements.txt";

/// Makes `target/venv`, unless it works and has the requirements as they are now.
fn environment() -> Result<PathBuf> {
    let folder = tools::target().join("venv");
    let (system, program) =
        if cfg!(windows) { ("python", "Scripts/python.exe") } else { ("python3", "bin/python") };
    let (program, stamp) = (folder.join(program), folder.join("installed.txt"));
    let requirements = tools::read(root().join(REQUIREMENTS))?;
    let is_current = tools::read(&stamp).is_ok_and(|installed| installed == requirements);
    if is_current && succeeds(Command::new(&program).args(["-c", "pass"])) {
        return Ok(program);
    }
    eprintln!("making a Python environment in {}", folder.display());
    let remedy = "apt-get install python3 python3-venv".to_owned();
    let is_made = succeeds(Command::new(system).args(["-m", "venv", "--clear"]).arg(&folder));
    ensure!(is_made, Missing { what: format!("{system} with venv"), remedy });
    let mut pip = Command::new(&program);
    pip.args(["-m", "pip", "install", "--quiet", "--disable-pip-version-check", "-r"]);
    output(pip.arg(root().join(REQUIREMENTS))).map_err(|error| Missing {
        what: "a Python package".to_owned(),
        remedy: format!("set AFX_PYTHON to a Python that has {REQUIREMENTS}\n{error}"),
    })?;
    tools::write(stamp, &requirements)?;
    Ok(program)
}

pub(crate) fn program() -> Result<PathBuf> {
    let chosen = env::var_os("AFX_PYTHON").filter(|program| !program.is_empty());
    chosen.map_or_else(environment, |program| Ok(program.into()))
}

/// Python, if it has these modules.
///
/// Where a module is not named like its package, write `"sklearn:scikit-learn"`.
pub(crate) fn with(modules: &[&str]) -> Result<Command> {
    let program = program()?;
    let runs = |code: &str| succeeds(Command::new(&program).args(["-c", code]));
    let remedy = "correct AFX_PYTHON, or unset it".to_owned();
    ensure!(runs("pass"), Missing { what: program.display().to_string(), remedy });
    let (modules, packages): (Vec<_>, Vec<_>) =
        modules.iter().map(|both| both.split_once(':').unwrap_or((both, both))).unzip();
    let remedy = format!("{} -m pip install {}", program.display(), packages.join(" "));
    let imports: String = modules.iter().map(|module| format!("import {module}\n")).collect();
    ensure!(runs(&imports), Missing { what: "a Python package".to_owned(), remedy });
    Ok(Command::new(program))
}
