//! Measures of the shape of a spectrum.

use af_dsp::{Spectrum, Welch};
use af_linalg::kernels;

use crate::{ATRIAL_BAND_HZ, dominant_frequency, filled, finite};

/// Welch's spectrum of a signal with gaps, however short the stretches between them.
///
/// Missing samples count as the mean, and the power is scaled up for their share.
pub fn spectrum_with_gaps(welch: &Welch, x: &[f64]) -> Spectrum {
    let (whole, share) = filled(x);
    let spectrum = welch.spectrum(&whole);
    if share == 1.0 || share == 0.0 {
        return spectrum;
    }
    Spectrum::new(spectrum.density().iter().map(|p| p / share).collect(), spectrum.resolution())
}

/// The share of all power within 0.5 Hz of the dominant frequency and its next three harmonics.
pub fn organisation_index(spectrum: &Spectrum) -> Option<f64> {
    let peak = dominant_frequency(spectrum)?;
    let around = |k: u8| spectrum.power(f64::from(k) * peak - 0.5, f64::from(k) * peak + 0.5);
    finite((1..=4).map(around).sum::<f64>() / spectrum.total_power())
}

/// Shannon's entropy of the power in [`ATRIAL_BAND_HZ`]: 0 if it is in one bin, 1 if it is flat.
pub fn spectral_entropy(spectrum: &Spectrum) -> Option<f64> {
    let band = &spectrum.density()[spectrum.bins(ATRIAL_BAND_HZ.0, ATRIAL_BAND_HZ.1)];
    let total = finite(kernels::sum(band)).filter(|&total| total > 0.0)?;
    let shares = band.iter().map(|power| power / total).filter(|&share| share > 0.0);
    finite(shares.map(|share| -share * share.ln()).sum::<f64>().abs() / (band.len() as f64).ln())
}

/// Minus the slope of the natural log of amplitude over the first three harmonics.
///
/// It is 0.55 for a sawtooth, and higher for a rounder wave. It needs a spectrum that reaches
/// the second harmonic.
pub fn harmonic_decay(spectrum: &Spectrum) -> Option<f64> {
    /// Half the width of each harmonic's band, as a share of the dominant frequency.
    const REACH: f64 = 0.175;
    let peak = dominant_frequency(spectrum)?;
    let top = (spectrum.density().len() - 1) as f64 * spectrum.resolution();
    let last = (top / peak - REACH).floor().min(3.0);
    let power = |k: f64| spectrum.power((k - REACH) * peak, (k + REACH) * peak);
    // The least-squares slope through two or three evenly spaced points rests on the outer ones.
    finite(0.5 * (power(1.0) / power(last)).ln() / (last - 1.0)).filter(|_| last >= 2.0)
}
