use std::ops::RangeInclusive;

use af_dsp::Fft;
use af_linalg::{Matrix, Rank, View, gram, project, symmetric_eigen};
use af_metrics::Concentration;

use crate::error::require;
use crate::result::Progress;
use crate::spectra::{Slow, highest};
use crate::white::{LEARNING_FS_HZ, White};
use crate::{Extracted, Result, Warning};

/// Iterative MaxViT: the filter with the most power on the source's own strongest frequencies.
///
/// Phlypo, Zarzoso and Lemahieu (2010), "Atrial activity estimation from atrial fibrillation ECGs
/// by blind source extraction based on a conditional maximum likelihood approach". From each
/// starting band, the filter (3) and its support (4) are estimated in turn. The result with the
/// highest spectral concentration is kept.
///
/// Departures from the paper:
/// - The support is a width in hertz. The paper's percentile, 0.995, means 2.5 Hz only at 1 kHz.
/// - The leads are whitened. That changes no result, but the covariance of twelve is singular.
/// - The support can cycle, so the iterations are bounded, and end at a support seen before.
/// - The support is sought below about 20 Hz, which saves time and keeps it off the mains.
/// - It is sought above `lowest_hz`, as it can otherwise drift to the T waves from every start.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct MaxVit {
    /// Into how many starting bands, equal on a logarithmic scale, the band of the peak is cut.
    pub bands: usize,
    /// The total width of the support in Hz.
    pub support_hz: f64,
    /// The lowest frequency of the support in Hz. The paper has 0.
    pub lowest_hz: f64,
    /// The bound on the iterations from each starting band.
    pub max_iterations: usize,
    /// The spectral concentration that chooses the result; its `search_hz` is the atrial band.
    pub concentration: Concentration,
    /// The covariance skips samples down to this rate in Hz; infinity uses all.
    pub learning_fs_hz: f64,
    /// How many directions of the signal count.
    pub rank: Rank,
}

impl Default for MaxVit {
    fn default() -> Self {
        Self::DEFAULT
    }
}

crate::builders!(MaxVit {
    with_bands(bands: usize),
    with_support_hz(support_hz: f64),
    with_lowest_hz(lowest_hz: f64),
    with_max_iterations(max_iterations: usize),
    with_concentration(concentration: Concentration),
    with_learning_fs_hz(learning_fs_hz: f64),
    with_rank(rank: Rank),
});

/// Every iteration of MaxViT.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct MaxVitTrace {
    /// One per starting band, from the lowest up.
    pub runs: Vec<MaxVitRun>,
    /// The index of the run that gives the result.
    pub chosen: usize,
}

/// The iterations from one starting band.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct MaxVitRun {
    /// At least one; the first has the starting band as its support.
    pub steps: Vec<MaxVitStep>,
    /// Whether the last filter gives back its own support.
    pub converged: bool,
    /// The spectral concentration of the last filter's output.
    pub concentration: f64,
}

/// One iteration.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct MaxVitStep {
    /// The frequencies of the support in Hz, rising.
    pub support_hz: Vec<f64>,
    /// The weights on the channels that put the most power on them, of either sign.
    pub filter: Vec<f64>,
}

impl MaxVit {
    /// The default parameters.
    pub const DEFAULT: Self = Self {
        bands: 8,
        support_hz: 2.5,
        lowest_hz: 2.5,
        max_iterations: 30,
        concentration: Concentration::MAXVIT,
        learning_fs_hz: LEARNING_FS_HZ,
        rank: Rank::Numerical,
    };
    /// What `bands` takes.
    pub const BANDS: RangeInclusive<usize> = 1..=1000;

    /// The atrial source of `x`, sampled at `fs` Hz.
    pub fn extract(&self, x: View<'_>, fs: f64) -> Result<Extracted> {
        let MaxVitTrace { mut runs, chosen } = self.trace(x, fs)?;
        let MaxVitRun { mut steps, converged, .. } = runs.swap_remove(chosen);
        let progress = Progress { iterations: steps.len(), converged };
        let MaxVitStep { support_hz, filter } = steps.swap_remove(steps.len() - 1);
        let Concentration { search_hz: (low, high), band: (below, above), .. } = self.concentration;
        let inside = support_hz.iter().filter(|hz| (below * low..=above * high).contains(hz));
        let drifted = 2 * inside.count() < support_hz.len();
        let warnings = drifted.then_some(Warning::SupportOutsideBand).into_iter().collect();
        Extracted::new(x, filter, progress, warnings)
    }

