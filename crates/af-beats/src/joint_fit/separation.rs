//! Splits the mean cycle into a ventricular and an atrial wave, by their shapes and lead patterns.
//!
//! Each wave is Gaussian, with a known covariance `K` over time and an unknown one `S` over the
//! leads. So the parts of the cycle that only one wave can make, such as flutter's harmonics, teach
//! its lead pattern, which then divides the parts that both can make:
//!
//! ```text
//! cov(cycle) = Kᵥ ⊗ Sᵥ + Kₐ ⊗ Sₐ + Kₙ ⊗ Sₙ        ventricles + atria + noise
//! ```
//!
//! The generalised eigenvectors of `Kₐ` and `Kᵥ` turn the steps of the cycle into modes that are
//! independent but for their noise, and are taken to be so.

use af_linalg::{
    Cholesky, Matrix, Result, generalized_eigen, gram, kernels, stats, symmetric_eigen,
};

use super::algebra::{add_ridge, scale_columns};
use super::cycle::Cycle;

// Tuned.
/// The share of each wave's mean power that it has in any direction over the leads.
const RIDGES: [f64; 2] = [0.05, 0.005];
/// What the ventricles do beyond their waveforms, from one step to the next, in heights of the T wave.
const ROUGHNESS: f64 = 0.004;
/// The variances of the two waves start at these multiples of the cycle's,
const FIRST_VARIANCES: [f64; 2] = [8.0, 0.08];
/// and are improved so many times.
const ROUNDS: usize = 4;

// Numerical.
/// This share of the noise's covariance orders the modes that the atria do not reach.
const TIE_BREAK: f64 = 1e-4;

/// The shapes that a wave may take.
pub(super) struct Waves {
    /// Waveforms by steps.
    steps: Matrix,
    /// `K`.
    covariance: Matrix,
}

impl Waves {
    /// From waveforms by the points of a cycle.
    pub(super) fn new(waveforms: &Matrix) -> Self {
        let step = |row, k| waveforms[(row, k + 1)] - waveforms[(row, k)];
        let steps = Matrix::from_fn(waveforms.rows(), waveforms.cols() - 1, step);
        Self { covariance: gram(steps.transposed().view()), steps }
    }

    pub(super) fn count(&self) -> usize {
        self.steps.rows()
    }
}

pub(super) struct Separation {
    /// The log likelihood of the cycle, up to a constant.
    pub(super) evidence: f64,
    /// The likeliest atrial wave: leads by waveforms.
    pub(super) atrial: Matrix,
}

impl Separation {
    pub(super) fn of(cycle: &Cycle, ventricles: &Waves, atria: &Waves) -> Result<Self> {
        let modes = Modes::new(cycle, ventricles, atria)?;
        let mut patterns = first_patterns(cycle);
        for _ in 0..ROUNDS {
            let fit = modes.fit(&patterns)?;
            for (wave, pattern) in patterns.iter_mut().enumerate() {
                *pattern = fit.improve(pattern, &modes.variances[wave])?;
                add_ridge(pattern, RIDGES[wave]);
            }
        }
        let fit = modes.fit(&patterns)?;
        let atrial =
            patterns[1].view().mul(fit.weighted.view())?.view().mul(modes.atrial.view())?;
        Ok(Self { evidence: fit.evidence + modes.log_jacobian, atrial })
    }
}

/// `Sᵥ` starts with the lead pattern of the whole cycle, and `Sₐ` with none.
fn first_patterns(cycle: &Cycle) -> [Matrix; 2] {
    let mut levels = cycle.steps.transposed();
    for row in levels.iter_rows_mut() {
        (1..row.len()).for_each(|k| row[k] += row[k - 1]);
    }
    levels.center_rows();
    let (mut ventricular, mut atrial) = (gram(levels.view()), Matrix::identity(levels.rows()));
    ventricular.scale(FIRST_VARIANCES[0] / levels.cols() as f64);
    atrial.scale(FIRST_VARIANCES[1] * stats::rms(levels.as_slice()).powi(2));
    add_ridge(&mut ventricular, RIDGES[0]);
    [ventricular, atrial]
}

