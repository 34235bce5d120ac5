//! Whether one wave repeats throughout, faster than the beats, as in flutter.

use af_dsp::Fft;
use af_linalg::{Matrix, kernels, stats};

use super::strip::Strip;
use super::{Features, fisher, largest, log_above, mean};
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
    fn of(x: &Matrix, fft: &Fft, open_samples: usize) -> Self {
        let shares = |row: &[f64]| {
            let whole = kernels::dot(row, row) * open_samples as f64 / 2.0 + f64::MIN_POSITIVE;
            fft.forward(row).iter().map(|bin| bin.norm_sqr() / whole).collect()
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

/// The correlation of a masked row with itself `lag` samples later, where both are open.
fn self_likeness(row: &[f64], squares: &[f64], open: &[f64], lag: usize) -> f64 {
    let shifted = |a: &[f64], b: &[f64]| kernels::dot(&a[lag..], &b[..b.len() - lag]);
    let power = shifted(squares, open) + shifted(open, squares) + f64::MIN_POSITIVE;
    let overlap = shifted(open, open) / open.len() as f64;
    2.0 * shifted(row, row) / power * (overlap / LEAST_OVERLAP).min(1.0)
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

/// The length of the slope over all leads, each at unit size. In flutter it never stops.
fn speed(slopes: &Matrix) -> Vec<f64> {
    let sizes: Vec<f64> =
        slopes.iter_rows().map(|row| stats::rms(row) + f64::MIN_POSITIVE).collect();
    let at =
        |t: usize| mean(slopes.iter_rows().zip(&sizes).map(|(row, size)| (row[t] / size).powi(2)));
    (0..slopes.cols()).map(|t| at(t).sqrt()).collect()
}

/// The features, and the likeliest fundamental in Hz.
pub(super) fn features(strip: &Strip<'_>, remainder: &Matrix) -> Result<(Features, f64)> {
    // The mean beat swallows flutter that is locked to the beats, so the ECG is asked as well.
    let slopes = strip.masked(slopes(&strip.filtered(strip.bridged(), SLOPE_BAND_HZ)?));
    let remainder = strip.masked(strip.filtered(remainder.clone(), BAND_HZ)?);
    let open: Vec<f64> = strip.open.iter().map(|&open| f64::from(open)).collect();
    let fft = Fft::new(FFT_SIZE.max(open.len().next_power_of_two()))?;
    let [of_ecg, of_remainder] =
        [&slopes, &remainder].map(|x| Lines::of(x, &fft, kernels::sum(&open) as usize));

    let lowest_hz =
        (LEAST_WAVES_PER_BEAT / strip.median_interval_s).clamp(FLUTTER_HZ.0, FLUTTER_HZ.1);
    let bin = |hz: f64| (hz * fft.size() as f64 / strip.fs) as usize;
    let best = |merit: &dyn Fn(usize) -> f64| {
        let merits = (bin(lowest_hz)..=bin(FLUTTER_HZ.1)).map(|bin| (merit(bin), bin));
        merits.max_by(|a, b| a.0.total_cmp(&b.0)).map_or(bin(lowest_hz), |(_, bin)| bin)
    };
    let (in_ecg, in_remainder) =
        (best(&|bin| of_ecg.merit(bin)), best(&|bin| of_remainder.merit(bin)));
    let in_both = best(&|bin| of_ecg.merit(bin) + of_remainder.merit(bin));

    let lag = |hz: f64| ((strip.fs / hz) as usize).min(open.len());
    let in_lead = |row: &[f64]| {
        let squares: Vec<f64> = row.iter().map(|value| value * value).collect();
        let lags = lag(FLUTTER_HZ.1)..=lag(lowest_hz);
        largest(lags.map(|lag| self_likeness(row, &squares, &open, lag)))
    };
    let repetition = largest(slopes.iter_rows().map(in_lead));
    let found_hz = in_both as f64 * strip.fs / fft.size() as f64;
    let periodic = largest(of_remainder.combs(in_remainder));
    let share = |share: f64| log_above(share, 0.02);
    let features = vec![
        ("periodic_ecg", share(largest(of_ecg.combs(in_ecg)))),
        ("periodic_remainder", share(periodic)),
        ("periodic_plainly", (share(periodic) - share(PLAIN_SHARE)).max(0.0)),
        ("periodic_and_slow", periodic * (SLOW_HZ - found_hz).max(0.0)),
        ("periodic_repetition", fisher(repetition)),
        ("periodic_shared_unrest", unrest(&speed(&slopes), &strip.open)),
        ("periodic_unrest", largest(slopes.iter_rows().map(|row| unrest(row, &strip.open)))),
    ];
    Ok((features, found_hz))
}
