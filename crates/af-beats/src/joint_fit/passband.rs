//! Which frequencies earlier filters have left, and so where noise can be read.

use af_dsp::{Spectrum, Welch};
use af_linalg::{View, stats};

use super::noise::{MUSCLE_BAND_HZ, WANDER_BAND_HZ};
use crate::{Beats, Result};

// Tuned, on the 12-lead and handheld records and on filtered copies of them.
/// An ECG has about as much power in the band of wander as in this one: 0.28 to 13 times as much
/// in 507 12-lead strips.
const QRST_BAND_HZ: (f64, f64) = (5.0, 10.0);
/// With less than this share, a high-pass has been at work.
const HIGH_PASSED: f64 = 0.2;
/// A lower one leaves the first of these bands less than this share of the second, once the rhythm
/// is allowed for: fast, regular beats have no power down there either. The first ends below the
/// notch that a QRS complex and its T wave can make.
const SLOWEST_BANDS_HZ: [(f64, f64); 2] = [(0.7, 1.3), (2.6, 5.0)];
const LEAST_SLOWEST: f64 = 0.15;
/// With fewer beats, as in a pause, f-waves alone would look high-passed.
const FEWEST_BEATS: usize = 3;
/// Its stopband ends where the spectrum reaches this share of its level in the QRST band.
const STOPPED: f64 = 0.02;
/// A steep low-pass makes the spectrum keep falling with this power of the frequency. That of
/// single leads stays below 8 in 99 % of the records.
const STEEP: f64 = 9.5;
/// The edges that are tried. Above the last, a low-pass leaves enough of the muscle's band.
const EDGES_HZ: [f64; 5] = [10.0, 12.0, 14.0, 16.0, 18.0];
/// The fall is measured up to each of these multiples of an edge, between bands of this width.
const FALL_TO: [f64; 2] = [1.5, 2.0];
const LEVEL_WIDTH: f64 = 1.15;

// Numerical.
const PROBE_WINDOW_S: f64 = 2.56;

/// The part of the spectrum that has survived the filters before afx, and its own.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Passband {
    /// Up to where a high-pass has left next to nothing, in Hz; 0 if there is no sign of one.
    pub bottom_hz: f64,
    /// Where a low-pass sets in, in Hz; infinite if none is known.
    pub top_hz: f64,
}

impl Default for Passband {
    fn default() -> Self {
        Self::OPEN
    }
}

impl Passband {
    /// Nothing has been filtered out.
    pub const OPEN: Self = Self { bottom_hz: 0.0, top_hz: f64::INFINITY };

    /// Reads the filters off an ECG, whose QRST complexes fill the spectrum unless one has been
    /// there. `top_hz` is the lowest low-pass that is known.
    pub fn of(ecg: View<'_>, fs: f64, beats: &Beats, top_hz: f64) -> Result<Self> {
        let window = ((PROBE_WINDOW_S * fs) as usize).min(ecg.cols());
        let welch = Welch::new(fs, window, window.next_power_of_two())?;
        let spectrum = welch.total_spectrum(ecg);
        let of_rhythm =
            || share(&welch.spectrum(&pulses(beats, fs, ecg.cols())), SLOWEST_BANDS_HZ).min(1.0);
        let slowest = share(&spectrum, SLOWEST_BANDS_HZ);
        // The rhythm can only excuse a lack of slow waves, so most records need no look at it.
        let is_high_passed = beats.len() >= FEWEST_BEATS
            && (share(&spectrum, [WANDER_BAND_HZ, QRST_BAND_HZ]) < HIGH_PASSED
                || (slowest < LEAST_SLOWEST && slowest < LEAST_SLOWEST * of_rhythm()));
        let near = |hz: f64| level(&spectrum, (hz / LEVEL_WIDTH, hz * LEVEL_WIDTH));
        let falls = |&edge: &f64| {
            FALL_TO.iter().all(|ratio| near(edge) > ratio.powf(STEEP) * near(ratio * edge))
        };
        Ok(Self {
            bottom_hz: if is_high_passed { stopband_end(&spectrum) } else { 0.0 },
            top_hz: EDGES_HZ.into_iter().find(falls).map_or(top_hz, |edge| edge.min(top_hz)),
        })
    }

    /// Whether a low-pass has reached the band in which muscle noise is usually read.
    pub fn is_low_passed(&self) -> bool {
        self.top_hz < MUSCLE_BAND_HZ.1
    }

    /// Whether a high-pass has reached the band in which wander is read.
    pub fn is_high_passed(&self) -> bool {
        self.bottom_hz > 0.0
    }
}

/// A signal that is 1 at each beat, and 0 elsewhere.
fn pulses(beats: &Beats, fs: f64, length: usize) -> Vec<f64> {
    let mut pulses = vec![0.0; length];
    beats.iter().for_each(|beat| pulses[((beat.time_s * fs) as usize).min(length - 1)] = 1.0);
    pulses
}

fn level(spectrum: &Spectrum, (from, to): (f64, f64)) -> f64 {
    stats::mean(&spectrum.density()[spectrum.bins(from, to)])
}

fn share(spectrum: &Spectrum, [band, reference]: [(f64, f64); 2]) -> f64 {
    level(spectrum, band) / level(spectrum, reference)
}

/// Between two bins, as the logarithm of the spectrum runs. Never below the slowest band.
fn stopband_end(spectrum: &Spectrum) -> f64 {
    let (power, least) = (spectrum.density(), STOPPED * level(spectrum, QRST_BAND_HZ));
    let lowest_hz = SLOWEST_BANDS_HZ[0].0;
    let crossing = |bin: usize| {
        let back = (power[bin] / least).ln() / (power[bin] / power[bin - 1].min(least)).ln();
        (bin as f64 - back) * spectrum.resolution()
    };
    let passed = spectrum.bins(lowest_hz, QRST_BAND_HZ.1).find(|&bin| power[bin] > least);
    passed.map_or(0.0, crossing).max(lowest_hz)
}
