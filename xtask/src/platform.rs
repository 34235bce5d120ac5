//! The systems that afx is built for: what their files are called, and how Cargo builds for them.

use std::env::{self, consts};
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Result, bail, ensure};

use crate::tools::{self, Missing, output, tool};

pub(crate) const WINDOWS: &str = "x86_64-pc-windows-gnu";
pub(crate) const ARM_LINUX: &str = "aarch64-unknown-linux-gnu";

/// Debian's cross compilers: the target, the program and its packages.
const LINKERS: &[(&str, &str, &str)] = &[
    (WINDOWS, "x86_64-w64-mingw32-gcc", "gcc-mingw-w64-x86-64-win32"),
    (ARM_LINUX, "aarch64-linux-gnu-gcc", "gcc-aarch64-linux-gnu libc6-dev-arm64-cross"),
];

/// A file as Cargo names it, and its place in an installed folder.
pub(crate) struct File {
    pub(crate) built: &'static str,
    pub(crate) installed: &'static str,
}

const fn file(built: &'static str, installed: &'static str) -> File {
    File { built, installed }
}

pub(crate) struct System {
    pub(crate) name: &'static str,
    pub(crate) program: File,
    pub(crate) shared: File,
    /// What `-lafx` finds: an import library on Windows, and elsewhere a symbolic link.
    pub(crate) link: File,
    pub(crate) archive: File,
    /// What the static library needs from the system.
    pub(crate) libraries: &'static [&'static str],
}

const LINUX: System = System {
    name: "linux",
    program: file("afx", "bin/afx"),
    shared: file("libafx.so", "lib/libafx.so.1"),
    link: file("libafx.so", "lib/libafx.so"),
    archive: file("libafx.a", "lib/libafx.a"),
    libraries: &["pthread", "m", "dl"],
};

const MACOS: System = System {
    name: "macos",
    shared: file("libafx.dylib", "lib/libafx.1.dylib"),
    link: file("libafx.dylib", "lib/libafx.dylib"),
    libraries: &["iconv"],
    ..LINUX
};

// A static library links only with the toolchain that made it, so `-lafx` must not find it.
const MSVC: System = System {
    name: "windows",
    program: file("afx.exe", "bin/afx.exe"),
    shared: file("afx.dll", "bin/afx.dll"),
    link: file("afx.dll.lib", "lib/afx.lib"),
    archive: file("afx.lib", "lib/afx_static.lib"),
    libraries: &["ntdll", "userenv", "ws2_32", "dbghelp"],
};

const MINGW: System = System {
    link: file("libafx.dll.a", "lib/afx.lib"),
    archive: file("libafx.a", "lib/libafx_static.a"),
    ..MSVC
};

impl System {
    pub(crate) fn is_windows(&self) -> bool {
        self.name == MSVC.name
    }
}

pub(crate) struct Platform {
    /// Rust's name for it, unless it is this machine.
    triple: Option<String>,
    pub(crate) architecture: String,
    pub(crate) system: &'static System,
}

impl Platform {
    pub(crate) fn host() -> Self {
        let system = match consts::OS {
            "windows" if cfg!(target_env = "msvc") => &MSVC,
            "windows" => &MINGW,
            "macos" => &MACOS,
            _ => &LINUX,
        };
        Self { triple: None, architecture: consts::ARCH.to_owned(), system }
    }

    pub(crate) fn named(triple: &str) -> Result<Self> {
        let (architecture, system) = match triple.split_once('-') {
            Some((architecture, "unknown-linux-gnu")) => (architecture, &LINUX),
            Some((architecture, "apple-darwin")) => (architecture, &MACOS),
            Some((architecture, "pc-windows-msvc")) => (architecture, &MSVC),
            Some((architecture, "pc-windows-gnu")) => (architecture, &MINGW),
            _ => bail!(
                "{triple} is not a target of afx: they end in -unknown-linux-gnu, -apple-darwin, \
                 -pc-windows-msvc or -pc-windows-gnu"
            ),
        };
        let is_host = output(rustc().args(["--print", "host-tuple"]))?.trim() == triple;
        let triple = (!is_host).then(|| triple.to_owned());
        Ok(Self { triple, architecture: architecture.to_owned(), system })
    }

    /// `cargo TASK` for this platform, if its linker and its standard library are there.
    pub(crate) fn cargo(&self, task: &str, profile: &str) -> Result<Command> {
        let mut cargo = tools::cargo();
        cargo.args([task, "--profile", profile]);
        let Some(triple) = &self.triple else { return Ok(cargo) };
        cargo.args(["--target", triple]);

        let linker_setting = setting(triple, "LINKER");
        if let Some((_, linker, packages)) = LINKERS.iter().find(|known| known.0 == triple)
            && env::var_os(&linker_setting).is_none()
        {
            tool(linker, packages)?;
            cargo.env(linker_setting, linker);
        }
        let library = output(rustc().args(["--print", "target-libdir", "--target", triple]))?;
        if !Path::new(library.trim()).is_dir() {
            let with_source = env::var_os("AFX_CROSS_RUSTC");
            let what = format!("Rust's standard library for {triple}");
            let remedy = format!("rustup target add {triple}");
            ensure!(with_source.is_some(), Missing { what, remedy });
            cargo.envs(with_source.map(|rustc| ("RUSTC", rustc)));
            cargo.env("RUSTC_BOOTSTRAP", "1").arg("-Zbuild-std");
        }
        Ok(cargo)
    }

    /// Where Cargo puts what it builds.
    pub(crate) fn folder(&self, profile: &str) -> PathBuf {
        let mut folder = tools::target();
        folder.extend(&self.triple);
        folder.join(if profile == "dev" { "debug" } else { profile })
    }

    /// Builds the program and the libraries, and gives their folder.
    ///
    /// Always all default members, like `cargo run --release`: another choice of packages would
    /// change the features of faer's dependencies, and build it again.
    pub(crate) fn build(&self, profile: &str) -> Result<PathBuf> {
        tools::run(&mut self.cargo("build", profile)?)?;
        Ok(self.folder(profile))
    }
}

/// The environment variable for one of Cargo's settings for a target.
pub(crate) fn setting(triple: &str, name: &str) -> String {
    format!("CARGO_TARGET_{}_{name}", triple.to_uppercase().replace('-', "_"))
}

fn rustc() -> Command {
    Command::new(env::var_os("RUSTC").unwrap_or("rustc".into()))
}
