//! The prior of a beat's deviation from its template.
//!
//! Breathing scales and turns the waves, the rate stretches the T wave, and alignment errs. To
//! first order each such change adds a multiple of the template or of its slope, within one wave.

use std::ops::Range;

use af_linalg::{Matrix, Result, View, gram, kernels, symmetric_eigen};

use super::algebra::{add_to_diagonal, mean_power, ramp};
use super::class::Class;

// Tuned.
/// The waveforms in which each wave may deviate.
const QRS_SHAPES: usize = 4;
const T_SHAPES: usize = 3;
const P_SHAPES: usize = 2;
const QRS_GAIN: Spread = Spread { common: 0.04, turning: 0.16, per_lead: 0.017 };
const QRS_SHIFT_S: Spread = Spread { common: 4e-4, turning: 2e-4, per_lead: 1e-4 };
const T_GAIN: Spread = Spread { common: 0.07, turning: 0.07, per_lead: 0.01 };
const T_STRETCH: Spread = Spread { common: 0.029, turning: 0.008, per_lead: 6e-4 };
const P_GAIN: Spread = Spread { common: 0.16, turning: 0.055, per_lead: 0.02 };
const P_SHIFT_S: Spread = Spread { common: 4e-3, turning: 1e-3, per_lead: 5e-4 };
/// The T wave takes over from the QRS complex in this time after the QRS end.
const T_FADE_S: f64 = 0.045;
/// The P wave has faded out this long before the QRS onset, and takes this long to.
const PQ_GAP_S: f64 = 0.02;
const P_FADE_S: f64 = 0.03;
/// The share of the mean variance that a deviation has in any direction at all.
const VARIANCE_FLOOR: f64 = 1.5e-4;
/// The share of the covariance of the deviations seen that is added to the prior's,
const SEEN_SHARE: f64 = 0.5;
/// taken as if this many more beats had been seen without any.
const UNSEEN_BEATS: f64 = 3.0;

// Numerical.
/// A unit waveform of which the earlier ones leave less than this length is left out.
const LEAST_NEW_LENGTH: f64 = 0.1;
/// The variance that is left to a template of zeros, in a signal of unit power.
const LEAST_VARIANCE: f64 = 1e-30;

/// The standard deviation of a change,
#[derive(Clone, Copy)]
struct Spread {
    /// when it is the same in all leads,
    common: f64,
    /// when it moves the wave within the directions that it already has,
    turning: f64,
    /// and when it is each lead's own.
    per_lead: f64,
}

/// One kind of change to one wave.
struct Change {
    /// What a change of 1 adds: splines by leads.
    pattern: Matrix,
    spread: Spread,
}

/// A P wave, QRS complex or T wave: its change of size and its change of timing.
struct Wave {
    shapes: usize,
    /// Those in which its changes are not zero.
    splines: Range<usize>,
    changes: [Change; 2],
}

/// The ways in which the beats of a class depart from their template.
#[derive(Debug)]
pub(super) struct DeviationPrior {
    /// Orthonormal waveforms: shapes by splines. A beat has a coefficient per shape and lead.
    pub(super) shapes: Matrix,
    /// Of those coefficients, in row order.
    pub(super) covariance: Matrix,
}

impl DeviationPrior {
    pub(super) fn of(class: &Class) -> Result<Self> {
        let waves = waves(class)?;
        let mut shapes = Vec::new();
        for wave in &waves {
            wave.main_shapes()?.iter_rows().for_each(|shape| add_orthonormal(&mut shapes, shape));
        }
        let shapes = Matrix::from_rows(&shapes)?;
        let size = shapes.rows() * class.leads();
        let mut covariance = Matrix::zeros(size, size);
        for change in waves.iter().flat_map(|wave| &wave.changes) {
            change.add_covariance(&shapes, &mut covariance)?;
        }
        let floor = VARIANCE_FLOOR * mean_power(&covariance) + LEAST_VARIANCE;
        add_to_diagonal(&mut covariance, floor);
        Ok(Self { shapes, covariance })
    }

    /// Widens the covariance by part of that of the deviations seen: one row per beat, in these shapes.
    pub(super) fn widen(&mut self, seen: View<'_>) -> Result<()> {
        let share = SEEN_SHARE / (seen.rows() as f64 + UNSEEN_BEATS);
        self.covariance.add_scaled(share, seen.transposed_mul(seen)?.view())
    }
}

