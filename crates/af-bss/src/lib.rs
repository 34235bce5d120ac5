#![doc = include_str!("../README.md")]

mod error;
mod fastica;
mod maxvit;
mod result;
mod spectra;
mod white;

pub use af_linalg::kernels::Nonlinearity;
pub use error::{Error, Result};
pub use fastica::{Approach, FastIca};
pub use maxvit::{MaxVit, MaxVitRun, MaxVitStep, MaxVitTrace, wiener};
pub use result::{Extracted, Separated, Warning};
