use std::ops::RangeInclusive;

use af_linalg::kernels::{self, Nonlinearity, Tiles};
use af_linalg::{Matrix, Rank, View, gram, project, symmetric_eigen};
use af_metrics::Concentration;

use crate::error::{require, require_stop};
use crate::result::{Progress, scale, white_kurtosis};
use crate::spectra::{Spectra, highest};
use crate::white::{LEARNING_FS_HZ, White, normalize, reject, whiten_to_tiles};
use crate::{Extracted, Result, Separated, Warning};

/// So many samples give a start from which two or three steps on all samples suffice.
const ROUGH_SAMPLES_PER_CHANNEL: usize = 125;

/// How FastICA keeps its sources apart.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Approach {
    /// All at once, so that none inherits the errors of another.
    #[default]
    Symmetric,
    /// One by one, each orthogonal to those before.
    Deflation,
}

/// FastICA, and the choice of the atrial source by kurtosis and spectrum.
///
/// Rieta, Castells, Sánchez and Igual, "ICA applied to atrial fibrillation analysis". The sources
/// are sorted by kurtosis, and the atrial one is sought among those below zero.
///
/// Departures from the paper:
/// - It judges the spectra by eye; here the highest spectral concentration wins.
/// - Real records may have no source below zero: the lowest is taken, with a warning.
/// - It separates twelve sources; here `rank` of them, as twelve leads hold only eight signals.
/// - The start is not random but the axes of the fourth moments, so that the result depends on
///   neither a seed nor the order, scale or sign of the leads.
/// - The steps are shortened when they stop shrinking: full ones can circle for ever among sources
///   that are nearly Gaussian.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct FastIca {
    /// All sources at once, or one by one.
    pub approach: Approach,
    /// The function that measures how far from Gaussian a source is.
    pub nonlinearity: Nonlinearity,
    /// The bound on the iterations; with deflation, on those of each source. On a long matrix,
    /// [`FastIca::separate`] first makes up to as many on a part of the samples.
    pub max_iterations: usize,
    /// Converged when one less the cosine of every filter's step is below this.
    pub tolerance: f64,
    /// Only sources of lower excess kurtosis can be atrial.
    pub kurtosis_limit: f64,
    /// Takes the sources one by one, whatever the approach, and stops at the first that is below
    /// the kurtosis limit and has at least this spectral concentration (0 to 1).
    pub early_stop: Option<f64>,
    /// The spectral concentration that chooses the source.
    pub concentration: Concentration,
    /// Learning skips samples down to this rate in Hz; infinity uses all.
    pub learning_fs_hz: f64,
    /// How many directions of the signal count.
    pub rank: Rank,
}

impl Default for FastIca {
    fn default() -> Self {
        Self::DEFAULT
    }
}

crate::builders!(FastIca {
    with_approach(approach: Approach),
    with_nonlinearity(nonlinearity: Nonlinearity),
    with_max_iterations(max_iterations: usize),
    with_tolerance(tolerance: f64),
    with_kurtosis_limit(kurtosis_limit: f64),
    with_early_stop(early_stop: impl Into<Option<f64>>),
    with_concentration(concentration: Concentration),
    with_learning_fs_hz(learning_fs_hz: f64),
    with_rank(rank: Rank),
});

impl FastIca {
    /// The default parameters.
    pub const DEFAULT: Self = Self {
        approach: Approach::Symmetric,
        nonlinearity: Nonlinearity::Tanh,
        max_iterations: 200,
        tolerance: 1e-4,
        kurtosis_limit: 0.0,
        early_stop: None,
        concentration: Concentration::BONIZZI,
        learning_fs_hz: LEARNING_FS_HZ,
        rank: Rank::Numerical,
    };
    /// What `early_stop` takes.
    pub const EARLY_STOP: RangeInclusive<f64> = 0.0..=1.0;

