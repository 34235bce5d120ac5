//! The Fourier transform of each lead, for the noise filter.

use std::f64::consts::PI;
use std::ops::Range;

use af_dsp::{Complex, Fft};
use af_linalg::{Matrix, View, gram, kernels};

use super::algebra::scale_columns;
use crate::Result;

// Numerical.
/// The least time over which the end of the signal is led back into its start.
const BRIDGE_S: f64 = 1.5;
/// A transform's size is a multiple of this, which makes it fast.
const SIZE_MULTIPLE: usize = 128;

#[derive(Clone, Debug)]
pub(super) struct Spectra {
    /// One row per lead, with the real and the imaginary part of a bin side by side.
    pub(super) values: Matrix,
    /// The width of a bin.
    pub(super) resolution_hz: f64,
    fft: Fft,
    samples: usize,
}

impl PartialEq for Spectra {
    fn eq(&self, other: &Self) -> bool {
        (&self.values, self.resolution_hz) == (&other.values, other.resolution_hz)
    }
}

impl Spectra {
    pub(super) fn of(x: &Matrix, fs: f64) -> Result<Self> {
        let samples = x.cols();
        let fft = Fft::new((samples + (BRIDGE_S * fs) as usize).next_multiple_of(SIZE_MULTIPLE))?;
        let (spare, last) = (fft.size() - samples, samples - 1);
        // The spare samples fade from the mirrored end into the mirrored start.
        let shares: Vec<f64> =
            (0..spare).map(|k| 0.5 - 0.5 * (PI * k as f64 / spare as f64).cos()).collect();
        let mut values = Matrix::zeros(x.rows(), fft.size() + 2);
        for (row, values) in x.iter_rows().zip(values.iter_rows_mut()) {
            let bridge = shares.iter().enumerate().map(|(k, share)| {
                (1.0 - share) * row[last.saturating_sub(k)] + share * row[(spare - 1 - k).min(last)]
            });
            let padded: Vec<f64> = row.iter().copied().chain(bridge).collect();
            let pairs = values.as_chunks_mut().0.iter_mut().zip(fft.forward(&padded));
            pairs.for_each(|(pair, bin)| *pair = [bin.re, bin.im]);
        }
        Ok(Self { values, resolution_hz: fs / fft.size() as f64, fft, samples })
    }

    /// The signal that has other `values`, laid out as these are.
    pub(super) fn to_signal(&self, values: &Matrix) -> Result<Matrix> {
        let inverse = |row: &[f64]| {
            let bins: Vec<Complex> =
                row.chunks_exact(2).map(|z| Complex::new(z[0], z[1])).collect();
            self.fft.inverse(&bins)[..self.samples].to_vec()
        };
        Ok(Matrix::from_rows(&values.iter_rows().map(inverse).collect::<Vec<_>>())?)
    }

    /// The power in each bin of one row of values.
    pub(super) fn powers(row: &[f64]) -> Vec<f64> {
        row.as_chunks().0.iter().map(|[re, im]| re * re + im * im).collect()
    }

    /// The power in these bins, summed over the leads.
    pub(super) fn total_powers(&self, bins: &Range<usize>) -> Vec<f64> {
        let mut total = vec![0.0; bins.len()];
        for row in self.part(bins).iter_rows() {
            kernels::add_scaled(&mut total, 1.0, &Self::powers(row));
        }
        total
    }

    /// The bins between two frequencies.
    pub(super) fn bins(&self, (low, high): (f64, f64)) -> Range<usize> {
        let bin = |hz: f64| ((hz / self.resolution_hz).ceil() as usize).min(self.values.cols() / 2);
        bin(low).min(bin(high))..bin(high)
    }

    pub(super) fn frequencies(&self, bins: &Range<usize>) -> impl Iterator<Item = f64> {
        bins.clone().map(|bin| bin as f64 * self.resolution_hz)
    }

    /// The columns of `values` that hold these bins.
    pub(super) fn part(&self, bins: &Range<usize>) -> View<'_> {
        self.values.view().columns(2 * bins.start..2 * bins.end)
    }

    /// The mean over these bins of the real cross-spectrum of the leads, times a weight for each.
    /// A bin without one has the weight 1.
    pub(super) fn covariance(&self, bins: &Range<usize>, weights: &[f64]) -> Matrix {
        let roots: Vec<f64> = weights.iter().flat_map(|weight| [weight.sqrt(); 2]).collect();
        let mut part = self.part(bins).to_matrix();
        scale_columns(&mut part, &roots);
        let mut covariance = gram(part.view());
        covariance.scale(1.0 / bins.len().max(1) as f64);
        covariance
    }
}
