//! The public recordings, which docs/data.md describes.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::{env, fmt};

use anyhow::{Result, ensure};

use crate::tools::{self, root};

/// Public data is not there. `cargo xtask test` then skips, in CI too.
#[derive(Debug)]
pub(crate) struct NoData(String);

impl fmt::Display for NoData {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: set AFX_DATA as docs/data.md says", self.0)
    }
}

impl std::error::Error for NoData {}

pub(crate) fn recordings() -> Result<PathBuf> {
    let data = env::var_os("AFX_DATA").map_or_else(|| root().join("../shared"), PathBuf::from);
    let folder = std::path::absolute(data)?.join("data");
    ensure!(folder.is_dir(), NoData(format!("{} is missing", folder.display())));
    Ok(folder)
}

fn records_in(folder: &Path) -> BTreeSet<String> {
    let entries = folder.read_dir().into_iter().flatten().flatten();
    let record = |name: &str| name.strip_suffix(".hea").map(str::to_owned);
    entries.filter_map(|entry| record(entry.file_name().to_str()?)).collect()
}

/// Requires the very records that the docs' figures come from: others give other figures.
pub(crate) fn require_documented() -> Result<()> {
    const LIST: &str = "tests/accuracy/records.txt";
    let (data, list) = (recordings()?, tools::read(root().join(LIST))?);
    for (name, records) in list.split('[').filter_map(|section| section.split_once(']')) {
        let (folder, listed) = (data.join(name), records.split_whitespace().map(str::to_owned));
        let is_same = records_in(&folder) == listed.collect();
        ensure!(
            is_same,
            NoData(format!("{} lacks the records of {LIST}, or has others", folder.display()))
        );
    }
    let noise = data.join("noise");
    ensure!(noise.is_dir(), NoData(format!("{} is missing", noise.display())));
    Ok(())
}
