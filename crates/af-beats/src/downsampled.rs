//! A signal at the low rate at which beats are found or fitted.

use af_linalg::Matrix;

/// No filter's corner lies above this share of the rate, which keeps it below the Nyquist frequency.
pub(crate) const HIGHEST_CUTOFF: f64 = 0.45;

pub(crate) struct Downsampled {
    /// One row per lead.
    pub(crate) leads: Matrix,
    pub(crate) fs: f64,
}

impl Downsampled {
    /// The number of samples nearest to a duration.
    pub(crate) fn samples(&self, seconds: f64) -> usize {
        (seconds * self.fs).round() as usize
    }
}
