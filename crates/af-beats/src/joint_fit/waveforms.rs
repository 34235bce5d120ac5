//! What flutter, a T wave and a P wave may look like. Each is a matrix of waveforms by times, whose
//! rows add up with independent weights of one variance.

use std::f64::consts::TAU;

use af_linalg::{Matrix, Result};

use super::algebra::gaussian;

// Tuned.
/// The harmonics of flutter, which are expected to fall with this power of their number.
const HARMONICS: usize = 5;
const HARMONIC_DECAY: f64 = 1.5;

/// After a QRS complex that ends at `NARROW_QRS_END_S`, the T wave peaks at this time if the beats
/// are 1 s apart. The time goes with this power of their interval.
const T_PEAK_S: f64 = 0.296;
const NARROW_QRS_END_S: f64 = 0.045;
const T_PEAK_POWER: f64 = 0.4;
/// It differs between patients by this much, in natural logarithms.
const T_PEAK_SPREAD: f64 = 0.15;
/// The widths of the T wave's flanks, as shares of the time from the QRS complex to its peak.
const T_RISE: f64 = 0.33;
const T_FALL: f64 = 0.2;
/// The level of the ST segment, as a share of the peak.
const ST_LEVEL: f64 = 0.2;
/// How much the T wave's time and width differ between leads, as shares of its fall.
const T_SHIFT: f64 = 0.07;
const T_WIDENING: f64 = 0.1;
/// Departures from that shape, with widths on the same scale. Both fade after the peak over
/// `T_REACH`, and the detail before it too.
const T_BODY: Bumps = Bumps { width: 0.25, height: 0.26 };
const T_DETAIL: Bumps = Bumps { width: 0.085, height: 0.034 };
const T_REACH: f64 = 0.3;
/// U waves and what is left of wander, anywhere in the cycle; the width is in seconds.
const U_WAVE: Bumps = Bumps { width: 0.05, height: 0.0035 };
/// The tail of the QRS complex at the start of the cycle: its height and its time constant.
const QRS_TAIL: f64 = 0.05;
const QRS_TAIL_S: f64 = 0.04;

/// A P wave is made of these, in seconds. It fades to either side over this time.
const P_DETAIL: Bumps = Bumps { width: 0.012, height: 1.0 };
const P_REACH_S: f64 = 0.05;
/// The atria's repolarisation shifts the level after it by this much, over this time.
const TA_LEVEL: f64 = 0.5;
const TA_ONSET_S: f64 = 0.015;

// Numerical.
/// The distance between bumps, in widths.
const BUMP_SPACING: f64 = 1.3;
/// A bump that has faded to less than this is left out.
const FAINTEST_BUMP: f64 = 1e-4;
/// The times of the T peak that are tried, in spreads from the expected one.
const T_PEAK_TRIALS: [f64; 7] = [-2.0, -1.33, -0.67, 0.0, 0.67, 1.33, 2.0];

/// The cosine and the sine of each harmonic at these phases, which are in periods.
pub(super) fn harmonics(phases: impl Iterator<Item = f64>) -> Matrix {
    let phases: Vec<f64> = phases.collect();
    let heights: [f64; HARMONICS] = std::array::from_fn(|k| ((k + 1) as f64).powf(-HARMONIC_DECAY));
    Matrix::from_fn(2 * HARMONICS, phases.len(), |row, t| {
        let angle = TAU * (row / 2 + 1) as f64 * phases[t];
        heights[row / 2] * if row % 2 == 0 { angle.cos() } else { angle.sin() }
    })
}

/// A wave that is largest `lead_s` before the end of the cycle.
pub(super) fn p_wave(times: &[f64], lead_s: f64) -> Result<Matrix> {
    let centre = times[times.len() - 1] - lead_s;
    let since: Vec<f64> = times.iter().map(|time| time - centre).collect();
    let mut rows = P_DETAIL.over(&since, |time| gaussian(time / P_REACH_S));
    rows.push(since.iter().map(|time| TA_LEVEL / (1.0 + (-time / TA_ONSET_S).exp())).collect());
    Matrix::from_rows(&rows)
}

