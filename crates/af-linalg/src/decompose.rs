//! faer's decompositions, always on the calling thread whatever its global setting.

use faer::diag::Diag;
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::llt::factor as llt;
use faer::linalg::triangular_solve::{
    solve_lower_triangular_in_place, solve_upper_triangular_in_place,
};
use faer::linalg::{evd, svd as faer_svd};
use faer::{Auto, Mat, MatRef, Par};

use crate::error::{Error, Result, same_size};
use crate::{Matrix, View, kernels};

/// Eigenvalues from the largest down, with their vectors.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Eigen {
    /// In descending order.
    pub values: Vec<f64>,
    /// One eigenvector per **row**, its largest entry positive.
    pub vectors: Matrix,
}

/// The thin singular value decomposition `a = left' * diag(values) * right`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Svd {
    /// One left singular vector per **row**.
    pub left: Matrix,
    /// In descending order.
    pub values: Vec<f64>,
    /// One right singular vector per **row**.
    pub right: Matrix,
}

/// The factor `l` of a positive definite matrix `l * l'`.
#[derive(Clone, Debug)]
pub struct Cholesky {
    /// Holds `l'` in its upper triangle, which faer reads as `l` by columns.
    packed: Matrix,
}

fn check_square(a: View<'_>) -> Result<()> {
    same_size(a.rows(), a.cols())?;
    if a.is_finite() { Ok(()) } else { Err(Error::NotFinite) }
}

fn fix_signs(vectors: &mut Matrix) {
    for vector in vectors.iter_rows_mut() {
        let largest = vector.iter().copied().max_by(|a, b| a.abs().total_cmp(&b.abs()));
        if largest.is_some_and(|value| value < 0.0) {
            vector.iter_mut().for_each(|value| *value = -*value);
        }
    }
}

/// The eigenvalues and orthonormal eigenvectors of a symmetric matrix.
pub fn symmetric_eigen(a: View<'_>) -> Result<Eigen> {
    check_square(a)?;
    let n = a.rows();
    let (mut values, mut vectors) = (Diag::<f64>::zeros(n), Mat::<f64>::zeros(n, n));
    let wanted = evd::ComputeEigenvectors::Yes;
    let scratch = evd::self_adjoint_evd_scratch::<f64>(n, wanted, Par::Seq, Default::default());
    evd::self_adjoint_evd(
        a.faer(),
        values.as_mut(),
        Some(vectors.as_mut()),
        Par::Seq,
        MemStack::new(&mut MemBuffer::new(scratch)),
        Default::default(),
    )
    .map_err(|_| Error::NoConvergence)?;
    let mut vectors = Matrix::from_fn(n, n, |k, i| vectors[(i, n - 1 - k)]);
    fix_signs(&mut vectors);
    Ok(Eigen { values: (0..n).rev().map(|k| values[k]).collect(), vectors })
}

/// Solves `a v = value * b v` for symmetric `a` and positive definite `b`, with `v' b v = 1`.
pub fn generalized_eigen(a: View<'_>, b: View<'_>) -> Result<Eigen> {
    check_square(a)?;
    let whitener = Cholesky::new(b)?.inverse_factor();
    let reduced = whitener.view().mul(a)?.view().mul_transposed(whitener.view())?;
    let Eigen { values, vectors } = symmetric_eigen(reduced.view())?;
    let mut vectors = vectors.view().mul(whitener.view())?;
    fix_signs(&mut vectors);
    Ok(Eigen { values, vectors })
}

/// The thin singular value decomposition.
pub fn svd(a: View<'_>) -> Result<Svd> {
    if !a.is_finite() {
        return Err(Error::NotFinite);
    }
    let (m, n, size) = (a.rows(), a.cols(), a.rows().min(a.cols()));
    let mut values = Diag::<f64>::zeros(size);
    let (mut left, mut right) = (Mat::<f64>::zeros(m, size), Mat::<f64>::zeros(n, size));
    let thin = faer_svd::ComputeSvdVectors::Thin;
    let scratch = faer_svd::svd_scratch::<f64>(m, n, thin, thin, Par::Seq, Default::default());
    faer_svd::svd(
        a.faer(),
        values.as_mut(),
        Some(left.as_mut()),
        Some(right.as_mut()),
        Par::Seq,
        MemStack::new(&mut MemBuffer::new(scratch)),
        Default::default(),
    )
    .map_err(|_| Error::NoConvergence)?;
    Ok(Svd {
        left: Matrix::from_faer(left.transpose()),
        values: (0..size).map(|k| values[k]).collect(),
        right: Matrix::from_faer(right.transpose()),
    })
}

