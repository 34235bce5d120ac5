//! C and C++, against the unpacked archive.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Result, ensure};

use super::Stage;
use crate::abi;
use crate::package::SONAME;
use crate::tools::{self, output, root, run, tool};

const WARNINGS: &str = "-Wall -Wextra -Wpedantic -Wshadow -Wconversion -Werror";

fn compiler(stage: &Stage) -> Result<Command> {
    let mut cc = tool("cc", "build-essential")?;
    stage.here(&mut cc).args(["-std=c99", "-g", "-O1"]).args(WARNINGS.split(' '));
    cc.arg(format!("-Wl,-rpath,{}/lib", stage.prefix()?.display()));
    Ok(cc)
}

fn compile(stage: &Stage, name: &str, sources: &[PathBuf], libraries: &[&str]) -> Result<PathBuf> {
    let (mut cc, prefix) = (compiler(stage)?, stage.prefix()?);
    cc.arg("-I").arg(prefix.join("include")).arg("-L").arg(prefix.join("lib"));
    run(cc.args(sources).args(libraries).args(["-lm", "-pthread", "-o", name]))?;
    Ok(stage.path(name))
}

/// Each test program with its arguments.
fn c_tests(stage: &Stage) -> Result<Vec<Vec<PathBuf>>> {
    let source = |name: &str| root().join("tests/c").join(name);
    let build = |name: &str, library| {
        compile(stage, name, &[source(&format!("{name}.c")), source("check.c")], &[library])
    };
    // The shipped library has no way to panic on request, so its guard is built into a probe.
    let probe = stage.path("libpanic_probe.so");
    let mut rustc = Command::new("rustc");
    rustc.current_dir(root()).args(["--edition=2024", "--crate-type=cdylib", "-Dwarnings"]);
    run(rustc.arg(source("panic_probe.rs")).arg("-o").arg(&probe))?;
    Ok(vec![
        vec![build("results", "-lafx")?],
        vec![build("misuse", "-lafx")?],
        vec![build("threads", "-lafx")?],
        vec![build("reload", "-ldl")?, stage.prefix()?.join("lib").join(SONAME)],
        vec![build("panic", "-ldl")?, probe],
    ])
}

pub(super) fn exports(stage: &Stage) -> Result<()> {
    abi::check_exports(&stage.prefix()?.join("lib/libafx.so"))
}

pub(super) fn c(stage: &Stage) -> Result<()> {
    let source = stage.prefix()?.join("share/afx/examples/c/extract.c");
    stage.try_example(&compile(stage, "extract", &[source], &["-lafx"])?)?;
    for test in c_tests(stage)? {
        let ended = stage.command(&test[0]).args(&test[1..]).output()?;
        // A test that passes is silent, so whatever is printed came from the library.
        let printed = String::from_utf8_lossy(&[ended.stdout, ended.stderr].concat()).into_owned();
        let (name, status) = (test[0].display(), ended.status);
        ensure!(status.success() && printed.is_empty(), "{name} ended with {status}\n{printed}");
    }
    Ok(())
}

pub(super) fn valgrind(stage: &Stage) -> Result<()> {
    let valgrind = || tool("valgrind", "valgrind");
    valgrind()?;
    for test in c_tests(stage)? {
        let flags = ["--quiet", "--error-exitcode=99", "--leak-check=full"];
        run(stage.here(&mut valgrind()?).args(flags).args(test))?;
    }
    Ok(())
}

fn require_linkage(program: &Path, shared: bool) -> Result<()> {
    let dynamic = output(tool("readelf", "binutils")?.arg("-d").arg(program))?;
    ensure!(dynamic.contains(SONAME) == shared, "{} is linked the other way", program.display());
    Ok(())
}

/// Each `cc` line of the manual, exactly as written, gives a program that runs.
pub(super) fn pkg_config(stage: &Stage) -> Result<()> {
    tool("pkg-config", "pkg-config").and(tool("cc", "build-essential"))?;
    let prefix = stage.prefix()?;
    tools::copy(prefix.join("share/afx/examples/c/extract.c"), stage.path("extract.c"))?;
    let manual = tools::read(root().join("docs/c.md"))?;
    let (mut exports, mut linkages) = (String::new(), Vec::new());
    for line in manual.lines() {
        if line.starts_with("export ") {
            exports += &format!("{line}\n");
        } else if line.starts_with("cc ") {
            let mut shell = stage.command("sh");
            shell.env("DIR", prefix).env_remove("PKG_CONFIG_PATH");
            run(shell.arg("-c").arg(format!("{exports}{line}")))?;
            let shared = !line.ends_with("# static");
            require_linkage(&stage.path("a.out"), shared)?;
            stage.try_example(&stage.path("a.out"))?;
            linkages.push(shared);
        }
    }
    ensure!(linkages.contains(&true) && linkages.contains(&false), "docs/c.md lacks a cc line");
    Ok(())
}

pub(super) fn cmake(stage: &Stage) -> Result<()> {
    let cmake = || tool("cmake", "cmake");
    cmake().and(tool("c++", "g++")).and(tool("make", "make"))?;
    let prefix = stage.prefix()?;
    tools::copy(root().join("tests/cpp"), stage.path("cpp-tests"))?;
    for (source, build) in [
        (prefix.join("share/afx/examples/cpp"), stage.path("cpp-example")),
        (stage.path("cpp-tests"), stage.path("cpp-tests/build")),
    ] {
        output(
            (cmake()?.arg("-S").arg(source).arg("-B").arg(&build))
                .arg(format!("-DCMAKE_PREFIX_PATH={}", prefix.display()))
                // Warnings in a system header would go unseen.
                .arg("-DCMAKE_NO_SYSTEM_FROM_IMPORTED=ON")
                .arg(format!("-DCMAKE_CXX_FLAGS={WARNINGS}")),
        )?;
        output(cmake()?.arg("--build").arg(&build))?;
    }
    for (shared, name) in [(true, "extract"), (false, "extract_static")] {
        let example = stage.path("cpp-example").join(name);
        require_linkage(&example, shared)?;
        stage.try_example(&example)?;
    }
    run(&mut stage.command(stage.path("cpp-tests/build/wrapper")))
}
