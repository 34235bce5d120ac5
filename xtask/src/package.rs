//! What is installed, and the archive of it. The tree holds no absolute path, so it can be moved.

use std::env::consts::{ARCH, EXE_SUFFIX, OS};
use std::path::{Path, PathBuf};

use anyhow::Result;

use crate::tools::{self, copy, root};

const VERSION: &str = env!("CARGO_PKG_VERSION");
pub(crate) const SONAME: &str = "libafx.so.1";

/// The files and links of this system's libraries.
struct Libraries {
    /// As Cargo names it, and as it is installed.
    shared: (&'static str, &'static str),
    /// What the linker opens.
    link: &'static str,
    archive: &'static str,
    /// What the archive needs from the system.
    system: &'static [&'static str],
}

const LIBRARIES: Libraries = if cfg!(windows) {
    Libraries {
        shared: ("afx.dll", "bin/afx.dll"),
        link: "afx.dll.lib",
        archive: "afx.lib",
        system: &["ntdll", "userenv", "ws2_32", "dbghelp"],
    }
} else if cfg!(target_vendor = "apple") {
    Libraries {
        shared: ("libafx.dylib", "lib/libafx.1.dylib"),
        link: "libafx.dylib",
        archive: "libafx.a",
        system: &["iconv"],
    }
} else {
    Libraries {
        shared: ("libafx.so", "lib/libafx.so.1"),
        link: "libafx.so",
        archive: "libafx.a",
        system: &["pthread", "m", "dl"],
    }
};

pub(crate) const STATIC_LIBRARY: &str = LIBRARIES.archive;

const FILES: &[(&str, &str)] = &[
    ("include", "include"),
    ("bindings/matlab", "share/afx/matlab"),
    ("bindings/c/example", "share/afx/examples/c"),
    ("bindings/cpp/example", "share/afx/examples/cpp"),
    ("docs", "share/doc/afx"),
    ("LICENSE-APACHE", "share/doc/afx/LICENSE-APACHE"),
    ("LICENSE-MIT", "share/doc/afx/LICENSE-MIT"),
];

const TEMPLATES: &[(&str, &str)] = &[
    ("bindings/c/afx.pc.in", "lib/pkgconfig/afx.pc"),
    ("bindings/c/afxConfig.cmake.in", "lib/cmake/afx/afxConfig.cmake"),
    ("bindings/c/afxConfigVersion.cmake.in", "lib/cmake/afx/afxConfigVersion.cmake"),
];

fn filled(template: &str) -> String {
    let Libraries { shared, link, archive, system } = LIBRARIES;
    let flags: Vec<_> = system.iter().map(|name| format!("-l{name}")).collect();
    (template.replace("@VERSION@", VERSION))
        .replace("@SHARED@", shared.1)
        .replace("@LINK@", link)
        .replace("@ARCHIVE@", archive)
        .replace("@SYSTEM_FLAGS@", &flags.join(" "))
        .replace("@SYSTEM_LIST@", &system.join(";"))
}

pub(crate) fn install(prefix: &Path) -> Result<()> {
    let (program, lib) = (tools::release_cli()?, prefix.join("lib"));
    let built = |name: &str| program.with_file_name(name);
    let Libraries { shared, link, archive, .. } = LIBRARIES;
    copy(&program, prefix.join(format!("bin/afx{EXE_SUFFIX}")))?;
    copy(built(shared.0), prefix.join(shared.1))?;
    copy(built(archive), lib.join(archive))?;
    tools::make_way(&lib.join(link))?;
    #[cfg(unix)]
    std::os::unix::fs::symlink(shared.1.trim_start_matches("lib/"), lib.join(link))?;
    #[cfg(not(unix))]
    copy(built(link), lib.join(link))?;

    for (from, to) in FILES {
        copy(root().join(from), prefix.join(to))?;
    }
    for (from, to) in TEMPLATES {
        tools::write(prefix.join(to), &filled(&tools::read(root().join(from))?))?;
    }
    eprintln!("installed afx {VERSION} in {}", prefix.display());
    Ok(())
}

/// The one folder in the archive.
pub(crate) fn folder_name() -> String {
    format!("afx-{VERSION}-{ARCH}-{OS}")
}

pub(crate) fn dist() -> Result<PathBuf> {
    let (folder, name) = (tools::fresh_folder("dist")?, folder_name());
    install(&folder.join(&name))?;
    let archive = format!("{name}.tar.gz");
    tools::run(tools::tool("tar", "tar")?.current_dir(&folder).args(["-czf", &archive, &name]))?;
    Ok(folder.join(archive))
}
