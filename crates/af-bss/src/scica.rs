use std::ops::Range;

use af_linalg::{Rank, View, covariance, kernels, project, symmetric_eigen};
use af_metrics::Concentration;

use crate::error::{require, require_stop};
use crate::result::Progress;
use crate::spectra::Spectra;
use crate::white::{White, normalize, reject};
use crate::{Com2, Error, Extracted, Result, Warning};

/// One cycle of slow f-waves: less cannot show their topography.
const SHORTEST_QUIET_S: f64 = 0.25;

/// How far the topography from the T-Q intervals is trusted.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Constraint {
    /// The most concentrated source in the plane of that topography and ICA's (8-12).
    #[default]
    Soft,
    /// The topography is the filter (7).
    Hard,
}

/// Where in the T-Q intervals the topography comes from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Reference {
    /// The first principal component (5).
    #[default]
    Pca,
    /// The most concentrated independent component (4).
    Ica,
}

/// Spatially constrained ICA: the T-Q intervals, free of ventricular activity, point to the source.
///
/// Bonizzi, Phlypo, Zarzoso, Meste and Fred, "Atrial signal extraction in atrial fibrillation ECGs
/// exploiting spatial constraints". Its "conventional ICA" is [`Com2`], as in its comparison.
///
/// Departures from the paper:
/// - The basis vector (8) is normalised, or the plane's basis would not be orthonormal.
/// - It does not give its algebraic solution of (12). Here each possible peak has its band, whose
///   best angle solves a 2x2 eigenproblem, and the best of those angles is taken.
/// - With under 0.25 s of T-Q intervals, the result is that of COM2, with a warning.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Scica {
    /// Soft or hard.
    pub constraint: Constraint,
    /// PCA or ICA.
    pub reference: Reference,
    /// The bound on the sweeps of each ICA.
    pub max_iterations: usize,
    /// As in [`Com2`], in radians.
    pub tolerance: f64,
    /// The spectral concentration (6).
    pub concentration: Concentration,
    /// Learning skips samples down to this rate in Hz; infinity uses all.
    pub learning_fs_hz: f64,
    /// How many directions of the signal count.
    pub rank: Rank,
}

impl Default for Scica {
    fn default() -> Self {
        Self::DEFAULT
    }
}

crate::builders!(Scica {
    with_constraint(constraint: Constraint),
    with_reference(reference: Reference),
    with_max_iterations(max_iterations: usize),
    with_tolerance(tolerance: f64),
    with_concentration(concentration: Concentration),
    with_learning_fs_hz(learning_fs_hz: f64),
    with_rank(rank: Rank),
});

impl Scica {
    /// The default parameters.
    pub const DEFAULT: Self = Self {
        constraint: Constraint::Soft,
        reference: Reference::Pca,
        max_iterations: Com2::DEFAULT.max_iterations,
        tolerance: Com2::DEFAULT.tolerance,
        concentration: Com2::DEFAULT.concentration,
        learning_fs_hz: Com2::DEFAULT.learning_fs_hz,
        rank: Com2::DEFAULT.rank,
    };

    /// One of the four variants.
    pub fn new(constraint: Constraint, reference: Reference) -> Self {
        Self { constraint, reference, ..Self::DEFAULT }
    }

    /// The atrial source of `x`, sampled at `fs` Hz, given the samples of its T-Q intervals.
    pub fn extract(&self, x: View<'_>, fs: f64, quiet: &[Range<usize>]) -> Result<Extracted> {
        require_stop(self.max_iterations, self.tolerance)?;
        require(
            quiet.iter().all(|range| range.start <= range.end && range.end <= x.cols())
                && quiet.windows(2).all(|pair| pair[0].end <= pair[1].start),
            "the T-Q intervals must lie within the signal, in order and without overlap",
        )?;
        let white = White::of_signal(x, fs, self.learning_fs_hz, self.rank)?;
        let Some((topography, first)) = self.topography(x.join_columns(quiet).view(), fs)? else {
            let mut found = self.ica().extract(x, fs)?;
            found.warnings.push(Warning::NoQuietIntervals);
            return Ok(found);
        };
        let mut constraint = white.forward.view().mul_vector(&topography)?;
        normalize(&mut constraint);
        if self.constraint == Constraint::Hard {
            return white.extracted(x, &constraint, first, Vec::new());
        }
        let spectra = Spectra::new(x, fs, &white, self.concentration)?;
        let (independent, second) = self.ica().atrial_direction(&white, &spectra)?;
        let best = best_in_plane(&spectra, constraint, independent)?;
        white.extracted(x, &best, first.then(second), Vec::new())
    }

