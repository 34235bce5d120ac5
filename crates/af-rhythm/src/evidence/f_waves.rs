//! Whether what the beats leave looks like f-waves, or like noise.

use af_dsp::{Spectrum, Welch};
use af_linalg::{Matrix, stats};

use super::strip::Strip;
use super::{Features, largest, log_above};
use crate::Result;

/// The bands of wander and leftover T waves, of f-waves, and of muscle noise.
const SLOW_HZ: (f64, f64) = (1.5, 3.5);
const ATRIAL_HZ: (f64, f64) = (4.0, 10.0);
const FAST_HZ: (f64, f64) = (14.0, 28.0);
/// A peak is this wide, and is set against the mean of this band.
const PEAK_WIDTH_HZ: f64 = 1.0;
const WHOLE_HZ: (f64, f64) = (2.5, 20.0);
const SPECTRUM_WINDOW_S: f64 = 2.0;
/// The size of the waves is taken over about one and a half of them.
const BLOCK_S: f64 = 0.25;
/// F-waves go on in the quietest blocks, and bursts of noise and P waves show in the loudest.
const QUIET_AND_LOUD: [f64; 2] = [0.2, 0.9];
/// The log of a floor, as a share of the QRS, that f-waves seldom reach and noise does: 3 %.
const HIGH_FLOOR: f64 = -3.5;

/// The mean density in a band, never quite zero.
fn level(spectrum: &Spectrum, (low, high): (f64, f64)) -> f64 {
    stats::mean(&spectrum.density()[spectrum.bins(low, high)]) + f64::MIN_POSITIVE
}

/// The height over the whole band and the frequency of the highest peak in the atrial band.
fn peak(spectrum: &Spectrum) -> (f64, f64) {
    let candidate = |bin: usize| {
        let hz = bin as f64 * spectrum.resolution();
        let around = (hz - PEAK_WIDTH_HZ / 2.0, hz + PEAK_WIDTH_HZ / 2.0);
        (level(spectrum, around) / level(spectrum, WHOLE_HZ), hz)
    };
    highest(spectrum.bins(SLOW_HZ.1, ATRIAL_HZ.1).map(candidate))
}

fn highest(peaks: impl Iterator<Item = (f64, f64)>) -> (f64, f64) {
    peaks.max_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or((f64::NAN, f64::NAN))
}

pub(super) fn features(strip: &Strip<'_>, remainder: &Matrix) -> Result<Features> {
    let window = (SPECTRUM_WINDOW_S * strip.fs) as usize;
    let welch = Welch::new(strip.fs, window.min(remainder.cols()), 2 * window)?;
    let spectra: Vec<Spectrum> = remainder.iter_rows().map(|row| welch.spectrum(row)).collect();
    let fast_power: f64 = spectra.iter().map(|it| it.power(FAST_HZ.0, FAST_HZ.1)).sum();
    let over_slow = largest(spectra.iter().map(|it| level(it, ATRIAL_HZ) / level(it, SLOW_HZ)));
    let (height, peak_hz) = highest(spectra.iter().map(peak));

    let quiet_and_loud = |row: &[f64]| {
        let blocks = row.chunks((BLOCK_S * strip.fs) as usize);
        let open = strip.open.chunks((BLOCK_S * strip.fs) as usize);
        let blocks = blocks.zip(open).filter(|(_, open)| open.contains(&true));
        let mut sizes: Vec<f64> = blocks.map(|(block, _)| stats::rms(block)).collect();
        QUIET_AND_LOUD.map(|share| stats::quantile(&mut sizes, share) / strip.qrs_size)
    };
    let waves = strip.filtered(remainder.clone(), ATRIAL_HZ)?;
    let sizes: Vec<[f64; 2]> = waves.iter_rows().map(quiet_and_loud).collect();
    let floor = log_above(sizes.iter().map(|[quiet, _]| quiet * quiet).sum::<f64>().sqrt(), 1e-3);
    let steadiness = largest(sizes.iter().map(|[quiet, loud]| quiet / loud));
    Ok(vec![
        ("f_steadiness", log_above(steadiness.max(0.0), 0.01)),
        ("f_floor", floor),
        ("f_peak_height", height.ln()),
        ("f_peak_hz", peak_hz),
        ("f_over_slow", over_slow.ln()),
        ("noise_high_floor", (floor - HIGH_FLOOR).max(0.0)),
        ("noise_fast", log_above(fast_power.sqrt() / strip.qrs_size, 1e-3)),
    ])
}
