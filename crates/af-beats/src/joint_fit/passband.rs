//! Which frequencies earlier filters have left, and so where noise can be read.

use af_dsp::Welch;
use af_linalg::{View, stats};

use super::noise::{MUSCLE_BAND_HZ, WANDER_BAND_HZ};
use crate::Result;

// Tuned, on the 12-lead and handheld records and on filtered copies of them.
/// An ECG has about as much power in the band of wander as in this one: 0.28 to 13 times as much
/// in 507 12-lead strips.
const QRST_BAND_HZ: (f64, f64) = (5.0, 10.0);
/// With less than this share, a high-pass has been at work.
const HIGH_PASSED: f64 = 0.2;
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
    /// The share of the power at 1.3-2.9 Hz that a high-pass has left; 1 if there is no sign of one.
    pub wander_gain: f64,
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
    pub const OPEN: Self = Self { wander_gain: 1.0, top_hz: f64::INFINITY };

    /// Reads the filters off an ECG, whose QRST complexes fill the spectrum unless one has been
    /// there. `top_hz` is the lowest low-pass that is known.
    pub fn of(ecg: View<'_>, fs: f64, top_hz: f64) -> Result<Self> {
        let window = ((PROBE_WINDOW_S * fs) as usize).min(ecg.cols());
        let welch = Welch::new(fs, window, window.next_power_of_two())?;
        let spectrum = welch.total_spectrum(ecg);
        let level = |(from, to)| stats::mean(&spectrum.density()[spectrum.bins(from, to)]);
        let share = level(WANDER_BAND_HZ) / level(QRST_BAND_HZ);
        let near = |hz: f64| level((hz / LEVEL_WIDTH, hz * LEVEL_WIDTH));
        let falls = |&edge: &f64| {
            FALL_TO.iter().all(|ratio| near(edge) > ratio.powf(STEEP) * near(ratio * edge))
        };
        Ok(Self {
            wander_gain: if share < HIGH_PASSED { share.max(f64::EPSILON) } else { 1.0 },
            top_hz: EDGES_HZ.into_iter().find(falls).map_or(top_hz, |edge| edge.min(top_hz)),
        })
    }

    /// Whether a low-pass has reached the band in which muscle noise is usually read.
    pub fn is_low_passed(&self) -> bool {
        self.top_hz < MUSCLE_BAND_HZ.1
    }

    /// Whether a high-pass has reached the atrial band.
    pub fn is_high_passed(&self) -> bool {
        self.wander_gain < 1.0
    }

    /// How far the wander that was read falls short of that which reaches the atrial band. A
    /// high-pass takes its toll there too, about half as much in decibels.
    pub(super) fn wander_shortfall(&self) -> f64 {
        self.wander_gain.sqrt()
    }
}
