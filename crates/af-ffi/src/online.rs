//! The on-line ICA.

use std::mem::MaybeUninit;

use af_bss::{AdaptiveIca, Network};
use libc::size_t;

use crate::fields::Fields;
use crate::options::{afx_options, chosen};
use crate::pointers::{Buffer, given, hand_over};
use crate::result::afx_result;
use crate::samples::{afx_samples, to_matrix};
use crate::status::{Failure, Result, afx_error, afx_status, guard};

/// An ICA that learns as the samples arrive.
pub struct afx_online_ica(Network);

fn check_leads(samples: Option<&afx_samples>, expected: usize) -> Result {
    match given(samples, "samples")?.lead_count {
        count if count == expected => Ok(()),
        count => Err(Failure::argument(format!("the chunk has {count} leads, not {expected}"))),
    }
}

/// An on-line ICA of independent channels, with a copy of options for LIBAFX_TASK_ONLINE_ICA or
/// NULL. The caller frees `*out`. Thread-safe.
#[unsafe(no_mangle)]
pub extern "C" fn afx_online_ica_new(
    channel_count: size_t,
    fs_hz: f64,
    options: Option<&afx_options>,
    out: Option<&mut MaybeUninit<Box<afx_online_ica>>>,
    error: Option<&mut MaybeUninit<afx_error>>,
) -> afx_status {
    let start = || Ok(afx_online_ica(chosen::<AdaptiveIca>(options)?.start(channel_count, fs_hz)?));
    guard(error, || hand_over(out, start))
}

/// Learns from the next samples, and writes their sources, one after the other and on the scale of
/// the input, to the caller's buffer of `capacity` values: as many as there are in `samples`. How
/// the input is cut makes no difference. One thread at a time.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn afx_online_ica_process(
    ica: Option<&mut afx_online_ica>,
    samples: Option<&afx_samples>,
    buffer: *mut f64,
    capacity: size_t,
    error: Option<&mut MaybeUninit<afx_error>>,
) -> afx_status {
    guard(error, || {
        let network = &mut given(ica, "ica")?.0;
        check_leads(samples, network.unmixing().cols())?;
        // SAFETY: the caller promises the samples.
        let chunk = unsafe { to_matrix(samples) }?;
        if chunk.cols() > 0 {
            // SAFETY: the caller promises the capacity.
            let buffer = unsafe { Buffer::new(buffer, capacity, chunk.as_slice().len()) }?;
            buffer.fill(network.process(chunk.view())?.as_slice());
        }
        Ok(())
    })
}

/// What it has learnt so far, in the fields `unmixing` (sources by channels) and `converged`. The
/// caller frees `*out`. Thread-safe.
#[unsafe(no_mangle)]
pub extern "C" fn afx_online_ica_state(
    ica: Option<&afx_online_ica>,
    out: Option<&mut MaybeUninit<Box<afx_result>>>,
    error: Option<&mut MaybeUninit<afx_error>>,
) -> afx_status {
    let state = || {
        let (network, mut fields) = (&given(ica, "ica")?.0, Fields::default());
        fields.matrix("unmixing", network.unmixing().clone());
        fields.flag("converged", network.converged());
        Ok(fields.into())
    };
    guard(error, || hand_over(out, state))
}

/// Frees an on-line ICA that no thread is using. NULL is allowed.
#[unsafe(no_mangle)]
pub extern "C" fn afx_online_ica_free(ica: Option<Box<afx_online_ica>>) {
    drop(ica);
}
