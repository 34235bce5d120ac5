//! Output files appear whole or not at all, and never replace an input.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use crate::failure::{Failure, Result};

pub(crate) fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

/// A parser for the name of an output, which must end in one of `extensions`.
pub(crate) fn ending_in(
    extensions: &'static [&str],
) -> impl clap::builder::TypedValueParser<Value = PathBuf> {
    use clap::builder::{PathBufValueParser, TypedValueParser};
    PathBufValueParser::new().try_map(move |path| match extensions.contains(&&*extension(&path)) {
        true => Ok(path),
        false => Err(format!("its extension must be .{}", extensions.join(" or ."))),
    })
}

/// The extensions that af-io writes.
pub(crate) const SIGNALS: &[&str] = &["csv", "hea", "mat"];
pub(crate) const HTML: &[&str] = &["html", "htm"];

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// By identity, which sees through links of both kinds.
pub(crate) fn same_file(a: &Path, b: &Path) -> bool {
    // Opening a pipe to compare it would block.
    a.is_file() && same_file::is_same_file(a, b).unwrap_or(false)
}

/// Refuses, before any work is done, outputs that cannot be written or that would destroy a file
/// in use.
pub(crate) fn check<'a>(
    outputs: impl IntoIterator<Item = &'a PathBuf>,
    inputs: &[PathBuf],
) -> Result {
    let mut claimed = Vec::new();
    for file in outputs.into_iter().flat_map(af_io::output_files) {
        let refusal = |cause| Failure::Usage(format!("{}: {cause}", file.display()));
        let Some(folder) = folder_of(&file).canonicalize().ok().filter(|path| path.is_dir()) else {
            return Err(Failure::in_file(&file, "its folder does not exist; create it first"));
        };
        let place = folder.join(file.file_name().unwrap_or_default());
        if claimed.contains(&place) {
            return Err(refusal("two outputs would go to this file; give each its own name"));
        }
        claimed.push(place);
        if !file.exists() {
            continue;
        }
        if !file.is_file() {
            return Err(refusal("this is a folder or a device; name a file"));
        }
        if inputs.iter().any(|input| same_file(input, &file)) {
            return Err(refusal(
                "this file is part of the input, which is never replaced; choose another name",
            ));
        }
    }
    Ok(())
}

/// A file in the making, hidden beside its destination. Dropping it leaves nothing behind.
#[derive(Debug)]
pub(crate) struct Draft {
    path: PathBuf,
    file: BufWriter<NamedTempFile>,
}

impl Draft {
    pub(crate) fn create(path: &Path) -> Result<Self> {
        // Opened as any other file is, it gets the user's usual permissions.
        let file = (tempfile::Builder::new().prefix(".afx-"))
            .make_in(folder_of(path), |name| File::create_new(name))
            .map_err(|error| Failure::io(path, error))?;
        Ok(Self { path: path.to_owned(), file: BufWriter::new(file) })
    }

    pub(crate) fn write(
        &mut self,
        content: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result {
        content(&mut self.file).map_err(|error| Failure::io(&self.path, error))
    }

    pub(crate) fn publish(self) -> Result {
        let file = self.file.into_inner().map_err(|error| Failure::io(&self.path, error))?;
        file.persist(&self.path).map(drop).map_err(|error| Failure::io(&self.path, error))
    }
}
