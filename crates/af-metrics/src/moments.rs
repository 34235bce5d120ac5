use std::borrow::Cow;

use af_linalg::{kernels, stats};

use crate::{finite, present};

/// Excess kurtosis: 0 for Gaussian noise, -1.5 for a sine, high for a train of QRS complexes.
pub fn kurtosis(x: &[f64]) -> Option<f64> {
    let x = present(x);
    let (second, fourth) = kernels::even_moments(&x, stats::mean(&x));
    finite(x.len() as f64 * fourth / (second * second) - 3.0)
}

/// Pearson's correlation of two signals of the same length, where both are present.
pub fn correlation(a: &[f64], b: &[f64]) -> Option<f64> {
    let [a, b] = both_present(a, b)?;
    let (mean_a, mean_b) = (stats::mean(&a), stats::mean(&b));
    let cross: f64 = a.iter().zip(&*b).map(|(a, b)| (a - mean_a) * (b - mean_b)).sum();
    finite(cross / (a.len() as f64 * (stats::variance(&a) * stats::variance(&b)).sqrt()))
}

/// The power of the truth over that of the estimate's error, in dB, where both are present.
///
/// Unlike a correlation it sees a wrong gain. It is infinite for a perfect estimate.
pub fn signal_to_error_db(estimate: &[f64], truth: &[f64]) -> Option<f64> {
    let [estimate, truth] = both_present(estimate, truth)?;
    let error: f64 = estimate.iter().zip(&*truth).map(|(a, b)| (a - b) * (a - b)).sum();
    let signal = finite(kernels::dot(&truth, &truth)).filter(|&power| power > 0.0)?;
    Some(10.0 * (signal / error).log10())
}

fn both_present<'a>(a: &'a [f64], b: &'a [f64]) -> Option<[Cow<'a, [f64]>; 2]> {
    if a.len() != b.len() {
        return None;
    }
    if kernels::all_finite(a) && kernels::all_finite(b) {
        return Some([a.into(), b.into()]);
    }
    let pairs = a.iter().zip(b).filter(|(a, b)| a.is_finite() && b.is_finite());
    let (a, b): (Vec<f64>, Vec<f64>) = pairs.unzip();
    Some([a.into(), b.into()])
}
