use std::f64::consts::FRAC_PI_2;
use std::ops::RangeInclusive;

use af_linalg::{Matrix, Random, Rank, View};
use af_metrics::Concentration;

use crate::cumulants::Cumulants;
use crate::error::{require, require_stop};
use crate::result::Progress;
use crate::spectra::{Spectra, highest};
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
/// - It leaves open which white channel is the first reference, and the sweeps stop at the first
///   dead end. Here the four most concentrated are tried, and the best result is kept.
/// - The bootstrap is off by default, as it only adds chance to a single run.
/// - It cites the EML and combined estimators without their formulas. With the fourth-order
///   cumulants `kij` of a pair, `xi4 = (k40 - 6 k22 + k04) + 4i (k31 - k13)`,
///   `xi2 = (k40 - k04) + 2i (k31 + k13)` and `b = k40 + 2 k22 + k04`, EML here rotates by
///   `arg(sign(b) xi4) / 4`. The combined one uses EML where `|xi4| > |xi2|`, and AEML elsewhere.
///   Neither was checked against the cited source.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct KurticDifference {
    /// How each angle is estimated.
    pub estimator: Estimator,
    /// Estimates each angle from so many samples, drawn anew with replacement.
    pub bootstrap: Option<usize>,
    /// The seed of the bootstrap.
    pub seed: u64,
    /// How many white channels, the most concentrated first, are tried as the first reference.
    pub starts: usize,
    /// The bound on the sweeps from each start.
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
        Self::DEFAULT
    }
}

crate::builders!(KurticDifference {
    with_estimator(estimator: Estimator),
    with_bootstrap(bootstrap: impl Into<Option<usize>>),
    with_seed(seed: u64),
    with_starts(starts: usize),
    with_max_iterations(max_iterations: usize),
    with_tolerance(tolerance: f64),
    with_concentration(concentration: Concentration),
    with_learning_fs_hz(learning_fs_hz: f64),
    with_rank(rank: Rank),
});

/// The end of the sweeps from one start.
struct Run {
    direction: Vec<f64>,
    concentration: f64,
    progress: Progress,
}

impl KurticDifference {
    /// The default parameters.
    pub const DEFAULT: Self = Self {
        estimator: Estimator::Aeml,
        bootstrap: None,
        seed: 0,
        starts: 4,
        max_iterations: 50,
        tolerance: 1e-6,
        concentration: Concentration::KURTIC_DIFFERENCE,
        learning_fs_hz: LEARNING_FS_HZ,
        rank: Rank::Numerical,
    };
    /// What `bootstrap` takes.
    pub const BOOTSTRAP: RangeInclusive<usize> = 10..=10_000_000;

    /// The atrial source of `x`, sampled at `fs` Hz.
    pub fn extract(&self, x: View<'_>, fs: f64) -> Result<Extracted> {
        require_stop(self.max_iterations, self.tolerance)?;
        require(
            self.bootstrap.is_none_or(|size| Self::BOOTSTRAP.contains(&size)),
            "a bootstrap takes from 10 to 10,000,000 samples",
        )?;
        require(self.starts > 0, "there must be at least one start")?;
        let white = White::of_signal(x, fs, self.learning_fs_hz, self.rank)?;
        let spectra = Spectra::new(x, fs, &white, self.concentration)?;
        let given: Vec<f64> =
            spectra.rows.iter_rows().map(|row| spectra.concentration(row)).collect();
        let mut order: Vec<usize> = (0..white.rank()).collect();
        order.sort_by(|&a, &b| given[b].total_cmp(&given[a]));

        let mut random = Random::new(self.seed);
        let runs = order.iter().take(self.starts);
        let runs = runs.map(|&reference| self.sweeps(&white, &spectra, reference, &mut random));
        let runs = runs.collect::<Result<Vec<_>>>()?;
        let best = &runs[highest(runs.iter().map(|run| run.concentration))];
        white.extracted(x, &best.direction, best.progress, Vec::new())
    }

    /// The paper's table 1, with one of the white channels as the first reference.
    fn sweeps(
        &self,
        white: &White,
        spectra: &Spectra,
        reference: usize,
        random: &mut Random,
    ) -> Result<Run> {
        let (mut z, mut transforms) = (white.z.clone(), spectra.rows.clone());
        let mut rotation = Matrix::identity(white.rank());
        let mut best = spectra.concentration(transforms.row(reference));
        let progress = Progress::iterate(self.max_iterations, || {
            let mut settled = true;
            for j in (0..white.rank()).filter(|&j| j != reference) {
                let estimate = self.angle(z.row(reference), z.row(j), random);
                let mut pair = transforms.view().select_rows(&[reference, j]);
                rotate_rows([&mut pair], (0, 1), estimate);
                let mut kept = None;
                // A quarter turn more makes the other output the reference.
                for (output, angle) in pair.iter_rows().zip([estimate, estimate + FRAC_PI_2]) {
                    let concentration = spectra.concentration(output);
                    if concentration > best + self.tolerance {
                        (best, kept) = (concentration, Some(angle));
                    }
                }
                if let Some(angle) = kept {
                    rotate_rows([&mut z, &mut transforms, &mut rotation], (reference, j), angle);
                    settled = false;
                }
            }
            Ok(settled)
        })?;
        Ok(Run { direction: rotation.row(reference).to_vec(), concentration: best, progress })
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
