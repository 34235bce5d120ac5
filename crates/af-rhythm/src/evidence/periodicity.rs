//! Whether one wave repeats throughout, faster than the beats, as in flutter.

use af_dsp::Fft;
use af_linalg::{Matrix, kernels, stats};

use super::strip::Strip;
use super::{Features, fisher, largest, log_above};
use crate::Result;

/// The rates of flutter, a little beyond 150 and 360 a minute.
const FLUTTER_HZ: (f64, f64) = (2.4, 6.2);
/// With fewer waves for each beat, the ventricles' own period would pass for flutter.
const LEAST_WAVES_PER_BEAT: f64 = 1.4;
const HARMONICS: usize = 4;
/// Each harmonic counts for this much of the one before, so that half the rate explains less.
const HARMONIC_WEIGHT: f64 = 0.8;
const BAND_HZ: (f64, f64) = (2.5, 15.0);
const SLOPE_BAND_HZ: (f64, f64) = (1.0, 15.0);
/// Fibrillation seldom has more of its power in lines, and is seldom periodic below this rate.
const PLAIN_SHARE: f64 = 0.27;
const SLOW_HZ: f64 = 5.0;
/// Bins of 0.025 Hz at the strip's rate.
const FFT_SIZE: usize = 4096;
/// A correlation over less than this share of the strip is scaled down, as chance makes it large.
const LEAST_OVERLAP: f64 = 0.15;

/// Each lead's share of power in the spectral line at each bin.
struct Lines(Vec<Vec<f64>>);

impl Lines {
    /// In the first so many bins.
    fn of(x: &Matrix, fft: &Fft, bins: usize, open_samples: usize) -> Self {
        let shares = |row: &[f64]| {
            let whole = kernels::dot(row, row) * open_samples as f64 / 2.0 + f64::MIN_POSITIVE;
            fft.forward(row).iter().take(bins).map(|bin| bin.norm_sqr() / whole).collect()
        };
        Self(x.iter_rows().map(shares).collect())
    }

    /// Each lead's share in a fundamental and its harmonics, which may fall a bin beside.
    fn combs(&self, bin: usize) -> impl Iterator<Item = f64> {
        self.0.iter().map(move |lines| {
            let harmonic = |number: usize| {
                let near = lines[number * bin - 1..=number * bin + 1].iter().copied();
                HARMONIC_WEIGHT.powi(number as i32 - 1) * largest(near)
            };
            lines[bin] + (2..=HARMONICS).map(harmonic).sum::<f64>()
        })
    }

    /// High for a comb that has its fundamental too.
    fn merit(&self, bin: usize) -> f64 {
        self.combs(bin).zip(&self.0).map(|(comb, lines)| comb * lines[bin].sqrt()).sum()
    }
}

/// The highest correlation of any masked row with itself `lag` samples later, where both are open.
fn self_likeness(x: &Matrix, squares: &Matrix, open: &[f64], lag: usize) -> f64 {
    let shifted = |row: &[f64]| kernels::dot(&row[lag..], row);
    // How many open samples lie so far from each.
    let mut partners = [&open[lag..], &vec![0.0; lag]].concat();
    kernels::add_scaled(&mut partners[lag..], 1.0, open);
    let in_lead = |(row, squares)| {
        2.0 * shifted(row) / (kernels::dot(squares, &partners) + f64::MIN_POSITIVE)
    };
    let overlap = shifted(open) / open.len() as f64;
    largest(x.iter_rows().zip(squares.iter_rows()).map(in_lead))
        * (overlap / LEAST_OVERLAP).min(1.0)
}

/// The slope of each lead, in which flutter waves outweigh T waves.
fn slopes(x: &Matrix) -> Matrix {
    let last = x.cols() - 1;
    Matrix::from_fn(x.rows(), x.cols(), |lead, t| {
        x.row(lead)[(t + 1).min(last)] - x.row(lead)[t.saturating_sub(1)]
    })
}

