//! The first step of every method: uncorrelated channels of unit variance.

use af_linalg::{Matrix, Rank, View, Whitening, gram, kernels, project, stats, symmetric_eigen};

use crate::error::{require, require_rate, require_samples};
use crate::result::Progress;
use crate::{Error, Extracted, Result, Separated, Warning};

/// The rate at which a signal below 60 Hz shows all that it holds.
pub(crate) const LEARNING_FS_HZ: f64 = 125.0;
/// Samples are skipped only while this many per channel remain.
const SAMPLES_PER_CHANNEL: usize = 100;
/// One second holds three cycles of the slowest f-waves.
const SHORTEST_S: f64 = 1.0;

/// Samples worked on at a time, so that they stay in the cache.
const BLOCK: usize = 1280;

/// White channels, and the way to them.
///
/// White channels are defined only up to a rotation. These diagonalise `E[|z|^2 z z']`, flattest
/// first, which no reordering, scaling or mixing of the input changes except in sign. So no method
/// that starts from them depends on those either, and they are already roughly independent.
pub(crate) struct White {
    /// Every `step`th sample of the white channels.
    pub(crate) z: Matrix,
    pub(crate) step: usize,
    /// From channels to white channels.
    pub(crate) forward: Matrix,
    /// The topography of each white channel, one per row.
    pub(crate) topographies: Matrix,
}

impl White {
    /// Whitens a signal to extract from, skipping samples down to `learning_fs`.
    ///
    /// No low-pass comes first: the moments of every `step`th sample are those of all.
    pub(crate) fn of_signal(x: View<'_>, fs: f64, learning_fs: f64, rank: Rank) -> Result<Self> {
        require_rate(fs)?;
        require(learning_fs > 0.0, "the sampling rate for learning must be positive")?;
        require_samples((SHORTEST_S * fs).ceil() as usize, x.cols())?;
        let white = Self::new(x, Self::step(x, fs, learning_fs), rank)?;
        if white.rank() < 2 { Err(Error::OneChannel) } else { Ok(white) }
    }

    pub(crate) fn step(x: View<'_>, fs: f64, learning_fs: f64) -> usize {
        let affordable = x.cols() / (SAMPLES_PER_CHANNEL * x.rows().max(1));
        ((fs / learning_fs) as usize).min(affordable).max(1)
    }

    pub(crate) fn new(x: View<'_>, step: usize, rank: Rank) -> Result<Self> {
        require(rank != Rank::AtMost(0), "the rank must be at least 1")?;
        require_samples(x.rows() + 1, x.cols())?;
        if !x.is_finite() {
            return Err(af_linalg::Error::NotFinite.into());
        }
        let count = x.cols().div_ceil(step);
        let mut centred = Matrix::zeros(x.rows(), count);
        for (kept, row) in centred.iter_rows_mut().zip(x.iter_rows()) {
            // Less its first sample, a constant channel is exactly zero.
            kept.iter_mut().zip(row.chunks(step)).for_each(|(kept, x)| *kept = x[0] - row[0]);
            let mean = stats::mean(kept);
            kept.iter_mut().for_each(|value| *value -= mean);
        }
        let mut covariance = gram(centred.view());
        covariance.scale(1.0 / count as f64);
        let whitening = Whitening::from_covariance(covariance.view(), rank)?;
        let rotation = fourth_order_axes(whitening.forward().view(), centred.view())?;
        let forward = rotation.view().mul(whitening.forward().view())?;
        let topographies = rotation.view().mul_transposed(whitening.backward().view())?;
        Ok(Self { z: forward.view().mul(centred.view())?, step, forward, topographies })
    }

    pub(crate) fn rank(&self) -> usize {
        self.forward.rows()
    }

    /// The weights on the channels that equal `direction` on the white channels.
    pub(crate) fn filter(&self, direction: &[f64]) -> Result<Vec<f64>> {
        Ok(project(direction, self.forward.view())?)
    }

