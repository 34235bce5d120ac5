use std::f64::consts::PI;

use af_linalg::{Matrix, View, kernels};

use crate::{Result, require};

const LARGEST_FACTOR: usize = 10_000;
/// Zero crossings of the sinc on each side, and the Kaiser window's shape: SciPy's choices.
const LOBES: usize = 10;
const KAISER_BETA: f64 = 5.0;

/// A polyphase change of the sampling rate by `up / down`, without delay.
///
/// Beyond its ends the signal is taken to stay at its first and last value.
#[derive(Clone, Debug)]
pub struct Resampler {
    up: usize,
    down: usize,
    /// Symmetric, at the rate `up * fs`.
    taps: Vec<f64>,
}

fn bessel_i0(x: f64) -> f64 {
    let terms = (1..25).scan(1.0, |term, k| {
        *term *= (x / (2.0 * f64::from(k))).powi(2);
        Some(*term)
    });
    1.0 + terms.sum::<f64>()
}

fn greatest_divisor(a: usize, b: usize) -> usize {
    if b == 0 { a } else { greatest_divisor(b, a % b) }
}

impl Resampler {
    /// Multiplies the rate by `up / down`.
    pub fn new(up: usize, down: usize) -> Result<Self> {
        let allowed = 1..=LARGEST_FACTOR;
        require(allowed.contains(&up) && allowed.contains(&down), "a factor must be 1 to 10000")?;
        let common = greatest_divisor(up, down);
        let (up, down) = (up / common, down / common);
        let period = up.max(down);
        if period == 1 {
            return Ok(Self { up, down, taps: vec![1.0] });
        }
        let half = LOBES * period;
        let tap = |k: usize| {
            let offset = k as f64 - half as f64;
            let angle = PI * offset / period as f64;
            let sinc = if k == half { 1.0 } else { angle.sin() / angle };
            sinc * bessel_i0(KAISER_BETA * (1.0 - (offset / half as f64).powi(2)).sqrt())
        };
        let mut taps: Vec<f64> = (0..=2 * half).map(tap).collect();
        let gain = up as f64 / kernels::sum(&taps);
        taps.iter_mut().for_each(|tap| *tap *= gain);
        Ok(Self { up, down, taps })
    }

    /// The simplest ratio that takes `from` Hz to within 3 % of `to` Hz; see [`Resampler::ratio`].
    pub fn near(from: f64, to: f64) -> Result<Self> {
        require(from > 0.0 && to > 0.0, "a sampling rate must be positive")?;
        let factor = (from / to).max(to / from);
        let fits = |small: &f64| ((small * factor).round() / (small * factor) - 1.0).abs() < 0.03;
        let small = (1..20).map(f64::from).find(fits).unwrap_or(20.0);
        let (small, large) = (small as usize, (small * factor).round() as usize);
        if from > to { Self::new(small, large) } else { Self::new(large, small) }
    }

    /// The new rate over the old.
    pub fn ratio(&self) -> f64 {
        self.up as f64 / self.down as f64
    }

    /// The way back to the old rate.
    pub fn inverse(&self) -> Self {
        let taps = self.taps.iter().map(|tap| tap / self.ratio()).collect();
        Self { up: self.down, down: self.up, taps }
    }

    /// Resamples each row to the samples that its duration holds, rounded up.
    pub fn apply(&self, x: View<'_>) -> Matrix {
        self.apply_to_length(x, (x.cols() * self.up).div_ceil(self.down))
    }

    /// Resamples each row to exactly `length` samples.
    pub fn apply_to_length(&self, x: View<'_>, length: usize) -> Matrix {
        let mut out = Matrix::zeros(x.rows(), length);
        let (up, down, half) = (self.up, self.down, self.taps.len() / 2);
        // Outputs `up` apart read inputs `down` apart through the same taps. With the input dealt
        // into `down` strands, each tap adds one contiguous stretch of one strand.
        let (count, before) = (length.div_ceil(up), half / up);
        let strand = count + (self.taps.len() / up + 1) / down + 2;
        let (mut strands, mut phase) = (vec![0.0; down * strand], vec![0.0; count]);
        let reads = |first: usize| -> Vec<(usize, f64)> {
            let centre = first * down + before * up;
            let inputs = centre.saturating_sub(half).div_ceil(up)..=(centre + half) / up;
            inputs
                .map(|i| (i % down * strand + i / down, self.taps[centre + half - i * up]))
                .collect()
        };
        let reads: Vec<_> = (0..up.min(length)).map(reads).collect();
        for (row, target) in
            x.iter_rows().zip(out.iter_rows_mut()).filter(|(row, _)| !row.is_empty())
        {
            for (offset, values) in strands.chunks_exact_mut(strand).enumerate() {
                for (k, value) in values.iter_mut().enumerate() {
                    *value = row[(k * down + offset).saturating_sub(before).min(row.len() - 1)];
                }
            }
            for (first, reads) in reads.iter().enumerate() {
                weighted_stretches(&mut phase, &strands, reads);
                target[first..]
                    .iter_mut()
                    .step_by(up)
                    .zip(&phase)
                    .for_each(|(y, value)| *y = *value);
            }
        }
        out
    }
}

/// `out[t]` becomes the sum of `weight * source[start + t]` over the reads.
fn weighted_stretches(out: &mut [f64], source: &[f64], reads: &[(usize, f64)]) {
    const BLOCK: usize = 32;
    let (blocks, rest) = out.as_chunks_mut::<BLOCK>();
    let done = blocks.len() * BLOCK;
    kernels::vectorized(
        #[inline(always)]
        || {
            for (index, block) in blocks.iter_mut().enumerate() {
                let mut sums = [0.0; BLOCK];
                for &(start, weight) in reads {
                    let stretch = &source[start + index * BLOCK..][..BLOCK];
                    for t in 0..BLOCK {
                        sums[t] += weight * stretch[t];
                    }
                }
                *block = sums;
            }
            rest.fill(0.0);
            for &(start, weight) in reads {
                rest.iter_mut().zip(&source[start + done..]).for_each(|(y, x)| *y += weight * x);
            }
        },
    );
}
