//! The background of f-waves and noise as a vector autoregression, and its inverse covariance `W`.

use af_linalg::{Cholesky, Matrix, Result, View, kernels};

use super::interleaved::Interleaved;

// Tuned.
/// The values from which the autoregression predicts each lead. Fewer leads thus look further back,
const PREDICTORS: usize = 128;
/// within these numbers of samples: at 100 Hz, from most of an f-wave's cycle to a whole one of flutter.
const ORDERS: (usize, usize) = (14, 32);
/// The share of each lead's power that is added as white noise, to the past and to the present
/// sample. A short record cannot tell hundreds of coefficients apart without it.
const PAST_RIDGE: f64 = 0.04;
const PRESENT_RIDGE: f64 = 0.025;
/// The past also gets this share with the background's own pattern over the leads, which restrains
/// the coefficients of its strong directions.
const PATTERN_RIDGE: f64 = 0.035;

// Numerical.
/// A short record gets a lower order, so that each coefficient has this many samples,
const SAMPLES_PER_COEFFICIENT: usize = 4;
/// but one oscillation takes this many.
const LOWEST_ORDER: usize = 2;
/// The share of the leads' mean power that is added to each, as one may be flat.
const FLAT_LEAD_RIDGE: f64 = 1e-4;

/// The order of the autoregression for a signal of this size.
pub(super) fn order_for(y: &Interleaved) -> usize {
    let wanted = (PREDICTORS / y.leads()).clamp(ORDERS.0, ORDERS.1);
    (y.samples() / (SAMPLES_PER_COEFFICIENT * y.leads())).clamp(LOWEST_ORDER, wanted)
}

/// `W = Fᵀ F`, where the filter `F` takes the background to its white innovations `e`.
#[derive(Debug)]
pub(super) struct Background {
    leads: usize,
    order: usize,
    /// `F`: from `order + 1` samples, oldest first, to the innovation of the last.
    whitener: Matrix,
    /// `Fᵀ`: from the innovations of a sample and the `order` after it, to that sample.
    adjoint: Matrix,
    /// The inverse covariance of the first `order` samples, which have no past.
    opening: Matrix,
}

/// The mean products of all pairs of values in a window of `order + 1` samples.
fn lagged_products(x: &Interleaved, order: usize) -> Result<Matrix> {
    let (leads, windows) = (x.leads(), x.windows(order + 1));
    let width = windows.cols();
    let top = windows.columns(0..leads).transposed_mul(windows)?;
    let mut products = Matrix::zeros(width, width);
    let (head, tail) = (x.values(), &x.values()[windows.rows() * leads..]);
    for i in 0..width {
        for j in i..width {
            let value = if i < leads {
                top[(i, j)]
            } else {
                // One sample later, the sum loses the first window and gains one at the end.
                let (a, b) = (i - leads, j - leads);
                products[(a, b)] - head[a] * head[b] + tail[a] * tail[b]
            };
            (products[(i, j)], products[(j, i)]) = (value, value);
        }
    }
    products.scale(1.0 / windows.rows() as f64);
    Ok(products)
}

impl Background {
    /// Learns from what the ventricular fit has left, whose mean square is `power`.
    pub(super) fn learn(residual: &Interleaved, order: usize, power: f64) -> Result<Self> {
        let leads = residual.leads();
        let (past, width) = (order * leads, (order + 1) * leads);
        let mut products = lagged_products(residual, order)?;
        for i in 0..past {
            let (first, lead) = (i - i % leads, i % leads);
            for other in 0..leads {
                products[(i, first + other)] +=
                    PATTERN_RIDGE * products[(past + lead, past + other)];
            }
        }
        for i in 0..width {
            let ridge = if i < past { PAST_RIDGE } else { PRESENT_RIDGE };
            products[(i, i)] += FLAT_LEAD_RIDGE * power + ridge * products[(i, i)];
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

    /// `W x`.
    pub(super) fn weigh(&self, x: &Interleaved) -> Result<Interleaved> {
        let past = self.order * self.leads;
        let innovations = x.windows(self.order + 1).mul(self.whitener.view())?;
        let silence = vec![0.0; past];
        let padded = [&silence, innovations.as_slice(), &silence].concat();
        let mut out =
            View::windows(&padded, past + self.leads, self.leads).mul(self.adjoint.view())?;
        let opening = self.opening.view().mul_vector(&x.values()[..past])?;
        kernels::add_scaled(out.as_mut_slice(), 1.0, &opening);
        Ok(Interleaved::from_frames(out))
    }

    /// The block of `W` between a sample and the one `lag` later, away from the ends, for each lag
    /// from `-order` to `order`: one row each, of leads by leads.
    pub(super) fn couplings(&self) -> Result<Matrix> {
        let (leads, order) = (self.leads, self.order);
        let pairs = self.whitener.view().mul_transposed(self.whitener.view())?;
        let mut couplings = Matrix::zeros(2 * order + 1, leads * leads);
        for (i, row) in pairs.iter_rows().enumerate() {
            let (sample, lead) = (i / leads, i % leads);
            for (other, values) in row.chunks_exact(leads).enumerate() {
                let target = &mut couplings.row_mut(order + other - sample)[lead * leads..];
                target.iter_mut().zip(values).for_each(|(sum, value)| *sum += value);
            }
        }
        Ok(couplings)
    }
}

#[cfg(test)]
mod tests {
    use af_linalg::Random;

    use super::*;

    /// A tone of 6 Hz in two leads, a quarter of a cycle apart, in a little noise.
    fn f_waves(seed: u64, frequency: f64) -> Interleaved {
        let mut random = Random::new(seed);
        Interleaved::from_leads(&Matrix::from_fn(2, 300, |lead, t| {
            let cycles = frequency * t as f64 / 100.0 + lead as f64 / 4.0;
            (std::f64::consts::TAU * cycles).sin() + 0.1 * random.normal()
        }))
    }

    #[test]
    fn the_recurrence_gives_the_plain_products() {
        let x = f_waves(1, 6.0);
        let windows = x.windows(6);
        let mut error = lagged_products(&x, 5).unwrap();
        let plain = windows.transposed_mul(windows).unwrap();
        error.add_scaled(-1.0 / windows.rows() as f64, plain.view()).unwrap();
        assert!(error.as_slice().iter().all(|error| error.abs() < 1e-12));
    }

    #[test]
    fn the_weights_are_symmetric_and_small_for_what_was_learnt() {
        let background = Background::learn(&f_waves(1, 6.0), 5, 0.5).unwrap();
        let product = |a: &Interleaved, b: &Interleaved| {
            kernels::dot(a.values(), background.weigh(b).unwrap().values())
        };
        let (alike, unlike) = (f_waves(2, 6.0), f_waves(3, 15.0));
        assert!((product(&alike, &unlike) - product(&unlike, &alike)).abs() < 1e-8);
        assert!(10.0 * product(&alike, &alike) < product(&unlike, &unlike));
    }

    #[test]
    fn the_couplings_are_the_response_to_an_impulse() {
        let background = Background::learn(&f_waves(1, 6.0), 5, 0.5).unwrap();
        let mut impulse = Interleaved::zeros(50, 2);
        impulse.frame_mut(20)[1] = 1.0;
        let response = background.weigh(&impulse).unwrap();
        for (sample, coupling) in (15..).zip(background.couplings().unwrap().iter_rows()) {
            for (found, expected) in response.frames().row(sample).iter().zip(&coupling[2..]) {
                assert!((found - expected).abs() < 1e-10);
            }
        }
    }
}