    /// The support and the filter of every iteration from every starting band.
    pub fn trace(&self, x: View<'_>, fs: f64) -> Result<MaxVitTrace> {
        require(
            Self::BANDS.contains(&self.bands),
            "the number of bands must lie in MaxVit::BANDS",
        )?;
        require(self.max_iterations > 0, "the bound on the iterations must be at least 1")?;
        let white = White::of_signal(x, fs, self.learning_fs_hz, self.rank)?;
        let slow = Slow::new(x, fs, &white, self.concentration)?;
        require(
            self.support_hz > 0.0 && self.support_hz < slow.fs / 4.0,
            "the support must be wider than 0 Hz, and narrow beside the spectrum (under 12 Hz)",
        )?;
        let (spectra, fourier) = (slow.spectra()?, Fourier::new(&slow)?);
        let size = ((self.support_hz / fourier.resolution).round() as usize).max(1);
        let (low, high) = self.concentration.search_hz;
        require((0.0..=low).contains(&self.lowest_hz), "the support must reach down to the band")?;
        let lowest = (self.lowest_hz / fourier.resolution).ceil() as usize;
        let edge = |band: usize| low * (high / low).powf(band as f64 / self.bands as f64);

        let mut runs = Vec::with_capacity(self.bands);
        for band in 0..self.bands {
            let mut support = fourier.bins(edge(band), edge(band + 1));
            let (mut steps, mut seen) = (Vec::new(), Vec::new());
            let (direction, converged) = loop {
                let direction = fourier.strongest_direction(&support)?;
                steps.push(MaxVitStep {
                    support_hz: support
                        .iter()
                        .map(|&bin| bin as f64 * fourier.resolution)
                        .collect(),
                    filter: white.filter(&direction)?,
                });
                let next = fourier.strongest_bins(&direction, size, lowest)?;
                if next == support || seen.contains(&next) || steps.len() == self.max_iterations {
                    break (direction, next == support);
                }
                seen.push(std::mem::replace(&mut support, next));
            };
            let concentration = spectra.concentration(&spectra.of(&direction)?);
            runs.push(MaxVitRun { steps, converged, concentration });
        }
        Ok(MaxVitTrace { chosen: highest(runs.iter().map(|run| run.concentration)), runs })
    }
}

/// The Fourier transform of the whole of each white channel.
struct Fourier {
    /// Per channel, the real and the imaginary part of each bin in turn.
    rows: Matrix,
    resolution: f64,
}

impl Fourier {
    fn new(slow: &Slow) -> Result<Self> {
        let fft = Fft::new(slow.z.cols())?;
        let parts = |channel| fft.forward(channel).into_iter().flat_map(|bin| [bin.re, bin.im]);
        let rows: Vec<Vec<f64>> = slow.z.iter_rows().map(|row| parts(row).collect()).collect();
        Ok(Self { rows: Matrix::from_rows(&rows)?, resolution: slow.fs / fft.size() as f64 })
    }

    /// The bins of a band: at least one, however short the signal.
    fn bins(&self, low: f64, high: f64) -> Vec<usize> {
        let top = self.rows.cols() / 2 - 1;
        let first = ((low / self.resolution - 1e-9).ceil() as usize).min(top);
        (first..=((high / self.resolution + 1e-9) as usize).clamp(first, top)).collect()
    }

    /// The maximum of (3), whose denominator is 1 for white channels.
    fn strongest_direction(&self, support: &[usize]) -> Result<Vec<f64>> {
        let on_support = Matrix::from_fn(self.rows.rows(), 2 * support.len(), |channel, part| {
            self.rows[(channel, 2 * support[part / 2] + part % 2)]
        });
        Ok(symmetric_eigen(gram(on_support.view()).view())?.vectors.row(0).to_vec())
    }

    /// The presence indicator (4): the `count` strongest bins of the output from `lowest` up, rising.
    fn strongest_bins(&self, direction: &[f64], count: usize, lowest: usize) -> Result<Vec<usize>> {
        let lowest = lowest.min(self.rows.cols() / 2 - 1);
        let output = project(direction, self.rows.view().columns(2 * lowest..self.rows.cols()))?;
        let power: Vec<f64> =
            output.as_chunks().0.iter().map(|[re, im]| re * re + im * im).collect();
        // Floats that are not negative sort as their bits do.
        let mut ranked: Vec<u64> = power.iter().map(|power| power.to_bits()).collect();
        let threshold = *ranked.select_nth_unstable(power.len().saturating_sub(count)).1;
        Ok((lowest..).zip(power).filter(|it| it.1.to_bits() >= threshold).map(|it| it.0).collect())
    }
}

/// The Wiener filter: the spatial filter whose output is closest to a known source.
///
/// No blind method with one spatial filter can correlate better with `truth`.
pub fn wiener(x: View<'_>, truth: &[f64], rank: Rank) -> Result<Extracted> {
    if !View::from_row(truth).is_finite() {
        return Err(af_linalg::Error::NotFinite.into());
    }
    let white = White::new(x, 1, rank)?;
    white.extracted(x, &white.z.view().mul_vector(truth)?, Progress::DIRECT, Vec::new())
}
