//! A result for people: its key figures in words, and the HTML report.

use std::ffi::c_char;
use std::mem::MaybeUninit;
use std::path::Path;

use af_files::Input;
use af_report::{Report, key_figures, meaning};

use crate::about::host;
use crate::fields::Fields;
use crate::pointers::{file_path, given, hand_over};
use crate::result::{Source, afx_result};
use crate::status::{Failure, LIBAFX_ERROR_INTERNAL, Result, afx_error, afx_status, guard};

/// The title of a report whose ECG has no file.
const UNNAMED: &str = "ECG";

impl From<af_report::Error> for Failure {
    fn from(error: af_report::Error) -> Self {
        match error {
            af_report::Error::File(cause) => cause.into(),
            af_report::Error::Drawing(_) => Self::new(LIBAFX_ERROR_INTERNAL, error),
            _ => Self::argument(error),
        }
    }
}

fn write_report(result: &afx_result, path: &Path) -> Result {
    let mut extraction = result.extraction()?.clone();
    extraction.reword(host());
    // Requires .html, so that a mistyped name cannot overwrite a recording.
    if !crate::jobs::names_report(path) {
        return Err(Failure::argument("a report's name must end in .html").in_file(path));
    }
    let mut input = match &result.source {
        Source::Run(_, ecg) => Input::in_memory(UNNAMED, ecg.clone()),
        Source::Saved(saved) => Input::in_memory(UNNAMED, saved.input.clone()),
        Source::File(_, file, selection) => Input::open(file, selection)?,
        _ => return Err(Failure::argument("a report needs the ECG, which this result lacks")),
    };
    Ok(Report::new(&mut input, &extraction)?.save(path)?)
}

/// Writes the report of an extraction to one self-contained .html file, whole or not at all,
/// replacing any of that name. The result of afx_job_extract_file reads its file again for it; a
/// summary has no ECG, and so no report. Thread-safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn afx_result_report(
    result: Option<&afx_result>,
    path: *const c_char,
    error: Option<&mut MaybeUninit<afx_error>>,
) -> afx_status {
    // SAFETY: the header's rule on text.
    guard(error, || write_report(given(result, "result")?, unsafe { file_path(path) }?))
}

/// An extraction in words: the `meaning` of its verdict, and the key figures that this verdict
/// allows, in `figures.label`, `figures.value` and `figures.note`. The caller frees `*out`.
/// Thread-safe.
#[unsafe(no_mangle)]
pub extern "C" fn afx_result_findings(
    result: Option<&afx_result>,
    out: Option<&mut MaybeUninit<Box<afx_result>>>,
    error: Option<&mut MaybeUninit<afx_error>>,
) -> afx_status {
    let describe = || {
        let extraction = given(result, "result")?.extraction()?;
        let (mut fields, figures) = (Fields::default(), key_figures(extraction));
        fields.text("meaning", meaning(extraction));
        fields.texts("figures.label", figures.iter().map(|it| it.label));
        fields.texts("figures.value", figures.iter().map(|it| &it.value));
        fields.texts("figures.note", figures.iter().map(|it| &it.note));
        Ok(fields.into())
    };
    guard(error, || hand_over(out, describe))
}
