//! Saved results, as files and as bytes.

use std::ffi::{c_char, c_void};
use std::mem::MaybeUninit;

use af_extract::{HeldFields, Saved, SavedError};
use libc::size_t;

use crate::options::{Settings, afx_options};
use crate::pointers::{Buffer, array, file_path, given, hand_over, names, put, text};
use crate::recording::afx_recording;
use crate::result::{LIBAFX_TEXTS, Source, afx_field, afx_result};
use crate::status::{Failure, Result, afx_error, afx_status, guard};

fn not_savable() -> Failure {
    Failure::argument("only the extraction of a whole recording in memory can be saved")
}

/// The number of bytes, which it copies unless the buffer is NULL and 0. That must have its capacity.
unsafe fn copy_out(bytes: &[u8], buffer: *mut c_void, capacity: usize) -> Result<usize> {
    if !buffer.is_null() || capacity > 0 {
        // SAFETY: the caller's promise.
        unsafe { Buffer::new(buffer.cast(), capacity, bytes.len()) }?.fill(bytes);
    }
    Ok(bytes.len())
}

/// Writes an extraction with its options and input to an .afx file, whole or not at all, replacing
/// any of that name. Thread-safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn afx_result_save(
    result: Option<&afx_result>,
    path: *const c_char,
    error: Option<&mut MaybeUninit<afx_error>>,
) -> afx_status {
    guard(error, || {
        // SAFETY: the header's rule on text.
        let path = unsafe { file_path(path) }?;
        let written = match &given(result, "result")?.source {
            Source::Run(extraction, input) => extraction.save(path, input),
            Source::Saved(saved) => saved.save(path),
            _ => return Err(not_savable()),
        };
        written.map_err(|cause| Failure::from(cause).in_file(path))
    })
}

/// Reads an .afx file of this or an earlier release. The caller frees `*out`. Thread-safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn afx_result_load(
    path: *const c_char,
    out: Option<&mut MaybeUninit<Box<afx_result>>>,
    error: Option<&mut MaybeUninit<afx_error>>,
) -> afx_status {
    let load = || {
        // SAFETY: the header's rule on text.
        let path = unsafe { file_path(path) }?;
        let saved = Saved::load(path).map_err(|cause| Failure::from(cause).in_file(path))?;
        Ok(afx_result::of_saved(saved))
    };
    guard(error, || hand_over(out, load))
}

/// Writes the bytes of an .afx file to the caller's buffer of `capacity` bytes, and their number to
/// `*out`. With NULL and 0 it gives only the number. Thread-safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn afx_result_to_bytes(
    result: Option<&afx_result>,
    buffer: *mut c_void,
    capacity: size_t,
    out: Option<&mut MaybeUninit<size_t>>,
    error: Option<&mut MaybeUninit<afx_error>>,
) -> afx_status {
    let write = || {
        let bytes = match &given(result, "result")?.source {
            Source::Run(extraction, input) => extraction.to_bytes(input)?,
            Source::Saved(saved) => saved.to_bytes()?,
            _ => return Err(not_savable()),
        };
        // SAFETY: the caller promises the capacity.
        unsafe { copy_out(&bytes, buffer, capacity) }
    };
    guard(error, || put(out, write))
}

/// Reads `size` bytes that hold an .afx file. The caller frees `*out`. Thread-safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn afx_result_from_bytes(
    bytes: *const c_void,
    size: size_t,
    out: Option<&mut MaybeUninit<Box<afx_result>>>,
    error: Option<&mut MaybeUninit<afx_error>>,
) -> afx_status {
    // SAFETY: the caller promises the size.
    let read = || Ok(Saved::from_bytes(unsafe { array(bytes.cast(), size, "bytes") }?)?);
    guard(error, || hand_over(out, || read().map(afx_result::of_saved)))
}

/// A copy of the options of an extraction; with afx_result_recording they repeat its run. The
/// caller frees `*out`. Thread-safe.
#[unsafe(no_mangle)]
pub extern "C" fn afx_result_options(
    result: Option<&afx_result>,
    out: Option<&mut MaybeUninit<Box<afx_options>>>,
    error: Option<&mut MaybeUninit<afx_error>>,
) -> afx_status {
    let copy =
        || Ok(Settings::Extract(given(result, "result")?.extraction()?.options.clone().into()));
    guard(error, || hand_over(out, || copy().map(afx_options)))
}

/// Writes the outline of an extraction, as afx_result_to_bytes does its file: all that would be
/// saved but the ECG and `atrial`. It is for afx_result_restore. Thread-safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn afx_result_outline(
    result: Option<&afx_result>,
    buffer: *mut c_void,
    capacity: size_t,
    out: Option<&mut MaybeUninit<size_t>>,
    error: Option<&mut MaybeUninit<afx_error>>,
) -> afx_status {
    let write = || {
        let bytes = given(result, "result")?.extraction()?.outline()?;
        // SAFETY: the caller promises the capacity.
        unsafe { copy_out(&bytes, buffer, capacity) }
    };
    guard(error, || put(out, write))
}

/// For a binding that keeps a result as plain values: rebuilds it, without computing, from its ECG
/// and `count` fields. These are LIBAFX_TEXTS or else LIBAFX_NUMBERS, in which positions count from
/// `first_position`. Measures, options and the fields of the first release are taken as given;
/// later ones come from the `size` bytes of its `outline`, or are empty with NULL and 0. The caller
/// frees `*out`. Thread-safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn afx_result_restore(
    recording: Option<&afx_recording>,
    fields: *const afx_field,
    count: size_t,
    first_position: size_t,
    outline: *const c_void,
    size: size_t,
    out: Option<&mut MaybeUninit<Box<afx_result>>>,
    error: Option<&mut MaybeUninit<afx_error>>,
) -> afx_status {
    let restore = || {
        let (ecg, mut held) =
            (&given(recording, "recording")?.ecg, HeldFields::new(first_position));
        // SAFETY: the caller promises the fields, all that they point to, and the outline.
        let outline = unsafe {
            for field in array(fields, count, "fields")? {
                let name = text(field.name, "a field's name")?;
                let values = field.rows.saturating_mul(field.cols);
                match field.kind {
                    LIBAFX_TEXTS => held.add_texts(name, names(field.texts, values)?),
                    _ => held.add_numbers(name, array(field.numbers, values, name)?),
                }
            }
            array(outline.cast(), size, "outline")?
        };
        match held.restore(ecg, (size > 0).then_some(outline)) {
            Err(SavedError::Damaged(cause)) => {
                Err(Failure::argument(format!("the fields are not a valid result: {cause}")))
            }
            saved => Ok(afx_result::of_saved(saved?)),
        }
    };
    guard(error, || hand_over(out, restore))
}
