use pulp::{Arch, Simd, WithSimd};

struct Correlation<'a> {
    target: &'a mut [f64],
    x: &'a [f64],
    taps: &'a [f64],
}

/// Works on `N` vectors of the target at a time, which stay in registers over all taps. Returns
/// what is left of the target and of `x`.
#[inline(always)]
fn in_blocks<'a, S: Simd, const N: usize>(
    simd: S,
    target: &'a mut [S::f64s],
    mut x: &'a [f64],
    taps: &[f64],
) -> (&'a mut [S::f64s], &'a [f64]) {
    let ((blocks, rest), width) = (target.as_chunks_mut::<N>(), N * S::F64_LANES);
    for block in blocks {
        let mut sums = *block;
        for (&tap, stretch) in taps.iter().zip(x.windows(width)) {
            let (tap, stretch) = (simd.splat_f64s(tap), S::as_simd_f64s(stretch).0);
            for k in 0..N {
                sums[k] = simd.mul_add_e_f64s(tap, stretch[k], sums[k]);
            }
        }
        (*block, x) = (sums, &x[width..]);
    }
    (rest, x)
}

impl WithSimd for Correlation<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self { target, x, taps } = self;
        let length = target.len().min((x.len() + 1).saturating_sub(taps.len().max(1)));
        let (vectors, tail) = S::as_mut_simd_f64s(&mut target[..length]);
        let (vectors, x) = in_blocks::<S, 8>(simd, vectors, x, taps);
        let (vectors, x) = in_blocks::<S, 4>(simd, vectors, x, taps);
        let (_, x) = in_blocks::<S, 1>(simd, vectors, x, taps);
        for (t, sum) in tail.iter_mut().enumerate() {
            *sum += taps.iter().zip(&x[t..]).map(|(tap, x)| tap * x).sum::<f64>();
        }
    }
}

/// Adds the sum of `taps[k] * x[t + k]` to `target[t]`, wherever `x` holds a value for every tap.
pub fn add_correlation(target: &mut [f64], x: &[f64], taps: &[f64]) {
    Arch::new().dispatch(Correlation { target, x, taps });
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Random;
    use crate::kernels::on_every_path;

    #[test]
    fn every_instruction_set_matches_the_naive_formula() {
        let mut random = Random::new(1);
        for (length, count) in [(0, 0), (3, 5), (5, 5), (9, 0), (40, 1), (150, 21), (1000, 7)] {
            let x: Vec<f64> = (0..length).map(|_| random.normal()).collect();
            let taps: Vec<f64> = (0..count).map(|_| random.normal()).collect();
            let mut target = vec![1.0; length + 2];
            let paths = on_every_path!(Correlation { target: &mut target, x: &x, taps: &taps });
            for (t, found) in target.iter().enumerate() {
                let stretch = x.get(t..t + count).unwrap_or_default();
                let sum: f64 = stretch.iter().zip(&taps).map(|(x, tap)| x * tap).sum();
                assert!((found - 1.0 - paths.len() as f64 * sum).abs() < 1e-9, "{t} of {length}");
            }
        }
    }
}
