use std::f64::consts::PI;

use af_linalg::{Matrix, View, kernels};

use crate::polyphase::Polyphase;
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
    let quarter_square = 0.25 * x * x;
    (1..20).rev().fold(1.0, |sum, k| 1.0 + sum * quarter_square * (1.0 / f64::from(k * k)))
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
        let mut taps: Vec<f64> = (0..=half).map(tap).collect();
        taps.extend_from_within(..half);
        taps[half + 1..].reverse();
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
        let before = half / up;
        let centre = |t: usize| t * down + before * up;
        let filter = Polyphase::new(
            (up, down),
            |t| centre(t).saturating_sub(half).div_ceil(up)..(centre(t) + half) / up + 1,
            |t, input| self.taps[centre(t) + half - input * up],
        );
        let mut padded = Vec::new();
        for (row, target) in
            x.iter_rows().zip(out.iter_rows_mut()).filter(|(row, _)| !row.is_empty())
        {
            padded.clear();
            padded.resize(before, row[0]);
            padded.extend_from_slice(row);
            filter.apply(&mut padded, target);
        }
        out
    }
}
