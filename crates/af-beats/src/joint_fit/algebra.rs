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
    for row in matrix.iter_rows_mut() {
        row.iter_mut().zip(factors).for_each(|(value, factor)| *value *= factor);
    }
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

/// A Gaussian-weighted mean of the values around each, `spread` bins wide.
pub(super) fn smooth(values: &[f64], spread: f64) -> Vec<f64> {
    let (Some(&first), Some(&last)) = (values.first(), values.last()) else { return Vec::new() };
    let reach = (SMOOTHING_REACH * spread).ceil() as usize;
    let window: Vec<f64> =
        (0..=2 * reach).map(|k| gaussian(k.abs_diff(reach) as f64 / spread)).collect();
    let total = kernels::sum(&window);
    let padded = [&vec![first; reach], values, &vec![last; reach]].concat();
    let mut out = vec![0.0; values.len()];
    for (k, weight) in window.iter().enumerate() {
        kernels::add_scaled(&mut out, weight / total, &padded[k..]);
    }
    out
}
