//! What a template and a beat's deviation from it are expected to look like.
//!
//! Both are learnt from the current template. Coefficients are splines by leads, and a
//! covariance is over those coefficients in row order.

use af_linalg::{Cholesky, Matrix, Result, View, gram, kernels, symmetric_eigen};

use super::spline::Basis;

const NEARBY_SPLINES: f64 = 2.0;
const SIZE: Penalty = Penalty { stencil: &[1.0], along: 0.3, anywhere: 0.002, floor: 1.5e-4 };
const CURVATURE: Penalty =
    Penalty { stencil: &[1.0, -2.0, 1.0], along: 0.33, anywhere: 0.01, floor: 1e-3 };

/// The waveforms in which each wave may deviate.
const QRS_SHAPES: usize = 4;
const T_SHAPES: usize = 3;
const P_SHAPES: usize = 2;
const QRS_GAIN: Spread = Spread { common: 0.045, turning: 0.2, anywhere: 0.02 };
const QRS_SHIFT_S: Spread = Spread { common: 4e-4, turning: 2e-4, anywhere: 1e-4 };
const T_GAIN: Spread = Spread { common: 0.09, turning: 0.09, anywhere: 0.016 };
const T_STRETCH: Spread = Spread { common: 0.033, turning: 0.011, anywhere: 6e-4 };
const P_GAIN: Spread = Spread { common: 0.16, turning: 0.055, anywhere: 0.02 };
const P_SHIFT_S: Spread = Spread { common: 4e-3, turning: 1e-3, anywhere: 5e-4 };

/// The mean of the outer products of the rows near `centre`.
fn local_covariance(outer: &Matrix, centre: usize) -> Result<Vec<f64>> {
    let mut weights: Vec<f64> = (0..outer.rows())
        .map(|k| (-0.5 * (k.abs_diff(centre) as f64 / NEARBY_SPLINES).powi(2)).exp())
        .collect();
    let total = kernels::sum(&weights);
    weights.iter_mut().for_each(|weight| *weight /= total);
    af_linalg::project(&weights, outer.view())
}

/// Expects each difference of neighbouring coefficients to point, over the leads, where the
/// differences near it do, and to be about as large.
struct Penalty {
    stencil: &'static [f64],
    /// The variance along those directions, and along any other, as shares of the nearby power.
    along: f64,
    anywhere: f64,
    /// The least variance, as a share of the background's power.
    floor: f64,
}

impl Penalty {
    fn add_to(&self, precision: &mut Matrix, template: &Matrix, power: f64) -> Result<()> {
        let stencil = self.stencil;
        let (leads, count) = (template.cols(), template.rows() + 1 - stencil.len());
        let differences = Matrix::from_fn(count, leads, |k, lead| {
            stencil.iter().zip(k..).map(|(weight, row)| weight * template[(row, lead)]).sum()
        });
        let outer = Matrix::from_fn(count, leads * leads, |k, at| {
            differences[(k, at / leads)] * differences[(k, at % leads)]
        });
        for k in 0..count {
            let mut covariance = Matrix::from_vec(leads, leads, local_covariance(&outer, k)?)?;
            let everywhere = self.anywhere * covariance.trace() / leads as f64 + self.floor * power;
            covariance.scale(self.along);
            (0..leads).for_each(|lead| covariance[(lead, lead)] += everywhere);
            let inverse = Cholesky::new(covariance.view())?.inverse();
            for (a, i) in stencil.iter().zip(k..) {
                for (b, j) in stencil.iter().zip(k..) {
                    for lead in 0..leads {
                        let target = &mut precision.row_mut(i * leads + lead)[j * leads..];
                        target
                            .iter_mut()
                            .zip(inverse.row(lead))
                            .for_each(|(sum, value)| *sum += a * b * value);
                    }
                }
            }
        }
        Ok(())
    }
}

/// The inverse prior covariance of a template, for a background of the given power.
pub(super) fn template_precision(template: &Matrix, power: f64) -> Result<Matrix> {
    let size = template.as_slice().len();
    let mut precision = Matrix::zeros(size, size);
    for penalty in [SIZE, CURVATURE] {
        penalty.add_to(&mut precision, template, power)?;
    }
    Ok(precision)
}

/// The ways in which the beats of a class depart from their template.
#[derive(Debug)]
pub(super) struct Deviations {
    /// Orthonormal waveforms: shapes by splines. A beat has a coefficient per shape and lead.
    pub(super) shapes: Matrix,
    /// Of those coefficients.
    pub(super) covariance: Matrix,
}

/// One kind of change to one wave.
struct Change {
    /// Splines by leads.
    pattern: Matrix,
    spread: Spread,
}

