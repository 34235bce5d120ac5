#![doc = include_str!("../README.md")]

mod amplitude;
mod concentration;
mod entropy;
mod heart_rate;
mod mean_frequency;
mod moments;
mod residue;
mod smoothing;
mod sources;
mod spectral;
mod track;
mod trend;

pub use af_dsp::{Error, Spectrum, Welch};
pub use af_linalg::{Matrix, View};
pub use amplitude::{Amplitude, amplitude};
pub use concentration::{ATRIAL_BAND_HZ, Concentration, Peak, dominant_frequency};
pub use entropy::{main_wave_entropy, sample_entropy};
pub use heart_rate::{HeartRate, heart_rate};
pub use mean_frequency::{MeanFrequency, Periodograms};
pub use moments::{correlation, kurtosis, signal_to_error_db};
pub use residue::{Residue, ventricular_residue};
pub use sources::{Sources, atrial_sources};
pub use spectral::{harmonic_decay, organisation_index, spectral_entropy, spectrum_with_gaps};
pub use track::{TrackPoint, frequency_track};
pub use trend::{FrequencyTrend, TrendPoint};

use std::borrow::Cow;

use af_linalg::kernels;

fn finite(value: f64) -> Option<f64> {
    value.is_finite().then_some(value)
}

/// The samples that are not missing.
fn present(x: &[f64]) -> Cow<'_, [f64]> {
    if kernels::all_finite(x) { x.into() } else { x.iter().copied().filter_map(finite).collect() }
}

/// The signal with its mean in place of the missing samples, and the share of those present.
fn filled(x: &[f64]) -> (Cow<'_, [f64]>, f64) {
    let Cow::Owned(seen) = present(x) else { return (x.into(), 1.0) };
    let mean = af_linalg::stats::mean(&seen);
    let whole = x.iter().map(|&value| finite(value).unwrap_or(mean)).collect();
    (whole, seen.len() as f64 / x.len() as f64)
}
