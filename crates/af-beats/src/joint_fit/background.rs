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
    /// The covariance of the first `order` samples, which have no past.
    opening: Cholesky,
}

/// The mean products of all pairs of values in a window of `order + 1` samples: the upper triangle.
fn lagged_products(x: &Interleaved, order: usize) -> Result<Matrix> {
    let (leads, windows) = (x.leads(), x.windows(order + 1));
    let (width, share) = (windows.cols(), 1.0 / windows.rows() as f64);
    let mut top = windows.columns(0..leads).transposed_mul(windows)?;
    top.scale(share);
    let mut products = top.into_vec();
    products.resize(width * width, 0.0);
    let mut products = Matrix::from_vec(width, width, products)?;
    let (head, tail) = (x.values(), &x.values()[windows.rows() * leads..]);
    for i in 0..width - leads {
        // One sample later, the sum loses the first window and gains one at the end.
        let (earlier, later) = products.row_pair_mut(i, i + leads);
        let later = &mut later[i + leads..];
        later.copy_from_slice(&earlier[i..width - leads]);
        kernels::add_scaled(later, -share * head[i], &head[i..]);
        kernels::add_scaled(later, share * tail[i], &tail[i..]);
    }
    Ok(products)
}

impl Background {
    /// Learns from what the ventricular fit has left, whose mean square is `power`.
    pub(super) fn learn(residual: &Interleaved, order: usize, power: f64) -> Result<Self> {
        let leads = residual.leads();
        let (past, width) = (order * leads, (order + 1) * leads);
        let products = lagged_products(residual, order)?;
        let mut present =
            Matrix::from_fn(leads, leads, |i, j| products[(past + i.min(j), past + i.max(j))]);
        let of_past = products.view().row_range(0..past);
        let (mut opening, cross) =
            (of_past.columns(0..past).to_matrix(), of_past.columns(past..width));
        for (i, row) in opening.iter_rows_mut().enumerate() {
            kernels::add_scaled(&mut row[i - i % leads..], PATTERN_RIDGE, present.row(i % leads));
        }
        for (block, ridge) in [(&mut opening, PAST_RIDGE), (&mut present, PRESENT_RIDGE)] {
            for i in 0..block.rows() {
                block[(i, i)] += FLAT_LEAD_RIDGE * power + ridge * block[(i, i)];
            }
        }
        // The innovation is what the past does not predict, made white over the leads.
        let opening = Cholesky::of_upper(opening)?;
        let mut predictor = opening.solve(cross)?;
        present.add_scaled(-1.0, cross.transposed_mul(predictor.view())?.view())?;
        predictor.scale(-1.0);
        let error = [predictor.as_slice(), Matrix::identity(leads).as_slice()].concat();
        let whitener = View::new(&error, width, leads)?
            .mul_transposed(Cholesky::new(present.view())?.inverse_factor().view())?;
        let mut adjoint = Matrix::zeros(width, leads);
        let blocks = adjoint.as_mut_slice().chunks_exact_mut(leads * leads);
        for (block, taps) in blocks.zip(whitener.as_slice().rchunks_exact(leads * leads)) {
            transpose_block(block, taps, leads);
        }
        Ok(Self { leads, order, whitener, adjoint, opening })
    }

    /// `W x`.
    pub(super) fn weigh(&self, x: &Interleaved) -> Result<Interleaved> {
        let past = self.order * self.leads;
        let innovations = x.windows(self.order + 1).mul(self.whitener.view())?;
        let silence = vec![0.0; past];
        let padded = [&silence, innovations.as_slice(), &silence].concat();
        let mut out =
            View::windows(&padded, past + self.leads, self.leads).mul(self.adjoint.view())?;
        let opening = self.opening.solve(View::new(&x.values()[..past], past, 1)?)?;
        kernels::add_scaled(out.as_mut_slice(), 1.0, opening.as_slice());
        Ok(Interleaved::from_frames(out))
    }

    /// The block of `W` between a sample and the one `lag` later, away from the ends, for each lag
    /// from `-order` to `order`: one row each, of leads by leads.
    pub(super) fn couplings(&self) -> Result<Matrix> {
        let (leads, order) = (self.leads, self.order);
        let mut couplings = Matrix::zeros(2 * order + 1, leads * leads);
        let (width, taps) = (self.adjoint.rows(), self.adjoint.view());
        for lag in 0..=order {
            // The adjoint has the newest sample first.
            let (earlier, later) =
                (taps.row_range(lag * leads..width), taps.row_range(0..width - lag * leads));
            let block = earlier.transposed_mul(later)?;
            transpose_block(couplings.row_mut(order - lag), block.as_slice(), leads);
            couplings.row_mut(order + lag).copy_from_slice(block.as_slice());
        }
        Ok(couplings)
    }
}

fn transpose_block(target: &mut [f64], block: &[f64], size: usize) {
    for (column, row) in target.chunks_exact_mut(size).enumerate() {
        row.iter_mut().zip(block.chunks_exact(size)).for_each(|(to, from)| *to = from[column]);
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
        let upper = error.iter_rows().enumerate().flat_map(|(i, row)| &row[i..]);
        assert!(upper.map(|error| error.abs()).all(|error| error < 1e-12));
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
