//! One class's part of the normal equations `(Dᵀ W D + P) θ = Dᵀ W y`, and its preconditioner.
//!
//! A class's `θ` is the template's coefficients, then each beat's deviation in its few shapes.

use af_linalg::{Cholesky, Matrix, Result, View, kernels};

use super::algebra::sum_of_rows;
use super::class::Class;
use super::deviations::DeviationPrior;
use super::interleaved::Interleaved;
use super::smoothness::TemplatePrior;

/// The normal equations of a class under one background and one set of priors.
#[derive(Debug)]
pub(super) struct Equations<'a> {
    class: &'a Class,
    /// Shapes by splines; none for a beat that is alone in its class.
    shapes: Matrix,
    /// The blocks of `P`: the template's, and that of each beat.
    template_prior: TemplatePrior,
    deviation_precision: Matrix,
    arrow: Arrow,
}

/// The matrix as it would be if the `n` beats were whole, alike and apart. That is an arrow with
/// one block for all beats, quick to solve and close enough to precondition the true one:
///
/// ```text
/// | n G + Pₐ  Cᵀ  Cᵀ |      G = Dᵀ W D of one beat, in splines
/// |    C      H      |      C = S G, with S the shapes
/// |    C          H  |      H = S G Sᵀ + the deviation's precision
/// ```
///
/// Only the beats' mean meets the template. What each beat has beyond that mean meets `H` alone.
#[derive(Debug)]
struct Arrow {
    /// `H⁻¹`.
    beat_inverse: Matrix,
    /// The equations of `√n` times the mean deviation and of the template:
    ///
    /// ```text
    /// |   H       √n C   |
    /// | √n Cᵀ  n G + Pₐ  |
    /// ```
    shared: Cholesky,
}

/// `shapes` applied to the splines of each row: from (splines, leads) columns to (shapes, leads) columns.
fn map_rows(shapes: &Matrix, matrix: View<'_>, leads: usize) -> Result<Matrix> {
    let mut out = Matrix::zeros(matrix.rows(), shapes.rows() * leads);
    for (target, row) in out.iter_rows_mut().zip(matrix.iter_rows()) {
        target
            .copy_from_slice(shapes.view().mul(View::new(row, shapes.cols(), leads)?)?.as_slice());
    }
    Ok(out)
}

/// The upper triangle of [`Arrow::shared`] without the priors. A block of leads by leads is the sum
/// over the lags of two waveforms' overlap times the background's coupling.
fn shared_gram(class: &Class, shapes: &Matrix, couplings: &Matrix) -> Result<Matrix> {
    let (splines, leads, lags) = (class.basis.size(), class.leads(), couplings.rows());
    let (beats, size) = (class.beats() as f64, (shapes.rows() + splines) * leads);
    let mut matrix = Matrix::zeros(size, size);
    let mut put = |row: usize, column: usize, factor: f64, overlaps: View<'_>| -> Result<()> {
        let blocks = overlaps.mul(couplings.view())?;
        for lead in 0..leads {
            let targets =
                matrix.row_mut(row * leads + lead)[column * leads..].chunks_exact_mut(leads);
            for (target, block) in targets.zip(blocks.iter_rows()) {
                target
                    .iter_mut()
                    .zip(&block[lead * leads..])
                    .for_each(|(to, from)| *to = factor * from);
            }
        }
        Ok(())
    };
    let by_spline = View::new(class.overlaps.as_slice(), splines, splines * lags)?;
    for (row, overlaps) in shapes.view().mul(by_spline)?.iter_rows().enumerate() {
        let overlaps = View::new(overlaps, splines, lags)?;
        put(row, row, 1.0, shapes.view().row_range(row..shapes.rows()).mul(overlaps)?.view())?;
        put(row, shapes.rows(), beats.sqrt(), overlaps)?;
    }
    for (spline, overlaps) in by_spline.iter_rows().enumerate() {
        // Splines far apart do not overlap at any lag.
        let reached =
            overlaps.iter().rposition(|&overlap| overlap != 0.0).map_or(0, |k| k / lags + 1);
        let row = shapes.rows() + spline;
        put(row, row, beats, View::new(overlaps, splines, lags)?.row_range(spline..reached))?;
    }
    Ok(matrix)
}

