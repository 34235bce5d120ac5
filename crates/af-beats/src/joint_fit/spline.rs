//! The cubic B-splines `Bⱼ` in which a beat is drawn: fine in the QRS, smooth in the other waves.

use af_linalg::{Cholesky, Matrix, Result};

use super::extent::Extent;

// Tuned.
/// The distance between knots in each wave.
const P_STEP_S: f64 = 0.022;
const QRS_STEP_S: f64 = 0.0125;
const T_STEP_S: f64 = 0.03;
const U_STEP_S: f64 = 0.045;
/// That in the T wave holds for beats this far apart. The wave narrows with this power of their interval.
const T_STEP_INTERVAL_S: f64 = 0.75;
const T_STEP_POWER: f64 = 0.4;
/// The fine knots reach this far beyond the QRS complex, over which the low-pass spreads it.
const BEFORE_QRS_S: f64 = 0.015;
const AFTER_QRS_S: f64 = 0.025;
/// The knots that lead into and out of the fine ones, by their distance from those.
const LEAD_IN_S: [f64; 4] = [0.015, 0.035, 0.055, 0.07];
const LEAD_OUT_S: [f64; 2] = [0.017, 0.04];

// Physiology.
/// A P wave starts no earlier before the QRS onset, and a U wave ends no later after the T wave.
const P_REACH_S: f64 = 0.3;
const U_REACH_S: f64 = 0.17;

// Numerical.
/// Slopes are fitted on a grid of this step, as differences over this time to either side.
const SLOPE_GRID_S: f64 = 0.004;
const SLOPE_REACH_S: f64 = 1e-4;

/// So many cubic splines are not zero at one moment.
pub(super) const SUPPORT: usize = 4;

/// The values of the splines from `first` on at one moment. All others are zero.
#[derive(Clone, Copy, Debug)]
pub(super) struct Weights {
    pub(super) first: usize,
    pub(super) values: [f64; SUPPORT],
}

impl Weights {
    /// Each spline's index and value.
    #[inline(always)]
    pub(super) fn iter(self) -> impl Iterator<Item = (usize, f64)> {
        (self.first..).zip(self.values)
    }
}

/// B-splines that fall smoothly to zero at both ends of the beat. Times are seconds from the beat.
#[derive(Clone, Debug)]
pub(super) struct Basis {
    knots: Vec<f64>,
    /// For each interval between knots, its [`piece`].
    pieces: Vec<(usize, [[f64; SUPPORT]; SUPPORT])>,
    pub(super) extent: Extent,
}

/// The first spline that reaches an interval between knots, and for each power of the time from its
/// start, the coefficients of that spline and the next three.
///
/// De Boor's recurrence, on polynomials. Near the ends the window of four is moved inwards, and
/// filled with zeros.
fn piece(knots: &[f64], interval: usize) -> (usize, [[f64; SUPPORT]; SUPPORT]) {
    const DEGREE: usize = SUPPORT - 1;
    let knot = |k: usize| knots[k.min(knots.len() - 1)] - knots[interval];
    let times_linear = |p: [f64; SUPPORT], root: f64, factor: f64| -> [f64; SUPPORT] {
        std::array::from_fn(|n| factor * (n.checked_sub(1).map_or(0.0, |n| p[n]) - root * p[n]))
    };
    let mut cubics = [[0.0; SUPPORT]; SUPPORT];
    cubics[0][0] = 1.0;
    for degree in 1..=DEGREE {
        let mut carried = [0.0; SUPPORT];
        for (k, cubic) in cubics.iter_mut().enumerate().take(degree) {
            let (left, right) =
                (knot((interval + k + 1).saturating_sub(degree)), knot(interval + k + 1));
            let falling = times_linear(*cubic, right, 1.0 / (left - right));
            let rising = times_linear(*cubic, left, 1.0 / (right - left));
            *cubic = std::array::from_fn(|n| carried[n] + falling[n]);
            carried = rising;
        }
        cubics[degree] = carried;
    }
    let first = interval.saturating_sub(DEGREE).min(knots.len() - 2 * SUPPORT);
    let cubic = |k: usize| (first + k + DEGREE).checked_sub(interval).and_then(|k| cubics.get(k));
    (first, std::array::from_fn(|n| std::array::from_fn(|k| cubic(k).map_or(0.0, |it| it[n]))))
}

impl Basis {
    pub(super) fn new(extent: Extent) -> Self {
        let (start, end) = (extent.qrs_onset - BEFORE_QRS_S, extent.qrs_end + AFTER_QRS_S);
        let last = |knots: &[f64]| knots[knots.len() - 1];

        let mut knots = LEAD_IN_S.map(|distance| start - distance).to_vec();
        while extent.has_p_wave && last(&knots) > extent.qrs_onset - P_REACH_S {
            knots.push(last(&knots) - P_STEP_S);
        }
        knots.reverse();

        let steps = ((end - start) / QRS_STEP_S).round();
        knots.extend((0..=steps as usize).map(|k| start + (end - start) * k as f64 / steps));

        knots.extend(LEAD_OUT_S.map(|distance| end + distance));
        let t_step = T_STEP_S * (extent.interval / T_STEP_INTERVAL_S).powf(T_STEP_POWER);
        while last(&knots) < extent.t_end + U_REACH_S {
            let step = if last(&knots) < extent.t_end { t_step } else { U_STEP_S };
            knots.push(last(&knots) + step);
        }
        let pieces = (0..knots.len() - 1).map(|interval| piece(&knots, interval)).collect();
        Self { knots, pieces, extent }
    }

