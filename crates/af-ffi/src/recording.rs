//! Recordings in memory.

use std::ffi::c_char;
use std::mem::MaybeUninit;
use std::sync::Arc;

use af_record::Recording;
use libc::size_t;

use crate::about::host;
use crate::pointers::{Texts, given, hand_over, names, put, text};
use crate::samples::{afx_samples, to_matrix};
use crate::status::{Result, afx_error, afx_status, guard};

/// An ECG in millivolts, with its rate and lead names.
pub struct afx_recording {
    /// Shared with the results made from it, which may be saved after it is freed.
    pub(crate) ecg: Arc<Recording>,
    leads: Texts,
    notes: Texts,
}

impl<T: Into<Arc<Recording>>> From<T> for afx_recording {
    fn from(ecg: T) -> Self {
        let ecg = ecg.into();
        let notes = Texts::new(ecg.messages().iter().map(|note| note.worded(host())));
        Self { leads: Texts::new(ecg.leads()), notes, ecg }
    }
}

/// What a recording holds. The pointers last until the recording is changed or freed.
#[repr(C)]
pub struct afx_recording_view {
    /// Lead after lead, in mV.
    pub samples: *const f64,
    /// The number of leads.
    pub lead_count: size_t,
    /// The number of samples in each lead.
    pub sample_count: size_t,
    /// The sampling rate.
    pub fs_hz: f64,
    /// The name of each lead.
    pub leads: *const *const c_char,
    /// What the user should know of how it was read, such as a guessed unit.
    pub notes: *const *const c_char,
    /// The number of notes.
    pub note_count: size_t,
}

/// The samples must be as they claim, and `leads` null or one C string per lead.
pub(crate) unsafe fn from_samples(
    samples: Option<&afx_samples>,
    fs_hz: f64,
    leads: *const *const c_char,
) -> Result<Recording> {
    // SAFETY: the caller's promise.
    let ecg = Recording::new(unsafe { to_matrix(samples) }?, fs_hz)?;
    if leads.is_null() {
        return Ok(ecg);
    }
    // SAFETY: the caller's promise.
    let names = unsafe { names(leads, ecg.leads().len()) }?;
    Ok(ecg.with_leads(&names)?)
}

/// Copies samples into a recording. `leads` has a name for each lead, or is NULL for "ch1", "ch2"
/// and so on. The caller frees `*out`. Thread-safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn afx_recording_new(
    samples: Option<&afx_samples>,
    fs_hz: f64,
    leads: *const *const c_char,
    out: Option<&mut MaybeUninit<Box<afx_recording>>>,
    error: Option<&mut MaybeUninit<afx_error>>,
) -> afx_status {
    // SAFETY: the caller promises the samples and the names.
    guard(error, || hand_over(out, || Ok(unsafe { from_samples(samples, fs_hz, leads) }?.into())))
}

/// Copies the `count` leads that are named, in that order and in any spelling. The caller frees
/// `*out`. Thread-safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn afx_recording_select(
    recording: Option<&afx_recording>,
    leads: *const *const c_char,
    count: size_t,
    out: Option<&mut MaybeUninit<Box<afx_recording>>>,
    error: Option<&mut MaybeUninit<afx_error>>,
) -> afx_status {
    let select = || {
        // SAFETY: the caller promises `count` names.
        Ok(given(recording, "recording")?.ecg.select(&unsafe { names(leads, count) }?)?.into())
    };
    guard(error, || hand_over(out, select))
}

/// Adds a copy of a note, which becomes a warning of each later result. One thread at a time.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn afx_recording_add_note(
    recording: Option<&mut afx_recording>,
    note: *const c_char,
    error: Option<&mut MaybeUninit<afx_error>>,
) -> afx_status {
    guard(error, || {
        // SAFETY: the header's rule on text.
        let (recording, note) = (given(recording, "recording")?, unsafe { text(note, "note") }?);
        *recording = Recording::clone(&recording.ecg).with_notes([note.to_owned()]).into();
        Ok(())
    })
}

/// Lends the contents of a recording. Thread-safe.
#[unsafe(no_mangle)]
pub extern "C" fn afx_recording_get(
    recording: Option<&afx_recording>,
    out: Option<&mut MaybeUninit<afx_recording_view>>,
    error: Option<&mut MaybeUninit<afx_error>>,
) -> afx_status {
    let view = || {
        let afx_recording { ecg, leads, notes } = given(recording, "recording")?;
        Ok(afx_recording_view {
            samples: crate::fields::contiguous(ecg.samples()),
            lead_count: leads.len(),
            sample_count: ecg.sample_count(),
            fs_hz: ecg.fs(),
            leads: leads.pointers().as_ptr(),
            notes: notes.pointers().as_ptr(),
            note_count: notes.len(),
        })
    };
    guard(error, || put(out, view))
}

/// Frees a recording that no thread is using. NULL is allowed.
#[unsafe(no_mangle)]
pub extern "C" fn afx_recording_free(recording: Option<Box<afx_recording>>) {
    drop(recording);
}