    /// The atrial source of `x`, sampled at `fs` Hz.
    pub fn extract(&self, x: View<'_>, fs: f64) -> Result<Extracted> {
        let white = White::of_signal(x, fs, self.learning_fs_hz, self.rank)?;
        let spectra = Spectra::new(x, fs, &white, self.concentration)?;
        let (rotation, progress) = match self.early_stop {
            None => self.rotation(white.z.view())?,
            Some(enough) => {
                require(Self::EARLY_STOP.contains(&enough), "the early stop must be from 0 to 1")?;
                self.deflation(white.z.view(), |direction| {
                    let kurtosis = white_kurtosis(&project(direction, white.z.view())?);
                    let concentration = spectra.concentration(&spectra.of(direction)?);
                    Ok(kurtosis < self.kurtosis_limit && concentration >= enough)
                })?
            }
        };
        let (candidates, warnings) = flat_sources(&white, rotation.view(), self.kurtosis_limit)?;
        let atrial = candidates.row(spectra.most_concentrated(candidates.view())?);
        white.extracted(x, atrial, progress, warnings)
    }

    /// Plain independent component analysis of any matrix, on all of its samples.
    pub fn separate(&self, x: View<'_>) -> Result<Separated> {
        let step = x.cols() / (ROUGH_SAMPLES_PER_CHANNEL * x.rows().max(1));
        if step >= 3
            && self.approach == Approach::Symmetric
            && let Some(found) = self.separate_from_rough(x, step)?
        {
            return Ok(found);
        }
        let white = White::new(x, 1, self.rank)?;
        let (rotation, progress) = self.rotation(white.z.view())?;
        white.separated(x, rotation.view(), progress)
    }

    /// Makes most of the steps on every `step`th sample, unless those miss some direction.
    fn separate_from_rough(&self, x: View<'_>, step: usize) -> Result<Option<Separated>> {
        let Ok(rough) = White::new(x, step, self.rank) else { return Ok(None) };
        let (rotation, start) = self.symmetric(rough.z.view())?;
        let filters = rotation.view().mul(rough.forward.view())?;
        drop(rough);
        let (whitening, tiles) = whiten_to_tiles(x, self.rank)?;
        if filters.rows() != whitening.rank() {
            return Ok(None);
        }
        let mut rotation = filters.view().mul(whitening.backward().view())?;
        if !orthonormalize(&mut rotation)? {
            return Ok(None);
        }
        let finish = self.fixed_point(&tiles, &mut rotation, orthonormalize)?;
        drop(tiles);
        let progress = Progress { converged: true, ..start }.then(finish);
        let unmixing = rotation.view().mul(whitening.forward().view())?;
        let topographies = rotation.view().mul_transposed(whitening.backward().view())?;
        Separated::new(x, unmixing, topographies, progress).map(Some)
    }

    /// The directions of the independent sources of white channels, one per row.
    pub(crate) fn rotation(&self, z: View<'_>) -> Result<(Matrix, Progress)> {
        match self.approach {
            Approach::Symmetric => self.symmetric(z),
            Approach::Deflation => self.deflation(z, |_| Ok(false)),
        }
    }

    fn symmetric(&self, z: View<'_>) -> Result<(Matrix, Progress)> {
        let mut rotation = Matrix::identity(z.rows());
        let progress = self.fixed_point(&Tiles::new(z), &mut rotation, orthonormalize)?;
        Ok((rotation, progress))
    }

    fn deflation(
        &self,
        z: View<'_>,
        mut is_enough: impl FnMut(&[f64]) -> Result<bool>,
    ) -> Result<(Matrix, Progress)> {
        let (tiles, mut progress) = (Tiles::new(z), Progress::DIRECT);
        // What the sources so far leave of each axis: the longest remainder is the next start.
        let (mut remainders, mut found) = (Matrix::identity(z.rows()), Vec::<Vec<f64>>::new());
        while found.len() < z.rows() {
            let lengths = remainders.iter_rows().map(|row| kernels::dot(row, row).min(0.5));
            let mut direction = remainders.view().select_rows(&[highest(lengths)]);
            normalize(direction.row_mut(0));
            progress = progress.then(self.fixed_point(&tiles, &mut direction, |direction| {
                found.iter().for_each(|earlier| reject(direction.row_mut(0), earlier));
                Ok(normalize(direction.row_mut(0)) > 0.0)
            })?);
            let direction = direction.into_vec();
            remainders.iter_rows_mut().for_each(|row| reject(row, &direction));
            let stop = is_enough(&direction)?;
            found.push(direction);
            if stop {
                break;
            }
        }
        Ok((Matrix::from_rows(&found)?, progress))
    }

