//! The MEX file, by the toolbox's own build function.

use std::path::Path;
use std::process::Command;

use anyhow::Result;

use crate::platform::Platform;
use crate::tools::{self, root, tool};

/// Octave, about to run `code` with a toolbox on its path.
pub(crate) fn octave(toolbox: &Path, code: &str) -> Result<Command> {
    const PACKAGES: &str = "octave octave-dev";
    tool("mkoctfile", PACKAGES)?;
    let mut octave = tool("octave", PACKAGES)?;
    octave.args(["--no-window-system", "--norc", "--no-history", "--quiet"]);
    let start = "warning('off', 'Octave:shadowed-function'); addpath(getenv('AFX_TOOLBOX'));";
    octave.env("AFX_TOOLBOX", toolbox).arg("--eval").arg(format!("{start} {code}"));
    Ok(octave)
}

pub(crate) fn build_in_checkout() -> Result<()> {
    let (toolbox, code) = (root().join("bindings/matlab"), "afx.build(getenv('AFX_LIBRARY'))");
    let mut host = match octave(&toolbox, code) {
        Err(_) if tools::is_on_path("matlab") => {
            let mut matlab = Command::new("matlab");
            matlab.arg("-sd").arg(&toolbox).args(["-batch", code]);
            matlab
        }
        octave => octave?,
    };
    let system = Platform::host().system;
    let library = if system.is_windows() { &system.shared } else { &system.archive };
    tools::run(host.env("AFX_LIBRARY", tools::release()?.join(library.built)))?;
    println!("To use it: addpath('{}')", toolbox.display());
    Ok(())
}
