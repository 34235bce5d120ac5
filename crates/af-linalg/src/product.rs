use faer::linalg::matmul::matmul;
use faer::linalg::matmul::triangular::{self, BlockStructure};
use faer::{Accum, MatRef, Par};

use crate::error::{Result, same_size};
use crate::{Cholesky, Matrix, View, kernels};

fn product(left: MatRef<'_, f64>, right: MatRef<'_, f64>) -> Matrix {
    let mut out = Matrix::zeros(left.nrows(), right.ncols());
    matmul(out.faer_mut(), Accum::Replace, left, right, 1.0, Par::Seq);
    out
}

impl View<'_> {
    /// `self * other`.
    #[allow(clippy::should_implement_trait, reason = "it can fail, which `*` would hide")]
    pub fn mul(self, other: View<'_>) -> Result<Matrix> {
        same_size(self.cols(), other.rows())?;
        Ok(product(self.faer(), other.faer()))
    }

    /// `self * other'`: the inner products of the rows of both.
    pub fn mul_transposed(self, other: View<'_>) -> Result<Matrix> {
        same_size(self.cols(), other.cols())?;
        Ok(product(self.faer(), other.faer().transpose()))
    }

    /// `self' * other`.
    pub fn transposed_mul(self, other: View<'_>) -> Result<Matrix> {
        same_size(self.rows(), other.rows())?;
        Ok(product(self.faer().transpose(), other.faer()))
    }

    /// `self * vector`: the inner product of each row with the vector.
    pub fn mul_vector(self, vector: &[f64]) -> Result<Vec<f64>> {
        same_size(self.cols(), vector.len())?;
        Ok(self.iter_rows().map(|row| kernels::dot(row, vector)).collect())
    }
}

/// The output of a spatial filter: the rows of `x`, weighted and summed.
pub fn project(weights: &[f64], x: View<'_>) -> Result<Vec<f64>> {
    same_size(x.rows(), weights.len())?;
    let mut out = vec![0.0; x.cols()];
    for (&weight, row) in weights.iter().zip(x.iter_rows()) {
        kernels::add_scaled(&mut out, weight, row);
    }
    Ok(out)
}

/// `x * x'`, exactly symmetric.
pub fn gram(x: View<'_>) -> Matrix {
    // Up to here, packing for the general product costs more than it saves.
    const FEW_ROWS: usize = 4;
    let mut out = Matrix::zeros(x.rows(), x.rows());
    if x.rows() > FEW_ROWS {
        let (whole, lower) = (BlockStructure::Rectangular, BlockStructure::TriangularLower);
        let (left, right) = (x.faer(), x.faer().transpose());
        triangular::matmul(
            out.faer_mut(),
            lower,
            Accum::Replace,
            left,
            whole,
            right,
            whole,
            1.0,
            Par::Seq,
        );
    } else {
        for i in 0..x.rows() {
            (0..=i).for_each(|j| out[(i, j)] = kernels::dot(x.row(i), x.row(j)));
        }
    }
    for i in 0..x.rows() {
        for j in 0..i {
            out[(j, i)] = out[(i, j)];
        }
    }
    out
}

/// The covariance of the rows about their means, divided by the number of samples.
pub fn covariance(x: View<'_>) -> Matrix {
    let mut centred = x.to_matrix();
    centred.center_rows();
    let mut out = gram(centred.view());
    out.scale(1.0 / x.cols().max(1) as f64);
    out
}

/// The matrix `w` that brings `w * regressors` closest to `targets`.
pub fn least_squares(targets: View<'_>, regressors: View<'_>) -> Result<Matrix> {
    let cross = regressors.mul_transposed(targets)?;
    Ok(Cholesky::new(gram(regressors).view())?.solve(cross.view())?.transposed())
}