impl<'a> Equations<'a> {
    /// `couplings` and `power` are the background's. If `has_deviations`, those of the class widen
    /// their prior.
    pub(super) fn new(
        class: &'a Class,
        couplings: &Matrix,
        power: f64,
        has_deviations: bool,
    ) -> Result<Self> {
        let leads = class.leads();
        let template_prior = TemplatePrior::new(&class.template, &class.basis, power)?;
        let (shapes, deviation_precision) = if class.beats() > 1 {
            let mut prior = DeviationPrior::of(class)?;
            if has_deviations {
                prior.widen(map_rows(&prior.shapes, class.deviations.view(), leads)?.view())?;
            }
            (prior.shapes, Cholesky::new(prior.covariance.view())?.inverse())
        } else {
            (Matrix::zeros(0, class.basis.size()), Matrix::default())
        };

        let gram = shared_gram(class, &shapes, couplings)?;
        let arrow = Arrow::new(gram, &deviation_precision, &template_prior)?;
        Ok(Self { class, shapes, template_prior, deviation_precision, arrow })
    }

    /// The template's part of a vector, and the rest as one row per beat.
    fn split<'v>(&self, theta: &'v [f64]) -> Result<(&'v [f64], View<'v>)> {
        let (template, beats) = theta.split_at(self.class.template.as_slice().len());
        Ok((template, View::new(beats, self.class.beats(), self.deviation_precision.rows())?))
    }

    /// The class's template, and its deviations as far as the shapes hold them.
    pub(super) fn start(&self) -> Result<Vec<f64>> {
        let deviations = map_rows(&self.shapes, self.class.deviations.view(), self.class.leads())?;
        Ok([self.class.template.as_slice(), deviations.as_slice()].concat())
    }

    /// The template and the deviations, both in splines.
    pub(super) fn expand<'v>(&self, theta: &'v [f64]) -> Result<(&'v [f64], Matrix)> {
        let (template, beats) = self.split(theta)?;
        Ok((template, map_rows(&self.shapes.transposed(), beats, self.class.leads())?))
    }

    /// Adds `factor D θ` to a signal.
    pub(super) fn draw(&self, theta: &[f64], factor: f64, signal: &mut Interleaved) -> Result<()> {
        let (template, deviations) = self.expand(theta)?;
        self.class.draw(template, &deviations, factor, signal);
        Ok(())
    }

    /// `Dᵀ x`.
    pub(super) fn correlate(&self, x: &Interleaved) -> Result<Vec<f64>> {
        let products = self.class.correlate(x);
        let deviations = map_rows(&self.shapes, products.view(), self.class.leads())?;
        Ok([&sum_of_rows(products.view())?, deviations.as_slice()].concat())
    }

    /// `P θ`.
    pub(super) fn prior(&self, theta: &[f64]) -> Result<Vec<f64>> {
        let (template, beats) = self.split(theta)?;
        let deviations = beats.mul(self.deviation_precision.view())?;
        Ok([&self.template_prior.times(template), deviations.as_slice()].concat())
    }

    /// Solves the equations with the [`Arrow`] for their matrix.
    pub(super) fn precondition(&self, right: &[f64]) -> Result<Vec<f64>> {
        let (template, beats) = self.split(right)?;
        self.arrow.solve(template, beats)
    }
}

impl Arrow {
    fn new(
        mut shared: Matrix,
        deviation_precision: &Matrix,
        template: &TemplatePrior,
    ) -> Result<Self> {
        let size = deviation_precision.rows();
        for (row, precision) in shared.iter_rows_mut().zip(deviation_precision.iter_rows()) {
            kernels::add_scaled(row, 1.0, precision);
        }
        template.add_to(&mut shared, size);
        let h = shared.view().row_range(0..size).columns(0..size).to_matrix();
        Ok(Self {
            beat_inverse: Cholesky::of_upper(h)?.inverse(),
            shared: Cholesky::of_upper(shared)?,
        })
    }

    fn solve(&self, template: &[f64], beats: View<'_>) -> Result<Vec<f64>> {
        let (count, mut right) = (beats.rows() as f64, sum_of_rows(beats)?);
        right.iter_mut().for_each(|sum| *sum /= count.sqrt());
        right.extend_from_slice(template);
        let shared = self.shared.solve(View::new(&right, right.len(), 1)?)?;
        let (mean, template) = shared.as_slice().split_at(beats.cols());
        let mut deviations = beats.mul(self.beat_inverse.view())?;
        let sum = sum_of_rows(deviations.view())?;
        for deviation in deviations.iter_rows_mut() {
            kernels::add_scaled(deviation, -1.0 / count, &sum);
            kernels::add_scaled(deviation, 1.0 / count.sqrt(), mean);
        }
        Ok([template, deviations.as_slice()].concat())
    }
}