/// The standard deviation of a change,
#[derive(Clone, Copy)]
struct Spread {
    /// when it is the same in all leads,
    common: f64,
    /// when it moves the wave within the directions that it already has,
    turning: f64,
    /// and when it is each lead's own.
    anywhere: f64,
}

fn weighted(wave: &Matrix, weight: impl Fn(usize) -> f64) -> Matrix {
    Matrix::from_fn(wave.rows(), wave.cols(), |k, lead| weight(k) * wave[(k, lead)])
}

impl Deviations {
    /// Breathing scales and turns the waves, the rate stretches the T wave, and alignment errs.
    pub(super) fn of(template: &Matrix, basis: &Basis, derivative: &Matrix) -> Result<Self> {
        let (extent, leads) = (basis.extent, template.cols());
        let slope = derivative.view().mul(template.view())?;
        let since_qrs = |k: usize| basis.centre(k) - extent.qrs_end;
        let late = |k: usize| (since_qrs(k) / 0.05).clamp(0.0, 1.0);
        let early = |k: usize| {
            f64::from(extent.has_p_wave)
                * ((extent.qrs_onset - 0.02 - basis.centre(k)) / 0.03).clamp(0.0, 1.0)
        };
        let middle = |k: usize| 1.0 - late(k) - early(k);
        let change = |pattern, spread| Change { pattern, spread };
        let stretch = weighted(&slope, |k| late(k) * since_qrs(k));
        let mut waves = vec![
            (
                QRS_SHAPES,
                [
                    change(weighted(template, middle), QRS_GAIN),
                    change(weighted(&slope, middle), QRS_SHIFT_S),
                ],
            ),
            (T_SHAPES, [change(weighted(template, late), T_GAIN), change(stretch, T_STRETCH)]),
        ];
        if extent.has_p_wave {
            waves.push((
                P_SHAPES,
                [
                    change(weighted(template, early), P_GAIN),
                    change(weighted(&slope, early), P_SHIFT_S),
                ],
            ));
        }
        let mut shapes: Vec<Vec<f64>> = Vec::new();
        for (count, changes) in &waves {
            let mut spread = Matrix::zeros(basis.size(), basis.size());
            for change in changes {
                let variance = change.spread.common.powi(2)
                    + change.spread.turning.powi(2)
                    + leads as f64 * change.spread.anywhere.powi(2);
                spread.add_scaled(variance, gram(change.pattern.view()).view())?;
            }
            for shape in
                symmetric_eigen(spread.view())?.vectors.iter_rows().take((*count).min(2 * leads))
            {
                let mut shape = shape.to_vec();
                for other in &shapes {
                    let along = kernels::dot(&shape, other);
                    kernels::add_scaled(&mut shape, -along, other);
                }
                let length = kernels::dot(&shape, &shape).sqrt();
                if length > 0.1 {
                    shapes.push(shape.iter().map(|value| value / length).collect());
                }
            }
        }
        let shapes = Matrix::from_rows(&shapes)?;
        let size = shapes.rows() * leads;
        let mut covariance = Matrix::zeros(size, size);
        for change in waves.iter().flat_map(|(_, changes)| changes) {
            let pattern = shapes.view().mul(change.pattern.view())?;
            let (in_time, mut in_space) = (gram(pattern.view()), gram(pattern.transposed().view()));
            in_space.scale(change.spread.turning.powi(2) / in_space.trace().max(f64::MIN_POSITIVE));
            (0..leads).for_each(|lead| in_space[(lead, lead)] += change.spread.anywhere.powi(2));
            let flat = pattern.as_slice();
            for (i, row) in covariance.iter_rows_mut().enumerate() {
                kernels::add_scaled(row, change.spread.common.powi(2) * flat[i], flat);
                for (block, factor) in row.chunks_exact_mut(leads).zip(in_time.row(i / leads)) {
                    block
                        .iter_mut()
                        .zip(in_space.row(i % leads))
                        .for_each(|(sum, value)| *sum += factor * value);
                }
            }
        }
        let floor = 1.5e-4 * covariance.trace() / size as f64 + 1e-30;
        (0..size).for_each(|i| covariance[(i, i)] += floor);
        Ok(Self { shapes, covariance })
    }

    /// Widens the covariance by part of that of the deviations seen: one row per beat, in these shapes.
    pub(super) fn adapt(&mut self, seen: View<'_>) -> Result<()> {
        self.covariance
            .add_scaled(0.5 / (seen.rows() as f64 + 3.0), seen.transposed_mul(seen)?.view())
    }
}
