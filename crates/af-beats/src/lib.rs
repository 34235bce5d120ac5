#![doc = include_str!("../README.md")]

mod average;
mod beat;
mod beats;
mod boundaries;
mod classes;
mod detect;
mod downsampled;
mod envelope;
mod frames;
pub mod joint_fit;
mod peaked_t;
mod prepare;
mod spatiotemporal;

pub use af_dsp::Error as DspError;
pub use af_linalg::{Error as LinalgError, Matrix, View};
pub use average::Abs;
pub use beat::Beat;
pub use beats::Beats;
pub use joint_fit::{Fitted, JointFit, Locked};
pub use spatiotemporal::Stc;

/// Why beats cannot be found or cancelled.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// There is no lead or no sample.
    #[error("the signal is empty")]
    Empty,
    /// The sampling rate cannot carry a QRS complex, or is no ECG's.
    #[error("beats need a sampling rate from 50 to 100,000 Hz, not {0} Hz")]
    Rate(f64),
    /// A sample is NaN or infinite.
    #[error("the signal holds a value that is not finite; fill its gaps first")]
    NotFinite,
    /// A supplied beat is not in the signal.
    #[error("a beat was given at sample {sample}, but the signal has only {samples} samples")]
    BeatOutside {
        /// The beat's position.
        sample: usize,
        /// The length of the signal.
        samples: usize,
    },
    /// The beats belong to another signal.
    #[error("the beats were found in {expected} samples, but the signal has {actual}")]
    Length {
        /// The length of the signal that the beats were found in.
        expected: usize,
        /// The length of the signal given.
        actual: usize,
    },
    /// A parameter breaks the stated rule.
    #[error("{0}")]
    Parameter(&'static str),
    /// The algebra failed, as it can on values whose squares overflow.
    #[error(transparent)]
    Algebra(#[from] af_linalg::Error),
    /// A filter cannot be made at this sampling rate.
    #[error(transparent)]
    Signal(#[from] af_dsp::Error),
}

/// A result with this crate's [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

fn require(holds: bool, rule: &'static str) -> Result<()> {
    if holds { Ok(()) } else { Err(Error::Parameter(rule)) }
}

fn check_signal(x: View<'_>) -> Result<()> {
    if x.rows() == 0 || x.cols() == 0 {
        return Err(Error::Empty);
    }
    if x.is_finite() { Ok(()) } else { Err(Error::NotFinite) }
}
