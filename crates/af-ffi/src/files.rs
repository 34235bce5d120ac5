//! ECG files.

use std::ffi::c_char;
use std::mem::MaybeUninit;
use std::path::Path;

use af_files::{Cause, Input, Selection};

use crate::about::host;
use crate::extract::afx_extractor;
use crate::fields::Fields;
use crate::options::{afx_options, chosen};
use crate::pointers::{file_path, given, hand_over};
use crate::recording::afx_recording;
use crate::result::afx_result;
use crate::status::{Failure, LIBAFX_ERROR_FILE, Result, afx_error, afx_status, guard};

impl From<af_files::Error> for Failure {
    fn from(error: af_files::Error) -> Self {
        let (path, message) = (error.path().to_owned(), error.message().worded(host()));
        let failure = match error.into_cause() {
            Cause::Format(cause) => return cause.into(),
            Cause::Extraction(cause) => cause.into(),
            Cause::Saved(cause) => cause.into(),
            Cause::Recording(cause) => cause.into(),
            Cause::EmptyPart { .. } | Cause::NothingToState => Self::option(message),
            _ => Self::new(LIBAFX_ERROR_FILE, message),
        };
        failure.in_file(&path)
    }
}

/// The leads and the part of a file that the options ask for.
fn open(path: &Path, options: Option<&afx_options>) -> Result<Input> {
    Ok(Input::open(path, &chosen(options)?)?)
}

/// Reads an ECG file of any supported format, with options for LIBAFX_TASK_READ or NULL. The caller
/// frees `*out`. Thread-safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn afx_recording_read(
    path: *const c_char,
    options: Option<&afx_options>,
    out: Option<&mut MaybeUninit<Box<afx_recording>>>,
    error: Option<&mut MaybeUninit<afx_error>>,
) -> afx_status {
    let read = || {
        // SAFETY: the header's rule on text.
        let mut input = open(unsafe { file_path(path) }?, options)?;
        Ok(input.read(0..input.sample_count())?.into())
    };
    guard(error, || hand_over(out, read))
}

/// Writes a .csv, .hea (WFDB) or .mat file, whole or not at all, replacing any of that name.
/// Thread-safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn afx_recording_write(
    recording: Option<&afx_recording>,
    path: *const c_char,
    error: Option<&mut MaybeUninit<afx_error>>,
) -> afx_status {
    guard(error, || {
        // SAFETY: the header's rule on text.
        Ok(af_io::write(unsafe { file_path(path) }?, &given(recording, "recording")?.ecg)?)
    })
}

/// The figures of a file of any length, without holding its samples: as afx_extractor_run, but
/// `atrial` and `signal` may be empty. `options` are for LIBAFX_TASK_READ, or NULL. The caller frees
/// `*out`. One thread at a time per extractor.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn afx_extractor_summarize_file(
    extractor: Option<&mut afx_extractor>,
    path: *const c_char,
    options: Option<&afx_options>,
    out: Option<&mut MaybeUninit<Box<afx_result>>>,
    error: Option<&mut MaybeUninit<afx_error>>,
) -> afx_status {
    let run = || {
        // SAFETY: the header's rule on text.
        let path = unsafe { file_path(path) }?;
        let extractor = &mut given(extractor, "extractor")?.0;
        Ok(afx_result::of_figures(open(path, options)?.measure(extractor)?))
    };
    guard(error, || hand_over(out, run))
}

/// Lists the recordings in a folder and its subfolders, sorted, in the field `files`. The caller
/// frees `*out`. Thread-safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn afx_find_recordings(
    path: *const c_char,
    out: Option<&mut MaybeUninit<Box<afx_result>>>,
    error: Option<&mut MaybeUninit<afx_error>>,
) -> afx_status {
    let list = || {
        // SAFETY: the header's rule on text.
        let files = af_io::find_recordings(unsafe { file_path(path) }?)?;
        let mut fields = Fields::default();
        fields.texts("files", files.iter().map(|file| file.as_os_str().as_encoded_bytes()));
        Ok(fields.into())
    };
    guard(error, || hand_over(out, list))
}

/// The number of records in a file, in the field `record_count`: the option `record` takes 1 up to
/// that. It is 1, at little cost and unchecked, for a format that never holds more. `options` are
/// for LIBAFX_TASK_READ, or NULL. The caller frees `*out`. Thread-safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn afx_count_records(
    path: *const c_char,
    options: Option<&afx_options>,
    out: Option<&mut MaybeUninit<Box<afx_result>>>,
    error: Option<&mut MaybeUninit<afx_error>>,
) -> afx_status {
    let count = || {
        let selection: Selection = chosen(options)?;
        // SAFETY: the header's rule on text.
        let records = af_io::Records::open(unsafe { file_path(path) }?, &selection.read)?;
        let mut fields = Fields::default();
        fields.number("record_count", records.map_or(1, |it| it.count()) as f64);
        Ok(fields.into())
    };
    guard(error, || hand_over(out, count))
}
