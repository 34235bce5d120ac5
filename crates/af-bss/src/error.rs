/// Why a method has no result.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A parameter breaks the stated rule.
    #[error("{0}")]
    Parameter(&'static str),
    /// The signal has too few samples.
    #[error("the signal is too short: it has {actual} samples, and the method needs {needed}")]
    TooShort {
        /// The fewest samples that would do.
        needed: usize,
        /// The samples given.
        actual: usize,
    },
    /// There is one channel, or all are copies of one, or the rank allows only one.
    #[error("separating sources takes at least two independent channels, and there is only one")]
    OneChannel,
    /// The weights of an on-line network have become singular or infinite.
    #[error("the network diverged: lower a fixed step, and leave out channels that repeat others")]
    Diverged,
    /// The input is empty, constant, not finite or of the wrong shape.
    #[error(transparent)]
    Algebra(#[from] af_linalg::Error),
    /// A frequency does not suit the sampling rate.
    #[error(transparent)]
    Signal(#[from] af_dsp::Error),
}

/// A result with this crate's [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

pub(crate) fn require(holds: bool, rule: &'static str) -> Result<()> {
    if holds { Ok(()) } else { Err(Error::Parameter(rule)) }
}

pub(crate) fn require_samples(needed: usize, actual: usize) -> Result<()> {
    if actual >= needed { Ok(()) } else { Err(Error::TooShort { needed, actual }) }
}

pub(crate) fn require_rate(fs: f64) -> Result<()> {
    require(fs > 0.0 && fs.is_finite(), "the sampling rate must be positive")
}

pub(crate) fn require_stop(max_iterations: usize, tolerance: f64) -> Result<()> {
    require(max_iterations > 0, "the bound on the iterations must be at least 1")?;
    require(tolerance > 0.0 && tolerance < 1.0, "the tolerance must be between 0 and 1")
}
