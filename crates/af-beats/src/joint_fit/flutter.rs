//! Flutter that is locked to the beats. A periodic wave and a P wave compete to explain the mean
//! cycle, each beside a smooth T wave.

use std::f64::consts::TAU;

use af_linalg::{Matrix, Result, stats};

use super::algebra::ramp;
use super::cycle::{BeatTrain, Cycle};
use super::separation::{Separation, Waves};
use super::waveforms::{self, TWave, harmonics};

// Physiology.
/// The rates of flutter: 138 to 360 waves a minute. It is that slow under antiarrhythmic drugs.
const LOWEST_HZ: f64 = 2.3;
const HIGHEST_HZ: f64 = 6.0;
/// With fewer waves to the usual beat, they cannot be told from P waves.
const FEWEST_WAVES_PER_BEAT: f64 = 1.5;

// Tuned.
/// The mean cosine of the beats' intervals, in periods, above which a frequency may be flutter's.
const LEAST_LOCKING: f64 = 0.55;
/// The log evidence that flutter must win by in one lead; it goes with the root of the leads. It is
/// higher at slow rates, where sinus rhythm is far commoner and real flutter is plain to see, and
/// grows from the first to the second between these intervals of the beats.
const MARGINS: (f64, f64) = (1.0, 32.0);
const MARGIN_INTERVALS_S: (f64, f64) = (0.47, 0.85);
/// The P waves that it must beat, with normal conduction and in first-degree block: how long before
/// the end of the cycle each is largest, and what its rarity takes off the margin.
const P_WAVES: [(f64, f64); 2] = [(0.03, 0.0), (0.15, 8.0)];

// Numerical.
const SCAN_STEP_HZ: f64 = 0.02;
/// The time between the points of a cycle. The contest between the waves, which every sinus rhythm
/// goes through, has no more points than this to a beat.
const STEP_S: f64 = 0.01;
const CONTEST_POINTS: f64 = 50.0;
/// The evidence is divided by this in weighing the times of the T peak, as it is overconfident.
const TEMPERATURE: f64 = 4.0;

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
        let interval = stats::median(intervals(&train.all_times));
        let t_wave = TWave::expected(train.extent.qrs_end, interval);
        let Some(frequency_hz) = winning_frequency(train, &t_wave, interval)? else {
            return Ok(None);
        };
        let Some(cycle) = Cycle::of(train, STEP_S)? else { return Ok(None) };
        Ok(Some(Self { frequency_hz, coefficients: coefficients(&cycle, &t_wave, frequency_hz)? }))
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
        self.coefficients.view().mul(waveforms.view())
    }
}

fn periodic(cycle: &Cycle, frequency_hz: f64) -> Waves {
    Waves::new(&harmonics(cycle.times.iter().map(|time| frequency_hz * time)))
}

/// The frequency that explains the cycle best, if it beats a P wave by the margin.
fn winning_frequency(train: &BeatTrain<'_>, t_wave: &TWave, interval: f64) -> Result<Option<f64>> {
    let mut frequencies = locked_frequencies(&train.times);
    frequencies.retain(|frequency_hz| frequency_hz * interval > FEWEST_WAVES_PER_BEAT);
    if frequencies.is_empty() {
        return Ok(None);
    }
    let step_s = (interval / CONTEST_POINTS).clamp(STEP_S, 2.0 * STEP_S);
    let Some(cycle) = Cycle::of(train, step_s)? else { return Ok(None) };
    let ventricles = Waves::new(&t_wave.at_any_time(&cycle.times)?);
    let evidence =
        |atria: &Waves| Separation::of(&cycle, &ventricles, atria).map(|fit| fit.evidence);

    let (from, to) = MARGIN_INTERVALS_S;
    let margin = MARGINS.0 + (MARGINS.1 - MARGINS.0) * ramp(interval - from, to - from);
    let (mut best, mut best_evidence) = (None, f64::MIN);
    for frequency_hz in frequencies {
        let evidence = evidence(&periodic(&cycle, frequency_hz))?;
        if evidence > best_evidence {
            (best, best_evidence) = (Some(frequency_hz), evidence);
        }
    }
    for (lead_s, rarity) in P_WAVES {
        let p_wave = Waves::new(&waveforms::p_wave(&cycle.times, lead_s)?);
        if evidence(&p_wave)? + (margin - rarity) * (train.leads() as f64).sqrt() > best_evidence {
            return Ok(None);
        }
    }
    Ok(best)
}

/// The flutter's coefficients: their mean over the times at which the T wave may peak, each weighed
/// by how well it explains the cycle.
fn coefficients(cycle: &Cycle, t_wave: &TWave, frequency_hz: f64) -> Result<Matrix> {
    let atria = periodic(cycle, frequency_hz);
    let mut fits = Vec::new();
    for (t_wave, prior) in t_wave.variants() {
        let fit = Separation::of(cycle, &Waves::new(&t_wave.waveforms(&cycle.times)?), &atria)?;
        fits.push(((fit.evidence + prior.ln()) / TEMPERATURE, fit.atrial));
    }
    let best = fits.iter().map(|fit| fit.0).fold(f64::MIN, f64::max);
    let total: f64 = fits.iter().map(|fit| (fit.0 - best).exp()).sum();
    let mut mean = Matrix::zeros(cycle.steps.cols(), atria.count());
    for (evidence, atrial) in fits {
        mean.add_scaled((evidence - best).exp() / total, atrial.view())?;
    }
    Ok(mean)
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
