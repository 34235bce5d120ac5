//! Gaussian smoothing, with zeros beyond the ends.

use af_linalg::kernels;

/// The bell is cut off at so many spreads.
const REACH: f64 = 3.0;

/// `out[t]` is the sum of `x[t + k] * bell(k) * shape(k)`, under a bell whose weights sum to 1.
fn convolve(x: &[f64], spread: f64, shape: impl Fn(f64) -> f64) -> Vec<f64> {
    let reach = ((REACH * spread).ceil() as usize).min(x.len());
    let offsets = || (0..=2 * reach).map(|k| k as f64 - reach as f64);
    let bell = |offset: f64| (-0.5 * (offset / spread).powi(2)).exp();
    let total: f64 = offsets().map(bell).sum();
    let padded = [&vec![0.0; reach], x, &vec![0.0; reach]].concat();
    let mut out = vec![0.0; x.len()];
    for (k, offset) in offsets().enumerate() {
        kernels::add_scaled(&mut out, bell(offset) * shape(offset) / total, &padded[k..]);
    }
    out
}

/// The mean around each value, under a bell `spread` values wide.
pub(crate) fn gaussian_mean(x: &[f64], spread: f64) -> Vec<f64> {
    convolve(x, spread, |_| 1.0)
}

/// The slope of that mean, per value.
pub(crate) fn gaussian_slope(x: &[f64], spread: f64) -> Vec<f64> {
    convolve(x, spread, |offset| offset / (spread * spread))
}
