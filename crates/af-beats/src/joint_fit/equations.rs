//! One class's part of the normal equations, and its preconditioner.

use af_linalg::{Cholesky, Matrix, Result, View, gram, kernels};

use super::background::Background;
use super::class::Class;
use super::prior::{Deviations, template_precision};

/// The normal equations of a class under one background and one set of priors.
///
/// The unknowns are the template's coefficients, then each beat's deviation in its few shapes.
#[derive(Debug)]
pub(super) struct Equations<'a> {
    class: &'a Class,
    template_precision: Matrix,
    /// Shapes by splines; none for a beat that is alone in its class.
    shapes: Matrix,
    deviation_precision: Matrix,
    /// The inverse of one beat's block,
    beat_inverse: Matrix,
    /// that times its coupling with the template,
    coupling: Matrix,
    /// and the template's block with all beats eliminated.
    template_block: Cholesky,
}

/// `shapes` applied to the splines of each column: from (splines, leads) rows to (shapes, leads) rows.
fn reduce(shapes: &Matrix, matrix: &Matrix, leads: usize) -> Result<Matrix> {
    let by_spline = View::new(matrix.as_slice(), shapes.cols(), leads * matrix.cols())?;
    Matrix::from_vec(shapes.rows() * leads, matrix.cols(), shapes.view().mul(by_spline)?.into_vec())
}

impl<'a> Equations<'a> {
    pub(super) fn new(
        class: &'a Class,
        background: &Background,
        power: f64,
        adapt: bool,
    ) -> Result<Self> {
        let (size, leads) = (class.template.rows(), class.template.cols());
        let (shapes, deviation_precision) = if class.beats() > 1 {
            let mut prior = Deviations::of(&class.template, &class.basis, &class.derivative)?;
            if adapt {
                let seen = reduce(&prior.shapes, &class.deviations.transposed(), leads)?;
                prior.adapt(seen.transposed().view())?;
            }
            (prior.shapes, Cholesky::new(prior.covariance.view())?.inverse())
        } else {
            (Matrix::zeros(0, size), Matrix::default())
        };
        let pairs = class.overlaps.view().mul(background.couplings()?.view())?;
        let mut block = Matrix::zeros(size * leads, size * leads);
        for (row, values) in block.iter_rows_mut().enumerate() {
            for (j, target) in values.chunks_exact_mut(leads).enumerate() {
                target.copy_from_slice(
                    &pairs.row(row / leads * size + j)[row % leads * leads..][..leads],
                );
            }
        }
        let cross = reduce(&shapes, &block, leads)?;
        let mut beat_block = reduce(&shapes, &cross.transposed(), leads)?;
        beat_block.add_scaled(1.0, deviation_precision.view())?;
        let whitener = Cholesky::new(beat_block.view())?.inverse_factor();
        let white_cross = whitener.view().mul(cross.view())?;
        block.add_scaled(-1.0, gram(white_cross.transposed().view()).view())?;
        block.scale(class.beats() as f64);
        let template_precision = template_precision(&class.template, power)?;
        block.add_scaled(1.0, template_precision.view())?;
        Ok(Self {
            class,
            template_precision,
            shapes,
            deviation_precision,
            beat_inverse: gram(whitener.transposed().view()),
            coupling: whitener.view().transposed_mul(white_cross.view())?,
            template_block: Cholesky::new(block.view())?,
        })
    }

    fn split<'v>(&self, unknowns: &'v [f64]) -> Result<(&'v [f64], View<'v>)> {
        let (template, beats) = unknowns.split_at(self.template_precision.rows());
        Ok((template, View::new(beats, self.class.beats(), self.deviation_precision.rows())?))
    }

    /// The class's template, and its deviations as far as the shapes hold them.
    pub(super) fn start(&self) -> Result<Vec<f64>> {
        Ok([self.class.template.as_slice(), self.in_shapes(&self.class.deviations)?.as_slice()]
            .concat())
    }

    fn in_shapes(&self, beats: &Matrix) -> Result<Matrix> {
        Ok(reduce(&self.shapes, &beats.transposed(), self.class.template.cols())?.transposed())
    }

    /// The template and the deviations in splines.
    pub(super) fn expand<'v>(&self, unknowns: &'v [f64]) -> Result<(&'v [f64], Matrix)> {
        let (template, beats) = self.split(unknowns)?;
        let by_beat = beats.to_matrix().transposed();
        Ok((
            template,
            reduce(&self.shapes.transposed(), &by_beat, self.class.template.cols())?.transposed(),
        ))
    }

    pub(super) fn draw(&self, unknowns: &[f64], factor: f64, signal: &mut Matrix) -> Result<()> {
        let (template, deviations) = self.expand(unknowns)?;
        self.class.draw_all(template, &deviations, factor, signal);
        Ok(())
    }

    /// The products of a weighted signal with every regressor, plus `sign` times the priors' pull.
    pub(super) fn gradient(
        &self,
        weighted: &Matrix,
        unknowns: &[f64],
        sign: f64,
    ) -> Result<Vec<f64>> {
        let (template, beats) = self.split(unknowns)?;
        let products = self.class.read(weighted);
        let mut out = af_linalg::project(&vec![1.0; products.rows()], products.view())?;
        kernels::add_scaled(&mut out, sign, &self.template_precision.view().mul_vector(template)?);
        let mut by_beat = self.in_shapes(&products)?;
        by_beat.add_scaled(sign, beats.mul(self.deviation_precision.view())?.view())?;
        out.extend_from_slice(by_beat.as_slice());
        Ok(out)
    }

    /// Solves the equations as if the beats were whole, alike and apart. The matrix is then an
    /// arrow with one block for all beats, and close enough to the true one to precondition it.
    pub(super) fn precondition(&self, right: &[f64]) -> Result<Vec<f64>> {
        let (template, beats) = self.split(right)?;
        let total = af_linalg::project(&vec![1.0; beats.rows()], beats)?;
        let mut reduced = template.to_vec();
        kernels::add_scaled(&mut reduced, -1.0, &af_linalg::project(&total, self.coupling.view())?);
        let mut out = self.template_block.solve(View::new(&reduced, reduced.len(), 1)?)?.into_vec();
        let shared = self.coupling.view().mul_vector(&out)?;
        for own in beats.mul(self.beat_inverse.view())?.iter_rows() {
            out.extend(own.iter().zip(&shared).map(|(own, shared)| own - shared));
        }
        Ok(out)
    }
}
