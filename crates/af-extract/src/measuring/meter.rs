//! The plans with which a signal is measured.

use std::ops::Range;

use af_dsp::{Filter, Resampler, Spectrum, Welch};
use af_linalg::{Matrix, View};
use af_metrics::{FrequencyTrend, spectrum_with_gaps};

use crate::Result;
use crate::prepare::Prepared;

/// Amplitudes, entropy and sources are taken at about this rate, above this frequency.
const SLOW_HZ: f64 = 100.0;
const BASELINE_HZ: f64 = 2.0;
const TREND_WINDOW_S: f64 = 2.56;
const TREND_STEP_S: f64 = 1.0;

/// The plans for one rate and length.
#[derive(Debug)]
pub(crate) struct Meter {
    shape: (f64, usize, bool),
    welch: Welch,
    /// The same bins from every so many samples, as far as a lead has power in them.
    sparse_welch: (usize, Welch),
    resampler: Resampler,
    /// Every so many samples are the low rate's, if nothing lies above its band.
    slow_step: Option<usize>,
    baseline: Filter,
    pub(super) trend: FrequencyTrend,
}

/// A copy of every `step`th sample, in which those in the gaps are missing.
fn hidden(row: &[f64], step: usize, gaps: impl Iterator<Item = Range<usize>>) -> Vec<f64> {
    let mut row: Vec<f64> = (0..row.len().div_ceil(step)).map(|t| row[t * step]).collect();
    gaps.for_each(|gap| row[gap.start.div_ceil(step)..gap.end.div_ceil(step)].fill(f64::NAN));
    row
}

impl Meter {
    /// The kept meter if it fits the recording, or else a new one. An activity that
    /// `is_band_limited` has nothing from half the low rate up, so samples can be skipped.
    pub(crate) fn reuse<'a>(
        kept: &'a mut Option<Self>,
        prepared: &Prepared,
        is_band_limited: bool,
    ) -> Result<&'a Self> {
        let shape @ (fs, length, _) = (prepared.fs, prepared.x.cols(), is_band_limited);
        if let Some(meter) = kept.take().filter(|meter| meter.shape == shape) {
            return Ok(kept.insert(meter));
        }
        let (resampler, welch) = (Resampler::near(fs, SLOW_HZ)?, Welch::for_atrial(fs, length)?);
        let slow_fs = fs * resampler.ratio();
        let steps = (2..=if is_band_limited { (fs / SLOW_HZ).round() as usize } else { 1 }).rev();
        let sparse = |step: usize| {
            let sparse = Welch::for_atrial(fs / step as f64, length.div_ceil(step)).ok()?;
            (fs / step as f64 >= SLOW_HZ && is_same(sparse.resolution(), welch.resolution()))
                .then_some((step, sparse))
        };
        Ok(kept.insert(Self {
            shape,
            sparse_welch: steps.clone().find_map(sparse).unwrap_or((1, welch.clone())),
            slow_step: steps.clone().find(|&step| is_same(fs / step as f64, slow_fs)),
            baseline: Filter::highpass(2, BASELINE_HZ, slow_fs)?,
            trend: FrequencyTrend::new(slow_fs, TREND_WINDOW_S, TREND_STEP_S)?,
            welch,
            resampler,
        }))
    }

    pub(crate) fn slow_fs(&self) -> f64 {
        self.shape.0 * self.resampler.ratio()
    }

    /// A signal at the low rate, without its baseline.
    pub(crate) fn slow(&self, x: View<'_>) -> Matrix {
        let mut slow = match self.slow_step {
            Some(step) => {
                let mut slow = Matrix::zeros(x.rows(), x.cols().div_ceil(step));
                for (slow, row) in slow.iter_rows_mut().zip(x.iter_rows()) {
                    slow.iter_mut().enumerate().for_each(|(t, value)| *value = row[t * step]);
                }
                slow
            }
            None => self.resampler.apply(x),
        };
        self.baseline.zero_phase_mirrored(&mut slow, self.slow_fs() as usize);
        slow
    }

    /// The samples of the low rate that lie in a range of the full one.
    pub(crate) fn slow_range(&self, range: &Range<usize>) -> Range<usize> {
        let slow = |sample: usize| (sample as f64 * self.resampler.ratio() - 1e-6).ceil() as usize;
        slow(range.start)..slow(range.end)
    }

    /// The spectrum of a lead at the full rate, without its gaps.
    pub(super) fn spectrum(&self, row: &[f64], gaps: &[Range<usize>]) -> Spectrum {
        spectrum_with_gaps(&self.welch, &hidden(row, 1, gaps.iter().cloned()))
    }

    /// The same, as far up as the lead has power.
    pub(super) fn short_spectrum(&self, row: &[f64], gaps: &[Range<usize>]) -> Spectrum {
        let (step, welch) = &self.sparse_welch;
        spectrum_with_gaps(welch, &hidden(row, *step, gaps.iter().cloned()))
    }

    /// A lead at the low rate, with NaN in the gaps that it has at the full one.
    pub(super) fn with_gaps(&self, slow: &[f64], gaps: &[Range<usize>]) -> Vec<f64> {
        hidden(slow, 1, gaps.iter().map(|gap| self.slow_range(gap)))
    }
}

fn is_same(a: f64, b: f64) -> bool {
    (a / b - 1.0).abs() < 1e-9
}