    /// Iterates `w <- E[g(w'z) z] - E[g'(w'z)] w` on each row. `constrain` makes the rows
    /// orthonormal again, or says that it cannot.
    fn fixed_point(
        &self,
        tiles: &Tiles,
        filters: &mut Matrix,
        constrain: impl Fn(&mut Matrix) -> Result<bool>,
    ) -> Result<Progress> {
        require_stop(self.max_iterations, self.tolerance)?;
        let mut pace = Pace::default();
        Progress::iterate(self.max_iterations, || {
            let (mut next, slopes) = tiles.moments(filters.view(), self.nonlinearity)?;
            for ((next, filter), slope) in next.iter_rows_mut().zip(filters.iter_rows()).zip(slopes)
            {
                kernels::add_scaled(next, -slope, filter);
            }
            if !constrain(&mut next)? {
                return Ok(false);
            }
            let mut change = 0.0_f64;
            for (next, filter) in next.iter_rows_mut().zip(filters.iter_rows()) {
                let cosine = kernels::dot(next, filter);
                scale(next, cosine.signum());
                change = change.max(1.0 - cosine.abs());
            }
            let share = pace.share(change);
            if share < 1.0 {
                next.add_scaled(1.0 / share - 1.0, filters.view())?;
                constrain(&mut next)?;
            }
            *filters = next;
            Ok(change < self.tolerance)
        })
    }
}

/// Halves the steps once they have stopped shrinking.
#[derive(Default)]
struct Pace {
    smallest: Option<f64>,
    stalled: usize,
}

impl Pace {
    const PATIENCE: usize = 8;

    fn share(&mut self, change: f64) -> f64 {
        if self.smallest.is_none_or(|smallest| change < smallest) {
            self.smallest = Some(change);
        } else {
            self.stalled += 1;
        }
        if self.stalled < Self::PATIENCE { 1.0 } else { 0.5 }
    }
}

/// `w <- (w w')^(-1/2) w`, the nearest orthogonal matrix, unless `w` is singular.
fn orthonormalize(w: &mut Matrix) -> Result<bool> {
    let eigen = symmetric_eigen(gram(w.view()).view())?;
    if eigen.values.last().is_none_or(|&lowest| lowest <= 1e-15 * eigen.values[0]) {
        return Ok(false);
    }
    let mut turned = eigen.vectors.view().mul(w.view())?;
    turned.iter_rows_mut().for_each(|row| _ = normalize(row));
    *w = eigen.vectors.view().transposed_mul(turned.view())?;
    Ok(true)
}

/// The directions whose sources have a kurtosis below `limit`; failing any, that of the lowest.
pub(crate) fn flat_sources(
    white: &White,
    directions: View<'_>,
    limit: f64,
) -> Result<(Matrix, Vec<Warning>)> {
    require(!limit.is_nan(), "the kurtosis limit must be a number")?;
    let sources = directions.mul(white.z.view())?;
    let kurtosis: Vec<f64> = sources.iter_rows().map(white_kurtosis).collect();
    let flat: Vec<usize> = (0..kurtosis.len()).filter(|&k| kurtosis[k] < limit).collect();
    if !flat.is_empty() {
        return Ok((directions.select_rows(&flat), Vec::new()));
    }
    let flattest = highest(kurtosis.iter().map(|kurtosis| -kurtosis));
    let warning = Warning::HighKurtosis { lowest: kurtosis[flattest], limit };
    Ok((directions.select_rows(&[flattest]), vec![warning]))
}
