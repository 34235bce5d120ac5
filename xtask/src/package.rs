//! What is installed, and the archive of it. The tree holds no absolute path, so it can be moved.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use anyhow::Result;

use crate::platform::{Platform, System};
use crate::tools::{self, copy, root, tool};

const VERSION: &str = env!("CARGO_PKG_VERSION");
pub(crate) const SONAME: &str = "libafx.so.1";

const FILES: &[(&str, &str)] = &[
    ("include", "include"),
    ("bindings/matlab", "share/afx/matlab"),
    ("bindings/c/example", "share/afx/examples/c"),
    ("bindings/cpp/example", "share/afx/examples/cpp"),
    ("docs", "share/doc/afx"),
    ("CITATION.cff", "share/doc/afx/CITATION.cff"),
    ("LICENSE-APACHE", "share/doc/afx/LICENSE-APACHE"),
    ("LICENSE-MIT", "share/doc/afx/LICENSE-MIT"),
];

const TEMPLATES: &[(&str, &str)] = &[
    ("bindings/c/afx.pc.in", "lib/pkgconfig/afx.pc"),
    ("bindings/c/afxConfig.cmake.in", "lib/cmake/afx/afxConfig.cmake"),
    ("bindings/c/afxConfigVersion.cmake.in", "lib/cmake/afx/afxConfigVersion.cmake"),
];

fn filled(template: &str, system: &System) -> String {
    let flags: Vec<_> = system.libraries.iter().map(|name| format!("-l{name}")).collect();
    (template.replace("@VERSION@", VERSION))
        .replace("@SHARED@", system.shared.installed)
        .replace("@LINK@", system.link.installed)
        .replace("@ARCHIVE@", system.archive.installed)
        .replace("@RPATH@", if system.is_windows() { "" } else { " -Wl,-rpath,${libdir}" })
        .replace("@SYSTEM_FLAGS@", &flags.join(" "))
        .replace("@SYSTEM_LIST@", &system.libraries.join(";"))
}

pub(crate) fn install(platform: &Platform, profile: &str, prefix: &Path) -> Result<()> {
    let (built, system) = (platform.build(profile)?, platform.system);
    for file in [&system.program, &system.shared, &system.archive] {
        copy(built.join(file.built), prefix.join(file.installed))?;
    }
    let link = prefix.join(system.link.installed);
    if system.is_windows() || cfg!(not(unix)) {
        copy(built.join(system.link.built), link)?;
    } else {
        tools::make_way(&link)?;
        #[cfg(unix)]
        std::os::unix::fs::symlink(system.shared.installed.trim_start_matches("lib/"), link)?;
    }

    for (from, to) in FILES {
        copy(root().join(from), prefix.join(to))?;
    }
    for (from, to) in TEMPLATES {
        tools::write(prefix.join(to), &filled(&tools::read(root().join(from))?, system))?;
    }
    eprintln!("installed afx {VERSION} in {}", prefix.display());
    Ok(())
}

/// The one folder in the archive.
pub(crate) fn folder_name(platform: &Platform) -> String {
    format!("afx-{VERSION}-{}-{}", platform.architecture, platform.system.name)
}

/// The program that packs, with its flags, and the ending of its archives.
fn packer(system: &System) -> Result<(Command, &'static str, &'static str)> {
    Ok(match env::var_os("SystemRoot") {
        _ if !system.is_windows() => (tool("tar", "tar")?, "-czf", "tar.gz"),
        // Windows's own tar writes ZIP; Git's, which may come first on the path, does not.
        Some(windows) => (Command::new(Path::new(&windows).join("System32/tar")), "-acf", "zip"),
        None => (tool("zip", "zip")?, "-qr", "zip"),
    })
}

/// Makes the archive in `folder`, beside the tree that it holds.
pub(crate) fn pack(platform: &Platform, profile: &str, folder: &Path) -> Result<PathBuf> {
    let ((mut packer, flags, ending), name) = (packer(platform.system)?, folder_name(platform));
    let (tree, archive) = (folder.join(&name), format!("{name}.{ending}"));
    if tree.exists() {
        fs::remove_dir_all(&tree)?;
    }
    install(platform, profile, &tree)?;
    tools::make_way(&folder.join(&archive))?;
    tools::run(packer.current_dir(folder).args([flags, &archive, &name]))?;
    Ok(folder.join(archive))
}

/// The newest version of glibc that the program or the library asks for, if readelf can tell.
fn glibc_needed(system: &System, tree: &Path) -> Option<u32> {
    let files = [&system.program, &system.shared].map(|file| tree.join(file.installed));
    let versions = tools::output(Command::new("readelf").arg("-V").args(files)).ok()?;
    let minor = |word: &str| word.strip_prefix("GLIBC_2.")?.split('.').next()?.parse().ok();
    versions.split_whitespace().filter_map(minor).max()
}

pub(crate) fn dist(platform: &Platform) -> Result<()> {
    let folder = tools::target().join("dist");
    let archive = pack(platform, &tools::profile(), &folder)?;
    if let Some(minor) = glibc_needed(platform.system, &folder.join(folder_name(platform))) {
        eprintln!("it needs glibc 2.{minor} or later");
    }
    println!("{}", archive.display());
    Ok(())
}
