//! Signals stored sample by sample, so that a stretch of all leads is one slice.

use std::ops::Range;

use af_linalg::{Matrix, kernels};

pub(crate) struct Frames {
    values: Vec<f64>,
    pub(crate) leads: usize,
    pub(crate) len: isize,
    /// Frames of zeros before and after the signal.
    margin: isize,
}

/// The weights of the samples -2 to 3 for the value at `fraction`, from 0 to 1 (Lagrange).
pub(crate) fn interpolator(fraction: f64) -> [f64; 6] {
    std::array::from_fn(|k| {
        let others = (0..6).filter(|&j| j != k);
        others.map(|j| (fraction + 2.0 - j as f64) * (1.0 / (k as f64 - j as f64))).product()
    })
}

impl Frames {
    pub(crate) fn new(x: &Matrix, margin: usize) -> Self {
        let leads = x.rows();
        let mut values = vec![0.0; (x.cols() + 2 * margin) * leads];
        for (lead, row) in x.iter_rows().enumerate() {
            let frames = values[margin * leads..].chunks_exact_mut(leads);
            frames.zip(row).for_each(|(frame, value)| frame[lead] = *value);
        }
        Self { values, leads, len: x.cols() as isize, margin: margin as isize }
    }

    /// The frames in a range, which may reach into the margins.
    pub(crate) fn get(&self, range: Range<isize>) -> &[f64] {
        let index = |frame: isize| (frame + self.margin) as usize * self.leads;
        &self.values[index(range.start)..index(range.end)]
    }

    /// Adds the frames from the fractional position `start` on to `sum`, as many as it holds.
    pub(crate) fn add_to(&self, sum: &mut [f64], start: f64) {
        let (first, count) = (start.floor() as isize, (sum.len() / self.leads) as isize);
        for (from, weight) in (first - 2..).zip(interpolator(start - first as f64)) {
            kernels::add_scaled(sum, weight, self.get(from..from + count));
        }
    }
}

pub(crate) fn energy(x: &[f64]) -> f64 {
    kernels::dot(x, x)
}

/// The sum of the leads' squares. Of four or more leads the largest hardly counts, as it may be a
/// loose electrode.
pub(crate) fn common_energy(leads: impl ExactSizeIterator<Item = f64>) -> f64 {
    let doubt = if leads.len() >= 4 { 0.98 } else { 0.0 };
    let add = |(sum, most): (f64, f64), x: f64| (sum + x * x, most.max(x * x));
    let (sum, most) = leads.fold((0.0, 0.0), add);
    sum - doubt * most
}

/// Where a parabola through three evenly spaced values peaks, from the middle one.
fn vertex(left: f64, middle: f64, right: f64) -> f64 {
    let curvature = 2.0 * middle - left - right;
    if curvature > 0.0 { (0.5 * (right - left) / curvature).clamp(-0.5, 0.5) } else { 0.0 }
}

/// The fractional position in `range` at which `score` is highest.
pub(crate) fn summit(range: Range<isize>, score: impl FnMut(isize) -> f64) -> f64 {
    let scores: Vec<f64> = range.clone().map(score).collect();
    let top = (0..scores.len()).max_by(|&a, &b| scores[a].total_cmp(&scores[b])).unwrap_or(0);
    let inside = top > 0 && top + 1 < scores.len();
    let fraction = if inside { vertex(scores[top - 1], scores[top], scores[top + 1]) } else { 0.0 };
    range.start as f64 + top as f64 + fraction
}
