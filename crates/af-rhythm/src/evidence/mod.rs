//! The named features of a strip. None depends on the scale, the sign or the order of the leads.
//!
//! Their bands, spans and floors were chosen on the public data that the model is fitted on.

mod f_waves;
mod intervals;
mod p_waves;
mod periodicity;
mod strip;

use std::ops::Range;

use af_beats::{Beats, Locked};
use af_linalg::View;

use crate::border::Cue;
use crate::{Error, Result};
use strip::Strip;

/// With fewer, no interval can be compared with two others.
const FEWEST_BEATS: usize = 4;

type Features = Vec<(&'static str, f64)>;

/// What a strip shows of its rhythm.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Evidence {
    features: Features,
    /// The fundamental that the atrial waves have, if they are flutter.
    pub(crate) flutter_hz: f64,
    pub(crate) cues: Vec<Cue>,
}

/// The logarithm of a size, below whose `floor` differences mean nothing.
fn log_above(value: f64, floor: f64) -> f64 {
    (value + floor).ln()
}

/// Fisher's transform of a correlation, kept finite.
fn fisher(correlation: f64) -> f64 {
    (0.98 * correlation).atanh()
}

fn mean(values: impl IntoIterator<Item = f64>) -> f64 {
    let (sum, count) =
        values.into_iter().fold((0.0, 0.0), |(sum, n), value| (sum + value, n + 1.0));
    sum / f64::max(count, 1.0)
}

fn largest(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().fold(f64::NEG_INFINITY, f64::max)
}

impl Evidence {
    /// Looks at an ECG of 5 to 30 s, with one row per lead, and at its beats. `gaps` are the
    /// samples in which no lead holds a signal.
    pub fn gather(
        x: View<'_>,
        beats: &Beats,
        locked: Locked,
        gaps: &[Range<usize>],
    ) -> Result<Self> {
        if x.rows() == 0 || x.cols() == 0 {
            return Err(Error::Empty);
        } else if !x.is_finite() {
            return Err(Error::NotFinite);
        } else if let Some(beat) = beats.last().filter(|beat| beat.sample >= x.cols()) {
            return Err(Error::BeatOutside { sample: beat.sample, samples: x.cols() });
        } else if beats.len() < FEWEST_BEATS {
            return Ok(Self::default());
        }
        let strip = Strip::new(x, beats, gaps)?;
        if strip.intervals.iter().flatten().count() + 1 < FEWEST_BEATS {
            return Ok(Self::default());
        }
        let remainder = strip.remainder()?;
        let (p_features, p_likeness) = p_waves::features(&strip)?;
        let (periodic, found_hz) = periodicity::features(&strip, &remainder)?;
        let mut features = intervals::features(&strip);
        features.extend(p_features);
        features.extend([
            ("locked_p_waves", f64::from(locked == Locked::PWaves)),
            ("locked_flutter", f64::from(matches!(locked, Locked::Flutter { .. }))),
        ]);
        features.extend(f_waves::features(&strip, &remainder)?);
        features.extend(periodic);
        if features.iter().any(|(_, value)| !value.is_finite()) {
            return Ok(Self::default());
        }
        let flutter_hz = match locked {
            Locked::Flutter { frequency_hz } => frequency_hz,
            _ => found_hz,
        };
        Ok(Self { features, flutter_hz, cues: Cue::of_beats(beats, &strip.intervals, &p_likeness) })
    }

    /// The name and the value of each feature; none if the strip has too few beats. A later release
    /// may have other features.
    pub fn features(&self) -> &[(&'static str, f64)] {
        &self.features
    }

    /// The time of each beat that ends a known interval, in seconds from the start of the strip.
    pub fn beat_times_s(&self) -> impl Iterator<Item = f64> {
        self.cues.iter().map(|cue| cue.time_s)
    }
}
