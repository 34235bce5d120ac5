//! Spatiotemporal QRST cancellation.

use std::ops::{Range, RangeInclusive};

use af_linalg::{Matrix, View, kernels, svd};

use crate::average::{Template, add_shifted};
use crate::frames::{energy, summit};
use crate::{Abs, Beats, Result, require};

/// The f-wave cycles that are looked for, in seconds: 10 to 3.5 Hz.
const CYCLE_S: (f64, f64) = (0.1, 0.29);

/// Spatiotemporal cancellation, after Stridh and Sörnmo (2001): the mean beat is shifted in time,
/// scaled in each lead and rotated across the leads to fit each beat, then taken away.
///
/// It minimises `|Z - Q D shift(X)|`, where `X` is the mean beat and `Z` the beat less an f-wave
/// carried in from either side, by finding the rotation `Q` and the gains `D` in turn. The code
/// follows this formula, and was not checked against the paper. The f-wave is interpolated across
/// the QRS only, from what [`Abs`] leaves, since fast rhythms have no T-Q intervals.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Stc {
    /// How the mean beats are made.
    pub average: Abs,
    /// The largest shift in seconds, within [`Self::MAX_SHIFT_S`].
    pub max_shift_s: f64,
    /// How many times the rotation and the gains are refitted, within [`Self::ITERATIONS`].
    pub iterations: usize,
}

impl Default for Stc {
    fn default() -> Self {
        Self::new()
    }
}

impl Stc {
    /// What [`max_shift_s`](Self::max_shift_s) may be.
    pub const MAX_SHIFT_S: RangeInclusive<f64> = 0.0..=0.05;
    /// What [`iterations`](Self::iterations) may be.
    pub const ITERATIONS: RangeInclusive<usize> = 1..=100;

    /// The default options.
    pub const fn new() -> Self {
        Self { average: Abs::new(), max_shift_s: 0.004, iterations: 3 }
    }

    /// Sets [`average`](Self::average).
    #[must_use]
    pub const fn with_average(self, average: Abs) -> Self {
        Self { average, ..self }
    }

    /// Sets [`max_shift_s`](Self::max_shift_s).
    #[must_use]
    pub const fn with_max_shift_s(self, max_shift_s: f64) -> Self {
        Self { max_shift_s, ..self }
    }

    /// Sets [`iterations`](Self::iterations).
    #[must_use]
    pub const fn with_iterations(self, iterations: usize) -> Self {
        Self { iterations, ..self }
    }

    /// The atrial activity in each lead of `x`, whose baseline wander should be removed already.
    pub fn cancel(&self, x: View<'_>, beats: &Beats) -> Result<Matrix> {
        require(
            Self::MAX_SHIFT_S.contains(&self.max_shift_s),
            "max_shift_s must be from 0 to 0.05 seconds",
        )?;
        require(Self::ITERATIONS.contains(&self.iterations), "iterations must be from 1 to 100")?;
        let (mut rest, templates) = self.average.fit(x, beats)?;
        let misfit = qrs_misfit(&rest, beats);
        for template in templates.iter().filter(|template| template.places.len() > 1) {
            for &(beat, start) in &template.places {
                let own = template.own_columns(beat, start, beats);
                // Half a QRS at an edge cannot fix a rotation.
                if own.start == 0 && start + own.end as f64 > beats[beat].qrs_end_s * beats.fs() {
                    let (fitted, shift) = self.fit(template, &misfit, start, own, beats.fs())?;
                    add_shifted(&mut rest, 1.0, template.wave.view(), start);
                    add_shifted(&mut rest, -1.0, fitted.view(), start + shift);
                }
            }
        }
        Ok(rest)
    }

