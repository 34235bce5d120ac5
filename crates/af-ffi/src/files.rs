//! ECG files.

use std::ffi::c_char;
use std::mem::MaybeUninit;
use std::ops::Range;
use std::path::Path;

use af_extract::{Extraction, Extractor, Stream};
use af_io::{Message, Reader, Setting};

use crate::about::host;
use crate::extract::afx_extractor;
use crate::fields::Fields;
use crate::options::{afx_options, chosen};
use crate::pointers::{file_path, given, hand_over};
use crate::recording::afx_recording;
use crate::result::afx_result;
use crate::settings::Reading;
use crate::status::{Failure, Result, afx_error, afx_status, guard};

/// The values that are read from a long file at a time.
const PIECE: usize = 1 << 18;

/// A file, and the samples of it that the options ask for.
fn open(path: &Path, options: Option<&afx_options>) -> Result<(Reader, Range<usize>)> {
    let Reading { file, from_s, to_s } = chosen(options)?;
    let reader = Reader::open(path, &file)?;
    let (fs, count) = (reader.fs(), reader.sample_count());
    let sample = |seconds: f64| ((seconds * fs).round() as usize).min(count);
    let part = from_s.map_or(0, sample)..to_s.map_or(count, sample);
    if part.is_empty() {
        let message = Message::from(Setting::From)
            .then(" and ")
            .then(Setting::To)
            .then(format!(" leave nothing of its {} s", count as f64 / fs));
        return Err(Failure::option(message.worded(host())).in_file(path));
    }
    Ok((reader, part))
}

fn figures(
    path: &Path,
    options: Option<&afx_options>,
    extractor: &mut Extractor,
) -> Result<Extraction> {
    let (mut reader, part) = open(path, options)?;
    let named = |cause| Failure::from(cause).in_file(path);
    if part.len() as f64 / reader.fs() <= Stream::LONGEST_STRIP_S {
        return extractor.extract(&reader.read(part)?).map_err(named);
    }
    let stream = Stream::new(extractor.options().clone(), reader.fs(), reader.leads());
    let mut stream = stream.map_err(named)?.with_messages(reader.messages().to_vec());
    let step = PIECE.div_ceil(reader.leads().len());
    for start in part.clone().step_by(step) {
        stream.push(reader.read(start..part.end.min(start + step))?.samples()).map_err(named)?;
        stream.pull(usize::MAX);
    }
    stream.flush().and_then(|()| stream.pull_result()).map_err(named)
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
        let (mut reader, part) = open(unsafe { file_path(path) }?, options)?;
        Ok(reader.read(part)?.into())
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
    // SAFETY: the header's rule on text.
    let run =
        || figures(unsafe { file_path(path) }?, options, &mut given(extractor, "extractor")?.0);
    guard(error, || hand_over(out, || run().map(afx_result::of_figures)))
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
