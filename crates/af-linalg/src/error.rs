/// Why a computation has no result.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// Two sizes that must agree do not.
    #[error("sizes do not match: expected {expected}, got {actual}")]
    Shape {
        /// The size that the other operand calls for.
        expected: usize,
        /// The size given.
        actual: usize,
    },
    /// The input holds NaN or infinity.
    #[error("the input holds a value that is not finite")]
    NotFinite,
    /// The matrix is singular, or not positive definite where it must be.
    #[error("the matrix is singular or not positive definite")]
    Singular,
    /// No channel varies.
    #[error("the input is empty or constant")]
    Constant,
    /// An iterative decomposition gave up.
    #[error("the decomposition did not converge")]
    NoConvergence,
}

/// A result with this crate's [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

pub(crate) fn same_size(expected: usize, actual: usize) -> Result<()> {
    if expected == actual { Ok(()) } else { Err(Error::Shape { expected, actual }) }
}
