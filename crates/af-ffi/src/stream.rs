//! Extraction as the samples arrive.

use std::ffi::c_char;
use std::mem::MaybeUninit;

use af_extract::Stream;
use af_extract::fields::{of_beats, of_windows};
use libc::size_t;

use crate::fields::Fields;
use crate::options::{afx_options, chosen};
use crate::pointers::{Buffer, given, hand_over, names, put};
use crate::result::afx_result;
use crate::samples::{afx_samples, to_matrix};
use crate::settings::Extracting;
use crate::status::{Failure, afx_error, afx_status, guard};

/// Far above what a stream takes, and low enough to name each lead before it says so.
const MOST_LEADS: usize = 1 << 16;

/// Extracts from an ECG that arrives in chunks. Each sample in gives one sample out, however the
/// input is cut. Its memory is constant as long as both the samples and the windows are pulled.
pub struct afx_stream(Stream);

/// A stream whose output lags by at most `delay_s`, which is 3 or more, or 0 for the default.
/// `leads` and `options` are as for afx_extract. The caller frees `*out`. Thread-safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn afx_stream_new(
    lead_count: size_t,
    fs_hz: f64,
    leads: *const *const c_char,
    delay_s: f64,
    options: Option<&afx_options>,
    out: Option<&mut MaybeUninit<Box<afx_stream>>>,
    error: Option<&mut MaybeUninit<afx_error>>,
) -> afx_status {
    let start = || {
        if !(1..=MOST_LEADS).contains(&lead_count) {
            return Err(Failure::argument(format!("a stream cannot have {lead_count} leads")));
        }
        let leads = match leads.is_null() {
            true => vec![""; lead_count],
            // SAFETY: the caller promises a name for each lead.
            false => unsafe { names(leads, lead_count) }?,
        };
        let delay_s = if delay_s == 0.0 { Stream::DEFAULT_DELAY_S } else { delay_s };
        let Extracting { options, .. } = chosen(options)?;
        Ok(afx_stream(Stream::with_delay(options, fs_hz, &leads, delay_s)?))
    };
    guard(error, || hand_over(out, start))
}

/// The number of leads; 0 for NULL. Thread-safe.
#[unsafe(no_mangle)]
pub extern "C" fn afx_stream_lead_count(stream: Option<&afx_stream>) -> size_t {
    stream.map_or(0, |stream| stream.0.leads().len())
}

/// The most that the output lags the input, in samples; 0 for NULL. Thread-safe.
#[unsafe(no_mangle)]
pub extern "C" fn afx_stream_delay(stream: Option<&afx_stream>) -> size_t {
    stream.map_or(0, |stream| stream.0.delay_samples())
}

/// Takes a copy of any number of samples, and extracts from each window that they complete. One
/// that cannot be processed is no error: it is marked, and its output missing. One thread at a time.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn afx_stream_push(
    stream: Option<&mut afx_stream>,
    samples: Option<&afx_samples>,
    error: Option<&mut MaybeUninit<afx_error>>,
) -> afx_status {
    // SAFETY: the caller promises the samples.
    guard(error, || Ok(given(stream, "stream")?.0.push(unsafe { to_matrix(samples) }?.view())?))
}

/// Ends the input, and makes the rest of the output available. It fails if no window at all could be
/// processed. One thread at a time.
#[unsafe(no_mangle)]
pub extern "C" fn afx_stream_flush(
    stream: Option<&mut afx_stream>,
    error: Option<&mut MaybeUninit<afx_error>>,
) -> afx_status {
    guard(error, || Ok(given(stream, "stream")?.0.flush()?))
}

/// The samples in each lead that can be pulled; 0 for NULL. Thread-safe.
#[unsafe(no_mangle)]
pub extern "C" fn afx_stream_available(stream: Option<&afx_stream>) -> size_t {
    stream.map_or(0, |stream| stream.0.available())
}

/// Moves as many atrial samples (mV) as fit to the caller's buffer of `capacity` values. `*out` is
/// their number n in each lead, and sample t of lead k is buffer[k * n + t]. One thread at a time.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn afx_stream_pull(
    stream: Option<&mut afx_stream>,
    buffer: *mut f64,
    capacity: size_t,
    out: Option<&mut MaybeUninit<size_t>>,
    error: Option<&mut MaybeUninit<afx_error>>,
) -> afx_status {
    let pull = || {
        let stream = &mut given(stream, "stream")?.0;
        let leads = stream.leads().len();
        // SAFETY: the caller promises the capacity.
        let buffer = unsafe { Buffer::new(buffer, capacity, leads) }?;
        let atrial = stream.pull(capacity / leads);
        buffer.fill(atrial.as_slice());
        Ok(atrial.cols())
    };
    guard(error, || put(out, pull))
}

/// Takes the windows that are finished, if any: the fields `windows.*` with the verdict and measures
/// of each, and their `beats`, counted from the stream's start. The caller frees `*out`. One thread
/// at a time.
#[unsafe(no_mangle)]
pub extern "C" fn afx_stream_pull_windows(
    stream: Option<&mut afx_stream>,
    out: Option<&mut MaybeUninit<Box<afx_result>>>,
    error: Option<&mut MaybeUninit<afx_error>>,
) -> afx_status {
    let pull = || {
        let (stream, mut fields) = (&mut given(stream, "stream")?.0, Fields::default());
        let windows: Vec<_> = std::iter::from_fn(|| stream.pull_window()).collect();
        fields.copy_declared(of_windows(&windows, stream.leads()));
        let beats: Vec<_> = windows.into_iter().flat_map(|window| window.beats).collect();
        fields.copy_declared(of_beats(&beats));
        Ok(fields.into())
    };
    guard(error, || hand_over(out, pull))
}

/// Sums up the stream so far in the fields of an extraction, with `atrial` and `signal` empty. It
/// takes the windows and beats that were not pulled. The caller frees `*out`. One thread at a time.
#[unsafe(no_mangle)]
pub extern "C" fn afx_stream_summary(
    stream: Option<&mut afx_stream>,
    out: Option<&mut MaybeUninit<Box<afx_result>>>,
    error: Option<&mut MaybeUninit<afx_error>>,
) -> afx_status {
    let sum_up = || Ok(afx_result::of_figures(given(stream, "stream")?.0.pull_result()?));
    guard(error, || hand_over(out, sum_up))
}

/// Frees a stream that no thread is using, flushed or not. NULL is allowed.
#[unsafe(no_mangle)]
pub extern "C" fn afx_stream_free(stream: Option<Box<afx_stream>>) {
    drop(stream);
}
