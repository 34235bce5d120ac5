//! Small steps that many parts of the fit take.

use af_linalg::{Matrix, Result, View, kernels, project};

// Numerical.
/// A power that keeps silence from being divided by, and whose square is still a normal number.
pub(super) const TINY_POWER: f64 = 1.5e-154;
/// Smoothing ends at so many spreads.
const SMOOTHING_REACH: f64 = 2.5;

pub(super) fn add_to_diagonal(matrix: &mut Matrix, value: f64) {
    (0..matrix.rows()).for_each(|i| matrix[(i, i)] += value);
}

/// The mean of a covariance's diagonal.
pub(super) fn mean_power(covariance: &Matrix) -> f64 {
    covariance.trace() / covariance.rows() as f64
}

/// Adds a share of a covariance's mean power to its diagonal, so that it has an inverse.
pub(super) fn add_ridge(covariance: &mut Matrix, share: f64) {
    add_to_diagonal(covariance, share * mean_power(covariance) + TINY_POWER);
}

pub(super) fn scale_columns(matrix: &mut Matrix, factors: &[f64]) {
    kernels::vectorized(
        #[inline(always)]
        || {
            for row in matrix.iter_rows_mut() {
                row.iter_mut().zip(factors).for_each(|(value, factor)| *value *= factor);
            }
        },
    );
}

pub(super) fn sum_of_rows(matrix: View<'_>) -> Result<Vec<f64>> {
    project(&vec![1.0; matrix.rows()], matrix)
}

/// The bell curve that is 1 at 0, at a distance in standard deviations.
pub(super) fn gaussian(distance: f64) -> f64 {
    (-0.5 * distance * distance).exp()
}

/// 0 up to 0, then a straight line, and 1 from `length` on.
pub(super) fn ramp(position: f64, length: f64) -> f64 {
    (position / length).clamp(0.0, 1.0)
}

/// A Gaussian-weighted mean of the values around each, beyond whose ends the first and last go on.
pub(super) struct Smoother(Vec<f64>);

impl Smoother {
    /// With a standard deviation of so many values.
    pub(super) fn new(spread: f64) -> Self {
        let reach = (SMOOTHING_REACH * spread).ceil() as usize;
        let bell: Vec<f64> =
            (0..=2 * reach).map(|k| gaussian(k.abs_diff(reach) as f64 / spread)).collect();
        let total = kernels::sum(&bell);
        Self(bell.iter().map(|weight| weight / total).collect())
    }

    pub(super) fn apply(&self, values: &[f64]) -> Vec<f64> {
        let (Some(&first), Some(&last)) = (values.first(), values.last()) else {
            return Vec::new();
        };
        let mut padded = Vec::with_capacity(values.len() + self.0.len());
        padded.resize(self.0.len() / 2, first);
        padded.extend_from_slice(values);
        padded.resize(values.len() + self.0.len(), last);
        let mut out = vec![0.0; values.len()];
        kernels::add_correlation(&mut out, &padded, &self.0);
        out
    }
}
