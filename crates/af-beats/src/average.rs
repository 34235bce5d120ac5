//! Average beat subtraction.

use std::ops::{Range, RangeInclusive};

use af_linalg::{Matrix, View, kernels, stats};

use crate::classes::runs;
use crate::frames::interpolator;
use crate::{Beats, Error, Result, check_signal, require};

/// A template fades in and out over this time, so that it leaves no step.
const FADE_S: f64 = 0.02;
/// The second round corrects for T waves that reach into the next beat.
const ROUNDS: usize = 2;
/// A column this near the first or last sample lies on it, whichever way its time was rounded.
const ON_SAMPLE: f64 = 1e-6;

/// Average beat subtraction: from each beat, the mean of the beats of its class is taken away.
///
/// Unlike the textbook method it averages each class apart, aligns to a fraction of a sample and
/// lets a T wave overlap the next beat. A beat that is alone in its class is its own mean, so the
/// f-waves under it are lost; so are flutter waves that are locked to the beats.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Abs {
    /// A template starts this many seconds before the QRS onset, within [`Self::MARGIN_S`].
    pub before_s: f64,
    /// It ends this many seconds after the T end, within the same range.
    pub after_s: f64,
    /// The most successive beats of a class that share a template, within
    /// [`Self::BEATS_PER_TEMPLATE`].
    pub beats_per_template: usize,
}

impl Default for Abs {
    fn default() -> Self {
        Self::new()
    }
}

/// The mean of a run of beats.
pub(crate) struct Template {
    pub(crate) wave: Matrix,
    /// For each beat, its index and the fractional sample at which the template starts.
    pub(crate) places: Vec<(usize, f64)>,
}

impl Abs {
    /// What [`before_s`](Self::before_s) and [`after_s`](Self::after_s) may be.
    pub const MARGIN_S: RangeInclusive<f64> = 0.0..=0.5;
    /// What [`beats_per_template`](Self::beats_per_template) may be.
    pub const BEATS_PER_TEMPLATE: RangeInclusive<usize> = 2..=usize::MAX;

    /// The default options.
    pub const fn new() -> Self {
        Self { before_s: 0.04, after_s: 0.08, beats_per_template: 60 }
    }

    /// Sets [`before_s`](Self::before_s).
    #[must_use]
    pub const fn with_before_s(self, before_s: f64) -> Self {
        Self { before_s, ..self }
    }

    /// Sets [`after_s`](Self::after_s).
    #[must_use]
    pub const fn with_after_s(self, after_s: f64) -> Self {
        Self { after_s, ..self }
    }

    /// Sets [`beats_per_template`](Self::beats_per_template).
    #[must_use]
    pub const fn with_beats_per_template(self, beats_per_template: usize) -> Self {
        Self { beats_per_template, ..self }
    }

    /// The atrial activity in each lead of `x`, whose baseline wander should be removed already.
    pub fn cancel(&self, x: View<'_>, beats: &Beats) -> Result<Matrix> {
        Ok(self.fit(x, beats)?.0)
    }

    /// What is left of `x`, and the templates that were taken away.
    pub(crate) fn fit(&self, x: View<'_>, beats: &Beats) -> Result<(Matrix, Vec<Template>)> {
        self.check(x, beats)?;
        let quiet = beats.tq_intervals();
        let mut rest = x.to_matrix();
        let quiet_samples = quiet.iter().map(Range::len).sum::<usize>().max(1) as f64;
        for lead in rest.iter_rows_mut() {
            let sum: f64 = quiet.iter().map(|range| kernels::sum(&lead[range.clone()])).sum();
            lead.iter_mut().for_each(|value| *value -= sum / quiet_samples);
        }
        let runs = runs(beats.iter().map(|beat| beat.class), self.beats_per_template);
        let mut templates: Vec<_> =
            runs.iter().map(|run| self.blank(run, beats, x.rows())).collect();
        for _ in 0..ROUNDS {
            for template in &mut templates {
                let mean = template.mean(&rest, beats, self.before_s.min(FADE_S));
                for &(_, start) in &template.places {
                    add_shifted(&mut rest, -1.0, mean.view(), start);
                }
                template.wave.add_scaled(1.0, mean.view())?;
            }
        }
        Ok((rest, templates))
    }

