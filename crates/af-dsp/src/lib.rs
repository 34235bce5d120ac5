#![doc = include_str!("../README.md")]

mod design;
mod fft;
mod filter;
mod mains;
mod polyphase;
mod resample;
mod spectrum;

pub use af_linalg::{Matrix, View};
pub use fft::{Complex, Fft, phasor};
pub use filter::{CausalFilter, Filter};
pub use mains::detect_mains;
pub use polyphase::Decimator;
pub use resample::Resampler;
pub use spectrum::{Spectrum, Welch};

/// Why a filter or a plan cannot be made or run.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A frequency is not between zero and half the sampling rate.
    #[error("{frequency} Hz is not between 0 and half the sampling rate of {fs} Hz")]
    Frequency {
        /// The frequency asked for, in Hz.
        frequency: f64,
        /// The sampling rate in Hz.
        fs: f64,
    },
    /// A parameter breaks the stated rule.
    #[error("{0}")]
    Parameter(&'static str),
    /// A chunk has another number of channels than the filter.
    #[error("expected {expected} channels, got {actual}")]
    Channels {
        /// The filter's channels.
        expected: usize,
        /// The chunk's channels.
        actual: usize,
    },
}

/// A result with this crate's [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

fn require(holds: bool, rule: &'static str) -> Result<()> {
    if holds { Ok(()) } else { Err(Error::Parameter(rule)) }
}
