use std::collections::HashSet;
use std::path::{Path, PathBuf};

use crate::detect::{self, Format};
use crate::{Error, Result, decode, wfdb};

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

/// A file whose extension promises an ECG counts even if it is broken, so that it is reported.
/// Where the extension says little, the content must look like one.
fn is_recording(path: &Path) -> bool {
    let head = || detect::peek(path);
    // Excel keeps such a file beside a workbook while that is open.
    let is_lock = path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"~$"));
    let unpacked = if decode::extension(path) == "gz" { &path.with_extension("") } else { path };
    match &*decode::extension(unpacked) {
        "hea" => unpacked == path,
        "edf" | "bdf" | "mat" | "csv" | "dcm" | "scp" | "h5" | "hdf5" | "npy" | "npz" => true,
        "xlsx" => !is_lock,
        "txt" | "tsv" => {
            let head = head();
            let text = decode::text(&head);
            let is_row = |line: &&str| 8 * line.matches(char::is_alphabetic).count() < line.len();
            crate::text::vendors::is_export(&head)
                || text.len() > 256
                    && 2 * text.lines().filter(is_row).count() > text.lines().count()
        }
        "" | "xml" | "ecg" | "rec" | "ima" | "dicom" => {
            use Format::{Aecg, Dicom, Edf, Ishne, Muse, OtherEcg, Scp, Sierra};
            matches!(
                detect::recognise(&head()),
                Aecg | Dicom | Edf | Ishne | Muse | OtherEcg(_) | Scp | Sierra
            )
        }
        _ => false,
    }
}
