//! The filters that every method's leads go through.

use af_dsp::{Filter, detect_mains};
use af_linalg::Matrix;

use super::lines::{self, Hum};
use crate::Values::Number;
use crate::parameter::decimal;
use crate::{Mains, Options, Parameter, Result};

/// The band of the f-wave literature: above wander, and wide enough for the QRS complex.
const BAND_HZ: (f64, f64) = (0.5, 60.0);
const NOTCH_QUALITY: f64 = 30.0;
const PADDING_S: f64 = 2.0;

pub(super) const HIGHPASS: Parameter = Parameter::new(
    "highpass-hz",
    decimal!(BAND_HZ.0),
    Number(0.05, 3.0),
    "Lower cut-off of the band-pass filter",
);
pub(super) const LOWPASS: Parameter = Parameter::new(
    "lowpass-hz",
    decimal!(BAND_HZ.1),
    Number(15.0, 500.0),
    "Upper cut-off of the band-pass filter, at most 0.45 of the sampling rate",
);

/// What was filtered out.
#[derive(Debug)]
pub(super) struct Conditioning {
    pub(super) mains_hz: Option<f64>,
    pub(super) upper_hz: f64,
    /// Steady lines besides the mains.
    pub(super) lines_hz: Vec<f64>,
}

/// Band-pass and notch, zero-phase; then steady lines go, unless the mains is to be left alone.
pub(super) fn condition(x: &mut Matrix, fs: f64, options: &Options) -> Result<Conditioning> {
    let mains = match options.mains() {
        Mains::Auto => detect_mains(x.view(), fs),
        Mains::Hz50 => Some(50.0),
        Mains::Hz60 => Some(60.0),
        Mains::Off => None,
    };
    let mains_hz = mains.filter(|&line| line < 0.49 * fs);
    let hum = mains_hz.and_then(|hz| Hum::measure(x.view(), fs, hz));
    let upper_hz = options.get::<f64>(&LOWPASS)?.min(0.45 * fs);
    let mut filter = Filter::bandpass(2, options.get(&HIGHPASS)?, upper_hz, fs)?;
    if let Some(line) = mains_hz {
        filter = filter.then(&Filter::notch(line, NOTCH_QUALITY, fs)?);
    }
    filter.zero_phase_mirrored(x, (PADDING_S * fs) as usize);
    let lines_hz =
        if options.mains() == Mains::Off { Vec::new() } else { lines::remove(x, fs, hum)? };
    Ok(Conditioning { mains_hz, upper_hz, lines_hz })
}
