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

/// What is known of a strip beside its samples and beats.
#[derive(Clone, Debug)]
#[must_use]
pub struct Context {
    locked: Locked,
    gaps: Vec<Range<usize>>,
    is_high_passed: bool,
}

impl Context {
    /// A whole strip of a normal bandwidth, in which this keeps step with the beats.
    pub fn new(locked: Locked) -> Self {
        Self { locked, gaps: Vec::new(), is_high_passed: false }
    }

    /// The samples in which no lead holds a signal.
    pub fn with_gaps(self, gaps: Vec<Range<usize>>) -> Self {
        Self { gaps, ..self }
    }

    /// Whether a high-pass has reached the atrial band. Each QRS complex then rings, which looks
    /// like a P wave, so that P waves count for nothing.
    pub fn with_high_pass(self, is_high_passed: bool) -> Self {
        Self { is_high_passed, ..self }
    }
}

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
    /// Looks at an ECG of 5 to 30 s, with one row per lead, and at its beats.
    pub fn gather(x: View<'_>, beats: &Beats, context: &Context) -> Result<Self> {
        let Context { locked, ref gaps, is_high_passed } = *context;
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
        let (mut p_features, p_likeness) = p_waves::features(&strip)?;
        let (periodic, found_hz) = periodicity::features(&strip, &remainder)?;
        let mut features = intervals::features(&strip);
        p_features.push(("locked_p_waves", f64::from(locked == Locked::PWaves)));
        features.extend(
            p_features.into_iter().map(|(name, it)| (name, it * f64::from(!is_high_passed))),
        );
        features.extend([
            ("high_passed", f64::from(is_high_passed)),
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
