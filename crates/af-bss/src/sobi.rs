use std::ops::RangeInclusive;

use af_linalg::{Matrix, Rank, View, kernels};
use af_metrics::Concentration;

use crate::error::{require, require_samples, require_stop};
use crate::result::Progress;
use crate::spectra::Spectra;
use crate::white::{LEARNING_FS_HZ, White, rotate_rows};
use crate::{Extracted, Result};

/// Second-order blind identification: the rotation that best diagonalises lagged covariances.
///
/// After Belouchrani et al. (1997) and Castells et al. (2005), but not checked against either
/// paper. It jointly diagonalises the covariances at 17 lags, 20 ms apart, by Jacobi rotations; the
/// atrial source is the one with the highest spectral concentration.
/// What Bonizzi et al. call SOBI is [`StBss`](crate::StBss).
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Sobi {
    /// The number of lags.
    pub lags: usize,
    /// The first lag and the distance between lags, in seconds. Each is rounded to a sample.
    pub lag_step_s: f64,
    /// The bound on the sweeps over all pairs.
    pub max_iterations: usize,
    /// Converged when no angle of a sweep exceeds this, in radians.
    pub tolerance: f64,
    /// The spectral concentration that chooses the source.
    pub concentration: Concentration,
    /// Learning skips samples down to this rate in Hz; infinity uses all.
    pub learning_fs_hz: f64,
    /// How many directions of the signal count.
    pub rank: Rank,
}

impl Default for Sobi {
    fn default() -> Self {
        Self::DEFAULT
    }
}

crate::builders!(Sobi {
    with_lags(lags: usize),
    with_lag_step_s(lag_step_s: f64),
    with_max_iterations(max_iterations: usize),
    with_tolerance(tolerance: f64),
    with_concentration(concentration: Concentration),
    with_learning_fs_hz(learning_fs_hz: f64),
    with_rank(rank: Rank),
});

impl Sobi {
    /// The default parameters.
    pub const DEFAULT: Self = Self {
        lags: 17,
        lag_step_s: 0.02,
        max_iterations: 200,
        tolerance: 1e-3,
        concentration: Concentration::BONIZZI,
        learning_fs_hz: LEARNING_FS_HZ,
        rank: Rank::Numerical,
    };
    /// What `lags` takes.
    pub const LAGS: RangeInclusive<usize> = 1..=1000;

    /// The atrial source of `x`, sampled at `fs` Hz.
    pub fn extract(&self, x: View<'_>, fs: f64) -> Result<Extracted> {
        let white = White::of_signal(x, fs, self.learning_fs_hz, self.rank)?;
        let spectra = Spectra::new(x, fs, &white, self.concentration)?;
        let (rotation, progress) = self.rotation(white.z.view(), fs, white.step)?;
        let atrial = rotation.row(spectra.most_concentrated(rotation.view())?);
        white.extracted(x, atrial, progress, Vec::new())
    }

    /// The directions of the sources in every `step`th sample of white channels, one per row.
    pub(crate) fn rotation(&self, z: View<'_>, fs: f64, step: usize) -> Result<(Matrix, Progress)> {
        require_stop(self.max_iterations, self.tolerance)?;
        require(Self::LAGS.contains(&self.lags), "the number of lags must lie in Sobi::LAGS")?;
        require(self.lag_step_s > 0.0, "the distance between lags must be positive")?;
        let lag =
            |k: usize| ((k as f64 * self.lag_step_s * fs / step as f64).round() as usize).max(1);
        require_samples(lag(self.lags).saturating_mul(2 * step), z.cols() * step)?;

        // Row i holds, for each j, entry (i, j) at every lag.
        let (n, lags) = (z.rows(), self.lags);
        let mut covariances = Matrix::zeros(n, n * lags);
        for k in 0..lags {
            let overlap = z.cols() - lag(k + 1);
            let cross = z.columns(0..overlap).mul_transposed(z.columns(lag(k + 1)..z.cols()))?;
            for (i, j) in (0..n).flat_map(|i| (0..n).map(move |j| (i, j))) {
                covariances[(i, j * lags + k)] =
                    (cross[(i, j)] + cross[(j, i)]) / (2 * overlap) as f64;
            }
        }

        let mut rotation = Matrix::identity(n);
        let progress = Progress::iterate(self.max_iterations, || {
            let mut settled = true;
            for (i, j) in (0..n).flat_map(|i| (i + 1..n).map(move |j| (i, j))) {
                let angle = diagonalising_angle(&covariances, (i, j), lags);
                if angle.abs() > self.tolerance {
                    rotate_rows([&mut covariances, &mut rotation], (i, j), angle);
                    let sin_cos = angle.sin_cos();
                    for row in covariances.iter_rows_mut() {
                        let (left, right) = row.split_at_mut(j * lags);
                        kernels::rotate(&mut left[i * lags..], &mut right[..lags], sin_cos);
                    }
                    settled = false;
                }
            }
            Ok(settled)
        })?;
        Ok((rotation, progress))
    }
}

/// The rotation of a pair that leaves the least in the squares of its off-diagonal entries.
fn diagonalising_angle(covariances: &Matrix, (i, j): (usize, usize), lags: usize) -> f64 {
    let (mut along, mut across) = (0.0, 0.0);
    for k in 0..lags {
        let difference = covariances[(i, i * lags + k)] - covariances[(j, j * lags + k)];
        let off = 2.0 * covariances[(i, j * lags + k)];
        along += difference * difference - off * off;
        across += 2.0 * difference * off;
    }
    f64::atan2(across, along) / 4.0
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use af_linalg::Random;

    use super::*;

    #[test]
    fn the_angle_equals_a_brute_force_search() {
        let mut random = Random::new(3);
        for _ in 0..40 {
            let [a, b, c] = [(); 3].map(|()| [(); 5].map(|()| random.normal()));
            let off_diagonal = |angle: f64| -> f64 {
                let (sin, cos) = (2.0 * angle).sin_cos();
                (0..5).map(|k| (b[k] * cos - (a[k] - c[k]) / 2.0 * sin).powi(2)).sum()
            };
            let covariances = Matrix::from_rows(&[[a, b].concat(), [b, c].concat()]).unwrap();
            let found = off_diagonal(diagonalising_angle(&covariances, (0, 1), 5));
            assert!((0..2000).all(|k| found <= off_diagonal(f64::from(k) * PI / 2000.0) + 1e-12));
        }
    }
}
