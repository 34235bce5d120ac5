//! Extraction in one call, and through an extractor that keeps its plans.

use std::ffi::c_char;
use std::mem::MaybeUninit;
use std::sync::Arc;

use af_extract::Extractor;
use af_record::Recording;
use libc::size_t;

use crate::options::{afx_options, chosen};
use crate::pointers::{Buffer, given, hand_over};
use crate::recording::{afx_recording, from_samples};
use crate::result::afx_result;
use crate::samples::afx_samples;
use crate::settings::Extracting;
use crate::status::{Result, afx_error, afx_status, guard};

/// One method with its options, which keeps its plans from one recording to the next.
pub struct afx_extractor(pub(crate) Extractor);

fn run(extractor: &mut Extractor, input: Arc<Recording>) -> Result<afx_result> {
    Ok(afx_result::of_run(extractor.extract(&input)?, input))
}

/// Extracts, measures and judges the atrial activity of an ECG. `leads` has a name for each lead,
/// or is NULL; `options` are for LIBAFX_TASK_EXTRACT, or NULL. The main fields are `atrial` (mV, in
/// every lead), `signal` (its best lead), `dominant_frequency_hz`, `beats`, `verdict`, `reasons` and
/// `warnings`. Success says nothing of the verdict. The caller frees `*out`. Thread-safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn afx_extract(
    samples: Option<&afx_samples>,
    fs_hz: f64,
    leads: *const *const c_char,
    options: Option<&afx_options>,
    out: Option<&mut MaybeUninit<Box<afx_result>>>,
    error: Option<&mut MaybeUninit<afx_error>>,
) -> afx_status {
    let extract = || {
        // SAFETY: the caller promises the samples and the names.
        let input = unsafe { from_samples(samples, fs_hz, leads) }?;
        run(&mut chosen::<Extracting>(options)?.extractor(), input.into())
    };
    guard(error, || hand_over(out, extract))
}

/// An extractor with a copy of options for LIBAFX_TASK_EXTRACT, or NULL. The caller frees `*out`.
/// Thread-safe.
#[unsafe(no_mangle)]
pub extern "C" fn afx_extractor_new(
    options: Option<&afx_options>,
    out: Option<&mut MaybeUninit<Box<afx_extractor>>>,
    error: Option<&mut MaybeUninit<afx_error>>,
) -> afx_status {
    guard(error, || {
        hand_over(out, || Ok(afx_extractor(chosen::<Extracting>(options)?.extractor())))
    })
}

/// As afx_extract, on a recording. The caller frees `*out`. One thread at a time per extractor.
#[unsafe(no_mangle)]
pub extern "C" fn afx_extractor_run(
    extractor: Option<&mut afx_extractor>,
    recording: Option<&afx_recording>,
    out: Option<&mut MaybeUninit<Box<afx_result>>>,
    error: Option<&mut MaybeUninit<afx_error>>,
) -> afx_status {
    let extract =
        || run(&mut given(extractor, "extractor")?.0, given(recording, "recording")?.ecg.clone());
    guard(error, || hand_over(out, extract))
}

/// Writes only the field `atrial`, leads times samples values in mV, to the caller's buffer of
/// `capacity` values. It is quicker, but gives no verdict. One thread at a time per extractor.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn afx_extractor_atrial(
    extractor: Option<&mut afx_extractor>,
    recording: Option<&afx_recording>,
    buffer: *mut f64,
    capacity: size_t,
    error: Option<&mut MaybeUninit<afx_error>>,
) -> afx_status {
    guard(error, || {
        let (extractor, ecg) =
            (given(extractor, "extractor")?, &given(recording, "recording")?.ecg);
        // SAFETY: the caller promises the capacity.
        let buffer =
            unsafe { Buffer::new(buffer, capacity, ecg.leads().len() * ecg.sample_count()) }?;
        buffer.fill(extractor.0.atrial(ecg)?.as_slice());
        Ok(())
    })
}

/// Frees an extractor that no thread is using. NULL is allowed.
#[unsafe(no_mangle)]
pub extern "C" fn afx_extractor_free(extractor: Option<Box<afx_extractor>>) {
    drop(extractor);
}

/// Applies the spatial filter of an extraction to a new recording of the same leads, and writes its
/// `signal`, one value in mV for each sample, to the caller's buffer of `capacity` values. It fails
/// if the method gave no `spatial_filter`. Thread-safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn afx_result_apply_filter(
    result: Option<&afx_result>,
    recording: Option<&afx_recording>,
    buffer: *mut f64,
    capacity: size_t,
    error: Option<&mut MaybeUninit<afx_error>>,
) -> afx_status {
    guard(error, || {
        let (learnt, ecg) = (given(result, "result")?, &given(recording, "recording")?.ecg);
        // SAFETY: the caller promises the capacity.
        let buffer = unsafe { Buffer::new(buffer, capacity, ecg.sample_count()) }?;
        buffer.fill(&learnt.extraction()?.apply_filter(ecg)?);
        Ok(())
    })
}
