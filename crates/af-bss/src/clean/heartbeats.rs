//! The beats as the separated sources show them, and what repeats with each.
//!
//! A detector on the leads would take electrode motion for beats. After the separation, some
//! sources hold little but QRS complexes, and a threshold finds them.
//!
//! af-beats' detector does no better here. With twelve leads the cleaning is the same; with two and
//! 0.5 mV of motion, the noise falls by 10.5 dB (on the leads) or 13.2 dB (on all sources), against
//! 15.3 dB, in the trial of `cargo xtask reproduce`.

use std::ops::Range;

use af_linalg::{View, kernels, stats};

use super::bands::{largest, local_power};
use crate::spectra::highest;

/// Each stretch this long holds a beat.
const LONGEST_RR_S: f64 = 2.0;
const REFRACTORY_S: f64 = 0.22;
/// Half of a QRS complex.
const QRS_S: f64 = 0.06;
/// How far the P wave and the T wave reach from the R peak.
const REACH_S: (f64, f64) = (0.25, 0.55);
/// Noise stands about twice as high as its median, QRS complexes far higher.
const LEAST_PROMINENCE: f64 = 3.0;
const CLEAR_PROMINENCE: f64 = 7.0;

pub(super) struct Heartbeats {
    peaks: Vec<usize>,
    /// The source that shows them best.
    pub(super) clearest: usize,
    length: usize,
    fs: f64,
}

/// The typical height of the tall peaks.
fn peak_height(envelope: &[f64], fs: f64) -> f64 {
    stats::median(envelope.chunks((LONGEST_RR_S * fs) as usize).map(largest))
}

fn envelope(sharp: &[f64], fs: f64) -> Vec<f64> {
    local_power(sharp, (QRS_S * fs / 2.0) as usize).into_iter().map(f64::sqrt).collect()
}

/// How far the peaks typically stand above their own second. Bursts of noise are too long for that.
fn prominence(envelope: &[f64], fs: f64) -> f64 {
    let floor = 1e-3 * peak_height(envelope, fs);
    let ratio = |second: &[f64]| largest(second) / stats::median(second.iter().copied()).max(floor);
    stats::median(envelope.chunks(fs as usize).map(ratio).filter(|ratio| ratio.is_finite()))
        .max(0.0)
}

/// Whether high frequencies come in spikes, as beats do and muscle noise does not.
pub(super) fn is_spiky(sharp: &[f64], fs: f64) -> bool {
    prominence(&envelope(sharp, fs), fs) >= LEAST_PROMINENCE
}

fn relative_error(x: &[f64], model: &[f64]) -> f64 {
    (kernels::dot(x, x) - 2.0 * kernels::dot(x, model)) / kernels::dot(model, model) + 1.0
}

impl Heartbeats {
    /// Finds at least three beats in the sources' high frequencies, or nothing.
    pub(super) fn find(sharp: View<'_>, fs: f64) -> Option<Self> {
        let envelopes: Vec<Vec<f64>> = sharp.iter_rows().map(|row| envelope(row, fs)).collect();
        let prominences: Vec<f64> =
            envelopes.iter().map(|envelope| prominence(envelope, fs)).collect();
        let clearest = highest(prominences.iter().copied());
        if prominences[clearest] < LEAST_PROMINENCE {
            return None;
        }
        let mut joint = vec![0.0; sharp.cols()];
        // The clearest source may show only the ectopic beats, so every clear one counts alike.
        let least = (0.5 * prominences[clearest]).min(CLEAR_PROMINENCE);
        for (envelope, &prominence) in
            envelopes.iter().zip(&prominences).filter(|(_, it)| **it >= least)
        {
            kernels::add_scaled(
                &mut joint,
                prominence.min(CLEAR_PROMINENCE) / peak_height(envelope, fs),
                envelope,
            );
        }
        let floor = stats::median(joint.iter().copied());
        let threshold = floor + 0.2 * (peak_height(&joint, fs) - floor);
        let mut beats = Self { peaks: Vec::new(), clearest, length: joint.len(), fs };
        let is_peak = |&t: &usize| {
            let near = beats.around(t, REFRACTORY_S, REFRACTORY_S);
            joint[t] > threshold
                && joint[near.start..t].iter().rev().all(|&other| other < joint[t])
                && joint[t..near.end].iter().all(|&other| other <= joint[t])
        };
        beats.peaks = (0..joint.len()).filter(is_peak).collect();
        beats.align(sharp.row(clearest));
        (beats.peaks.len() >= 3).then_some(beats)
    }

    fn samples(&self, seconds: f64) -> usize {
        (seconds * self.fs).round() as usize
    }

    fn around(&self, t: usize, before_s: f64, after_s: f64) -> Range<usize> {
        t.saturating_sub(self.samples(before_s))..(t + self.samples(after_s) + 1).min(self.length)
    }

