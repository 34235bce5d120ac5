//! A pacemaker or a stimulator: many spikes with one lead pattern.

use std::ops::Range;

use af_linalg::{Cholesky, Matrix, View, gram, kernels, project, symmetric_eigen};
use af_record::gaps;

use super::bridge;
use super::ranges::{merged, widened};

/// Fewer spikes do not show a pattern, and fewer leads cannot cancel the heart's three directions.
const FEWEST_SPIKES: usize = 5;
const FEWEST_LEADS: usize = 4;
/// The pattern must hold this share of the spikes' energy.
const ONE_PATTERN: f64 = 0.9;
/// The heart is learnt this far from the spikes, and with this share of its mean power added.
const CLEAR_S: f64 = 0.01;
const RIDGE: f64 = 1e-4;

pub(super) struct SpikeSource {
    /// Its weight in each of the leads used; the largest is 1 or −1.
    pub(super) pattern: Vec<f64>,
    /// One row: the sum of the leads that keeps the source whole, and least of everything else.
    pub(super) signal: Matrix,
}

impl SpikeSource {
    /// `x` is NaN where it is absent.
    pub(super) fn find(
        x: &Matrix,
        used: &[usize],
        spikes: &[Range<usize>],
        fs: f64,
    ) -> Option<Self> {
        if spikes.len() < FEWEST_SPIKES || used.len() < FEWEST_LEADS {
            return None;
        }
        let x = x.view().select_rows(used);
        let mut bridged = x.clone();
        for row in bridged.iter_rows_mut() {
            spikes.iter().for_each(|spike| bridge::curve(row, spike.clone()));
        }
        let mut alone = x.view().join_columns(spikes);
        alone.add_scaled(-1.0, bridged.view().join_columns(spikes).view()).ok()?;
        alone.as_mut_slice().iter_mut().filter(|value| value.is_nan()).for_each(|it| *it = 0.0);
        let axes = symmetric_eigen(gram(alone.view()).view()).ok()?;
        if axes.values[0] <= ONE_PATTERN * kernels::sum(&axes.values) {
            return None;
        }
        let largest = axes.vectors.row(0).iter().fold(0.0, |most, it| it.abs().max(most));
        let pattern: Vec<f64> = axes.vectors.row(0).iter().map(|it| it / largest).collect();

        let near = spikes.iter().map(|spike| widened(spike, (CLEAR_S * fs) as usize, x.cols()));
        let unknown = merged(x.iter_rows().flat_map(gaps).chain(near).collect());
        let mut heart = gram(bridge::changes(x.view(), &unknown, fs)?.view());
        let ridge = RIDGE * heart.trace() / used.len() as f64;
        (0..used.len()).for_each(|lead| heart[(lead, lead)] += ridge);
        let column = View::new(&pattern, used.len(), 1).ok()?;
        let mut filter = Cholesky::new(heart.view()).ok()?.solve(column).ok()?;
        filter.scale(1.0 / kernels::dot(filter.as_slice(), &pattern));
        let signal = project(filter.as_slice(), x.view()).ok()?;
        Some(Self { pattern, signal: Matrix::from_vec(1, x.cols(), signal).ok()? })
    }
}
