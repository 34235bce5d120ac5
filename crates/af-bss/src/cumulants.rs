//! The best plane rotation of a white pair, in closed form from its fourth-order cumulants.
//!
//! Rotated by `t`, the pair is `y1 = z1 cos t + z2 sin t` and `y2 = z2 cos t - z1 sin t`. Their
//! kurtoses have the difference `Re(xi2 e^(-2it))` and the sum `(3b + Re(xi4 e^(-4it))) / 4`.

use af_dsp::Complex;
use af_linalg::kernels;

pub(crate) struct Cumulants {
    xi2: Complex,
    xi4: Complex,
    b: f64,
}

impl Cumulants {
    pub(crate) fn of(first: &[f64], second: &[f64]) -> Self {
        let [m40, k31, m22, k13, m04] =
            kernels::fourth_moments(first, second).map(|sum| sum / first.len() as f64);
        let (k40, k22, k04) = (m40 - 3.0, m22 - 1.0, m04 - 3.0);
        Self {
            xi2: Complex::new(k40 - k04, 2.0 * (k31 + k13)),
            xi4: Complex::new(k40 - 6.0 * k22 + k04, 4.0 * (k31 - k13)),
            b: k40 + 2.0 * k22 + k04,
        }
    }

    /// Makes the kurtosis of `y1` exceed that of `y2` by the most.
    pub(crate) fn aeml(&self) -> f64 {
        self.xi2.arg() / 2.0
    }

    /// Takes the sum of the kurtoses furthest from zero.
    pub(crate) fn eml(&self) -> f64 {
        (self.xi4 * self.b.signum()).arg() / 4.0
    }

    /// The estimator whose centroid is the larger, and so the better defined.
    pub(crate) fn combined(&self) -> f64 {
        if self.xi4.norm_sqr() > self.xi2.norm_sqr() { self.eml() } else { self.aeml() }
    }

    /// Maximises the sum of the squared kurtoses, within 45 degrees of no rotation.
    pub(crate) fn com2(&self) -> f64 {
        // With p = 4t - arg(xi4), the contrast is Re(linear e^(-ip)) + quadratic cos 2p.
        let origin = Complex::from_polar(1.0, self.xi4.arg());
        let linear = (self.xi4 * (0.375 * self.b) + self.xi2 * self.xi2 * 0.5) * origin.conj();
        let quadratic = self.xi4.norm_sqr() / 32.0;
        // Its maximum lies in the quadrant of `linear`, where it is concave in sin p. So the one
        // root of Comon's quartic that matters can be bracketed.
        let cosine = |sine: f64| (1.0 - sine * sine).sqrt();
        let (mut sine, mut step) = (0.5, 0.25);
        for _ in 0..40 {
            let rises = (linear.im.abs() - 4.0 * quadratic * sine) * cosine(sine);
            sine += f64::copysign(step, rises - linear.re.abs() * sine);
            step /= 2.0;
        }
        let best = Complex::new(cosine(sine).copysign(linear.re), sine.copysign(linear.im));
        (best * origin).arg() / 4.0
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use af_linalg::{Matrix, Random, Rank, Whitening};

    use super::*;
    use crate::result::white_kurtosis;

    #[test]
    fn givens_angles_equal_a_brute_force_search() {
        for seed in 0..40 {
            let mut random = Random::new(seed);
            let powers = [random.uniform(0.2, 2.0), random.uniform(0.2, 2.0)];
            let sources = Matrix::from_fn(2, 300, |row, _| {
                let value = random.normal();
                value.abs().powf(powers[row]).copysign(value)
            });
            let x = Matrix::from_fn(2, 2, |_, _| random.normal()).view().mul(sources.view());
            let x = x.unwrap();
            let z = Whitening::fit(x.view(), Rank::Numerical).unwrap().apply(x.view()).unwrap();
            let kurtoses = |angle: f64| {
                let (mut first, mut second) = (z.row(0).to_vec(), z.row(1).to_vec());
                kernels::rotate(&mut first, &mut second, angle.sin_cos());
                (white_kurtosis(&first), white_kurtosis(&second))
            };
            let grid: Vec<f64> = (0..1800).map(|k| f64::from(k) * PI / 1800.0).collect();
            let tried: Vec<_> = grid.iter().map(|&angle| kurtoses(angle)).collect();
            let check = |angle: f64, period: f64, contrast: &dyn Fn((f64, f64)) -> f64| {
                let best = crate::spectra::highest(tried.iter().map(|&pair| contrast(pair)));
                let turns = (angle - grid[best]) / period;
                assert!((turns - turns.round()).abs() * period < PI / 1800.0, "seed {seed}");
                assert!(contrast(kurtoses(angle)) >= contrast(tried[best]) - 1e-9, "seed {seed}");
            };
            let pair = Cumulants::of(z.row(0), z.row(1));
            check(pair.aeml(), PI, &|(first, second)| first - second);
            check(pair.eml(), PI / 2.0, &|(first, second)| (first + second).abs());
            check(pair.com2(), PI / 2.0, &|(first, second)| first * first + second * second);
        }
    }
}