    fn check(&self, x: View<'_>, beats: &Beats) -> Result<()> {
        check_signal(x)?;
        if x.cols() != beats.sample_count {
            return Err(Error::Length { expected: beats.sample_count, actual: x.cols() });
        }
        require(
            Self::MARGIN_S.contains(&self.before_s) && Self::MARGIN_S.contains(&self.after_s),
            "before_s and after_s must be from 0 to 0.5 seconds",
        )?;
        require(
            Self::BEATS_PER_TEMPLATE.contains(&self.beats_per_template),
            "beats_per_template must be 2 or more",
        )
    }

    fn blank(&self, run: &[usize], beats: &Beats, leads: usize) -> Template {
        let members = run.iter().map(|&k| beats[k]);
        let before =
            stats::median(members.clone().map(|b| b.time_s - b.qrs_onset_s)) + self.before_s;
        let after = stats::median(members.map(|b| b.t_end_s - b.time_s)) + self.after_s;
        Template {
            wave: Matrix::zeros(leads, ((before + after) * beats.fs()) as usize + 1),
            places: run.iter().map(|&k| (k, (beats[k].time_s - before) * beats.fs())).collect(),
        }
    }
}

impl Template {
    /// The columns that lie in the signal and before the next QRS, when placed at `start`.
    pub(crate) fn own_columns(&self, beat: usize, start: f64, beats: &Beats) -> Range<usize> {
        let last = (beats.sample_count - 1) as f64;
        let next = beats.get(beat + 1).map(|next| (next.qrs_onset_s - FADE_S) * beats.fs());
        let end = next.unwrap_or(last).min(last) - start + ON_SAMPLE + 1.0;
        let end = (end as usize).min(self.wave.cols());
        ((-start - ON_SAMPLE).ceil() as usize).min(end)..end
    }

    fn mean(&self, x: &Matrix, beats: &Beats, fade_in_s: f64) -> Matrix {
        let length = self.wave.cols();
        let (mut sum, mut counts) = (Matrix::zeros(x.rows(), length), vec![0.0_f64; length]);
        for &(beat, start) in &self.places {
            let own = self.own_columns(beat, start, beats);
            for (sum, lead) in sum.iter_rows_mut().zip(x.iter_rows()) {
                add_row(&mut sum[own.clone()], 1.0, lead, -start - own.start as f64);
            }
            counts[own].iter_mut().for_each(|count| *count += 1.0);
        }
        // What few beats reach is mostly their f-waves, so it is shrunk.
        let few = (self.places.len() as f64 / 3.0).max(1.0);
        let fade = |t: usize, seconds: f64| ((t + 1) as f64 / (seconds * beats.fs())).min(1.0);
        let weight =
            |t: usize| fade(t, fade_in_s) * fade(length - 1 - t, FADE_S) / counts[t].max(few);
        let weights: Vec<f64> = (0..length).map(weight).collect();
        for row in sum.iter_rows_mut() {
            row.iter_mut().zip(&weights).for_each(|(value, weight)| *value *= weight);
        }
        sum
    }
}

/// Adds `factor * source` to `target`, with the source's first column at the fractional `start`.
pub(crate) fn add_shifted(target: &mut Matrix, factor: f64, source: View<'_>, start: f64) {
    for (target, source) in target.iter_rows_mut().zip(source.iter_rows()) {
        add_row(target, factor, source, start);
    }
}

fn add_row(target: &mut [f64], factor: f64, source: &[f64], start: f64) {
    let first = (-start).floor();
    for (offset, weight) in (first as isize - 2..).zip(interpolator(-start - first)) {
        let target = target.get_mut((-offset).max(0) as usize..).unwrap_or_default();
        let source = source.get(offset.max(0) as usize..).unwrap_or_default();
        kernels::add_scaled(target, factor * weight, source);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rounding_takes_no_sample_at_an_end_from_a_template() {
        let beats = Beats::describe(Matrix::zeros(1, 500).view(), 500.0, &[]).unwrap();
        let template = Template { wave: Matrix::zeros(1, 100), places: Vec::new() };
        for error in [-1e-12, 0.0, 1e-12] {
            assert_eq!(template.own_columns(0, error - 7.0, &beats), 7..100);
            assert_eq!(template.own_columns(0, error + 450.0, &beats), 0..50);
        }
    }
}
