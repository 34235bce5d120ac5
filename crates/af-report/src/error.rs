//! What can go wrong.

/// Why there is no report.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The recording cannot be read, or the report cannot be written.
    #[error(transparent)]
    File(#[from] af_files::Error),
    /// A result, or the truth, is not of this input.
    #[error(
        "the recording differs from the result or the truth in its leads, rate or length; give the one that was extracted"
    )]
    WrongInput,
    /// No method of a comparison gave a result.
    #[error("no method gave a result, so there is nothing to compare")]
    NoResult,
    /// A chart or the page could not be made.
    #[error("the report cannot be drawn: {0}; please report it")]
    Drawing(String),
}

/// A result with this crate's [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

impl Error {
    pub(crate) fn drawing(cause: impl ToString) -> Self {
        Self::Drawing(cause.to_string())
    }
}
