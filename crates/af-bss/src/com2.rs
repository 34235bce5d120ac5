use af_linalg::{Matrix, Rank, View};
use af_metrics::Concentration;

use crate::cumulants::Cumulants;
use crate::error::require_stop;
use crate::result::Progress;
use crate::spectra::Spectra;
use crate::white::{LEARNING_FS_HZ, White, rotate_rows};
use crate::{Extracted, Result, Separated};

/// COM2: independent component analysis by plane rotations that maximise the squared kurtoses.
///
/// Comon (1994), as Bonizzi et al. use it: the atrial source is the one with the highest spectral
/// concentration. Each pair is rotated by the angle that maximises the sum of its squared kurtoses.
/// That angle is tested against a search; the code was not checked against Comon's paper.
///
/// Departure: Comon's rule of about `1 + sqrt(n)` sweeps says nothing about convergence, so the
/// sweeps go on until the angles vanish.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Com2 {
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

impl Default for Com2 {
    fn default() -> Self {
        Self::DEFAULT
    }
}

crate::builders!(Com2 {
    with_max_iterations(max_iterations: usize),
    with_tolerance(tolerance: f64),
    with_concentration(concentration: Concentration),
    with_learning_fs_hz(learning_fs_hz: f64),
    with_rank(rank: Rank),
});

impl Com2 {
    /// The default parameters.
    pub const DEFAULT: Self = Self {
        max_iterations: 50,
        tolerance: 5e-3,
        concentration: Concentration::BONIZZI,
        learning_fs_hz: LEARNING_FS_HZ,
        rank: Rank::Numerical,
    };

    /// The atrial source of `x`, sampled at `fs` Hz.
    pub fn extract(&self, x: View<'_>, fs: f64) -> Result<Extracted> {
        let white = White::of_signal(x, fs, self.learning_fs_hz, self.rank)?;
        let spectra = Spectra::new(x, fs, &white, self.concentration)?;
        let (atrial, progress) = self.atrial_direction(&white, &spectra)?;
        white.extracted(x, &atrial, progress, Vec::new())
    }

    /// Plain independent component analysis of any matrix, on all of its samples.
    pub fn separate(&self, x: View<'_>) -> Result<Separated> {
        let white = White::new(x, 1, self.rank)?;
        let (rotation, progress) = self.rotation(white.z.clone())?;
        white.separated(x, rotation.view(), progress)
    }

    pub(crate) fn atrial_direction(
        &self,
        white: &White,
        spectra: &Spectra,
    ) -> Result<(Vec<f64>, Progress)> {
        let (rotation, progress) = self.rotation(white.z.clone())?;
        Ok((rotation.row(spectra.most_concentrated(rotation.view())?).to_vec(), progress))
    }

    fn rotation(&self, mut z: Matrix) -> Result<(Matrix, Progress)> {
        require_stop(self.max_iterations, self.tolerance)?;
        let mut rotation = Matrix::identity(z.rows());
        let progress = Progress::iterate(self.max_iterations, || {
            let mut settled = true;
            for i in 0..z.rows() {
                for j in i + 1..z.rows() {
                    let angle = Cumulants::of(z.row(i), z.row(j)).com2();
                    if angle.abs() > self.tolerance {
                        rotate_rows([&mut z, &mut rotation], (i, j), angle);
                        settled = false;
                    }
                }
            }
            Ok(settled)
        })?;
        Ok((rotation, progress))
    }
}
