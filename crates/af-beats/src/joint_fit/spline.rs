//! The cubic splines in which a beat is drawn: fine in the QRS complex, smooth in the other waves.

use af_linalg::{Cholesky, Matrix, Result};

/// The distance between knots in each wave.
const QRS_STEP_S: f64 = 0.0125;
const T_STEP_S: f64 = 0.03;
const P_STEP_S: f64 = 0.022;
/// The fine knots reach this far beyond the QRS complex, over which the low-pass spreads it.
const BEFORE_QRS_S: f64 = 0.015;
const AFTER_QRS_S: f64 = 0.025;
/// A P wave starts no earlier before the QRS onset, and a U wave ends no later after the T wave.
const P_REACH_S: f64 = 0.3;
const U_REACH_S: f64 = 0.17;

/// Where the waves of a class of beats lie, in seconds from the beat.
#[derive(Clone, Copy, Debug)]
pub(super) struct Extent {
    pub(super) qrs_onset: f64,
    pub(super) qrs_end: f64,
    pub(super) t_end: f64,
    pub(super) has_p_wave: bool,
}

/// The splines that are not zero at one moment.
#[derive(Clone, Copy, Debug)]
pub(super) struct Weights {
    pub(super) first: usize,
    pub(super) values: [f64; 4],
}

/// B-splines that fall smoothly to zero at both ends of the beat.
#[derive(Clone, Debug)]
pub(super) struct Basis {
    knots: Vec<f64>,
    pub(super) extent: Extent,
}

impl Basis {
    pub(super) fn new(extent: Extent) -> Self {
        let fine = QRS_STEP_S;
        let coarse = T_STEP_S;
        let (start, end) = (extent.qrs_onset - BEFORE_QRS_S, extent.qrs_end + AFTER_QRS_S);
        let mut knots = vec![start - 0.015, start - 0.035, start - 0.055, start - 0.07];
        while extent.has_p_wave && knots[knots.len() - 1] > extent.qrs_onset - P_REACH_S {
            knots.push(knots[knots.len() - 1] - P_STEP_S);
        }
        knots.reverse();
        let steps = ((end - start) / fine).round().max(1.0);
        knots.extend((0..=steps as usize).map(|k| start + (end - start) * k as f64 / steps));
        knots.extend([end + 0.017, end + 0.04]);
        while knots[knots.len() - 1] < extent.t_end + U_REACH_S {
            let last = knots[knots.len() - 1];
            knots.push(last + if last < extent.t_end { coarse } else { 1.5 * coarse });
        }
        Self { knots, extent }
    }

    pub(super) fn size(&self) -> usize {
        self.knots.len() - 4
    }

    /// The first and the last moment that a spline reaches.
    pub(super) fn span(&self) -> (f64, f64) {
        (self.knots[0], self.knots[self.knots.len() - 1])
    }

    /// The moment around which a spline is centred.
    pub(super) fn centre(&self, spline: usize) -> f64 {
        self.knots[spline + 1..spline + 4].iter().sum::<f64>() / 3.0
    }

    /// De Boor's recurrence. Near the ends the window of four is moved inwards, and filled with zeros.
    pub(super) fn at(&self, time: f64) -> Weights {
        let last = self.knots.len() as isize - 1;
        let interval = self.knots.partition_point(|&knot| knot <= time) as isize - 1;
        if interval < 0 || interval >= last {
            return Weights { first: 0, values: [0.0; 4] };
        }
        let knot = |k: isize| self.knots[k.clamp(0, last) as usize];
        let mut cubic = [1.0, 0.0, 0.0, 0.0];
        for degree in 1..4 {
            let mut carried = 0.0;
            for k in 0..degree {
                let (left, right) = (knot(interval + k + 1 - degree), knot(interval + k + 1));
                let share = cubic[k as usize] / (right - left);
                cubic[k as usize] = carried + (right - time) * share;
                carried = (time - left) * share;
            }
            cubic[degree as usize] = carried;
        }
        let first = (interval - 3).clamp(0, self.size() as isize - 4);
        let value = |k: usize| cubic.get((first + k as isize - (interval - 3)) as usize).copied();
        Weights { first: first as usize, values: std::array::from_fn(|k| value(k).unwrap_or(0.0)) }
    }

    /// The matrix that takes the coefficients of a wave to those of its slope, per second.
    pub(super) fn derivative(&self) -> Result<Matrix> {
        const STEP_S: f64 = 0.004;
        let size = self.size();
        let (mut products, mut slopes) = (Matrix::zeros(size, size), Matrix::zeros(size, size));
        let (start, end) = self.span();
        for time in (0..((end - start) / STEP_S) as usize).map(|k| start + k as f64 * STEP_S) {
            let [before, here, after] = [-1e-4, 0.0, 1e-4].map(|shift| self.at(time + shift));
            for (i, value) in here.iter() {
                here.iter().for_each(|(j, other)| products[(i, j)] += value * other);
                after.iter().for_each(|(j, other)| slopes[(i, j)] += value * other / 2e-4);
                before.iter().for_each(|(j, other)| slopes[(i, j)] -= value * other / 2e-4);
            }
        }
        Cholesky::new(products.view())?.solve(slopes.view())
    }
}

impl Weights {
    #[inline(always)]
    pub(super) fn iter(self) -> impl Iterator<Item = (usize, f64)> {
        (self.first..).zip(self.values)
    }
}
