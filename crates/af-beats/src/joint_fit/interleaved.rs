//! A signal stored sample by sample, so that a stretch of all leads is one slice.

use af_linalg::{Matrix, Result, View};

#[derive(Clone, Debug)]
pub(super) struct Interleaved(Matrix);

impl Interleaved {
    pub(super) fn zeros(samples: usize, leads: usize) -> Self {
        Self(Matrix::zeros(samples, leads))
    }

    pub(super) fn from_leads(x: &Matrix) -> Self {
        Self(x.transposed())
    }

    /// From a matrix with one row per sample.
    pub(super) fn from_frames(frames: Matrix) -> Self {
        Self(frames)
    }

    pub(super) fn to_leads(&self) -> Matrix {
        self.0.transposed()
    }

    /// One row per sample.
    pub(super) fn frames(&self) -> View<'_> {
        self.0.view()
    }

    /// One row for each stretch of so many samples, oldest sample first.
    pub(super) fn windows(&self, samples: usize) -> View<'_> {
        View::windows(self.values(), samples * self.leads(), self.leads())
    }

    pub(super) fn samples(&self) -> usize {
        self.0.rows()
    }

    pub(super) fn leads(&self) -> usize {
        self.0.cols()
    }

    pub(super) fn values(&self) -> &[f64] {
        self.0.as_slice()
    }

    pub(super) fn values_mut(&mut self) -> &mut [f64] {
        self.0.as_mut_slice()
    }

    pub(super) fn frame_mut(&mut self, sample: usize) -> &mut [f64] {
        self.0.row_mut(sample)
    }

    pub(super) fn add_scaled(&mut self, factor: f64, other: &Self) -> Result<()> {
        self.0.add_scaled(factor, other.frames())
    }

    pub(super) fn minus(mut self, other: &Self) -> Result<Self> {
        self.add_scaled(-1.0, other)?;
        Ok(self)
    }
}
