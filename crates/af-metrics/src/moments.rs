use af_linalg::{kernels, stats};

/// Excess kurtosis: 0 for Gaussian noise, -1.5 for a sine, high for a train of QRS complexes.
pub fn kurtosis(x: &[f64]) -> Option<f64> {
    let (second, fourth) = kernels::even_moments(x, stats::mean(x));
    Some(x.len() as f64 * fourth / (second * second) - 3.0).filter(|value| value.is_finite())
}

/// Pearson's correlation of two signals of the same length.
pub fn correlation(a: &[f64], b: &[f64]) -> Option<f64> {
    let (mean_a, mean_b) = (stats::mean(a), stats::mean(b));
    let cross: f64 = a.iter().zip(b).map(|(a, b)| (a - mean_a) * (b - mean_b)).sum();
    let value = cross / (a.len() as f64 * (stats::variance(a) * stats::variance(b)).sqrt());
    (a.len() == b.len() && value.is_finite()).then_some(value)
}
