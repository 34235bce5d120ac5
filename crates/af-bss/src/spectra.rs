//! Spectral concentration of any mixture of the white channels, without revisiting the samples.

use std::ops::Range;

use af_dsp::{Resampler, Welch};
use af_linalg::{Matrix, View, kernels, project};
use af_metrics::Concentration;

use crate::Result;
use crate::error::require;
use crate::white::White;

/// The papers' 4096 samples at 1 kHz.
const WINDOW_S: f64 = 4.096;
/// Leaves the atrial band and the second harmonic of most f-waves untouched.
const LOWEST_FS_HZ: f64 = 50.0;

/// The white channels at the lowest rate that holds the band of a spectral concentration.
pub(crate) struct Slow {
    pub(crate) z: Matrix,
    pub(crate) fs: f64,
    definition: Concentration,
}

impl Slow {
    pub(crate) fn new(
        x: View<'_>,
        fs: f64,
        white: &White,
        definition: Concentration,
    ) -> Result<Self> {
        let Concentration { search_hz: (low, high), band: (below, above), .. } = definition;
        require(
            0.0 < low && low + 0.25 <= high && high < fs / 2.0,
            "the band of the peak must be at least 0.25 Hz wide, from above 0 Hz to below half the \
             sampling rate",
        )?;
        require(
            (0.0..=1.0).contains(&below) && (1.0..f64::INFINITY).contains(&above),
            "the band of the spectral concentration must enclose its peak",
        )?;
        let down = ((fs / LOWEST_FS_HZ.max(3.0 * above * high)) as usize).clamp(1, 10_000);
        let mut z = white.forward.view().mul(Resampler::new(1, down)?.apply(x).view())?;
        z.center_rows();
        Ok(Self { z, fs: fs / down as f64, definition })
    }

    /// Welch's transforms. The windows overlap by half or a little more, so as to reach the end.
    pub(crate) fn spectra(&self) -> Result<Spectra> {
        let (length, nominal) = (self.z.cols(), (WINDOW_S * self.fs).round() as usize);
        let window = nominal.min(length);
        let welch = Welch::new(self.fs, window, (2 * nominal).next_power_of_two())?;
        let (resolution, definition) = (welch.resolution(), self.definition);
        let top = (definition.search_hz.1 * definition.band.1).min(self.fs / 2.0);
        let bins = (top / resolution) as usize + 1;
        let hops = (2 * (length - window)).div_ceil(window);
        let gain = 1.0 / ((hops + 1) as f64).sqrt();
        let mut rows = Matrix::zeros(self.z.rows(), 2 * bins * (hops + 1));
        for (row, channel) in rows.iter_rows_mut().zip(self.z.iter_rows()) {
            for (hop, slots) in row.chunks_exact_mut(2 * bins).enumerate() {
                let start = hop * (length - window) / hops.max(1);
                for transform in welch.segments(&channel[start..start + window]) {
                    for (bin, value) in transform.iter().take(bins).enumerate() {
                        (slots[bin], slots[bins + bin]) = (gain * value.re, gain * value.im);
                    }
                }
            }
        }
        Ok(Spectra { rows, bins, resolution, definition })
    }
}

/// The windowed transforms of the white channels, which mix as the channels do.
pub(crate) struct Spectra {
    /// Per channel and window, `bins` real parts and then as many imaginary ones.
    pub(crate) rows: Matrix,
    bins: usize,
    resolution: f64,
    definition: Concentration,
}

impl Spectra {
    pub(crate) fn new(
        x: View<'_>,
        fs: f64,
        white: &White,
        definition: Concentration,
    ) -> Result<Self> {
        Slow::new(x, fs, white, definition)?.spectra()
    }

    /// The transforms of the source in a direction.
    pub(crate) fn of(&self, direction: &[f64]) -> Result<Vec<f64>> {
        Ok(project(direction, self.rows.view())?)
    }

    /// The real part of the cross-spectrum of two sources, from their transforms.
    pub(crate) fn cross_density(&self, a: &[f64], b: &[f64]) -> Vec<f64> {
        let mut density = vec![0.0; self.bins];
        for (a, b) in a.chunks_exact(self.bins).zip(b.chunks_exact(self.bins)) {
            density.iter_mut().zip(a).zip(b).for_each(|((sum, a), b)| *sum += a * b);
        }
        density
    }

    /// The bins from `low` to `high` Hz.
    fn between(&self, low: f64, high: f64) -> Range<usize> {
        let end = ((high / self.resolution + 1e-9) as usize + 1).min(self.bins);
        ((low / self.resolution - 1e-9).ceil() as usize).min(end)..end
    }

    fn peaks(&self) -> Range<usize> {
        self.between(self.definition.search_hz.0, self.definition.search_hz.1)
    }

    fn around(&self, peak: usize) -> Range<usize> {
        let (hz, (below, above)) = (peak as f64 * self.resolution, self.definition.band);
        self.between(below * hz, above * hz)
    }

    /// The band around each bin that could be the peak.
    pub(crate) fn bands(&self) -> impl Iterator<Item = Range<usize>> {
        self.peaks().map(|peak| self.around(peak))
    }

    /// For the spectrum of a source of unit variance.
    pub(crate) fn concentration_of_density(&self, density: &[f64]) -> f64 {
        let peak = self.peaks().start + highest(density[self.peaks()].iter().copied());
        kernels::sum(&density[self.around(peak)]) * self.resolution
    }

    /// For the transforms of a source of unit variance.
    pub(crate) fn concentration(&self, transforms: &[f64]) -> f64 {
        self.concentration_of_density(&self.cross_density(transforms, transforms))
    }

    /// Which of the unit directions has the most concentrated source.
    pub(crate) fn most_concentrated(&self, directions: View<'_>) -> Result<usize> {
        let transforms = directions.mul(self.rows.view())?;
        Ok(highest(transforms.iter_rows().map(|row| self.concentration(row))))
    }
}

/// The index of the first of the highest values.
pub(crate) fn highest(values: impl Iterator<Item = f64>) -> usize {
    values.enumerate().min_by(|a, b| b.1.total_cmp(&a.1)).map_or(0, |(index, _)| index)
}
