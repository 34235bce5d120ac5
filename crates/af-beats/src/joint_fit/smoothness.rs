//! The prior of a template: small, smooth, and at each moment in few directions over the leads.
//!
//! It is learnt from the current template, and keeps a beat that is alone in its class from taking
//! its f-waves with it. Its precision is over the coefficients, splines by leads, in row order.

use af_linalg::{Cholesky, Matrix, Result, kernels, project};

use super::algebra::{add_to_diagonal, gaussian, mean_power};

// Tuned.
/// The standard deviation, in splines, of the window over which the directions are learnt.
const NEARBY_SPLINES: f64 = 2.0;
const SIZE: Penalty = Penalty { stencil: &[1.0], along: 0.3, anywhere: 0.002, floor: 1.5e-4 };
const CURVATURE: Penalty =
    Penalty { stencil: &[1.0, -2.0, 1.0], along: 0.33, anywhere: 0.01, floor: 1e-3 };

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
}

/// The template's part of `P`, for a background of the given power.
pub(super) fn template_precision(template: &Matrix, power: f64) -> Result<Matrix> {
    let size = template.as_slice().len();
    let mut precision = Matrix::zeros(size, size);
    for penalty in [SIZE, CURVATURE] {
        let outer = penalty.outer_products(template);
        for k in 0..outer.rows() {
            let nearby = Matrix::from_vec(template.cols(), template.cols(), mean_near(&outer, k)?)?;
            penalty.add_to(&mut precision, k, &penalty.precision(nearby, power)?);
        }
    }
    Ok(precision)
}

/// The mean of the rows near `centre`.
fn mean_near(rows: &Matrix, centre: usize) -> Result<Vec<f64>> {
    let mut weights: Vec<f64> =
        (0..rows.rows()).map(|k| gaussian(k.abs_diff(centre) as f64 / NEARBY_SPLINES)).collect();
    let total = kernels::sum(&weights);
    weights.iter_mut().for_each(|weight| *weight /= total);
    project(&weights, rows.view())
}

impl Penalty {
    /// One row for each difference, of its products in all pairs of leads.
    fn outer_products(&self, template: &Matrix) -> Matrix {
        let (leads, count) = (template.cols(), template.rows() + 1 - self.stencil.len());
        let differences = Matrix::from_fn(count, leads, |k, lead| {
            self.stencil.iter().zip(k..).map(|(weight, row)| weight * template[(row, lead)]).sum()
        });
        Matrix::from_fn(count, leads * leads, |k, pair| {
            differences[(k, pair / leads)] * differences[(k, pair % leads)]
        })
    }

    /// The inverse covariance of one difference, given the covariance of those near it.
    fn precision(&self, mut covariance: Matrix, power: f64) -> Result<Matrix> {
        let isotropic = self.anywhere * mean_power(&covariance) + self.floor * power;
        covariance.scale(self.along);
        add_to_diagonal(&mut covariance, isotropic);
        Ok(Cholesky::new(covariance.view())?.inverse())
    }

    /// Adds the precision of the difference that starts at spline `first` to that of the template.
    fn add_to(&self, template: &mut Matrix, first: usize, difference: &Matrix) {
        let leads = difference.rows();
        for (a, i) in self.stencil.iter().zip(first..) {
            for (b, j) in self.stencil.iter().zip(first..) {
                for (lead, row) in difference.iter_rows().enumerate() {
                    let target = &mut template.row_mut(i * leads + lead)[j * leads..];
                    target.iter_mut().zip(row).for_each(|(sum, value)| *sum += a * b * value);
                }
            }
        }
    }
}
