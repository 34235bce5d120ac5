//! The prior of a template: small, smooth, and at each moment in few directions over the leads.
//!
//! It is learnt from the current template, and keeps a beat that is alone in its class from taking
//! its f-waves with it. Its precision is over the coefficients, splines by leads, in row order.

use af_linalg::{Matrix, Result, View, kernels};

use super::algebra::{gaussian, scale_columns};
use super::spline::Basis;

// Tuned.
/// The standard deviation, in splines, of the window over which the directions are learnt.
const NEARBY_SPLINES: f64 = 1.8;
const SIZE: Penalty =
    Penalty { stencil: &[1.0], along: 0.55, anywhere: 0.003, floor: 1.2e-4, after_t: 0.25 };
const CURVATURE: Penalty = Penalty {
    stencil: &[1.0, -2.0, 1.0],
    along: 0.45,
    anywhere: 0.008,
    floor: 1.6e-3,
    after_t: 1.0,
};
/// Before a QRS complex without a P wave, the template is expected to have this share of the power
/// seen near it. The rest is f-waves that the mean beat has caught.
const BEFORE_QRS_SHARE: f64 = 0.2;
/// That share, and the one after the T wave, hold from this far outside the marks.
const MARGIN_S: f64 = 0.02;

/// Expects each difference of neighbouring coefficients to point, over the leads, where the
/// differences near it do, and to be about as large. With `C` their covariance, its own is
///
/// ```text
/// along C + (anywhere mean(diag C) + floor background power) I
/// ```
struct Penalty {
    /// The weights of the coefficients in a difference.
    stencil: &'static [f64],
    along: f64,
    anywhere: f64,
    floor: f64,
    /// The share of `C` that is expected after the T wave.
    after_t: f64,
}

const PENALTIES: [Penalty; 2] = [SIZE, CURVATURE];

/// The template's part of `P`.
#[derive(Debug)]
pub(super) struct TemplatePrior {
    leads: usize,
    /// For each penalty, one row per difference, of its inverse covariance over the leads.
    precisions: Vec<Matrix>,
}

impl TemplatePrior {
    /// For a background of the given power.
    pub(super) fn new(template: &Matrix, basis: &Basis, power: f64) -> Result<Self> {
        let precisions = PENALTIES.iter().map(|it| it.precisions(template, basis, power));
        Ok(Self { leads: template.cols(), precisions: precisions.collect::<Result<_>>()? })
    }

    /// Each difference's stencil, its first spline, and its precision.
    fn differences(&self) -> impl Iterator<Item = (&[f64], usize, &[f64])> {
        PENALTIES.iter().zip(&self.precisions).flat_map(|(penalty, precisions)| {
            precisions.iter_rows().enumerate().map(|(first, row)| (penalty.stencil, first, row))
        })
    }

    /// `P a`.
    pub(super) fn times(&self, template: &[f64]) -> Vec<f64> {
        let (leads, mut out) = (self.leads, vec![0.0; template.len()]);
        let mut weighted = vec![0.0; leads];
        for (stencil, first, precision) in self.differences() {
            weighted.fill(0.0);
            for (lead, row) in precision.chunks_exact(leads).enumerate() {
                let difference = difference(stencil, &template[first * leads + lead..], leads);
                weighted.iter_mut().zip(row).for_each(|(sum, value)| *sum += difference * value);
            }
            for (weight, target) in stencil.iter().zip(out[first * leads..].chunks_exact_mut(leads))
            {
                target.iter_mut().zip(&weighted).for_each(|(sum, value)| *sum += weight * value);
            }
        }
        out
    }

    /// Adds `P` to the upper triangle of a matrix whose template starts at row and column `start`.
    pub(super) fn add_to(&self, matrix: &mut Matrix, start: usize) {
        let leads = self.leads;
        for (stencil, first, precision) in self.differences() {
            for (i, a) in stencil.iter().enumerate() {
                let corner = start + (first + i) * leads;
                for (lead, row) in precision.chunks_exact(leads).enumerate() {
                    let blocks = matrix.row_mut(corner + lead)[corner..].chunks_exact_mut(leads);
                    for (block, b) in blocks.zip(&stencil[i..]) {
                        block.iter_mut().zip(row).for_each(|(sum, value)| *sum += a * b * value);
                    }
                }
            }
        }
    }
}

/// The stencil over coefficients that lie `stride` apart.
fn difference(stencil: &[f64], coefficients: &[f64], stride: usize) -> f64 {
    stencil.iter().enumerate().map(|(k, weight)| weight * coefficients[k * stride]).sum()
}

