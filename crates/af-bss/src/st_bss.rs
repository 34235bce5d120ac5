use af_linalg::{Rank, View};
use af_metrics::Concentration;

use crate::fastica::flat_sources;
use crate::spectra::Spectra;
use crate::white::White;
use crate::{Extracted, FastIca, Nonlinearity, Result, Sobi};

/// Spatiotemporal blind source separation: FastICA, then SOBI on the nearly Gaussian sources.
///
/// Castells et al. (2005), as Bonizzi et al. and Phlypo et al. (2010) describe it. ICA sets the
/// ventricular sources aside but cannot tell f-waves from noise, which differ in their spectra.
///
/// Departures: those of [`FastIca`]; and the atrial source is the most concentrated one, not any
/// with a peak in 3-9 Hz, as there can be several.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct StBss {
    /// Sources of lower excess kurtosis go on to SOBI.
    pub kurtosis_limit: f64,
    /// As in [`Sobi`].
    pub lags: usize,
    /// As in [`Sobi`], in seconds.
    pub lag_step_s: f64,
    /// As in [`FastIca`].
    pub nonlinearity: Nonlinearity,
    /// The bound on the iterations of each stage.
    pub max_iterations: usize,
    /// As in [`FastIca`].
    pub tolerance: f64,
    /// The spectral concentration that chooses the source.
    pub concentration: Concentration,
    /// Learning skips samples down to this rate in Hz; infinity uses all.
    pub learning_fs_hz: f64,
    /// How many directions of the signal count.
    pub rank: Rank,
}

impl Default for StBss {
    fn default() -> Self {
        Self::DEFAULT
    }
}

crate::builders!(StBss {
    with_kurtosis_limit(kurtosis_limit: f64),
    with_lags(lags: usize),
    with_lag_step_s(lag_step_s: f64),
    with_nonlinearity(nonlinearity: Nonlinearity),
    with_max_iterations(max_iterations: usize),
    with_tolerance(tolerance: f64),
    with_concentration(concentration: Concentration),
    with_learning_fs_hz(learning_fs_hz: f64),
    with_rank(rank: Rank),
});

impl StBss {
    /// The default parameters.
    pub const DEFAULT: Self = Self {
        kurtosis_limit: 1.5,
        lags: Sobi::DEFAULT.lags,
        lag_step_s: Sobi::DEFAULT.lag_step_s,
        nonlinearity: FastIca::DEFAULT.nonlinearity,
        max_iterations: FastIca::DEFAULT.max_iterations,
        tolerance: FastIca::DEFAULT.tolerance,
        concentration: Sobi::DEFAULT.concentration,
        learning_fs_hz: Sobi::DEFAULT.learning_fs_hz,
        rank: Sobi::DEFAULT.rank,
    };

    /// The atrial source of `x`, sampled at `fs` Hz.
    pub fn extract(&self, x: View<'_>, fs: f64) -> Result<Extracted> {
        let Self { lags, lag_step_s, nonlinearity, max_iterations, tolerance, .. } = *self;
        let white = White::of_signal(x, fs, self.learning_fs_hz, self.rank)?;
        let spectra = Spectra::new(x, fs, &white, self.concentration)?;

        let ica = FastIca { nonlinearity, max_iterations, tolerance, ..FastIca::default() };
        let (independent, first) = ica.rotation(white.z.view())?;
        let (flat, warnings) = flat_sources(&white, independent.view(), self.kurtosis_limit)?;

        let sobi = Sobi { lags, lag_step_s, max_iterations, ..Sobi::default() };
        let sources = flat.view().mul(white.z.view())?;
        let (rotation, second) = sobi.rotation(sources.view(), fs, white.step)?;
        let directions = rotation.view().mul(flat.view())?;
        let atrial = directions.row(spectra.most_concentrated(directions.view())?);
        white.extracted(x, atrial, first.then(second), warnings)
    }
}
