//! The background of f-waves and noise, as a vector autoregression.
//!
//! Signals here have one row per sample, so that a stretch of time is one contiguous slice.

use af_linalg::{Cholesky, Matrix, Result, View, kernels};

/// The share of each lead's power that is added as white noise, to the past and to the present
/// sample. A short record cannot tell hundreds of coefficients apart without it.
const PAST_RIDGE: f64 = 0.06;
const PRESENT_RIDGE: f64 = 0.025;

/// The inverse covariance of the background: what looks atrial in space or in spectrum weighs little.
#[derive(Debug)]
pub(super) struct Background {
    leads: usize,
    order: usize,
    /// From `order + 1` samples, oldest first, to the white innovation of the last.
    whitener: Matrix,
    /// The transposed filter.
    adjoint: Matrix,
    /// The inverse covariance of the first `order` samples, which have no past.
    opening: Matrix,
}

/// The products of all pairs of samples in a window of `order + 1`, summed over the windows.
fn lagged_products(x: &Matrix, order: usize) -> Result<Matrix> {
    let (leads, width) = (x.cols(), (order + 1) * x.cols());
    let windows = View::windows(x.as_slice(), width, leads);
    let top = windows.columns(0..leads).transposed_mul(windows)?;
    let mut products = Matrix::zeros(width, width);
    let (head, tail) = (x.as_slice(), &x.as_slice()[windows.rows() * leads..]);
    for i in 0..width {
        for j in i..width {
            // One sample later, the sum loses the first window and gains one at the end.
            let value = match (i.checked_sub(leads), j.wrapping_sub(leads)) {
                (Some(a), b) => products[(a, b)] - head[a] * head[b] + tail[a] * tail[b],
                (None, _) => top[(i, j)],
            };
            (products[(i, j)], products[(j, i)]) = (value, value);
        }
    }
    products.scale(1.0 / windows.rows() as f64);
    Ok(products)
}

impl Background {
    /// Learns from what the ventricular fit has left. `floor` is the power of a white noise that is added.
    pub(super) fn learn(residual: &Matrix, order: usize, floor: f64) -> Result<Self> {
        let leads = residual.cols();
        let (past, width) = (order * leads, (order + 1) * leads);
        let mut products = lagged_products(residual, order)?;
        for i in 0..width {
            products[(i, i)] +=
                floor + products[(i, i)] * if i < past { PAST_RIDGE } else { PRESENT_RIDGE };
        }
        // Each row of the inverse factor whitens one value given all before it.
        let inverse = Cholesky::new(products.view())?.inverse_factor();
        let taps = inverse.view().row_range(past..width);
        let early = inverse.view().row_range(0..past).columns(0..past);
        Ok(Self {
            leads,
            order,
            whitener: taps.to_matrix().transposed(),
            adjoint: Matrix::from_fn(width, leads, |row, lead| {
                taps.row(row % leads)[(order - row / leads) * leads + lead]
            }),
            opening: early.transposed_mul(early)?,
        })
    }

    /// The inverse covariance times a signal.
    pub(super) fn weigh(&self, x: &Matrix) -> Result<Matrix> {
        let past = self.order * self.leads;
        let innovations =
            View::windows(x.as_slice(), past + self.leads, self.leads).mul(self.whitener.view())?;
        let silence = vec![0.0; past];
        let padded = [&silence, innovations.as_slice(), &silence].concat();
        let mut out =
            View::windows(&padded, past + self.leads, self.leads).mul(self.adjoint.view())?;
        let opening = self.opening.view().mul_vector(&x.as_slice()[..past])?;
        kernels::add_scaled(out.as_mut_slice(), 1.0, &opening);
        Ok(out)
    }

    /// The stationary inverse covariance between a sample and the one `lag` later, for each lag
    /// from `-order` to `order`: one row each, of leads by leads.
    pub(super) fn couplings(&self) -> Result<Matrix> {
        let (leads, order) = (self.leads, self.order);
        let pairs = self.whitener.view().mul_transposed(self.whitener.view())?;
        let mut couplings = Matrix::zeros(2 * order + 1, leads * leads);
        for (i, row) in pairs.iter_rows().enumerate() {
            for (later, values) in row.chunks_exact(leads).enumerate() {
                let target = &mut couplings.row_mut(order + later - i / leads)[i % leads * leads..];
                target.iter_mut().zip(values).for_each(|(sum, value)| *sum += value);
            }
        }
        Ok(couplings)
    }
}
