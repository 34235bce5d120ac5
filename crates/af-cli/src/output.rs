//! The names of output files.

use std::path::{Path, PathBuf};

use af_files::Draft;
use af_report::Report;

use crate::failure::Result;
use crate::library_errors::of_report;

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

/// A parser for the name of a CSV table or a WFDB annotation file, whose extension is free.
pub(crate) fn table_or_annotations() -> impl clap::builder::TypedValueParser<Value = PathBuf> {
    use clap::builder::{PathBufValueParser, TypedValueParser};
    const OTHER_FORMATS: &str = "afx dat edf hea htm html json mat tsv txt xls xlsx xml";
    PathBufValueParser::new().try_map(|path| {
        let own = extension(&path);
        match own.is_empty() || OTHER_FORMATS.split(' ').any(|other| other == own) {
            false => Ok(path),
            true => Err("its extension must be .csv, or a name for WFDB annotations, such as .af"),
        }
    })
}

/// The extensions that af-io writes.
pub(crate) const SIGNALS: &[&str] = &["csv", "hea", "mat"];
pub(crate) const HTML: &[&str] = &["html", "htm"];

/// The draft of a report at `path`, or why there is none.
pub(crate) fn report(path: &Path, report: af_report::Result<Report>) -> Result<Draft> {
    report.and_then(|report| report.draft(path)).map_err(|error| of_report(path, error))
}