    /// The source in a direction of the white channels.
    pub(crate) fn extracted(
        &self,
        x: View<'_>,
        direction: &[f64],
        progress: Progress,
        warnings: Vec<Warning>,
    ) -> Result<Extracted> {
        Extracted::new(x, self.filter(direction)?, progress, warnings)
    }

    /// The sources in the orthonormal directions that are the rows of `rotation`.
    pub(crate) fn separated(
        self,
        x: View<'_>,
        rotation: View<'_>,
        progress: Progress,
    ) -> Result<Separated> {
        drop(self.z);
        let topographies = rotation.mul(self.topographies.view())?;
        Separated::new(x, rotation.mul(self.forward.view())?, topographies, progress)
    }
}

/// Whitens all of a long signal for FastICA, without a copy in double precision.
pub(crate) fn whiten_to_tiles(x: View<'_>, rank: Rank) -> Result<(Whitening, kernels::Tiles)> {
    let means: Vec<f64> = x.iter_rows().map(stats::mean).collect();
    let blocks = (0..x.cols()).step_by(BLOCK).map(|start| {
        let mut block = x.columns(start..start + BLOCK).to_matrix();
        for (row, mean) in block.iter_rows_mut().zip(&means) {
            row.iter_mut().for_each(|value| *value -= mean);
        }
        (start, block)
    });
    let mut covariance = Matrix::zeros(x.rows(), x.rows());
    for (_, block) in blocks.clone() {
        covariance.add_scaled(1.0 / x.cols() as f64, gram(block.view()).view())?;
    }
    let whitening = Whitening::from_covariance(covariance.view(), rank)?;
    let mut tiles = kernels::Tiles::zeros(whitening.rank(), x.cols());
    for (start, block) in blocks {
        tiles.fill(start, whitening.forward().view().mul(block.view())?.view());
    }
    Ok((whitening, tiles))
}

/// The eigenvectors of `E[|z|^2 z z']` for `z = whitener * centred`, from the lowest value up.
fn fourth_order_axes(whitener: View<'_>, centred: View<'_>) -> Result<Matrix> {
    let rank = whitener.rows();
    let mut sum = Matrix::zeros(rank, rank);
    for start in (0..centred.cols()).step_by(BLOCK) {
        let mut z = whitener.mul(centred.columns(start..start + BLOCK))?;
        let mut lengths = vec![0.0; z.cols()];
        kernels::vectorized(
            #[inline(always)]
            || {
                for row in z.iter_rows() {
                    lengths.iter_mut().zip(row).for_each(|(sum, z)| *sum += z * z);
                }
                lengths.iter_mut().for_each(|sum| *sum = sum.sqrt());
                for row in z.iter_rows_mut() {
                    row.iter_mut().zip(&lengths).for_each(|(z, length)| *z *= length);
                }
            },
        );
        sum.add_scaled(1.0, gram(z.view()).view())?;
    }
    let flattest_first: Vec<usize> = (0..rank).rev().collect();
    Ok(symmetric_eigen(sum.view())?.vectors.view().select_rows(&flattest_first))
}

/// Scales a vector to length 1, and returns the length that it had. Zero stays zero.
pub(crate) fn normalize(vector: &mut [f64]) -> f64 {
    let length = kernels::dot(vector, vector).sqrt();
    if length > 0.0 {
        crate::result::scale(vector, 1.0 / length);
    }
    length
}

/// Takes from `vector` its part along a unit vector.
pub(crate) fn reject(vector: &mut [f64], unit: &[f64]) {
    kernels::add_scaled(vector, -kernels::dot(vector, unit), unit);
}

/// The same Givens rotation of two rows of each matrix.
pub(crate) fn rotate_rows<const N: usize>(
    matrices: [&mut Matrix; N],
    (i, j): (usize, usize),
    angle: f64,
) {
    let sin_cos = angle.sin_cos();
    for matrix in matrices {
        let (first, second) = matrix.row_pair_mut(i, j);
        kernels::rotate(first, second, sin_cos);
    }
}
