//! Bands of frequency that add up to the signal.

use af_dsp::Filter;
use af_linalg::{Matrix, View};

use crate::Result;

/// Below the slowest heart rate.
pub(super) const WANDER_HZ: f64 = 0.5;
/// Below the slowest f-waves.
pub(super) const ATRIAL_HZ: f64 = 2.5;
/// Above f-waves and most of electrode motion, below most of muscle noise.
pub(super) const MUSCLE_HZ: f64 = 15.0;

/// The part of each row below `hz`.
pub(super) fn below(x: View<'_>, hz: f64, fs: f64) -> Result<Matrix> {
    // Mirrored ends: an odd reflection would turn a QRS complex at the edge into a step.
    let (length, last) = (x.cols(), x.cols() - 1);
    let margin = ((3.0 * fs / hz) as usize).min(last);
    let mut padded = Matrix::zeros(x.rows(), length + 2 * margin);
    for (padded, row) in padded.iter_rows_mut().zip(x.iter_rows()) {
        let (head, tail) = (row[1..=margin].iter().rev(), row[last - margin..last].iter().rev());
        padded.iter_mut().zip(head.chain(row).chain(tail)).for_each(|(slot, value)| *slot = *value);
    }
    Filter::lowpass(4, hz, fs)?.zero_phase(&mut padded, 0);
    Ok(padded.view().columns(margin..margin + length).to_matrix())
}

/// The part of each row above `hz`.
pub(super) fn above(x: View<'_>, hz: f64, fs: f64) -> Result<Matrix> {
    let mut rest = x.to_matrix();
    rest.add_scaled(-1.0, below(x, hz, fs)?.view())?;
    Ok(rest)
}

/// Each row from wander up to f-waves, in the band of f-waves, and above it.
pub(super) fn split(x: View<'_>, fs: f64) -> Result<[Matrix; 3]> {
    let mut low = above(x, WANDER_HZ, fs)?;
    let mut middle = above(low.view(), ATRIAL_HZ, fs)?;
    let high = above(middle.view(), MUSCLE_HZ, fs)?;
    low.add_scaled(-1.0, middle.view())?;
    middle.add_scaled(-1.0, high.view())?;
    Ok([low, middle, high])
}

/// The mean of the squares within `reach` samples of each.
pub(super) fn local_power(x: &[f64], reach: usize) -> Vec<f64> {
    let mut sums = vec![0.0; x.len() + 1];
    (0..x.len()).for_each(|t| sums[t + 1] = sums[t] + x[t] * x[t]);
    let power = |t: usize| {
        let (start, end) = (t.saturating_sub(reach), (t + reach + 1).min(x.len()));
        (sums[end] - sums[start]) / (end - start) as f64
    };
    (0..x.len()).map(power).collect()
}

/// The largest magnitude.
pub(super) fn largest(x: &[f64]) -> f64 {
    x.iter().fold(0.0, |top, value| top.max(value.abs()))
}