    /// The template rotated and scaled to one beat, and its shift in samples.
    fn fit(
        &self,
        template: &Template,
        misfit: &Matrix,
        start: f64,
        own: Range<usize>,
        fs: f64,
    ) -> Result<(Matrix, f64)> {
        let mean = template.wave.view().columns(own);
        let mut beat = mean.to_matrix();
        add_shifted(&mut beat, 1.0, misfit.view(), -start);

        let reach = (self.max_shift_s * fs).ceil() as isize;
        let shift = summit(-reach..reach + 1, |lag| {
            let (late, early) = (lag.max(0) as usize, (-lag).max(0) as usize);
            let pairs = beat
                .view()
                .columns(late..usize::MAX)
                .iter_rows()
                .zip(mean.columns(early..usize::MAX).iter_rows());
            pairs.map(|(beat, mean)| kernels::dot(beat, mean)).sum()
        });
        let shift = shift.clamp(-self.max_shift_s * fs, self.max_shift_s * fs);
        let mut shifted = Matrix::zeros(mean.rows(), mean.cols());
        add_shifted(&mut shifted, 1.0, mean, shift);

        let cross = beat.view().mul_transposed(shifted.view())?;
        let powers: Vec<f64> = shifted.iter_rows().map(energy).collect();
        let leads = powers.len();
        let (mut gains, mut rotation) = (vec![1.0; leads], Matrix::identity(leads));
        // Directions in which the mean beat has nothing leave the rotation open: they stay put.
        let inertia = 1e-4 * kernels::sum(&powers) / leads as f64;
        for _ in 0..self.iterations {
            let target = |i, j| cross[(i, j)] * gains[j] + if i == j { inertia } else { 0.0 };
            let procrustes = svd(Matrix::from_fn(leads, leads, target).view())?;
            rotation = procrustes.left.view().transposed_mul(procrustes.right.view())?;
            for (j, gain) in gains.iter_mut().enumerate().filter(|&(j, _)| powers[j] > 0.0) {
                let along: f64 = (0..leads).map(|i| rotation[(i, j)] * cross[(i, j)]).sum();
                *gain = (along + inertia) / (powers[j] + inertia);
            }
        }
        let transform = Matrix::from_fn(leads, leads, |i, j| rotation[(i, j)] * gains[j]);
        Ok((transform.view().mul(template.wave.view())?, shift))
    }
}

/// What the mean beats left in each QRS, less the f-wave one cycle to either side; zero elsewhere.
fn qrs_misfit(rest: &Matrix, beats: &Beats) -> Matrix {
    let sample = |seconds: f64| ((seconds * beats.fs()).round() as usize).min(rest.cols());
    let complexes = || beats.iter().map(|beat| sample(beat.qrs_onset_s)..sample(beat.qrs_end_s));
    let mut waves = rest.clone();
    for lead in waves.iter_rows_mut() {
        complexes().for_each(|qrs| lead[qrs].fill(0.0));
    }
    let mut misfit = Matrix::zeros(rest.rows(), rest.cols());
    for qrs in complexes() {
        let around =
            waves.view().columns(qrs.start.saturating_sub(sample(0.8))..qrs.end + sample(0.8));
        let (cycle, likeness) =
            cycle(around, sample(CYCLE_S.0)..sample(CYCLE_S.1), sample(0.006).max(1));
        for ((misfit, rest), waves) in
            misfit.iter_rows_mut().zip(rest.iter_rows()).zip(waves.iter_rows())
        {
            for t in qrs.clone() {
                let sides = [t.checked_sub(cycle), Some(t + cycle)];
                let carried: f64 = sides.into_iter().filter_map(|side| waves.get(side?)).sum();
                misfit[t] = rest[t] - likeness / (1.0 + likeness * likeness) * carried;
            }
        }
    }
    misfit
}

/// The lag at which the waves repeat best, and their correlation at that lag.
fn cycle(waves: View<'_>, lags: Range<usize>, step: usize) -> (usize, f64) {
    let product = |lag: usize| -> f64 {
        waves.iter_rows().map(|lead| kernels::dot(lead, lead.get(lag..).unwrap_or_default())).sum()
    };
    let best = lags.step_by(step).map(|lag| (lag, product(lag))).max_by(|a, b| a.1.total_cmp(&b.1));
    best.filter(|best| best.1 > 0.0).map_or((0, 0.0), |(lag, best)| (lag, best / product(0)))
}