    /// The complex of `x` around `t`, if it is whole.
    fn complex<'a>(&self, x: &'a [f64], t: usize) -> Option<&'a [f64]> {
        x.get(t.checked_sub(self.samples(QRS_S))?..=t + self.samples(QRS_S))
    }

    fn median_complex(&self, x: &[f64]) -> Vec<f64> {
        let whole: Vec<&[f64]> = self.peaks.iter().filter_map(|&t| self.complex(x, t)).collect();
        let length = whole.first().map_or(0, |complex| complex.len());
        (0..length).map(|k| stats::median(whole.iter().map(|complex| complex[k]))).collect()
    }

    /// Moves each beat to where it best matches the median one: envelopes have flat tops.
    fn align(&mut self, x: &[f64]) {
        for _ in 0..2 {
            let typical = self.median_complex(x);
            let align = |&peak: &usize| {
                let near = self.around(peak, QRS_S / 2.0, QRS_S / 2.0);
                let fit = |t| self.complex(x, t).map(|complex| kernels::dot(complex, &typical));
                let fits: Option<Vec<f64>> = near.clone().map(fit).collect();
                fits.map_or(peak, |fits| near.start + highest(fits.into_iter()))
            };
            self.peaks = self.peaks.iter().map(align).collect();
        }
    }

    /// The QRS complexes.
    pub(super) fn complexes(&self) -> impl Iterator<Item = Range<usize>> {
        self.peaks.iter().map(|&t| self.around(t, QRS_S, QRS_S))
    }

    /// The stretches from the T wave to the next complex. A beat may lie just beyond either end.
    pub(super) fn pauses(&self) -> impl Iterator<Item = Range<usize>> {
        let starts = std::iter::once(&0).chain(&self.peaks);
        starts.zip(self.peaks.iter().chain([&self.length])).filter_map(|(&beat, &next)| {
            let start = beat + self.samples(0.45).min((next - beat) * 6 / 10);
            Some(start..next.checked_sub(self.samples(QRS_S + 0.02)).filter(|&end| end > start)?)
        })
    }

    /// The QRST complexes whose shape in `x` is unlike the median one.
    pub(super) fn unusual(&self, x: &[f64]) -> Vec<Range<usize>> {
        let typical = self.median_complex(x);
        let differs = |complex| relative_error(complex, &typical) > 0.5;
        let unusual = self.peaks.iter().filter(|&&t| self.complex(x, t).is_none_or(differs));
        unusual.map(|&t| self.around(t, 0.1, 0.4)).collect()
    }

    /// Whether the largest waves of `x` act as beats: they recur in the same shape and size, and
    /// never just beside a beat, when the ventricles cannot fire.
    ///
    /// This guards wide ectopic beats, which have too few high frequencies to be found as beats.
    pub(super) fn could_be_more(&self, x: &[f64]) -> bool {
        const MOST_ERROR: f64 = 0.1;
        let (reach, shift) = (self.samples(2.0 * QRS_S), self.samples(QRS_S));
        let (margin, mut power) = (reach + shift, local_power(x, shift));
        let (mut waves, least) = (Vec::new(), 0.2 * largest(&power));
        for _ in 0..12 {
            let t = highest(power.iter().copied());
            if power[t] > least && (margin..x.len().saturating_sub(margin)).contains(&t) {
                waves.push(t);
            }
            power[self.around(t, 0.25, 0.25)].fill(0.0);
        }
        let is_beside_beat = |t: &usize| {
            let nearest = self.peaks.iter().map(|peak| peak.abs_diff(*t)).min();
            nearest.is_some_and(|distance| (shift..self.samples(0.17)).contains(&distance))
        };
        let shape = |t: usize| &x[t - reach..=t + reach];
        let recurs_near = |t: usize, other: usize| {
            (other - shift..=other + shift)
                .any(|at| relative_error(shape(at), shape(t)) < MOST_ERROR)
        };
        let recurs = |&t: &usize| waves.iter().filter(|&&other| recurs_near(t, other)).count() >= 3;
        !waves.iter().any(is_beside_beat) && waves.iter().any(recurs)
    }

    /// For each beat, its samples with their place in the template and their weight.
    ///
    /// Where two beats meet, one fades into the other.
    fn spans(&self) -> impl Iterator<Item = (usize, usize, f64)> {
        let (before, after) = (self.samples(REACH_S.0), self.samples(REACH_S.1));
        let fade = self.samples(QRS_S) as f64;
        let border = move |from: usize, to: usize| {
            (to - (3 * (to - from) / 10).min(before - fade as usize)) as f64
        };
        self.peaks.iter().enumerate().flat_map(move |(k, &peak)| {
            let start = k.checked_sub(1).map_or(f64::MIN, |k| border(self.peaks[k], peak));
            let end = self.peaks.get(k + 1).map_or(f64::MAX, |&next| border(peak, next));
            self.around(peak, REACH_S.0, REACH_S.1).map(move |t| {
                let place = t + before - peak;
                let inside = (t as f64 - start).min(end - t as f64) + fade / 2.0;
                let weight = inside.min(place.min(before + after - place) as f64) / fade;
                (t, place, weight.clamp(0.0, 1.0))
            })
        })
    }

    /// What repeats in `x` with each beat: the mean beat, as far as it stands out from chance.
    pub(super) fn repeating(&self, x: &[f64]) -> Vec<f64> {
        const CHANCE: f64 = 2.5;
        let length = self.samples(REACH_S.0) + self.samples(REACH_S.1) + 1;
        let (mut template, mut counts) = (vec![0.0; length], vec![f64::MIN_POSITIVE; length]);
        for (t, place, weight) in self.spans() {
            template[place] += weight * x[t];
            counts[place] += weight;
        }
        template.iter_mut().zip(&counts).for_each(|(sum, count)| *sum /= count);
        let errors =
            self.spans().map(|(t, place, weight)| weight * (x[t] - template[place]).powi(2));
        let variance = errors.sum::<f64>() / (kernels::sum(&counts) - length as f64).max(1.0);
        let power = local_power(&template, self.samples(QRS_S));
        for ((value, count), power) in template.iter_mut().zip(counts).zip(power) {
            *value *= (1.0 - CHANCE * variance / (count * power)).max(0.0);
        }
        let mut out = vec![0.0; x.len()];
        self.spans().for_each(|(t, place, weight)| out[t] += weight * template[place]);
        out
    }
}
