//! Other platforms: the archives for Windows and ARM Linux under emulators, by tests/platforms.

use std::path::PathBuf;
use std::process::Command;

use anyhow::Result;

use super::{Stage, scripts};
use crate::platform::{self, ARM_LINUX, Platform, WINDOWS};
use crate::tools::{self, root, run, tool};
use crate::{mex, python};

/// Optimising for two more targets would take longer than running unoptimised code does.
const PROFILE: &str = "quick";

const QEMU: &str = "qemu-aarch64 -L /usr/aarch64-linux-gnu";

/// libafx's guard around a body that panics, as a shared library.
fn panic_probe(stage: &Stage, platform: &Platform) -> Result<PathBuf> {
    let (manifest, source) =
        (stage.path("probe/Cargo.toml"), root().join("tests/c/panic_probe.rs"));
    let text = format!(
        "package = {{ name = 'panic_probe', edition = '2024' }}\n\
         lib = {{ path = '{}', crate-type = ['cdylib'] }}\n\
         profile.{PROFILE} = {{ inherits = 'release', opt-level = 0, lto = 'off', codegen-units = 16 }}",
        source.display()
    );
    tools::write(&manifest, &text)?;
    run(platform.cargo("build", PROFILE)?.arg("--manifest-path").arg(manifest))?;
    Ok(platform.folder(PROFILE).join(platform.system.shared.built.replace("afx", "panic_probe")))
}

/// pytest, about to try the unpacked archive of a platform with `runner` before each program.
fn tests(stage: &Stage, platform: &Platform, runner: &str) -> Result<Command> {
    let mut pytest = python::with(&["pytest", "numpy"])?;
    pytest.env("AFX_PREFIX", stage.unpack(platform, PROFILE)?);
    pytest.env("AFX_PROBE", panic_probe(stage, platform)?);
    pytest.env("AFX", stage.prefix()?.join("bin/afx")).env("AFX_RUNNER", runner);
    stage
        .here(&mut pytest)
        .args(scripts::PYTEST)
        .arg(root().join("tests/platforms/test_archive.py"));
    Ok(pytest)
}

pub(super) fn wine(stage: &Stage) -> Result<()> {
    super::linux()?;
    tool("wine", "wine wine64").and(tool("zip", "zip")).and(tool("unzip", "unzip"))?;
    tool("pkg-config", "pkg-config").and(mex::octave(root(), ""))?;
    let mut tests = tests(stage, &Platform::named(WINDOWS)?, "wine")?;
    run(tests.arg(root().join("tests/platforms/test_windows.py")))
}

pub(super) fn qemu(stage: &Stage) -> Result<()> {
    super::linux()?;
    tool("qemu-aarch64", "qemu-user")?;
    let platform = Platform::named(ARM_LINUX)?;
    run(&mut tests(stage, &platform, QEMU)?)?;
    let mut kernels = platform.cargo("test", PROFILE)?;
    kernels.env(platform::setting(ARM_LINUX, "RUNNER"), QEMU);
    run(kernels.args(["--package", "af-linalg", "--lib", "--tests"]))
}
