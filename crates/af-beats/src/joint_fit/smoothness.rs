//! The prior of a template: small, smooth, and at each moment in few directions over the leads.
//!
//! It is learnt from the current template, and keeps a beat that is alone in its class from taking
//! its f-waves with it. Its precision is over the coefficients, splines by leads, in row order.

use af_linalg::{Cholesky, Matrix, Result, kernels, project};

use super::algebra::{add_to_diagonal, gaussian, mean_power};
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

/// The template's part of `P`, for a background of the given power.
pub(super) fn template_precision(template: &Matrix, basis: &Basis, power: f64) -> Result<Matrix> {
    let size = template.as_slice().len();
    let mut precision = Matrix::zeros(size, size);
    for penalty in [SIZE, CURVATURE] {
        let outer = penalty.outer_products(template);
        for k in 0..outer.rows() {
            let mut nearby =
                Matrix::from_vec(template.cols(), template.cols(), mean_near(&outer, k)?)?;
            nearby.scale(penalty.expected_share(basis, k));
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
