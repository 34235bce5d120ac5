use crate::error::{Error, Result};
use crate::{Matrix, View, covariance, symmetric_eigen};

/// How many directions of a signal count.
///
/// Rounding hides the rank of an ECG: twelve leads hold eight signals, and the other four
/// directions are rounding noise far above machine precision. Whitening would blow them up.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Rank {
    /// Every direction above machine precision.
    #[default]
    Numerical,
    /// The strongest so many of those; the lead names of an ECG give the number.
    AtMost(usize),
    /// Those clear of the noise from rounding the samples to this step.
    AboveStep(f64),
}

/// A transform to uncorrelated channels of unit variance, strongest direction first.
#[derive(Clone, Debug)]
pub struct Whitening {
    forward: Matrix,
    backward: Matrix,
}

impl Whitening {
    /// Learns the transform from a signal with one row per channel.
    pub fn fit(x: View<'_>, rank: Rank) -> Result<Self> {
        Self::from_covariance(covariance(x).view(), rank)
    }

    /// Learns the transform from a covariance matrix.
    pub fn from_covariance(covariance: View<'_>, rank: Rank) -> Result<Self> {
        let eigen = symmetric_eigen(covariance)?;
        let numerical = 1e-12 * eigen.values.first().map_or(0.0, |top| top.max(0.0));
        let (floor, most) = match rank {
            Rank::Numerical => (numerical, usize::MAX),
            Rank::AtMost(most) => (numerical, most),
            // Rounding has the variance step^2 / 12; devices that truncate leave a few times that.
            Rank::AboveStep(step) => (numerical.max(step * step / 3.0), usize::MAX),
        };
        let kept = eigen.values.iter().take(most).take_while(|&&value| value > floor).count();
        if kept == 0 {
            return Err(Error::Constant);
        }
        let (channels, spread) = (covariance.rows(), |k: usize| eigen.values[k].sqrt());
        Ok(Self {
            forward: Matrix::from_fn(kept, channels, |k, i| eigen.vectors[(k, i)] / spread(k)),
            backward: Matrix::from_fn(channels, kept, |i, k| eigen.vectors[(k, i)] * spread(k)),
        })
    }

    /// The number of white channels.
    pub fn rank(&self) -> usize {
        self.forward.rows()
    }

    /// From channels to white channels: rank by channels.
    pub fn forward(&self) -> &Matrix {
        &self.forward
    }

    /// From white channels back to channels: channels by rank.
    pub fn backward(&self) -> &Matrix {
        &self.backward
    }

    /// The white channels of `x`, each with its mean removed.
    pub fn apply(&self, x: View<'_>) -> Result<Matrix> {
        let mut white = self.forward.view().mul(x)?;
        white.center_rows();
        Ok(white)
    }
}
