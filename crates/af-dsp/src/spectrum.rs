use std::f64::consts::FRAC_1_SQRT_2;
use std::ops::Range;

use af_linalg::{View, kernels, stats};

use crate::fft::{Workspace, phasor};
use crate::{Complex, Fft, Result, require};

/// The papers' 4096 samples at 1 kHz.
const ATRIAL_WINDOW_S: f64 = 4.096;

/// A one-sided power spectral density on evenly spaced bins from 0 Hz.
#[derive(Clone, Debug, PartialEq)]
pub struct Spectrum {
    density: Vec<f64>,
    resolution: f64,
}

impl Spectrum {
    /// A spectrum whose bins are `resolution` Hz apart.
    pub fn new(density: Vec<f64>, resolution: f64) -> Self {
        Self { density, resolution }
    }

    /// Power per hertz in each bin.
    pub fn density(&self) -> &[f64] {
        &self.density
    }

    /// The distance between bins in Hz.
    pub fn resolution(&self) -> f64 {
        self.resolution
    }

    /// The bins from `low` to `high` Hz, both included.
    pub fn bins(&self, low: f64, high: f64) -> Range<usize> {
        let end = ((high / self.resolution + 1e-9 + 1.0) as usize).min(self.density.len());
        ((low / self.resolution - 1e-9).ceil() as usize).min(end)..end
    }

    /// The power from `low` to `high` Hz.
    pub fn power(&self, low: f64, high: f64) -> f64 {
        kernels::sum(&self.density[self.bins(low, high)]) * self.resolution
    }

    /// The power at all frequencies.
    pub fn total_power(&self) -> f64 {
        kernels::sum(&self.density) * self.resolution
    }

    /// The frequency of the highest bin from `low` to `high` Hz, if there is power there.
    pub fn peak(&self, low: f64, high: f64) -> Option<f64> {
        let bins = self.bins(low, high).filter(|&bin| self.density[bin] > 0.0);
        let top = bins.max_by(|&a, &b| self.density[a].total_cmp(&self.density[b]))?;
        Some(top as f64 * self.resolution)
    }
}

/// A plan for Welch's spectrum: Hamming windows that overlap by half, each less its mean.
#[derive(Clone, Debug)]
pub struct Welch {
    fs: f64,
    window: Vec<f64>,
    fft: Fft,
}

impl Welch {
    /// Windows of `window` samples, padded with zeros to `size`.
    pub fn new(fs: f64, window: usize, size: usize) -> Result<Self> {
        require(fs > 0.0 && fs.is_finite(), "the sampling rate must be positive")?;
        require(
            (2..=size).contains(&window),
            "a window takes from 2 samples to the transform's size",
        )?;
        let fft = Fft::new(size)?;
        let mut window: Vec<f64> =
            phasor(1.0 / window as f64, window).iter().map(|z| 0.54 - 0.46 * z.re).collect();
        let scale = (2.0 / (fs * kernels::dot(&window, &window))).sqrt();
        window.iter_mut().for_each(|weight| *weight *= scale);
        Ok(Self { fs, window, fft })
    }

    /// The plan of the f-wave literature for a signal of `samples`: 4.096 s, padded to double.
    pub fn for_atrial(fs: f64, samples: usize) -> Result<Self> {
        let window = (ATRIAL_WINDOW_S * fs).round() as usize;
        Self::new(fs, window.min(samples), window.saturating_mul(2))
    }

    /// The distance between bins in Hz.
    pub fn resolution(&self) -> f64 {
        self.fs / self.fft.size() as f64
    }

    /// The transform of each whole window of `x`. The mean of their products is a (cross-)spectrum.
    pub fn segments<'a>(
        &'a self,
        x: &'a [f64],
    ) -> impl ExactSizeIterator<Item = Vec<Complex>> + 'a {
        let mut workspace = self.fft.workspace();
        self.windows(x).map(move |segment| {
            let mut bins = self.transform(segment, &mut workspace).to_vec();
            self.end_bins().for_each(|bin| bins[bin] *= FRAC_1_SQRT_2);
            bins
        })
    }

    fn windows<'a>(&self, x: &'a [f64]) -> impl ExactSizeIterator<Item = &'a [f64]> + use<'a> {
        x.windows(self.window.len()).step_by(self.window.len().div_ceil(2))
    }

    #[inline(always)]
    fn transform<'a>(&self, segment: &[f64], workspace: &'a mut Workspace<'_>) -> &'a [Complex] {
        let mean = stats::mean(segment);
        workspace.forward(
            segment.len(),
            #[inline(always)]
            |tapered| {
                for ((tapered, x), weight) in tapered.iter_mut().zip(segment).zip(&self.window) {
                    *tapered = (x - mean) * weight;
                }
            },
        )
    }

    /// They have no mirror image to take power from.
    fn end_bins(&self) -> impl Iterator<Item = usize> + use<> {
        let size = self.fft.size();
        [0].into_iter().chain(size.is_multiple_of(2).then_some(size / 2))
    }

    /// The spectrum of `x`, without the windows that hold a NaN; zero if no window is left.
    pub fn spectrum(&self, x: &[f64]) -> Spectrum {
        self.total_spectrum(View::from_row(x))
    }

    /// The sum of the [spectra](Welch::spectrum) of the rows of `x`.
    pub fn total_spectrum(&self, x: View<'_>) -> Spectrum {
        let (mut density, mut workspace) =
            (vec![0.0; self.fft.size() / 2 + 1], self.fft.workspace());
        for row in x.iter_rows() {
            let is_whole = |segment: &&[f64]| kernels::sum(segment).is_finite();
            let segments: Vec<&[f64]> = self.windows(row).filter(is_whole).collect();
            let share = 1.0 / segments.len() as f64;
            kernels::vectorized(
                #[inline(always)]
                || {
                    for segment in segments {
                        let bins = self.transform(segment, &mut workspace);
                        for (sum, bin) in density.iter_mut().zip(bins) {
                            *sum += share * bin.norm_sqr();
                        }
                    }
                },
            );
        }
        self.end_bins().for_each(|bin| density[bin] *= 0.5);
        Spectrum::new(density, self.resolution())
    }
}
