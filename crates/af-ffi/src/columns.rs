//! What a binding must know of a table of samples: its unit, and which columns are not leads.

use std::ffi::c_char;
use std::mem::MaybeUninit;

use af_files::Clock;
use af_record::Unit;

use crate::about::host;
use crate::fields::Fields;
use crate::pointers::{given, hand_over, put, text};
use crate::result::afx_result;
use crate::samples::{afx_samples, to_matrix};
use crate::status::{Failure, afx_error, afx_status, guard};

/// The millivolts in one of a unit, such as "mV", "uV" or "volts", in any case. Thread-safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn afx_unit_gain(
    unit: *const c_char,
    out: Option<&mut MaybeUninit<f64>>,
    error: Option<&mut MaybeUninit<afx_error>>,
) -> afx_status {
    // SAFETY: the header's rule on text.
    guard(error, || put(out, || Ok(unsafe { text(unit, "unit") }?.parse::<Unit>()?.millivolts())))
}

/// Finds the columns of a table that count time or samples, not leads; their gain is ignored.
/// `fs_hz` is the rate, or NaN if it is unknown. The fields are those `columns`, a line on each in
/// `notes`, and `fs_hz`: that which was given, or else that of the times, or NaN. It fails if the
/// times are uneven, or contradict the rate. The caller frees `*out`. Thread-safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn afx_find_clock(
    samples: Option<&afx_samples>,
    fs_hz: f64,
    out: Option<&mut MaybeUninit<Box<afx_result>>>,
    error: Option<&mut MaybeUninit<afx_error>>,
) -> afx_status {
    let find = || {
        let samples = given(samples, "samples")?;
        let first = |count: usize| {
            let sample_count = samples.sample_count.min(count);
            // SAFETY: the caller promises the samples, and these are among them.
            unsafe { to_matrix(Some(&afx_samples { sample_count, gain_mv: 1.0, ..*samples })) }
        };
        // Most tables show in their first rows that they have none, and need not be copied.
        let mut table = first(Clock::FIRST_ROWS)?;
        if Clock::may_be_in(table.view()) {
            table = first(usize::MAX)?;
        }
        let clock = Clock::find(table.view(), (!fs_hz.is_nan()).then_some(fs_hz));
        let clock = clock.map_err(|cause| Failure::argument(cause.worded(host())))?;
        let mut fields = Fields::default();
        fields.positions("columns", clock.columns);
        fields.number("fs_hz", clock.fs_hz);
        fields.texts("notes", clock.notes);
        Ok(fields.into())
    };
    guard(error, || hand_over(out, find))
}
