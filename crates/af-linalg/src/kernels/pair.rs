//! Kernels on a pair of channels, for sweeps of plane rotations.

use pulp::{Arch, Simd, WithSimd};

struct FourthMoments<'a>(&'a [f64], &'a [f64]);

impl WithSimd for FourthMoments<'_> {
    type Output = [f64; 5];

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> [f64; 5] {
        let length = self.0.len().min(self.1.len());
        let (a, a_tail) = S::as_simd_f64s(&self.0[..length]);
        let (b, b_tail) = S::as_simd_f64s(&self.1[..length]);
        let mut sums = [simd.splat_f64s(0.0); 5];
        for (&a, &b) in a.iter().zip(b) {
            let (aa, ab, bb) = (simd.mul_f64s(a, a), simd.mul_f64s(a, b), simd.mul_f64s(b, b));
            let factors = [(aa, aa), (aa, ab), (ab, ab), (ab, bb), (bb, bb)];
            for k in 0..5 {
                sums[k] = simd.mul_add_e_f64s(factors[k].0, factors[k].1, sums[k]);
            }
        }
        let mut totals = [0.0; 5];
        for k in 0..5 {
            let tail = a_tail.iter().zip(b_tail);
            let tail = tail.map(|(a, b)| a.powi(4 - k as i32) * b.powi(k as i32));
            totals[k] = simd.reduce_sum_f64s(sums[k]) + tail.sum::<f64>();
        }
        totals
    }
}

/// The sums of `a^4`, `a^3 b`, `a^2 b^2`, `a b^3` and `b^4`.
pub fn fourth_moments(a: &[f64], b: &[f64]) -> [f64; 5] {
    Arch::new().dispatch(FourthMoments(a, b))
}

struct Rotate<'a>(&'a mut [f64], &'a mut [f64], (f64, f64));

impl WithSimd for Rotate<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, _: S) {
        let (sin, cos) = self.2;
        for (a, b) in self.0.iter_mut().zip(self.1) {
            (*a, *b) = (cos * *a + sin * *b, cos * *b - sin * *a);
        }
    }
}

/// A Givens rotation: `a` becomes `a cos + b sin`, and `b` becomes `b cos - a sin`.
pub fn rotate(a: &mut [f64], b: &mut [f64], sin_cos: (f64, f64)) {
    Arch::new().dispatch(Rotate(a, b, sin_cos));
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Random;
    use crate::kernels::on_every_path;

    #[test]
    fn every_instruction_set_matches_the_naive_formula() {
        let mut random = Random::new(1);
        let close = |x: f64, y: f64| assert!((x - y).abs() < 1e-9, "{x} != {y}");
        for length in [0, 1, 7, 61, 1000] {
            let a: Vec<f64> = (0..length).map(|_| random.normal()).collect();
            let b: Vec<f64> = (0..length).map(|_| random.normal()).collect();
            for sums in on_every_path!(FourthMoments(&a, &b)) {
                for (k, sum) in (0..).zip(sums) {
                    close(sum, a.iter().zip(&b).map(|(a, b)| a.powi(4 - k) * b.powi(k)).sum());
                }
            }
            let (mut x, mut y) = (a.clone(), b.clone());
            let paths = on_every_path!(Rotate(&mut x, &mut y, 0.3_f64.sin_cos())).len();
            let (sin, cos) = (0.3 * paths as f64).sin_cos();
            for t in 0..length {
                close(x[t], cos * a[t] + sin * b[t]);
                close(y[t], cos * b[t] - sin * a[t]);
            }
        }
    }
}