/// Cuts the template into its waves, which fade into each other.
fn waves(class: &Class) -> Result<Vec<Wave>> {
    let (template, basis, extent) = (&class.template, &class.basis, class.basis.extent);
    let slope = class.derivative.view().mul(template.view())?;
    let in_t = |time: f64| ramp(time - extent.qrs_end, T_FADE_S);
    let in_p = |time: f64| {
        f64::from(extent.has_p_wave) * ramp(extent.qrs_onset - PQ_GAP_S - time, P_FADE_S)
    };
    let in_qrs = |time: f64| 1.0 - in_t(time) - in_p(time);
    let stretch = |time: f64| in_t(time) * (time - extent.qrs_end);
    let change = |of: &Matrix, window: &dyn Fn(f64) -> f64, spread| {
        let mut pattern = of.clone();
        for (k, row) in pattern.iter_rows_mut().enumerate() {
            let weight = window(basis.centre(k));
            row.iter_mut().for_each(|value| *value *= weight);
        }
        Change { pattern, spread }
    };
    let qrs = [change(template, &in_qrs, QRS_GAIN), change(&slope, &in_qrs, QRS_SHIFT_S)];
    let t = [change(template, &in_t, T_GAIN), change(&slope, &stretch, T_STRETCH)];
    let wave = |shapes, window: &dyn Fn(f64) -> f64, changes| {
        let mut inside = (0..basis.size()).filter(|&k| window(basis.centre(k)) > 0.0);
        let first = inside.next().unwrap_or(0);
        Wave { shapes, splines: first..inside.next_back().unwrap_or(first) + 1, changes }
    };
    let mut waves = vec![wave(QRS_SHAPES, &in_qrs, qrs), wave(T_SHAPES, &in_t, t)];
    if extent.has_p_wave {
        let p = [change(template, &in_p, P_GAIN), change(&slope, &in_p, P_SHIFT_S)];
        waves.push(wave(P_SHAPES, &in_p, p));
    }
    Ok(waves)
}

impl Wave {
    /// The waveforms that hold most of the variance of the changes: shapes by splines.
    fn main_shapes(&self) -> Result<Matrix> {
        let (splines, leads) = (self.changes[0].pattern.rows(), self.changes[0].pattern.cols());
        let mut covariance = Matrix::zeros(self.splines.len(), self.splines.len());
        for Change { pattern, spread } in &self.changes {
            let variance = spread.common.powi(2)
                + spread.turning.powi(2)
                + leads as f64 * spread.per_lead.powi(2);
            covariance.add_scaled(
                variance,
                gram(pattern.view().row_range(self.splines.clone())).view(),
            )?;
        }
        let count = self.shapes.min(self.changes.len() * leads).min(self.splines.len());
        let (vectors, mut shapes) =
            (symmetric_eigen(covariance.view())?.vectors, Matrix::zeros(count, splines));
        for (shape, vector) in shapes.iter_rows_mut().zip(vectors.iter_rows()) {
            shape[self.splines.clone()].copy_from_slice(vector);
        }
        Ok(shapes)
    }
}

/// One step of Gram and Schmidt's method.
fn add_orthonormal(shapes: &mut Vec<Vec<f64>>, shape: &[f64]) {
    let mut shape = shape.to_vec();
    for other in shapes.iter() {
        let along = kernels::dot(&shape, other);
        kernels::add_scaled(&mut shape, -along, other);
    }
    let length = kernels::dot(&shape, &shape).sqrt();
    if length > LEAST_NEW_LENGTH {
        shapes.push(shape.iter().map(|value| value / length).collect());
    }
}

impl Change {
    /// With `X` the pattern in these shapes, and `x` its values in row order, adds
    ///
    /// ```text
    /// common² x xᵀ + X Xᵀ ⊗ (turning² Xᵀ X / trace(Xᵀ X) + per_lead² I)
    /// ```
    fn add_covariance(&self, shapes: &Matrix, covariance: &mut Matrix) -> Result<()> {
        let pattern = shapes.view().mul(self.pattern.view())?;
        let (x, leads, spread) = (pattern.as_slice(), pattern.cols(), self.spread);
        let (in_time, mut in_space) = (gram(pattern.view()), gram(pattern.transposed().view()));
        in_space.scale(spread.turning.powi(2) / in_space.trace().max(f64::MIN_POSITIVE));
        add_to_diagonal(&mut in_space, spread.per_lead.powi(2));
        for (i, row) in covariance.iter_rows_mut().enumerate() {
            kernels::add_scaled(row, spread.common.powi(2) * x[i], x);
            for (block, factor) in row.chunks_exact_mut(leads).zip(in_time.row(i / leads)) {
                let values = in_space.row(i % leads);
                block.iter_mut().zip(values).for_each(|(sum, value)| *sum += factor * value);
            }
        }
        Ok(())
    }
}
