//! Beats whose QRS complex lies beyond an end of the record, but whose other waves reach into it.
//!
//! A matched filter looks for the commonest template in what the fit has left. It compares steps
//! from one sample to the next, which wander hardly has, whitened over the leads.

use std::ops::Range;

use af_linalg::{Cholesky, Matrix, Result, kernels};

use super::algebra::add_ridge;
use super::class::Class;
use super::footprint::Footprint;
use super::interleaved::Interleaved;

// Tuned.
/// The share of the steps' mean power that is added to each lead before whitening.
const RIDGE: f64 = 0.05;
/// The squared error that a beat must save, in variances of the residual's steps.
const LEAST_SAVING: f64 = 8.0;

// Physiology.
/// No beat follows another sooner.
const REFRACTORY_S: f64 = 0.24;
/// A beat further inside the record shows its whole QRS complex, and would have been detected.
const HALF_QRS_S: f64 = 0.06;

// Numerical.
const SEARCH_STEP_S: f64 = 0.002;

/// The times of such beats, at most one at each end. `known` runs from the first beat to the last.
pub(super) fn hidden_beats(
    class: &Class,
    residual: &Interleaved,
    known: Range<f64>,
    fs: f64,
) -> Result<Vec<f64>> {
    let filter = MatchedFilter::new(class, residual, fs)?;
    let (start, end) = class.basis.span();
    let duration = filter.residual.samples() as f64 / fs;
    let before = -end..(known.start - REFRACTORY_S).min(HALF_QRS_S);
    let after = (known.end + REFRACTORY_S).max(duration - HALF_QRS_S)..duration - start;
    Ok([before, after].into_iter().filter_map(|times| filter.best(times)).collect())
}

struct MatchedFilter {
    /// The whitened steps of the residual,
    residual: Interleaved,
    /// and those of the template on a finer grid, with one signal for each point within a sample.
    phases: Vec<Interleaved>,
    /// That grid has this many points to a second,
    rate: f64,
    /// and starts this many seconds from the beat.
    start: f64,
}

/// From each sample to the next.
fn steps_of(x: &Interleaved) -> Result<Matrix> {
    let mut steps = x.frames().row_range(1..x.samples()).to_matrix();
    steps.add_scaled(-1.0, x.frames().row_range(0..steps.rows()))?;
    Ok(steps)
}

impl MatchedFilter {
    fn new(class: &Class, residual: &Interleaved, fs: f64) -> Result<Self> {
        let steps = steps_of(residual)?;
        let mut covariance = steps.view().transposed_mul(steps.view())?;
        add_ridge(&mut covariance, RIDGE);
        covariance.scale(1.0 / steps.rows() as f64);
        let whitener = Cholesky::new(covariance.view())?.inverse_factor();
        let whiten = |x: &Matrix| x.view().mul_transposed(whitener.view());

        let (start, end) = class.basis.span();
        let phases = (1.0 / (fs * SEARCH_STEP_S)).round().max(1.0) as usize;
        let (rate, coefficients) = (fs * phases as f64, whiten(&class.template)?);
        let points = ((end - start) * rate) as usize;
        let phase = |first: usize| {
            let count = points.saturating_sub(first).div_ceil(phases);
            let mut wave = Interleaved::zeros(count + 1, residual.leads());
            let beat = Footprint::new(&class.basis, -start - first as f64 / rate, count + 1, fs);
            beat.draw(coefficients.as_slice(), 1.0, &mut wave);
            Ok(Interleaved::from_frames(steps_of(&wave)?))
        };
        let phases = (0..phases).map(phase).collect::<Result<_>>()?;
        let residual = Interleaved::from_frames(whiten(&steps)?);
        Ok(Self { residual, phases, rate, start })
    }

    /// The time at which a beat saves most, if it saves enough.
    fn best(&self, times: Range<f64>) -> Option<f64> {
        let offset = |time: f64| (time + self.start) * self.rate;
        let offsets = offset(times.start).ceil() as isize..offset(times.end) as isize;
        let (offset, saved) = offsets
            .map(|offset| (offset, self.saving(offset)))
            .max_by(|a, b| a.1.total_cmp(&b.1))?;
        (saved > LEAST_SAVING).then_some(offset as f64 / self.rate - self.start)
    }

    /// `|r|² − |r − w|²`, for the template `w` started at this point of its grid.
    fn saving(&self, offset: isize) -> f64 {
        let (phases, leads) = (self.phases.len(), self.residual.leads());
        let first = (offset.max(0) as usize).div_ceil(phases);
        let point = ((first * phases) as isize - offset) as usize;
        let r = self.residual.values().get(first * leads..).unwrap_or_default();
        let w =
            self.phases[point % phases].values().get(point / phases * leads..).unwrap_or_default();
        2.0 * kernels::dot(r, w) - kernels::dot(&w[..w.len().min(r.len())], w)
    }
}
