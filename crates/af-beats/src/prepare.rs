//! Brings any signal to one working form: near 125 Hz, near unit size, without pacing spikes.

use af_dsp::Decimator;
use af_linalg::kernels::{self, vectorized};
use af_linalg::{Matrix, View};

use crate::downsampled::Downsampled;
use crate::{Error, Result, check_signal};

/// The rate is divided by the largest whole number that keeps it above this, in Hz.
const LOWEST_RATE: f64 = 115.0;
/// A pacing spike, even through a 60 Hz filter, is over this long after its peak. No R wave is.
const SPIKE_S: f64 = 0.008;

/// The input samples for each one of the working form.
pub(crate) fn step(fs: f64) -> usize {
    ((fs / LOWEST_RATE) as usize).max(1)
}

pub(crate) fn prepare(x: View<'_>, fs: f64) -> Result<Downsampled> {
    if !(50.0..=100_000.0).contains(&fs) {
        return Err(Error::Rate(fs));
    }
    check_signal(x)?;
    let step = step(fs);
    let mut leads = Matrix::zeros(x.rows(), x.cols().div_ceil(step));
    // A triangular mean around every `step`th sample of a lead that is padded by `step` at each end.
    let triangle = (0..2 * step).map(|k| (step - k.abs_diff(step)) as f64 / (step * step) as f64);
    let decimator = Decimator::new(&triangle.collect::<Vec<_>>(), step);
    let (mut padded, mut scratch) = (Vec::new(), Vec::new());
    for (lead, out) in x.iter_rows().zip(leads.iter_rows_mut()) {
        // Less its first value, a constant lead is exactly zero and leaves no rounding noise.
        let first = 0.25 * lead[0];
        padded.clear();
        padded.resize(step, 0.0);
        padded.extend(lead.iter().map(|value| 0.25 * value - first));
        padded.resize(lead.len() + 2 * step, padded[padded.len() - 1]);
        remove_spikes(&mut padded, (SPIKE_S * fs).round() as usize, &mut scratch);
        out.copy_from_slice(decimator.apply(View::from_row(&padded), out.len()).as_slice());
    }
    let size = largest(leads.as_slice());
    if size.is_normal() {
        leads.scale(1.0 / size);
    }
    Ok(Downsampled { leads, fs: fs / step as f64 })
}

/// The largest magnitude.
pub(crate) fn largest(x: &[f64]) -> f64 {
    // Magnitudes order as their bits do, and a maximum of integers vectorises.
    f64::from_bits(vectorized(
        #[inline(always)]
        || x.iter().fold(0, |most, value| value.abs().to_bits().max(most)),
    ))
}

/// `out[t]` becomes the sum of `taps[k] * x[t + k]`.
pub(crate) fn correlate(x: &[f64], taps: &[f64], out: &mut [f64]) {
    out.fill(0.0);
    kernels::add_correlation(out, x, taps);
}

/// Bridges each tall peak that is back on a quiet baseline `reach` samples to either side.
fn remove_spikes(x: &mut [f64], reach: usize, heights: &mut Vec<f64>) {
    let flank = 5 * reach / 2;
    if reach < 2 || x.len() <= 2 * flank {
        return;
    }
    heights.resize(x.len() - 2 * flank, 0.0);
    let around = x[flank - reach..].iter().zip(&x[flank + reach..]);
    let centres = x[flank..x.len() - flank].iter();
    vectorized(
        #[inline(always)]
        || {
            for (height, (x, (left, right))) in heights.iter_mut().zip(centres.zip(around)) {
                *height = (x - 0.5 * (left + right)).abs();
            }
        },
    );
    let tall = 8.0 * kernels::sum(heights) / heights.len() as f64;
    for k in kernels::positions_above(heights, tall) {
        let (t, height) = (k + flank, heights[k]);
        let (left, right) = (x[t - reach], x[t + reach]);
        let unrest = (left - x[t - flank]).abs() + (right - x[t + flank]).abs();
        let near = &heights[k.saturating_sub(reach)..(k + reach).min(heights.len())];
        if unrest + (left - right).abs() < 0.4 * height && near.iter().all(|&h| h <= height) {
            for (k, value) in x[t - reach..t + reach].iter_mut().enumerate() {
                *value = left + (right - left) * k as f64 / (2 * reach) as f64;
            }
        }
    }
}