/// The inverse of a square matrix.
pub fn inverse(a: View<'_>) -> Result<Matrix> {
    check_square(a)?;
    let Svd { mut left, values, right } = svd(a)?;
    for (row, &value) in left.iter_rows_mut().zip(&values) {
        if value <= 1e-14 * values[0] {
            return Err(Error::Singular);
        }
        row.iter_mut().for_each(|entry| *entry /= value);
    }
    right.view().transposed_mul(left.view())
}

impl Cholesky {
    /// Factors a symmetric matrix.
    pub fn new(a: View<'_>) -> Result<Self> {
        check_square(a)?;
        Self::of_upper(a.to_matrix())
    }

    /// Factors a symmetric matrix in its own memory. Only the upper triangle is read.
    pub fn of_upper(mut packed: Matrix) -> Result<Self> {
        let size = packed.rows();
        same_size(size, packed.cols())?;
        // Half of faer's own block sizes: a tenth faster at the 100 to 300 rows of a joint fit.
        let blocks =
            llt::LltParams { recursion_threshold: 32, block_size: 64, ..Auto::<f64>::auto() };
        let scratch = llt::cholesky_in_place_scratch::<f64>(size, Par::Seq, blocks.into());
        llt::cholesky_in_place(
            packed.faer_mut().transpose_mut(),
            Default::default(),
            Par::Seq,
            MemStack::new(&mut MemBuffer::new(scratch)),
            blocks.into(),
        )
        .map_err(|_| Error::Singular)?;
        Ok(Self { packed })
    }

    fn lower(&self) -> MatRef<'_, f64> {
        self.packed.view().faer().transpose()
    }

    /// The lower triangular factor.
    pub fn factor(&self) -> Matrix {
        let size = self.packed.rows();
        Matrix::from_fn(size, size, |i, j| if j <= i { self.packed[(j, i)] } else { 0.0 })
    }

    /// The inverse of the factor, which whitens data of this covariance.
    pub fn inverse_factor(&self) -> Matrix {
        let mut out = Matrix::identity(self.packed.rows());
        solve_lower_triangular_in_place(self.lower(), out.faer_mut(), Par::Seq);
        out
    }

    /// The inverse of the matrix.
    pub fn inverse(&self) -> Matrix {
        crate::gram(self.inverse_factor().transposed().view())
    }

    /// The natural logarithm of the matrix's determinant.
    pub fn log_determinant(&self) -> f64 {
        (0..self.packed.rows()).map(|i| 2.0 * self.packed[(i, i)].ln()).sum()
    }

    /// Solves for each column of `right`.
    pub fn solve(&self, right: View<'_>) -> Result<Matrix> {
        same_size(self.packed.rows(), right.rows())?;
        let mut out = right.to_matrix();
        if out.cols() == 1 {
            self.solve_column(out.as_mut_slice());
            return Ok(out);
        }
        solve_lower_triangular_in_place(self.lower(), out.faer_mut(), Par::Seq);
        solve_upper_triangular_in_place(self.lower().transpose(), out.faer_mut(), Par::Seq);
        Ok(out)
    }

    /// faer's blocked solver is slower over a single column.
    fn solve_column(&self, x: &mut [f64]) {
        for (k, row) in self.packed.iter_rows().enumerate() {
            x[k] /= row[k];
            let (known, rest) = x.split_at_mut(k + 1);
            kernels::add_scaled(rest, -known[k], &row[k + 1..]);
        }
        for k in (0..x.len()).rev() {
            let row = self.packed.row(k);
            x[k] = (x[k] - kernels::dot(&row[k + 1..], &x[k + 1..])) / row[k];
        }
    }
}
