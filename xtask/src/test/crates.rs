//! The crates: their own tests, and as Rust users get them.

use std::io::{BufRead, BufReader};
use std::path::PathBuf;
use std::process::Stdio;

use anyhow::{Context, Result, ensure};

use super::Stage;
use crate::python;
use crate::tools::{self, Missing, cargo, output, root, run, tool};

/// A test that skips writes `skipped: WHY` straight to standard error, past the harness's capture.
pub(super) fn tests(stage: &Stage) -> Result<()> {
    let mut cargo = cargo();
    // Without Python, the one test that needs it says so itself.
    cargo.envs(python::program().ok().map(|program| ("AFX_PYTHON", program)));
    let mut tests = cargo.args(["test", "--no-fail-fast"]).stderr(Stdio::piped()).spawn()?;
    for line in BufReader::new(tests.stderr.take().context("no pipe from cargo")?).split(b'\n') {
        let line = String::from_utf8_lossy(&line?).into_owned();
        eprintln!("{line}");
        stage.skips.borrow_mut().extend(line.strip_prefix("skipped: ").map(str::to_owned));
    }
    let status = tests.wait()?;
    ensure!(status.success(), "`cargo test` ended with {status}");
    Ok(())
}

fn git(folder: &std::path::Path, line: &str) -> Result<String> {
    let mut git = tool("git", "git")?;
    // The same files give the same commit, which Cargo has built already.
    for role in ["AUTHOR", "COMMITTER"] {
        git.env(format!("GIT_{role}_NAME"), "afx").env(format!("GIT_{role}_EMAIL"), "");
        git.env(format!("GIT_{role}_DATE"), "2000-01-01T00:00:00Z");
    }
    output(git.current_dir(folder).args(line.split(' ')))
}

/// A repository of the files as they are now, committed or not.
pub(super) fn repository() -> Result<PathBuf> {
    let remedy = "get the source with git clone".to_owned();
    ensure!(root().join(".git").exists(), Missing { what: "the repository".to_owned(), remedy });
    let folder = tools::fresh_folder("repository")?;
    let files = git(root(), "ls-files -z --cached --others --exclude-standard")?;
    for file in files.split_terminator('\0').filter(|file| root().join(file).is_file()) {
        tools::copy(root().join(file), folder.join(file))?;
    }
    for line in ["init -q", "add -A", "commit -q --no-gpg-sign --no-verify -m snapshot"] {
        git(&folder, line)?;
    }
    Ok(folder)
}

/// Each crate packs, with the metadata and the README that a registry wants.
pub(super) fn publish() -> Result<()> {
    let folder = repository()?;
    let mut package = cargo();
    package.current_dir(&folder).args(["package", "--no-verify", "--allow-dirty"]);
    output(&mut package)?;
    for member in std::fs::read_dir(folder.join("crates"))? {
        let member = member?.path();
        let manifest = tools::read(member.join("Cargo.toml"))?;
        for key in ["description", "license", "keywords", "categories", "rust-version"] {
            let is_given = manifest.lines().any(|line| line.starts_with(key));
            ensure!(is_given, "{} has no {key}", member.display());
        }
        let has_example = tools::read(member.join("README.md"))?.contains("```");
        ensure!(has_example, "the README of {} has no example", member.display());
    }
    Ok(())
}

pub(super) fn install(stage: &Stage) -> Result<()> {
    let url = format!("file://{}", repository()?.display());
    let mut install = cargo();
    install.args(["install", "--locked", "--profile", "quick", "--git", &url, "af-cli"]);
    run(install.arg("--root").arg(stage.path("installed")))?;
    let afx =
        |line: &str| output(stage.command(stage.path("installed/bin/afx")).args(line.split(' ')));
    afx("simulate -o installed.csv")?;
    let summary = afx("extract installed.csv --json")?.replace(' ', "");
    ensure!(summary.contains(r#""verdict":"good""#), "the installed afx printed: {summary}");
    Ok(())
}

pub(super) fn af_bss_alone(stage: &Stage) -> Result<()> {
    let (folder, source) = (stage.path("consumer"), root().join("tests/consumer"));
    let url = format!("file://{}", repository()?.display());
    let manifest = tools::read(source.join("Cargo.toml.in"))?.replace("@URL@", &url);
    tools::write(folder.join("Cargo.toml"), &manifest)?;
    tools::copy(source.join("main.rs"), folder.join("src/main.rs"))?;
    // The same versions as ours, so that what is built already serves again.
    tools::copy(root().join("Cargo.lock"), folder.join("Cargo.lock"))?;
    run(cargo().current_dir(folder).args(["run", "--profile", "quick"]))
}
