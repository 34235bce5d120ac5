//! Finding and running the programs that the tasks need.

use std::env::{self, consts::EXE_SUFFIX};
use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{fmt, fs};

use anyhow::{Context, Result, ensure};

use crate::platform::Platform;

/// The workspace.
pub(crate) fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("xtask lies in the workspace")
}

/// Where everything is built.
pub(crate) fn target() -> PathBuf {
    let chosen = env::var_os("CARGO_TARGET_DIR").and_then(|path| std::path::absolute(path).ok());
    chosen.unwrap_or_else(|| root().join("target"))
}

/// Cargo, in the workspace.
pub(crate) fn cargo() -> Command {
    let mut cargo = Command::new(env::var_os("CARGO").unwrap_or("cargo".into()));
    with_cargo_settings(&mut cargo).current_dir(root());
    cargo
}

/// Has any Cargo that a command starts share our builds.
pub(crate) fn with_cargo_settings(command: &mut Command) -> &mut Command {
    // `cargo run` set these for xtask; build scripts that watch them would run again.
    for (name, _) in env::vars_os() {
        let is_ours = |start| name.to_string_lossy().starts_with(start);
        if is_ours("CARGO_PKG_") || is_ours("CARGO_MANIFEST_") {
            command.env_remove(name);
        }
    }
    command.env("CARGO_TARGET_DIR", target())
}

/// The profile of what is shipped. `AFX_PROFILE=dev` saves a build while developing.
pub(crate) fn profile() -> String {
    env::var("AFX_PROFILE").unwrap_or("release".to_owned())
}

/// Builds the program and the libraries for this machine, and gives their folder.
pub(crate) fn release() -> Result<PathBuf> {
    Platform::host().build(&profile())
}

/// Builds the `afx` program, and gives its path.
pub(crate) fn release_cli() -> Result<PathBuf> {
    Ok(release()?.join(format!("afx{EXE_SUFFIX}")))
}

/// Builds an example of the crates in the same way, and gives its path.
pub(crate) fn example(name: &str) -> Result<PathBuf> {
    run(cargo().args(["build", "--profile", &profile(), "--example", name]))?;
    Ok(release()?.join(format!("examples/{name}{EXE_SUFFIX}")))
}

/// Runs a command with its output shown.
pub(crate) fn run(command: &mut Command) -> Result<()> {
    let status = command.status().with_context(|| format!("cannot start {}", shown(command)))?;
    ensure!(status.success(), "{} ended with {status}", shown(command));
    Ok(())
}

/// Runs a command for its standard output. Its messages are shown only if it fails.
pub(crate) fn output(command: &mut Command) -> Result<String> {
    let ended = command.output().with_context(|| format!("cannot start {}", shown(command)))?;
    let [out, messages] = [&ended.stdout, &ended.stderr].map(|text| String::from_utf8_lossy(text));
    let status = ended.status;
    ensure!(status.success(), "{} ended with {status}\n{out}{messages}", shown(command));
    Ok(out.into_owned())
}

fn shown(command: &Command) -> String {
    let words = [command.get_program()].into_iter().chain(command.get_args());
    format!("`{}`", words.map(OsStr::to_string_lossy).collect::<Vec<_>>().join(" "))
}

/// Something is not installed. `cargo xtask test` then skips, except in CI.
#[derive(Debug)]
pub(crate) struct Missing {
    pub(crate) what: String,
    pub(crate) remedy: String,
}

impl fmt::Display for Missing {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} is missing: {}", self.what, self.remedy)
    }
}

impl std::error::Error for Missing {}

pub(crate) fn succeeds(command: &mut Command) -> bool {
    let silent = command.stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null());
    silent.status().is_ok_and(|status| status.success())
}

pub(crate) fn is_on_path(program: &str) -> bool {
    let folders = env::var_os("PATH").unwrap_or_default();
    env::split_paths(&folders).any(|folder| folder.join(format!("{program}{EXE_SUFFIX}")).is_file())
}

/// A program on the path, which Debian has in `packages`.
pub(crate) fn tool(program: &str, packages: &str) -> Result<Command> {
    let remedy = format!("apt-get install {packages}");
    ensure!(is_on_path(program), Missing { what: program.to_owned(), remedy });
    Ok(Command::new(program))
}

pub(crate) fn read(path: impl AsRef<Path>) -> Result<String> {
    let path = path.as_ref();
    fs::read_to_string(path).with_context(|| format!("cannot read {}", path.display()))
}

/// Makes way for a new file. One that is replaced in place would crash the programs that map it.
pub(crate) fn make_way(path: &Path) -> Result<()> {
    let folder = path.parent().context("a file needs a folder")?;
    fs::create_dir_all(folder).with_context(|| format!("cannot make {}", folder.display()))?;
    if path.symlink_metadata().is_ok() {
        fs::remove_file(path).with_context(|| format!("cannot replace {}", path.display()))?;
    }
    Ok(())
}

pub(crate) fn write(path: impl AsRef<Path>, text: &str) -> Result<()> {
    let path = path.as_ref();
    make_way(path)?;
    fs::write(path, text).with_context(|| format!("cannot write {}", path.display()))
}

/// Copies a file, or a folder without what was built in it.
pub(crate) fn copy(from: impl AsRef<Path>, to: impl AsRef<Path>) -> Result<()> {
    let (from, to) = (from.as_ref(), to.as_ref());
    if !from.is_dir() {
        make_way(to)?;
        fs::copy(from, to).with_context(|| format!("cannot copy {}", from.display()))?;
        return Ok(());
    }
    for entry in fs::read_dir(from)? {
        let name = entry?.file_name();
        if ![".mex", ".dll"].iter().any(|built| name.to_string_lossy().contains(built)) {
            copy(from.join(&name), to.join(&name))?;
        }
    }
    Ok(())
}

/// An empty folder under the target directory.
pub(crate) fn fresh_folder(name: &str) -> Result<PathBuf> {
    let folder = target().join(name);
    if folder.exists() {
        fs::remove_dir_all(&folder)?;
    }
    fs::create_dir_all(&folder)?;
    Ok(folder)
}
