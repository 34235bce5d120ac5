//! One class's part of the normal equations `(Dᵀ W D + P) θ = Dᵀ W y`, and its preconditioner.
//!
//! A class's `θ` is the template's coefficients, then each beat's deviation in its few shapes.

use af_linalg::{Cholesky, Matrix, Result, View, gram, kernels, project};

use super::algebra::sum_of_rows;
use super::background::Background;
use super::class::Class;
use super::deviations::DeviationPrior;
use super::interleaved::Interleaved;
use super::smoothness::template_precision;

/// The normal equations of a class under one background and one set of priors.
#[derive(Debug)]
pub(super) struct Equations<'a> {
    class: &'a Class,
    /// Shapes by splines; none for a beat that is alone in its class.
    shapes: Matrix,
    /// The blocks of `P`: the template's, and that of each beat.
    template_precision: Matrix,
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
#[derive(Debug)]
struct Arrow {
    /// `H⁻¹`.
    beat_inverse: Matrix,
    /// `H⁻¹ C`.
    coupling: Matrix,
    /// `n (G − Cᵀ H⁻¹ C) + Pₐ`: the template's block with all beats eliminated.
    schur_complement: Cholesky,
}

/// `shapes` applied to the splines of each column: from (splines, leads) rows to (shapes, leads) rows.
fn map_columns(shapes: &Matrix, matrix: &Matrix, leads: usize) -> Result<Matrix> {
    let by_spline = View::new(matrix.as_slice(), shapes.cols(), leads * matrix.cols())?;
    Matrix::from_vec(shapes.rows() * leads, matrix.cols(), shapes.view().mul(by_spline)?.into_vec())
}

/// The same for each row.
fn map_rows(shapes: &Matrix, matrix: &Matrix, leads: usize) -> Result<Matrix> {
    Ok(map_columns(shapes, &matrix.transposed(), leads)?.transposed())
}

/// `G`: over the lags, the sum of the splines' overlaps times the background's couplings.
fn beat_gram(class: &Class, background: &Background) -> Result<Matrix> {
    let (size, leads) = (class.basis.size(), class.leads());
    let pairs = class.overlaps.view().mul(background.couplings()?.view())?;
    let mut block = Matrix::zeros(size * leads, size * leads);
    for (row, values) in block.iter_rows_mut().enumerate() {
        let (i, lead) = (row / leads, row % leads);
        for (j, target) in values.chunks_exact_mut(leads).enumerate() {
            target.copy_from_slice(&pairs.row(i * size + j)[lead * leads..][..leads]);
        }
    }
    Ok(block)
}

impl<'a> Equations<'a> {
    /// `power` is the background's. If `has_deviations`, those of the class widen their prior.
    pub(super) fn new(
        class: &'a Class,
        background: &Background,
        power: f64,
        has_deviations: bool,
    ) -> Result<Self> {
        let leads = class.leads();
        let template_precision = template_precision(&class.template, &class.basis, power)?;
        let (shapes, deviation_precision) = if class.beats() > 1 {
            let mut prior = DeviationPrior::of(class)?;
            if has_deviations {
                prior.widen(map_rows(&prior.shapes, &class.deviations, leads)?.view())?;
            }
            (prior.shapes, Cholesky::new(prior.covariance.view())?.inverse())
        } else {
            (Matrix::zeros(0, class.basis.size()), Matrix::default())
        };

        let g = beat_gram(class, background)?;
        let c = map_columns(&shapes, &g, leads)?;
        let mut h = map_columns(&shapes, &c.transposed(), leads)?;
        h.add_scaled(1.0, deviation_precision.view())?;
        let arrow = Arrow::new(g, &c, &h, class.beats(), &template_precision)?;
        Ok(Self { class, shapes, template_precision, deviation_precision, arrow })
    }

    /// The template's part of a vector, and the rest as one row per beat.
    fn split<'v>(&self, theta: &'v [f64]) -> Result<(&'v [f64], View<'v>)> {
        let (template, beats) = theta.split_at(self.template_precision.rows());
        Ok((template, View::new(beats, self.class.beats(), self.deviation_precision.rows())?))
    }

    /// The class's template, and its deviations as far as the shapes hold them.
    pub(super) fn start(&self) -> Result<Vec<f64>> {
        let deviations = map_rows(&self.shapes, &self.class.deviations, self.class.leads())?;
        Ok([self.class.template.as_slice(), deviations.as_slice()].concat())
    }

    /// The template and the deviations, both in splines.
    pub(super) fn expand<'v>(&self, theta: &'v [f64]) -> Result<(&'v [f64], Matrix)> {
        let (template, beats) = self.split(theta)?;
        Ok((template, map_rows(&self.shapes.transposed(), &beats.to_matrix(), self.class.leads())?))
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
        let deviations = map_rows(&self.shapes, &products, self.class.leads())?;
        Ok([&sum_of_rows(products.view())?, deviations.as_slice()].concat())
    }

    /// `P θ`.
    pub(super) fn prior(&self, theta: &[f64]) -> Result<Vec<f64>> {
        let (template, beats) = self.split(theta)?;
        let deviations = beats.mul(self.deviation_precision.view())?;
        Ok([&self.template_precision.view().mul_vector(template)?, deviations.as_slice()].concat())
    }

    /// Solves the equations with the [`Arrow`] for their matrix.
    pub(super) fn precondition(&self, right: &[f64]) -> Result<Vec<f64>> {
        let (template, beats) = self.split(right)?;
        self.arrow.solve(template, beats)
    }
}

impl Arrow {
    fn new(
        mut g: Matrix,
        c: &Matrix,
        h: &Matrix,
        beats: usize,
        template_precision: &Matrix,
    ) -> Result<Self> {
        let whitener = Cholesky::new(h.view())?.inverse_factor();
        let white_c = whitener.view().mul(c.view())?;
        g.add_scaled(-1.0, gram(white_c.transposed().view()).view())?;
        g.scale(beats as f64);
        g.add_scaled(1.0, template_precision.view())?;
        Ok(Self {
            beat_inverse: gram(whitener.transposed().view()),
            coupling: whitener.view().transposed_mul(white_c.view())?,
            schur_complement: Cholesky::new(g.view())?,
        })
    }

    /// Block elimination: first the template, then each beat given the template.
    fn solve(&self, template: &[f64], beats: View<'_>) -> Result<Vec<f64>> {
        let mut right = template.to_vec();
        kernels::add_scaled(
            &mut right,
            -1.0,
            &project(&sum_of_rows(beats)?, self.coupling.view())?,
        );
        let mut theta = self.schur_complement.solve(View::new(&right, right.len(), 1)?)?.into_vec();
        let shared = self.coupling.view().mul_vector(&theta)?;
        for own in beats.mul(self.beat_inverse.view())?.iter_rows() {
            theta.extend(own.iter().zip(&shared).map(|(own, shared)| own - shared));
        }
        Ok(theta)
    }
}
