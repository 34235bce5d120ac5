use pulp::{Arch, Simd, WithSimd};

use super::vectorized;

/// Independent accumulators that hide the latency of an addition.
const UNROLL: usize = 4;

#[inline(always)]
fn total<S: Simd>(simd: S, [a, b, c, d]: [S::f64s; UNROLL]) -> f64 {
    simd.reduce_sum_f64s(simd.add_f64s(simd.add_f64s(a, b), simd.add_f64s(c, d)))
}

struct Dot<'a>(&'a [f64], &'a [f64]);

impl WithSimd for Dot<'_> {
    type Output = f64;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> f64 {
        let length = self.0.len().min(self.1.len());
        let (a, a_tail) = S::as_simd_f64s(&self.0[..length]);
        let (b, b_tail) = S::as_simd_f64s(&self.1[..length]);
        let ((a, a_rest), (b, b_rest)) = (a.as_chunks::<UNROLL>(), b.as_chunks::<UNROLL>());
        let mut sums = [simd.splat_f64s(0.0); UNROLL];
        for (a, b) in a.iter().zip(b) {
            for k in 0..UNROLL {
                sums[k] = simd.mul_add_e_f64s(a[k], b[k], sums[k]);
            }
        }
        for (&a, &b) in a_rest.iter().zip(b_rest) {
            sums[0] = simd.mul_add_e_f64s(a, b, sums[0]);
        }
        a_tail.iter().zip(b_tail).fold(total(simd, sums), |sum, (a, b)| sum + a * b)
    }
}

/// The inner product.
pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    Arch::new().dispatch(Dot(a, b))
}

struct Sum<'a>(&'a [f64]);

impl WithSimd for Sum<'_> {
    type Output = f64;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> f64 {
        let (head, tail) = S::as_simd_f64s(self.0);
        let (blocks, rest) = head.as_chunks::<UNROLL>();
        let mut sums = [simd.splat_f64s(0.0); UNROLL];
        for block in blocks {
            for k in 0..UNROLL {
                sums[k] = simd.add_f64s(sums[k], block[k]);
            }
        }
        for &x in rest {
            sums[0] = simd.add_f64s(sums[0], x);
        }
        total(simd, sums) + tail.iter().sum::<f64>()
    }
}

/// The sum.
pub fn sum(x: &[f64]) -> f64 {
    Arch::new().dispatch(Sum(x))
}

struct EvenMoments<'a>(&'a [f64], f64);

impl WithSimd for EvenMoments<'_> {
    type Output = (f64, f64);

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> (f64, f64) {
        let (head, tail) = S::as_simd_f64s(self.0);
        let centre = simd.splat_f64s(self.1);
        let (mut second, mut fourth) = (simd.splat_f64s(0.0), simd.splat_f64s(0.0));
        for &x in head {
            let deviation = simd.sub_f64s(x, centre);
            let square = simd.mul_f64s(deviation, deviation);
            second = simd.add_f64s(second, square);
            fourth = simd.mul_add_e_f64s(square, square, fourth);
        }
        let sums = (simd.reduce_sum_f64s(second), simd.reduce_sum_f64s(fourth));
        let squares = tail.iter().map(|x| (x - self.1) * (x - self.1));
        squares.fold(sums, |(second, fourth), square| (second + square, fourth + square * square))
    }
}

/// The sums of the second and of the fourth powers of `x - centre`.
pub fn even_moments(x: &[f64], centre: f64) -> (f64, f64) {
    Arch::new().dispatch(EvenMoments(x, centre))
}

struct AddScaled<'a>(&'a mut [f64], f64, &'a [f64]);

impl WithSimd for AddScaled<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let length = self.0.len().min(self.2.len());
        let (target, target_tail) = S::as_mut_simd_f64s(&mut self.0[..length]);
        let (source, source_tail) = S::as_simd_f64s(&self.2[..length]);
        let factor = simd.splat_f64s(self.1);
        for (y, &x) in target.iter_mut().zip(source) {
            *y = simd.mul_add_e_f64s(factor, x, *y);
        }
        target_tail.iter_mut().zip(source_tail).for_each(|(y, x)| *y += self.1 * x);
    }
}

/// `target += factor * source`.
pub fn add_scaled(target: &mut [f64], factor: f64, source: &[f64]) {
    Arch::new().dispatch(AddScaled(target, factor, source));
}

/// Whether no value is NaN or infinite.
pub fn all_finite(x: &[f64]) -> bool {
    vectorized(
        #[inline(always)]
        || x.iter().fold(true, |finite, value| finite & (value.abs() < f64::INFINITY)),
    )
}

/// The positions of the values above `limit`, in order. It is quick where they are rare.
pub fn positions_above(x: &[f64], limit: f64) -> Vec<usize> {
    const BLOCK: usize = 32;
    vectorized(
        #[inline(always)]
        || {
            let mut positions = Vec::new();
            for (index, block) in x.chunks(BLOCK).enumerate() {
                if block.iter().fold(false, |any, &value| any | (value > limit)) {
                    let above = (index * BLOCK..).zip(block).filter(|(_, value)| **value > limit);
                    positions.extend(above.map(|(position, _)| position));
                }
            }
            positions
        },
    )
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Random;
    use crate::kernels::on_every_path;

    #[test]
    fn every_instruction_set_matches_the_naive_formula() {
        let mut random = Random::new(1);
        for length in [0, 1, 7, 32, 61, 1000] {
            let a: Vec<f64> = (0..length).map(|_| random.normal()).collect();
            let b: Vec<f64> = (0..length).map(|_| random.normal()).collect();
            let naive = |term: &dyn Fn(usize) -> f64| (0..length).map(term).sum::<f64>();
            let close = |x: f64, y: f64| assert!((x - y).abs() < 1e-9, "{x} != {y}");
            for value in on_every_path!(Dot(&a, &b)) {
                close(value, naive(&|i| a[i] * b[i]));
            }
            for value in on_every_path!(Sum(&a)) {
                close(value, naive(&|i| a[i]));
            }
            for (second, fourth) in on_every_path!(EvenMoments(&a, 0.5)) {
                close(second, naive(&|i| (a[i] - 0.5).powi(2)));
                close(fourth, naive(&|i| (a[i] - 0.5).powi(4)));
            }
            let mut target = a.clone();
            let paths = on_every_path!(AddScaled(&mut target, 2.0, &b)).len() as f64;
            (0..length).for_each(|i| close(target[i], a[i] + paths * 2.0 * b[i]));
        }
    }

    #[test]
    fn values_above_a_limit_are_found_in_every_block_and_nan_is_none() {
        let mut x = vec![0.0; 70];
        (x[0], x[31], x[32], x[40], x[50], x[69]) = (2.0, 2.0, 2.0, f64::NAN, 1.0, 2.0);
        assert_eq!(positions_above(&x, 1.0), [0, 31, 32, 69]);
    }
}
