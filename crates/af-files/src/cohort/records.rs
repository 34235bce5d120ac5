//! Which records a cohort has.

use std::collections::HashSet;
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use crate::output::same_file;
use crate::{Cause, Error, Result, table};

/// The paths in the order given, each folder's recordings sorted, and none twice.
pub(super) fn list(
    paths: impl IntoIterator<Item = impl AsRef<Path>>,
    table: &Path,
) -> Result<Vec<PathBuf>> {
    let (mut records, replaces_table) = (Vec::new(), is_table(table));
    for path in paths {
        let path = path.as_ref();
        if !path.is_dir() {
            records.push(path.to_owned());
            continue;
        }
        let mut found = af_io::find_recordings(path)?;
        // An earlier run may have left its table among the recordings.
        found.retain(|file| !(replaces_table && same_file(file, table)));
        if found.is_empty() {
            return Err(Error::new(path, Cause::EmptyFolder));
        }
        records.extend(found);
    }
    let mut seen = HashSet::new();
    records.retain(|record| seen.insert(std::path::absolute(record).unwrap_or(record.clone())));
    Ok(records)
}

/// Whether a file begins as the table of a cohort does.
fn is_table(path: &Path) -> bool {
    let heading = table::record_columns()[..3].join(",");
    let mut start = vec![0; heading.len()];
    path.is_file()
        && File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok()
        && start == heading.as_bytes()
}