struct Modes<'a> {
    /// The cycle: modes by leads.
    values: Matrix,
    /// The atrial waveforms: modes by waveforms.
    atrial: Matrix,
    /// The diagonals of `Kᵥ`, `Kₐ` and `Kₙ`.
    variances: [Vec<f64>; 3],
    /// `Sₙ`.
    noise: &'a Matrix,
    /// What the change from steps to modes adds to a log likelihood.
    log_jacobian: f64,
}

impl<'a> Modes<'a> {
    fn new(cycle: &'a Cycle, ventricles: &Waves, atria: &Waves) -> Result<Self> {
        let noise = cycle.noise_over_steps.view();
        let (mut ventricular, mut atrial) =
            (ventricles.covariance.clone(), atria.covariance.clone());
        ventricular.add_scaled(ROUGHNESS.powi(2), noise)?;
        atrial.add_scaled(TIE_BREAK, noise)?;
        let filters = generalized_eigen(atrial.view(), ventricular.view())?.vectors;
        let atrial = filters.view().mul_transposed(atria.steps.view())?;
        let diagonal = |a: &Matrix, b: &Matrix| {
            a.iter_rows().zip(b.iter_rows()).map(|(a, b)| kernels::dot(a, b)).collect()
        };
        let variances = [
            vec![1.0; filters.rows()],
            diagonal(&atrial, &atrial),
            diagonal(&filters.view().mul(noise)?, &filters),
        ];
        let log_determinant = Cholesky::new(ventricular.view())?.log_determinant();
        Ok(Self {
            values: filters.view().mul(cycle.steps.view())?,
            atrial,
            variances,
            noise: &cycle.noise_over_leads,
            log_jacobian: -0.5 * cycle.steps.cols() as f64 * log_determinant,
        })
    }

    fn fit(&self, [ventricular, atrial]: &[Matrix; 2]) -> Result<Fit> {
        let (mut precisions, mut weighted, mut evidence) = (Vec::new(), Vec::new(), 0.0);
        for (k, values) in self.values.iter_rows().enumerate() {
            let mut covariance = ventricular.clone();
            covariance.add_scaled(self.variances[1][k], atrial.view())?;
            covariance.add_scaled(self.variances[2][k], self.noise.view())?;
            let factor = Cholesky::new(covariance.view())?;
            let precision = factor.inverse();
            let weights = precision.view().mul_vector(values)?;
            evidence -= 0.5 * (factor.log_determinant() + kernels::dot(&weights, values));
            precisions.push(precision);
            weighted.push(weights);
        }
        Ok(Fit { precisions, weighted: Matrix::from_rows(&weighted)?.transposed(), evidence })
    }
}

/// The modes under one pair of lead patterns.
struct Fit {
    /// The inverse covariance of each mode,
    precisions: Vec<Matrix>,
    /// and its values times that: leads by modes.
    weighted: Matrix,
    evidence: f64,
}

impl Fit {
    /// A likelier `S` for the wave that has these variances in the modes. It solves `S G S = E`,
    /// where `G` is the information that the modes hold and `E` the energy that they give the wave.
    fn improve(&self, pattern: &Matrix, variances: &[f64]) -> Result<Matrix> {
        let mut information = Matrix::zeros(pattern.rows(), pattern.rows());
        for (precision, &variance) in self.precisions.iter().zip(variances) {
            information.add_scaled(variance, precision.view())?;
        }
        let mut wave = pattern.view().mul(self.weighted.view())?;
        scale_columns(&mut wave, &variances.iter().map(|v| v.sqrt()).collect::<Vec<_>>());
        // With `G = L Lᵀ`, `Lᵀ S L` is the root of `Lᵀ E L`.
        let factor = Cholesky::new(information.view())?;
        let energy = gram(factor.factor().view().transposed_mul(wave.view())?.view());
        let eigen = symmetric_eigen(energy.view())?;
        let mut half = eigen.vectors.view().mul(factor.inverse_factor().view())?.transposed();
        let roots: Vec<f64> = eigen.values.iter().map(|e| e.max(0.0).sqrt().sqrt()).collect();
        scale_columns(&mut half, &roots);
        Ok(gram(half.view()))
    }
}