/// Inverts positive definite matrices of `size` rows by Gauss and Jordan's method, all at once. Each
/// is a column, in row order. They are too small to fill a vector register one by one.
fn invert_columns(matrices: &mut Matrix, size: usize) {
    let mut factors = vec![0.0; matrices.cols()];
    kernels::vectorized(
        #[inline(always)]
        || {
            for pivot in 0..size {
                let diagonal = matrices.row_mut(pivot * size + pivot);
                factors
                    .iter_mut()
                    .zip(&*diagonal)
                    .for_each(|(factor, value)| *factor = 1.0 / value);
                diagonal.fill(1.0);
                for j in 0..size {
                    let values = matrices.row_mut(pivot * size + j).iter_mut();
                    values.zip(&factors).for_each(|(value, factor)| *value *= factor);
                }
                for i in (0..size).filter(|&i| i != pivot) {
                    factors.fill(0.0);
                    factors.swap_with_slice(matrices.row_mut(i * size + pivot));
                    for j in 0..size {
                        let (target, source) =
                            matrices.row_pair_mut(i * size + j, pivot * size + j);
                        for ((target, source), factor) in
                            target.iter_mut().zip(source).zip(&factors)
                        {
                            *target -= factor * *source;
                        }
                    }
                }
            }
        },
    );
}

impl Penalty {
    /// Of the power seen near the difference that starts at spline `first`.
    fn expected_share(&self, basis: &Basis, first: usize) -> f64 {
        let (time, extent) = (basis.centre(first + self.stencil.len() / 2), basis.extent);
        if time > extent.t_end + MARGIN_S {
            self.after_t
        } else if time < extent.qrs_onset - MARGIN_S && !extent.has_p_wave {
            BEFORE_QRS_SHARE
        } else {
            1.0
        }
    }

    /// One row for each difference, of its inverse covariance given the differences near it.
    fn precisions(&self, template: &Matrix, basis: &Basis, power: f64) -> Result<Matrix> {
        let (leads, count) = (template.cols(), template.rows() + 1 - self.stencil.len());
        let differences = Matrix::from_fn(leads, count, |lead, k| {
            difference(self.stencil, &template.as_slice()[k * leads + lead..], leads)
        });
        let mut products = Vec::with_capacity(leads * leads * count);
        for a in differences.iter_rows() {
            differences
                .iter_rows()
                .for_each(|b| products.extend(a.iter().zip(b).map(|(a, b)| a * b)));
        }
        let bell: Vec<f64> = (0..count).map(|k| gaussian(k as f64 / NEARBY_SPLINES)).collect();
        let mut nearness = Matrix::from_fn(count, count, |i, j| bell[i.abs_diff(j)]);
        let share = |(k, row)| self.expected_share(basis, k) / kernels::sum(row);
        let shares: Vec<f64> = nearness.iter_rows().enumerate().map(share).collect();
        scale_columns(&mut nearness, &shares);
        let mut covariances = View::new(&products, leads * leads, count)?.mul(nearness.view())?;

        let diagonal = (0..leads).map(|lead| lead * leads + lead);
        let mut isotropic = vec![self.floor * power; count];
        for row in diagonal.clone() {
            kernels::add_scaled(&mut isotropic, self.anywhere / leads as f64, covariances.row(row));
        }
        covariances.scale(self.along);
        diagonal.for_each(|row| kernels::add_scaled(covariances.row_mut(row), 1.0, &isotropic));
        invert_columns(&mut covariances, leads);
        Ok(covariances.transposed())
    }
}

#[cfg(test)]
mod tests {
    use af_linalg::{Cholesky, Random, gram};

    use super::*;

    #[test]
    fn matrices_inverted_together_are_those_inverted_alone() {
        let mut random = Random::new(1);
        let mut positive = || gram(Matrix::from_fn(5, 9, |_, _| random.normal()).view());
        let all: Vec<Matrix> = (0..11).map(|_| positive()).collect();
        let mut together = Matrix::from_fn(25, all.len(), |k, which| all[which].as_slice()[k]);
        invert_columns(&mut together, 5);
        for (which, matrix) in all.iter().enumerate() {
            let alone = Cholesky::new(matrix.view()).unwrap().inverse();
            for (found, expected) in together.column(which).iter().zip(alone.as_slice()) {
                assert!((found - expected).abs() < 1e-10, "{found} {expected}");
            }
        }
    }
}
