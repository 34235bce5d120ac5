//! The mean wave of flutter, and which way it points.

use std::f64::consts::TAU;

use af_dsp::Complex;
use af_linalg::{Matrix, View, stats};

/// The phase of the waves is followed with a triangular window of this many cycles to either side.
const PHASE_REACH: f64 = 4.0;
/// A wave that is less skewed points neither way. Chosen on the flutters of the public data.
const LEAST_SKEWNESS: f64 = 0.15;

/// The fundamental of a lead around the middle of each cycle.
fn fundamentals(row: &[f64], period: f64) -> Vec<Complex> {
    let turned = |(t, &value): (usize, &f64)| match value.is_finite() {
        true => Complex::from_polar(value, -TAU * t as f64 / period),
        false => Complex::ZERO,
    };
    let mut cycles = vec![Complex::ZERO; (row.len() as f64 / period) as usize + 1];
    row.iter().enumerate().for_each(|it| cycles[(it.0 as f64 / period) as usize] += turned(it));
    let around = |middle: usize| {
        let weight = |k: usize| (1.0 - k.abs_diff(middle) as f64 / PHASE_REACH).max(0.0);
        cycles.iter().enumerate().map(|(k, cycle)| cycle * weight(k)).sum()
    };
    (0..cycles.len()).map(around).collect()
}

/// One mean cycle of an atrial signal at `fs` Hz whose waves come at about `frequency_hz`: one row
/// per lead, without its mean. NaN marks a missing sample. It is empty if no whole cycle fits.
///
/// The cycles are aligned by the lead with the largest fundamental, and start at its peak.
pub fn mean_cycle(atrial: View<'_>, fs: f64, frequency_hz: f64) -> Matrix {
    let period = fs / frequency_hz;
    if !(2.0..=atrial.cols() as f64 / 2.0).contains(&period) {
        return Matrix::default();
    }
    let size = |cycles: &[Complex]| cycles.iter().map(|it| it.norm()).sum::<f64>();
    let leads = atrial.iter_rows().map(|row| fundamentals(row, period));
    let guide = leads.max_by(|a, b| size(a).total_cmp(&size(b))).unwrap_or_default();
    let start = |(k, cycle): (usize, &Complex)| (k as f64 - cycle.arg() / TAU) * period;
    let starts = guide.iter().enumerate().map(start).filter(|&start| start >= 0.0);
    let starts: Vec<usize> = starts.map(|start| start.round() as usize).collect();
    let mut wave = Matrix::from_fn(atrial.rows(), period.round() as usize, |lead, t| {
        let values = starts.iter().filter_map(|start| atrial.row(lead).get(start + t));
        stats::mean(&values.copied().filter(|value| value.is_finite()).collect::<Vec<_>>())
    });
    wave.center_rows();
    wave
}

/// Which way a flutter wave points in one lead.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Polarity {
    /// Narrow peaks stand above a broader base.
    Positive,
    /// Narrow troughs hang below one.
    Negative,
    /// Neither, as in a sine.
    Biphasic,
}

impl Polarity {
    /// Of one mean cycle, by its skewness; none if it is flat or missing.
    pub fn of(cycle: &[f64]) -> Option<Self> {
        let (level, spread) = (stats::mean(cycle), stats::variance(cycle).sqrt());
        let cubes: Vec<f64> =
            cycle.iter().map(|value| ((value - level) / spread).powi(3)).collect();
        let skewness = Some(stats::mean(&cubes)).filter(|skewness| skewness.is_finite())?;
        Some(match skewness {
            LEAST_SKEWNESS.. => Self::Positive,
            _ if skewness <= -LEAST_SKEWNESS => Self::Negative,
            _ => Self::Biphasic,
        })
    }

    /// `positive`, `negative` or `biphasic`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Positive => "positive",
            Self::Negative => "negative",
            Self::Biphasic => "biphasic",
        }
    }
}
