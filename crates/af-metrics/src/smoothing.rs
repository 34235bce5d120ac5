//! Gaussian smoothing, with zeros beyond the ends.

use af_linalg::kernels;

/// The bell is cut off at so many spreads.
const REACH: f64 = 3.0;

/// The weights of the values around each.
pub(crate) struct Smoother(Vec<f64>);

impl Smoother {
    /// For the mean under a bell `spread` values wide, in signals of so many values.
    pub(crate) fn mean(spread: f64, length: usize) -> Self {
        let reach = ((REACH * spread).ceil() as usize).min(length);
        let bell = |k: usize| (-0.5 * (k.abs_diff(reach) as f64 / spread).powi(2)).exp();
        let bell: Vec<f64> = (0..=2 * reach).map(bell).collect();
        let total = kernels::sum(&bell);
        Self(bell.iter().map(|weight| weight / total).collect())
    }

    /// For the slope of that mean, per value.
    pub(crate) fn slope(spread: f64, length: usize) -> Self {
        let Self(bell) = Self::mean(spread, length);
        let offsets = (0..bell.len()).map(|k| k as f64 - (bell.len() / 2) as f64);
        Self(
            offsets
                .zip(&bell)
                .map(|(offset, weight)| weight * offset / (spread * spread))
                .collect(),
        )
    }

    pub(crate) fn apply(&self, x: &[f64]) -> Vec<f64> {
        let (mut padded, mut out) = (vec![0.0; x.len() + self.0.len()], vec![0.0; x.len()]);
        padded[self.0.len() / 2..][..x.len()].copy_from_slice(x);
        kernels::add_correlation(&mut out, &padded, &self.0);
        out
    }
}
