//! One curve that peaks at each QRS complex, from all leads, each as far as it is clean just then.

use af_dsp::Filter;
use af_linalg::{Matrix, kernels, stats};

use crate::downsampled::{Downsampled, HIGHEST_CUTOFF};
use crate::prepare::{correlate, largest};

/// Above T waves and most f-waves, below most muscle noise.
const BAND_HZ: (f64, f64) = (9.0, 30.0);
/// Above the harmonics of large flutter waves, but above wide beats too.
const HIGH_BAND_HZ: (f64, f64) = (20.0, 45.0);
/// The high band is tried if the floor is above this share of the beats.
const CROWDED: f64 = 0.16;
/// Half the width of the window that merges the deflections of one QRS.
const SMOOTHING_S: f64 = 0.06;
/// Long enough to hold a beat at any common rate.
const BLOCK_S: f64 = 2.0;

/// The highest value and the lower quartile of each block of a curve.
pub(crate) struct Levels {
    pub(crate) peaks: Vec<f64>,
    pub(crate) floors: Vec<f64>,
    /// Samples in a block. The blocks are equal and fill the curve, so this is fractional.
    pub(crate) block: f64,
}

impl Levels {
    pub(crate) fn new(curve: &[f64], rate: f64) -> Self {
        let count = ((curve.len() as f64 / (BLOCK_S * rate)).round() as usize).max(1);
        let blocks =
            (0..count).map(|k| &curve[k * curve.len() / count..(k + 1) * curve.len() / count]);
        let mut sparse = Vec::new();
        let floor = |block: &[f64]| {
            sparse.clear();
            sparse.extend(block.iter().step_by(5));
            stats::quantile(&mut sparse, 0.25)
        };
        Self {
            peaks: blocks.clone().map(largest).collect(),
            floors: blocks.map(floor).collect(),
            block: curve.len() as f64 / count as f64,
        }
    }

    /// How high the background is, as a share of the beats.
    fn crowding(&self) -> f64 {
        stats::median(self.floors.iter().copied()) / self.usual_peak()
    }

    /// The height of a usual beat, even if most of the curve is flat.
    pub(crate) fn usual_peak(&self) -> f64 {
        let tall = stats::quantile(&mut self.peaks.clone(), 0.95);
        stats::median(self.peaks.iter().copied().filter(|&peak| peak >= 1e-3 * tall))
    }
}

/// The QRS-band amplitude, scaled so that a usual beat reaches about 1.
pub(crate) fn envelope(signal: &Downsampled) -> (Vec<f64>, Levels) {
    let usual = in_band(signal, BAND_HZ);
    if usual.1.crowding() > CROWDED {
        let high = in_band(signal, HIGH_BAND_HZ);
        if high.1.crowding() < 0.7 * usual.1.crowding() {
            return high;
        }
    }
    usual
}

fn in_band(signal: &Downsampled, band_hz: (f64, f64)) -> (Vec<f64>, Levels) {
    let power = band_power(signal, band_hz);
    let levels: Vec<Levels> = power.iter_rows().map(|row| Levels::new(row, signal.fs)).collect();
    let peaks: Vec<f64> = levels.iter().map(Levels::usual_peak).collect();
    let least = 1e-4 * stats::mean(&peaks) + 1e-30;

    // A lead counts by the inverse of its noise, but no lead is trusted without limit.
    let mut weights = Matrix::from_fn(levels[0].floors.len(), levels.len(), |block, lead| {
        1.0 / (levels[lead].floors[block] + 0.002 * peaks[lead] + least)
    });
    // A beat shows in many leads and a loose electrode in one, so the loudest lead is left out.
    let outvoted = f64::from(peaks.iter().filter(|&&peak| peak > 10.0 * least).count() >= 4);
    for block in weights.iter_rows_mut() {
        let loudest = block.iter().zip(&peaks).map(|(w, peak)| w * peak).fold(0.0, f64::max);
        let usual = kernels::dot(block, &peaks) - outvoted * loudest + 1e-9;
        block.iter_mut().for_each(|weight| *weight /= usual);
    }
    let (count, length) = (weights.rows(), power.cols());
    let mut sum = vec![0.0; length];
    let (mut part, mut loudest) = (Vec::new(), Vec::new());
    for (k, weights) in weights.iter_rows().enumerate() {
        // Each block fades into its neighbours, so that a change of weights makes no peak.
        let block = levels[0].block;
        let centre = (k as f64 + 0.5) * block;
        let span = (centre - block).ceil() as usize..((centre + block).ceil() as usize).min(length);
        part.clear();
        part.resize(span.len(), 0.0);
        loudest.clone_from(&part);
        for (row, &weight) in power.iter_rows().zip(weights) {
            for ((part, loudest), power) in
                part.iter_mut().zip(&mut loudest).zip(&row[span.clone()])
            {
                let share = weight * power;
                *part += share;
                *loudest = if share > *loudest { share } else { *loudest };
            }
        }
        kernels::add_scaled(&mut part, -outvoted, &loudest);
        for (t, value) in span.zip(&part) {
            let offset = (t as f64 - centre) / block;
            let outermost = (k == 0 && offset < 0.0) || (k + 1 == count && offset > 0.0);
            sum[t] += value * if outermost { 1.0 } else { (1.0 - offset.abs()).max(0.0) };
        }
    }
    sum.iter_mut().for_each(|power| *power = power.max(0.0).sqrt());
    let levels = Levels::new(&sum, signal.fs);
    (sum, levels)
}

fn band_power(signal: &Downsampled, (low, high): (f64, f64)) -> Matrix {
    let mut band = signal.leads.clone();
    Filter::bandpass(2, low, high.min(HIGHEST_CUTOFF * signal.fs), signal.fs)
        .expect("the rate is at least 50 Hz")
        .zero_phase(&mut band, signal.samples(0.2));
    let half = signal.samples(SMOOTHING_S);
    let taps: Vec<f64> = (1..2 * half).map(|k| (half - k.abs_diff(half)) as f64).collect();
    let mut squares = vec![0.0; band.cols() + 2 * (half - 1)];
    for row in band.iter_rows_mut() {
        squares[half - 1..].iter_mut().zip(&*row).for_each(|(square, x)| *square = x * x);
        correlate(&squares, &taps, row);
    }
    band
}
