//! One beat's splines at the samples that it reaches.

use af_linalg::kernels;

use super::interleaved::Interleaved;
use super::spline::{Basis, SUPPORT, Weights};

#[derive(Debug)]
pub(super) struct Footprint {
    start: usize,
    /// The splines at each sample from `start` on.
    pub(super) weights: Vec<Weights>,
}

/// Calls a method for groups of 8, 4, 2 and 1 leads that cover all, with the first lead of each. A
/// group of a fixed size fits a vector register.
macro_rules! in_groups {
    ($leads:expr, $self:ident.$method:ident($($argument:expr),*)) => {
        kernels::vectorized(
            #[inline(always)]
            || {
                let mut first = 0;
                while first < $leads {
                    first += match $leads - first {
                        8.. => $self.$method::<8>(first, $($argument),*),
                        4.. => $self.$method::<4>(first, $($argument),*),
                        2.. => $self.$method::<2>(first, $($argument),*),
                        _ => $self.$method::<1>(first, $($argument),*),
                    };
                }
            },
        )
    };
}

#[inline(always)]
fn group<const N: usize>(values: &[f64], start: usize) -> [f64; N] {
    let values = &values[start..][..N];
    std::array::from_fn(|k| values[k])
}

#[inline(always)]
fn plus<const N: usize>(sum: [f64; N], weight: f64, values: [f64; N]) -> [f64; N] {
    std::array::from_fn(|k| sum[k] + weight * values[k])
}

impl Footprint {
    pub(super) fn new(basis: &Basis, time: f64, samples: usize, fs: f64) -> Self {
        let (before, after) = basis.span();
        let end = (((time + after) * fs).ceil() as usize).min(samples);
        let start = (((time + before) * fs).ceil() as usize).min(end);
        Self { start, weights: (start..end).map(|t| basis.at(t as f64 / fs - time)).collect() }
    }

    /// Adds `factor` times the beat of these coefficients, splines by leads, to a signal.
    pub(super) fn draw(&self, coefficients: &[f64], factor: f64, signal: &mut Interleaved) {
        let leads = signal.leads();
        let frames = &mut signal.values_mut()[self.start * leads..];
        in_groups!(leads, self.draw_group(leads, coefficients, factor, frames));
    }

    /// Adds the signal's products with the splines to `products`, splines by leads.
    pub(super) fn correlate(&self, signal: &Interleaved, products: &mut [f64]) {
        let leads = signal.leads();
        let frames = &signal.values()[self.start * leads..];
        in_groups!(leads, self.correlate_group(leads, frames, products));
    }

    #[inline(always)]
    fn draw_group<const N: usize>(
        &self,
        first: usize,
        leads: usize,
        coefficients: &[f64],
        factor: f64,
        frames: &mut [f64],
    ) -> usize {
        for (frame, weights) in frames.chunks_exact_mut(leads).zip(&self.weights) {
            let mut sum = [0.0; N];
            for k in 0..SUPPORT {
                let spline = group(coefficients, (weights.first + k) * leads + first);
                sum = plus(sum, weights.values[k], spline);
            }
            let sum = plus(group(frame, first), factor, sum);
            frame[first..][..N].copy_from_slice(&sum);
        }
        N
    }

    #[inline(always)]
    fn correlate_group<const N: usize>(
        &self,
        first: usize,
        leads: usize,
        frames: &[f64],
        products: &mut [f64],
    ) -> usize {
        for (frame, weights) in frames.chunks_exact(leads).zip(&self.weights) {
            let values: [f64; N] = group(frame, first);
            for k in 0..SUPPORT {
                let start = (weights.first + k) * leads + first;
                let sum = plus(group(products, start), weights.values[k], values);
                products[start..][..N].copy_from_slice(&sum);
            }
        }
        N
    }
}
