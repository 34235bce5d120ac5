//! Output files appear whole or not at all, and never replace an input.

use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use tempfile::{NamedTempFile, TempPath};

use crate::{Cause, Error, Result};

/// Whether a name is that of a saved result.
pub(crate) fn names_saved(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("afx"))
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// By identity, which sees through links of both kinds.
pub(crate) fn same_file(a: &Path, b: &Path) -> bool {
    // Opening a pipe to compare it would block.
    a.is_file() && same_file::is_same_file(a, b).unwrap_or(false)
}

/// Refuses, before any work is done, outputs that cannot be written, that name one file twice, or
/// that would replace one of `inputs`, through a link or not.
pub fn check_outputs(
    outputs: impl IntoIterator<Item = impl AsRef<Path>>,
    inputs: &[PathBuf],
) -> Result<()> {
    let mut claimed = Vec::new();
    for file in outputs.into_iter().flat_map(af_io::output_files) {
        let refuse = |cause| Err(Error::new(&file, cause));
        let Some(folder) = folder_of(&file).canonicalize().ok().filter(|path| path.is_dir()) else {
            return refuse(Cause::NoFolder);
        };
        let place = folder.join(file.file_name().unwrap_or_default());
        if claimed.contains(&place) {
            return refuse(Cause::OutputTwice);
        }
        claimed.push(place);
        if !file.exists() {
            continue;
        }
        if !file.is_file() {
            return refuse(Cause::OutputNotAFile);
        }
        if inputs.iter().any(|input| same_file(input, &file)) {
            return refuse(Cause::OutputIsInput);
        }
    }
    Ok(())
}

/// A complete file, still hidden beside its destination. Dropping it leaves nothing behind, so
/// several outputs can be made first and published once all are complete.
#[derive(Debug)]
#[must_use = "nothing appears before it is published"]
pub struct Draft {
    path: PathBuf,
    file: NamedTempFile,
}

impl Draft {
    /// Has `content` write what is to appear at `path`.
    pub fn new(
        path: impl AsRef<Path>,
        content: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<Self> {
        let path = path.as_ref();
        let write = || {
            let mut out = BufWriter::new(hidden_beside(path)?);
            content(&mut out)?;
            out.into_inner().map_err(io::Error::from)
        };
        let file = write().map_err(|error| Error::system(path, error))?;
        Ok(Self { path: path.to_owned(), file })
    }

    /// Gives the file its name, in place of any that had it.
    pub fn publish(self) -> Result<()> {
        self.file.persist(&self.path).map(drop).map_err(|error| Error::system(&self.path, error))
    }
}

fn hidden_beside(path: &Path) -> io::Result<NamedTempFile> {
    let (file, name) = af_io::create_draft(path)?;
    Ok(NamedTempFile::from_parts(file, TempPath::try_from_path(name)?))
}