    fn ica(&self) -> Com2 {
        let Self { max_iterations, tolerance, concentration, learning_fs_hz, rank, .. } = *self;
        Com2 { max_iterations, tolerance, concentration, learning_fs_hz, rank }
    }

    /// The atrial topography of the joined T-Q intervals, unless they are too short or flat.
    fn topography(&self, quiet: View<'_>, fs: f64) -> Result<Option<(Vec<f64>, Progress)>> {
        let is_flat = quiet.iter_rows().all(|row| row.iter().all(|&value| value == row[0]));
        if is_flat || (quiet.cols() as f64) < SHORTEST_QUIET_S * fs {
            return Ok(None);
        }
        if self.reference == Reference::Pca {
            let components = symmetric_eigen(covariance(quiet).view())?.vectors;
            return Ok(Some((components.row(0).to_vec(), Progress::DIRECT)));
        }
        let step = White::step(quiet, fs, self.learning_fs_hz);
        let white = match White::new(quiet, step, self.rank) {
            Err(Error::TooShort { .. } | Error::Algebra(af_linalg::Error::Constant)) => {
                return Ok(None);
            }
            white => white?,
        };
        let spectra = Spectra::new(quiet, fs, &white, self.concentration)?;
        let (direction, progress) = self.ica().atrial_direction(&white, &spectra)?;
        Ok(Some((project(&direction, white.topographies.view())?, progress)))
    }
}

/// Solves (12) in the plane of two unit directions.
fn best_in_plane(spectra: &Spectra, mut e1: Vec<f64>, independent: Vec<f64>) -> Result<Vec<f64>> {
    let mut e2 = independent.clone();
    reject(&mut e2, &e1);
    if normalize(&mut e2) < 1e-9 {
        return Ok(e1);
    }
    let (first, second) = (spectra.of(&e1)?, spectra.of(&e2)?);
    let [p11, p12, p22] = [(&first, &first), (&first, &second), (&second, &second)]
        .map(|(a, b)| spectra.cross_density(a, b));
    let in_band = |density: &[f64], band: &Range<usize>| kernels::sum(&density[band.clone()]);
    let eigen_angles = spectra.bands().map(|band| {
        f64::atan2(2.0 * in_band(&p12, &band), in_band(&p11, &band) - in_band(&p22, &band)) / 2.0
    });
    // With the two given directions among the candidates, the result is never worse than either.
    let given = [0.0, f64::atan2(kernels::dot(&independent, &e2), kernels::dot(&independent, &e1))];
    let angles: Vec<f64> = eigen_angles.chain(given).collect();
    let concentration = |angle: &f64| {
        let (sin, cos) = angle.sin_cos();
        let bins = p11.iter().zip(&p12).zip(&p22);
        let density = bins.map(|((a, b), c)| cos * cos * a + 2.0 * sin * cos * b + sin * sin * c);
        spectra.concentration_of_density(&density.collect::<Vec<_>>())
    };
    let (sin, cos) = angles[crate::spectra::highest(angles.iter().map(concentration))].sin_cos();
    e1.iter_mut().zip(&e2).for_each(|(a, b)| *a = cos * *a + sin * b);
    Ok(e1)
}

#[cfg(test)]
mod tests {
    use std::f64::consts::{PI, TAU};

    use af_linalg::{Matrix, Random};

    use super::*;

    #[test]
    fn the_algebraic_angle_equals_a_brute_force_search() {
        for seed in 0..20 {
            let mut random = Random::new(seed);
            let hz = [random.uniform(4.0, 6.0), random.uniform(7.0, 10.0)];
            let x = Matrix::from_fn(2, 1000, |row, t| {
                (TAU * hz[row] * t as f64 / 100.0).sin() + 0.5 * random.normal()
            });
            let white = White::new(x.view(), 1, Rank::Numerical).unwrap();
            let spectra = Spectra::new(x.view(), 100.0, &white, Concentration::BONIZZI).unwrap();
            let score = |direction: &[f64]| spectra.concentration(&spectra.of(direction).unwrap());
            let found = score(&best_in_plane(&spectra, vec![0.6, 0.8], vec![1.0, 0.0]).unwrap());
            let angles = (0..720).map(|k| f64::from(k) * PI / 720.0);
            let searched =
                angles.map(|angle| score(&[angle.cos(), angle.sin()])).fold(0.0, f64::max);
            assert!((found - searched).abs() < 1e-3, "seed {seed}: {found} against {searched}");
        }
    }
}