    /// The number of splines.
    pub(super) fn size(&self) -> usize {
        self.knots.len() - SUPPORT
    }

    /// The first and the last moment that a spline reaches.
    pub(super) fn span(&self) -> (f64, f64) {
        (self.knots[0], self.knots[self.knots.len() - 1])
    }

    /// The moment around which a spline is centred: the mean of its inner knots.
    pub(super) fn centre(&self, spline: usize) -> f64 {
        let inner = &self.knots[spline + 1..spline + SUPPORT];
        inner.iter().sum::<f64>() / inner.len() as f64
    }

    pub(super) fn at(&self, time: f64) -> Weights {
        let interval = self.knots.partition_point(|&knot| knot <= time).wrapping_sub(1);
        let Some((first, powers)) = self.pieces.get(interval) else {
            return Weights { first: 0, values: [0.0; SUPPORT] };
        };
        let t = time - self.knots[interval];
        let value = |k: usize| powers.iter().rev().fold(0.0, |sum, power| sum * t + power[k]);
        Weights { first: *first, values: std::array::from_fn(value) }
    }

    /// The matrix that takes the coefficients of a wave to those that best fit its slope per second.
    pub(super) fn derivative(&self) -> Result<Matrix> {
        let size = self.size();
        let (mut products, mut slopes) = (Matrix::zeros(size, size), Matrix::zeros(size, size));
        let (start, end) = self.span();
        for k in 0..((end - start) / SLOPE_GRID_S) as usize {
            let time = start + k as f64 * SLOPE_GRID_S;
            let [before, here, after] =
                [-SLOPE_REACH_S, 0.0, SLOPE_REACH_S].map(|shift| self.at(time + shift));
            for (i, value) in here.iter() {
                let per_second = value / (2.0 * SLOPE_REACH_S);
                here.iter().for_each(|(j, other)| products[(i, j)] += value * other);
                after.iter().for_each(|(j, other)| slopes[(i, j)] += per_second * other);
                before.iter().for_each(|(j, other)| slopes[(i, j)] -= per_second * other);
            }
        }
        Cholesky::new(products.view())?.solve(slopes.view())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn bases() -> [Basis; 2] {
        let wide = Extent {
            qrs_onset: -0.16,
            qrs_end: 0.18,
            t_end: 0.65,
            interval: 1.2,
            has_p_wave: true,
        };
        [Extent::USUAL, wide].map(Basis::new)
    }

    /// The definition, by Cox and de Boor.
    fn b_spline(knots: &[f64], time: f64) -> f64 {
        let n = knots.len() - 1;
        if n == 1 {
            return f64::from((knots[0]..knots[1]).contains(&time));
        }
        (time - knots[0]) / (knots[n - 1] - knots[0]) * b_spline(&knots[..n], time)
            + (knots[n] - time) / (knots[n] - knots[1]) * b_spline(&knots[1..], time)
    }

    fn wave(basis: &Basis, coefficients: &[f64], time: f64) -> f64 {
        basis.at(time).iter().map(|(j, value)| value * coefficients[j]).sum()
    }

    #[test]
    fn the_splines_are_those_of_the_definition_inside_at_the_knots_and_beyond_the_ends() {
        for basis in bases() {
            assert!(basis.knots.is_sorted_by(|a, b| a < b));
            let grid = (-700..1000).map(|k| f64::from(k) * 1e-3);
            for time in grid.chain(basis.knots.clone()) {
                let mut values = vec![0.0; basis.size()];
                basis.at(time).iter().for_each(|(j, value)| values[j] = value);
                for (value, knots) in values.iter().zip(basis.knots.windows(SUPPORT + 1)) {
                    assert!((value - b_spline(knots, time)).abs() < 1e-12, "at {time} s");
                }
            }
        }
    }

    #[test]
    fn the_centres_as_coefficients_draw_a_straight_line() {
        for basis in bases() {
            let centres: Vec<f64> = (0..basis.size()).map(|j| basis.centre(j)).collect();
            for time in [-0.03, 0.0, 0.071, 0.3] {
                assert!((wave(&basis, &centres, time) - time).abs() < 1e-12);
            }
        }
    }

    #[test]
    fn the_derivative_gives_the_slope_of_a_t_wave() {
        for basis in bases() {
            let bump = |j| (-0.5 * ((basis.centre(j) - 0.2) / 0.06).powi(2)).exp();
            let t_wave: Vec<f64> = (0..basis.size()).map(bump).collect();
            let slope = basis.derivative().unwrap().view().mul_vector(&t_wave).unwrap();
            for time in [0.1, 0.15, 0.2, 0.26] {
                let rise = wave(&basis, &t_wave, time + 1e-6) - wave(&basis, &t_wave, time);
                // The steepest slope is 10 per second.
                assert!((wave(&basis, &slope, time) - rise / 1e-6).abs() < 0.3, "at {time} s");
            }
        }
    }
}
