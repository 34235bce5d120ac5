use std::f64::consts::FRAC_PI_2;

use af_linalg::{Matrix, Random, Rank, View, project};
use af_metrics::Concentration;

use crate::cumulants::Cumulants;
use crate::error::{require, require_stop};
use crate::result::Progress;
use crate::spectra::Spectra;
use crate::white::{LEARNING_FS_HZ, White, rotate_rows};
use crate::{Extracted, Result};

/// How the angle of a pair is estimated from its fourth-order cumulants.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Estimator {
    /// The largest difference of the two kurtoses: the paper's (6).
    #[default]
    Aeml,
    /// The sum of the two kurtoses furthest from zero.
    Eml,
    /// For each pair, whichever of the two is better defined.
    Combined,
}

/// Extraction by the difference in kurtosis, under a constraint on the spectrum.
///
/// Phlypo et al.'s kurtic difference. A reference source is rotated against each other white
/// channel in turn, by the angle that parts their kurtoses most. A rotation is kept only if it
/// raises the spectral concentration (criterion 1), and the sweeps end when none is kept.
///
/// Departures from the paper:
/// - It leaves open which white channel is the first reference. Here it is the flattest axis of
///   the fourth moments, which does not depend on the order, scale or sign of the leads.
/// - The bootstrap is off by default, as it only adds chance to a single run.
/// - It cites the EML and combined estimators without their formulas, which are recalled.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct KurticDifference {
    /// How each angle is estimated.
    pub estimator: Estimator,
    /// Estimates each angle from so many samples, drawn anew with replacement.
    pub bootstrap: Option<usize>,
    /// The seed of the bootstrap.
    pub seed: u64,
    /// The bound on the sweeps.
    pub max_iterations: usize,
    /// The least gain in spectral concentration for which a rotation is kept.
    pub tolerance: f64,
    /// The spectral concentration of criterion 1.
    pub concentration: Concentration,
    /// Learning skips samples down to this rate in Hz; infinity uses all.
    pub learning_fs_hz: f64,
    /// How many directions of the signal count.
    pub rank: Rank,
}

impl Default for KurticDifference {
    fn default() -> Self {
        Self {
            estimator: Estimator::Aeml,
            bootstrap: None,
            seed: 0,
            max_iterations: 50,
            tolerance: 1e-6,
            concentration: Concentration::KURTIC_DIFFERENCE,
            learning_fs_hz: LEARNING_FS_HZ,
            rank: Rank::default(),
        }
    }
}

impl KurticDifference {
    /// The atrial source of `x`, sampled at `fs` Hz.
    pub fn extract(&self, x: View<'_>, fs: f64) -> Result<Extracted> {
        require_stop(self.max_iterations, self.tolerance)?;
        require(
            self.bootstrap.is_none_or(|size| (10..=10_000_000).contains(&size)),
            "a bootstrap takes from 10 to 10,000,000 samples",
        )?;
        let mut white = White::of_signal(x, fs, self.learning_fs_hz, self.rank)?;
        let mut spectra = Spectra::new(x, fs, &white, self.concentration)?;
        let (mut rotation, mut random) = (Matrix::identity(white.rank()), Random::new(self.seed));
        let mut best = spectra.concentration(spectra.rows.row(0));
        let progress = Progress::iterate(self.max_iterations, || {
            let mut settled = true;
            for j in 1..white.rank() {
                let estimate = self.angle(white.z.row(0), white.z.row(j), &mut random);
                let pair = spectra.rows.view().select_rows(&[0, j]);
                let mut kept = None;
                // A quarter turn more makes the other output the reference.
                for angle in [estimate, estimate + FRAC_PI_2] {
                    let output = project(&[angle.cos(), angle.sin()], pair.view())?;
                    let concentration = spectra.concentration(&output);
                    if concentration > best + self.tolerance {
                        (best, kept) = (concentration, Some(angle));
                    }
                }
                if let Some(angle) = kept {
                    rotate_rows([&mut white.z, &mut spectra.rows, &mut rotation], (0, j), angle);
                    settled = false;
                }
            }
            Ok(settled)
        })?;
        white.extracted(x, rotation.row(0), progress, Vec::new())
    }

    fn angle(&self, reference: &[f64], other: &[f64], random: &mut Random) -> f64 {
        let cumulants = match self.bootstrap {
            None => Cumulants::of(reference, other),
            Some(size) => {
                let drawn = (0..size).map(|_| random.index(reference.len()));
                let (first, second): (Vec<_>, Vec<_>) =
                    drawn.map(|t| (reference[t], other[t])).unzip();
                Cumulants::of(&first, &second)
            }
        };
        match self.estimator {
            Estimator::Aeml => cumulants.aeml(),
            Estimator::Eml => cumulants.eml(),
            Estimator::Combined => cumulants.combined(),
        }
    }
}