/// An ST segment and T wave. Times are in seconds from the beat.
#[derive(Clone, Copy)]
pub(super) struct TWave {
    qrs_end: f64,
    peak: f64,
}

impl TWave {
    /// Flutter hides the marks of the T wave, so here its time comes from the rate.
    pub(super) fn expected(qrs_end: f64, interval: f64) -> Self {
        let peak = qrs_end - NARROW_QRS_END_S + T_PEAK_S * interval.powf(T_PEAK_POWER);
        Self { qrs_end, peak }
    }

    /// Earlier and later ones, each with its prior probability up to a common factor.
    pub(super) fn variants(self) -> [(Self, f64); T_PEAK_TRIALS.len()] {
        T_PEAK_TRIALS.map(|spreads| {
            (Self { peak: self.peak * (spreads * T_PEAK_SPREAD).exp(), ..self }, gaussian(spreads))
        })
    }

    /// The waveforms of all variants together.
    pub(super) fn at_any_time(self, times: &[f64]) -> Result<Matrix> {
        let (variants, mut rows) = (self.variants(), Vec::new());
        let total: f64 = variants.iter().map(|variant| variant.1).sum();
        for (t_wave, prior) in variants {
            let mut waveforms = t_wave.waveforms(times)?;
            waveforms.scale((prior / total).sqrt());
            rows.extend(waveforms.iter_rows().map(<[f64]>::to_vec));
        }
        Matrix::from_rows(&rows)
    }

    pub(super) fn waveforms(self, times: &[f64]) -> Result<Matrix> {
        // 0 at the peak, and -1 within the QRS complex.
        let scale = self.peak - self.qrs_end / 2.0;
        let phases: Vec<f64> = times.iter().map(|time| (time - self.peak) / scale).collect();
        let flank = |phase: f64| if phase < 0.0 { T_RISE } else { T_FALL };
        let bell = |phase: f64| gaussian(phase / flank(phase));
        let slope = |phase: f64| bell(phase) * phase * T_FALL / flank(phase).powi(2);
        let draw = |shape: &dyn Fn(f64) -> f64| phases.iter().copied().map(shape).collect();
        let mut rows: Vec<Vec<f64>> = vec![
            draw(&|phase| (1.0 - ST_LEVEL) * bell(phase) + ST_LEVEL * bell(phase.max(0.0))),
            draw(&|phase| T_SHIFT * slope(phase)),
            draw(&|phase| T_WIDENING * slope(phase) * phase / T_FALL),
            times.iter().map(|time| QRS_TAIL * ((times[0] - time) / QRS_TAIL_S).exp()).collect(),
        ];
        rows.extend(T_BODY.over(&phases, |phase| gaussian(phase.max(0.0) / T_REACH)));
        rows.extend(T_DETAIL.over(&phases, |phase| gaussian(phase / T_REACH)));
        rows.extend(U_WAVE.over(times, |_| 1.0));
        Matrix::from_rows(&rows)
    }
}

/// Bell curves of one width, side by side.
struct Bumps {
    width: f64,
    height: f64,
}

impl Bumps {
    /// Those that cover these rising positions, under an envelope.
    fn over(&self, positions: &[f64], envelope: impl Fn(f64) -> f64) -> Vec<Vec<f64>> {
        let (first, last) = (positions[0] - self.width, positions[positions.len() - 1]);
        let heights: Vec<f64> = positions.iter().map(|&at| self.height * envelope(at)).collect();
        let bump = |centre: f64| {
            let points = positions.iter().zip(&heights);
            points.map(|(at, height)| height * gaussian((at - centre) / self.width)).collect()
        };
        (0..)
            .map(|k| first + BUMP_SPACING * self.width * f64::from(k))
            .take_while(|&centre| centre < last + 2.0 * self.width)
            .filter(|&centre| envelope(centre) > FAINTEST_BUMP)
            .map(bump)
            .collect()
    }
}
