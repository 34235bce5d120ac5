use af_dsp::Spectrum;

use crate::finite;

/// Where the dominant frequency of fibrillation and flutter is sought, in Hz.
pub const ATRIAL_BAND_HZ: (f64, f64) = (3.0, 12.0);

/// A definition of spectral concentration: the share of all power that lies around the peak.
///
/// It is no measure of accuracy: any narrow filter raises it.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Concentration {
    /// Where the peak is sought, in Hz.
    pub search_hz: (f64, f64),
    /// The band around the peak, as multiples of its frequency.
    pub band: (f64, f64),
}

/// A spectral peak.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Peak {
    /// The dominant frequency.
    pub frequency_hz: f64,
    /// The share of all power around it, 0 to 1.
    pub concentration: f64,
}

impl Concentration {
    /// Bonizzi et al.: 0.82 to 1.17 times a peak in 3-12 Hz.
    pub const BONIZZI: Self = Self::new(ATRIAL_BAND_HZ, (0.82, 1.17));
    /// MaxViT: the same band, with the peak in 3-9 Hz.
    pub const MAXVIT: Self = Self::new((3.0, 9.0), (0.82, 1.17));
    /// Kurtic difference: 0.9 to 1.1 times a peak in 3-12 Hz.
    pub const KURTIC_DIFFERENCE: Self = Self::new(ATRIAL_BAND_HZ, (0.9, 1.1));

    /// Any other definition.
    pub const fn new(search_hz: (f64, f64), band: (f64, f64)) -> Self {
        Self { search_hz, band }
    }

    /// The peak and the concentration around it.
    pub fn measure(&self, spectrum: &Spectrum) -> Option<Peak> {
        let frequency_hz = spectrum.peak(self.search_hz.0, self.search_hz.1)?;
        let around = spectrum.power(self.band.0 * frequency_hz, self.band.1 * frequency_hz);
        Some(Peak { frequency_hz, concentration: finite(around / spectrum.total_power())? })
    }

    /// The concentration with the second and third harmonics counted too, in bands as wide.
    pub fn with_harmonics(&self, spectrum: &Spectrum) -> Option<f64> {
        let peak = spectrum.peak(self.search_hz.0, self.search_hz.1)?;
        let band = |k: f64| spectrum.power((self.band.0 + k) * peak, (self.band.1 + k) * peak);
        Some(finite((band(0.0) + band(1.0) + band(2.0)) / spectrum.total_power())?.min(1.0))
    }
}

/// The frequency of the highest spectral peak in [`ATRIAL_BAND_HZ`].
pub fn dominant_frequency(spectrum: &Spectrum) -> Option<f64> {
    spectrum.peak(ATRIAL_BAND_HZ.0, ATRIAL_BAND_HZ.1)
}
