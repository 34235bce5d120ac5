//! Statistics of one channel. Each is NaN for an empty slice.

use crate::kernels;

/// The arithmetic mean.
pub fn mean(x: &[f64]) -> f64 {
    kernels::sum(x) / x.len() as f64
}

/// The root of the mean square, not centred.
pub fn rms(x: &[f64]) -> f64 {
    (kernels::dot(x, x) / x.len() as f64).sqrt()
}

/// The variance, divided by the number of samples.
pub fn variance(x: &[f64]) -> f64 {
    kernels::even_moments(x, mean(x)).0 / x.len() as f64
}

/// The value below which `share` (0 to 1) of the values lie, interpolated. Reorders `x`.
pub fn quantile(x: &mut [f64], share: f64) -> f64 {
    if x.is_empty() {
        return f64::NAN;
    }
    let position = share.clamp(0.0, 1.0) * (x.len() - 1) as f64;
    let (_, &mut below, above) = x.select_nth_unstable_by(position as usize, f64::total_cmp);
    let fraction = position - (position as usize) as f64;
    let next = (fraction > 0.0).then(|| above.iter().copied().min_by(f64::total_cmp));
    next.flatten().map_or(below, |next| below + fraction * (next - below))
}

/// The median of any values.
pub fn median(values: impl IntoIterator<Item = f64>) -> f64 {
    quantile(&mut values.into_iter().collect::<Vec<_>>(), 0.5)
}
