use std::collections::HashSet;
use std::path::{Path, PathBuf};

use crate::{Error, Result, decode, wfdb};

const EXTENSIONS: [&str; 11] =
    ["hea", "edf", "bdf", "mat", "csv", "tsv", "txt", "xml", "dcm", "ecg", "scp"];

/// The recordings in a folder and its subfolders, sorted, each once: a WFDB record by its header,
/// without its signal files and segments. Hidden files are passed over. A file gives itself.
pub fn find_recordings(folder: impl AsRef<Path>) -> Result<Vec<PathBuf>> {
    let root = folder.as_ref();
    if root.is_file() {
        return Ok(vec![root.to_owned()]);
    }
    let (mut found, mut pending) = (Vec::new(), vec![root.to_owned()]);
    let mut visited = HashSet::new();
    while let Some(folder) = pending.pop() {
        let named = |error| Error::from(error).in_file(&folder);
        // Links may lead in a circle.
        if !visited.insert(folder.canonicalize().map_err(named)?) {
            continue;
        }
        let entries = folder.read_dir().map_err(named)?.map(|entry| Ok(entry?.path()));
        let mut paths = entries.collect::<std::io::Result<Vec<_>>>().map_err(named)?;
        paths.retain(|path| {
            path.file_name().is_some_and(|n| !n.as_encoded_bytes().starts_with(b"."))
        });
        paths.sort_by(|a, b| b.cmp(a));
        let (folders, files): (Vec<_>, Vec<_>) = paths.into_iter().partition(|path| path.is_dir());
        pending.extend(folders);
        let headers = files.iter().filter(|path| decode::extension(path) == "hea");
        let parts: HashSet<PathBuf> = headers.flat_map(|header| wfdb::parts(header)).collect();
        found.extend(files.into_iter().filter(|path| !parts.contains(path) && is_recording(path)));
    }
    found.sort();
    Ok(found)
}

fn is_recording(path: &Path) -> bool {
    EXTENSIONS.contains(&&*decode::extension(path))
}
