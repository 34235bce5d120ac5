//! Flutter that is locked to the beats. A periodic wave and a P wave compete to explain the mean
//! cycle, each beside a smooth T wave.

use std::f64::consts::TAU;

use af_linalg::{Matrix, Result, stats};

use super::algebra::{gaussian, ramp};
use super::cycle::{BeatTrain, Cycle, Group};

// Physiology.
/// The rates of flutter: 192 to 360 waves a minute.
const LOWEST_HZ: f64 = 3.2;
const HIGHEST_HZ: f64 = 6.0;
/// The time from QRS end to T end at 60 beats a minute. It goes with the cube root of the interval,
/// as in Fridericia's rule.
const JT_S: f64 = 0.33;

// Tuned.
/// The mean cosine of the beats' intervals, in periods, above which a frequency may be flutter's.
const LEAST_LOCKING: f64 = 0.55;
/// The harmonics of flutter, which are expected to fall with this power of their number.
const HARMONICS: usize = 5;
const HARMONIC_DECAY: f64 = 1.4;
/// The widths of the bumps that draw a T wave's body, its detail and a P wave.
const T_BODY_S: f64 = 0.06;
const T_DETAIL_S: f64 = 0.028;
const P_DETAIL_S: f64 = 0.016;
/// The distance between bumps, in widths.
const BUMP_SPACING: f64 = 1.3;
/// The T wave's bumps fade at its end with this time constant, and stop this long after it.
const T_FADE_S: f64 = 0.03;
const T_OVERHANG_S: f64 = 0.1;
/// The P wave's bumps lie between these times from the end of the cycle.
const P_SPAN_S: (f64, f64) = (-0.22, 0.01);
/// The log evidence that flutter must win by at slow rates, where sinus rhythm is far commoner and
/// real flutter is plain to see. It grows from 0 to this between these intervals of the beats.
const SLOW_MARGIN: f64 = 100.0;
const SLOW_INTERVALS_S: (f64, f64) = (0.55, 0.85);

// Numerical.
const SCAN_STEP_HZ: f64 = 0.02;

/// A periodic wave that keeps step with the beats.
#[derive(Debug)]
pub(super) struct Flutter {
    pub(super) frequency_hz: f64,
    /// Leads by the cosine and sine of each harmonic.
    coefficients: Matrix,
}

impl Flutter {
    /// The flutter wave, if one explains the cycle better than a P wave does.
    pub(super) fn find(train: &BeatTrain<'_>) -> Result<Option<Self>> {
        let frequencies = locked_frequencies(&train.times);
        if frequencies.is_empty() {
            return Ok(None);
        }
        let Some(cycle) = Cycle::of(train)? else { return Ok(None) };
        let interval = stats::median(intervals(&train.all_times));
        // Flutter hides the end of the T wave, so here it comes from the rate.
        let ventricles = ventricles(&cycle.times, train.extent.qrs_end + JT_S * interval.cbrt());
        let (from, to) = SLOW_INTERVALS_S;
        let margin = SLOW_MARGIN * ramp(interval - from, to - from);
        let mut to_beat = cycle.explain(&ventricles, &p_wave(&cycle.times))?.0 + margin;
        let mut best = None;
        for frequency_hz in frequencies {
            let periodic = harmonics(cycle.times.iter().map(|time| frequency_hz * time));
            let (evidence, coefficients) = cycle.explain(&ventricles, &periodic)?;
            if evidence > to_beat {
                (to_beat, best) = (evidence, Some(Self { frequency_hz, coefficients }));
            }
        }
        Ok(best)
    }

    /// The wave over the whole signal, with a whole number of periods between beats.
    pub(super) fn wave(&self, train: &BeatTrain<'_>) -> Result<Matrix> {
        let (times, signal) = (&train.times, train.signal);
        let phase = |time: f64| {
            let next = times.partition_point(|&beat| beat <= time);
            let previous = times[next.saturating_sub(1)];
            let interval = times.get(next).map_or(0.0, |following| following - previous);
            let frequency = if interval > 0.0 {
                (self.frequency_hz * interval).round() / interval
            } else {
                self.frequency_hz
            };
            frequency * (time - previous)
        };
        let waveforms = harmonics((0..signal.leads.cols()).map(|t| phase(t as f64 / signal.fs)));
        self.coefficients.view().mul(Matrix::from_rows(&waveforms)?.view())
    }
}

fn intervals(times: &[f64]) -> impl ExactSizeIterator<Item = f64> {
    times.windows(2).map(|pair| pair[1] - pair[0])
}

/// The flutter frequencies of whose period most intervals between beats are a multiple.
fn locked_frequencies(times: &[f64]) -> Vec<f64> {
    let count = intervals(times).len().max(1) as f64;
    let locking = |f: f64| intervals(times).map(|rr| (TAU * f * rr).cos()).sum::<f64>() / count;
    let frequency = |step: f64| LOWEST_HZ + step * SCAN_STEP_HZ;
    let steps = ((HIGHEST_HZ - LOWEST_HZ) / SCAN_STEP_HZ).round() as u32;
    let scan: Vec<f64> = (0..=steps).map(|step| locking(frequency(step.into()))).collect();
    let peak = |(around, step): (&[f64], u32)| {
        let (left, top, right) = (around[0], around[1], around[2]);
        // The vertex of the parabola through the three.
        let vertex = || f64::from(step) + 0.5 * (left - right) / (left - 2.0 * top + right);
        (top > LEAST_LOCKING && top >= left && top > right).then(|| frequency(vertex()))
    };
    scan.windows(3).zip(1..).filter_map(peak).collect()
}

/// The cosine and the sine of each harmonic at these phases, which are in periods.
fn harmonics(phases: impl Iterator<Item = f64>) -> Group {
    let phases: Vec<f64> = phases.collect();
    let harmonic = |number: f64| {
        let height = number.powf(-HARMONIC_DECAY);
        let points = phases.iter().map(|phase| (TAU * number * phase).sin_cos());
        let (sine, cosine) = points.map(|(sin, cos)| (height * sin, height * cos)).unzip();
        [cosine, sine]
    };
    (1..=HARMONICS).flat_map(|number| harmonic(number as f64)).collect()
}

/// A straight baseline, the body of a T wave and its detail, over the times of a cycle.
fn ventricles(times: &[f64], t_end: f64) -> [Group; 3] {
    let (start, end) = (times[0], times[times.len() - 1]);
    let slope = times.iter().map(|time| 2.0 * time - start - end).collect();
    let t_wave = |width: f64| {
        let height = |centre: f64| (1.0 + ((centre + width - t_end) / T_FADE_S).exp()).recip();
        bumps(times, (start - width, t_end + T_OVERHANG_S), width, height)
    };
    [vec![vec![1.0; times.len()], slope], t_wave(T_BODY_S), t_wave(T_DETAIL_S)]
}

fn p_wave(times: &[f64]) -> Group {
    let end = times[times.len() - 1];
    bumps(times, (end + P_SPAN_S.0, end + P_SPAN_S.1), P_DETAIL_S, |_| 1.0)
}

/// Gaussian bumps of one width, side by side.
fn bumps(times: &[f64], (from, to): (f64, f64), width: f64, height: impl Fn(f64) -> f64) -> Group {
    let centres = (0..).map(|k| from + BUMP_SPACING * width * f64::from(k));
    let bump = |centre: f64| {
        let height = height(centre);
        times.iter().map(|time| height * gaussian((time - centre) / width)).collect()
    };
    centres.take_while(|&centre| centre < to).map(bump).collect()
}