/// The log of the lower quartile of the slope over its RMS: flutter leaves no flat baseline.
fn unrest(slope: &[f64], open: &[bool]) -> f64 {
    let seen = slope.iter().zip(open).filter(|(_, open)| **open);
    let mut sizes: Vec<f64> = seen.map(|(value, _)| value.abs()).collect();
    log_above((stats::quantile(&mut sizes, 0.25) / stats::rms(&sizes)).max(0.0), 0.02)
}

/// The length of the slope over all leads, each at unit size, from its squares. In flutter it never
/// stops.
fn speed(squares: &Matrix) -> Vec<f64> {
    let mut sums = vec![0.0; squares.cols()];
    for row in squares.iter_rows() {
        let whole = squares.rows() as f64 * stats::mean(row) + f64::MIN_POSITIVE;
        kernels::add_scaled(&mut sums, 1.0 / whole, row);
    }
    sums.into_iter().map(f64::sqrt).collect()
}

/// The features, and the likeliest fundamental in Hz.
pub(super) fn features(strip: &Strip<'_>, remainder: &Matrix) -> Result<(Features, f64)> {
    // The mean beat swallows flutter that is locked to the beats, so the ECG is asked as well.
    let slopes = strip.masked(slopes(&strip.filtered(strip.bridged(), SLOPE_BAND_HZ)?));
    let remainder = strip.masked(strip.filtered(remainder.clone(), BAND_HZ)?);
    let open: Vec<f64> = strip.open.iter().map(|&open| f64::from(open)).collect();
    let fft = Fft::new(FFT_SIZE.max(open.len().next_power_of_two()))?;
    let bin = |hz: f64| (hz * fft.size() as f64 / strip.fs) as usize;
    let (bins, open_samples) = (HARMONICS * bin(FLUTTER_HZ.1) + 2, kernels::sum(&open) as usize);
    let [of_ecg, of_remainder] =
        [&slopes, &remainder].map(|x| Lines::of(x, &fft, bins, open_samples));

    let lowest_hz =
        (LEAST_WAVES_PER_BEAT / strip.median_interval_s).clamp(FLUTTER_HZ.0, FLUTTER_HZ.1);
    let candidates = bin(lowest_hz)..=bin(FLUTTER_HZ.1);
    let merits: Vec<_> =
        candidates.map(|bin| (bin, of_ecg.merit(bin), of_remainder.merit(bin))).collect();
    let best = |merit: fn(f64, f64) -> f64| {
        let merits = merits.iter().map(|&(bin, ecg, remainder)| (merit(ecg, remainder), bin));
        merits.max_by(|a, b| a.0.total_cmp(&b.0)).map_or(bin(lowest_hz), |(_, bin)| bin)
    };
    let (in_ecg, in_remainder) = (best(|ecg, _| ecg), best(|_, remainder| remainder));
    let in_both = best(|ecg, remainder| ecg + remainder);

    let lag = |hz: f64| ((strip.fs / hz) as usize).min(open.len());
    let mut squares = slopes.clone();
    squares.as_mut_slice().iter_mut().for_each(|value| *value *= *value);
    let lags = lag(FLUTTER_HZ.1)..=lag(lowest_hz);
    let repetition = largest(lags.map(|lag| self_likeness(&slopes, &squares, &open, lag)));
    let found_hz = in_both as f64 * strip.fs / fft.size() as f64;
    let periodic = largest(of_remainder.combs(in_remainder));
    let share = |share: f64| log_above(share, 0.02);
    let features = vec![
        ("periodic_ecg", share(largest(of_ecg.combs(in_ecg)))),
        ("periodic_remainder", share(periodic)),
        ("periodic_plainly", (share(periodic) - share(PLAIN_SHARE)).max(0.0)),
        ("periodic_and_slow", periodic * (SLOW_HZ - found_hz).max(0.0)),
        ("periodic_repetition", fisher(repetition)),
        ("periodic_shared_unrest", unrest(&speed(&squares), &strip.open)),
        ("periodic_unrest", largest(slopes.iter_rows().map(|row| unrest(row, &strip.open)))),
    ];
    Ok((features, found_hz))
}
