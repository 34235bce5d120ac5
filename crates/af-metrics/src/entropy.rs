//! Sample entropy, with 64 comparisons to a machine word.

use af_dsp::{Filter, Resampler};
use af_linalg::kernels::vectorized;
use af_linalg::{View, stats};

use crate::{filled, finite, present};

/// Patterns are compared within stretches of at most this many samples, which keeps the cost linear.
const STRETCH: usize = 2048;
/// Sample entropy depends on the sampling rate, so the main wave is always taken at this one.
const MAIN_WAVE_RATE: f64 = 100.0;
const MAIN_WAVE_WIDTH_HZ: f64 = 3.0;
const MAIN_WAVE_TOLERANCE: f64 = 0.25;

/// Minus the log of the chance that two patterns that agree for 2 samples agree for a third.
///
/// Samples agree if they differ by at most `tolerance` standard deviations. A signal of over 2,048
/// samples is cut into equal stretches no longer than that, and their counts are pooled.
pub fn sample_entropy(x: &[f64], tolerance: f64) -> Option<f64> {
    let radius = Some(tolerance * stats::variance(&present(x)).sqrt())
        .filter(|&r| r > 0.0 && r.is_finite())?;
    let stretches = x.chunks(x.len().div_ceil(x.len().div_ceil(STRETCH)));
    let counts = stretches.map(|stretch| agreements(stretch, radius));
    let (two, three) = counts.fold((0, 0), |sum, count| (sum.0 + count.0, sum.1 + count.1));
    finite((two as f64 / three as f64).ln())
}

/// The [`sample_entropy`] of the main atrial wave: a band 3 Hz wide around `peak_hz`, at 100 Hz,
/// with a tolerance of 0.25. It is lower for more organised fibrillation.
pub fn main_wave_entropy(x: &[f64], fs: f64, peak_hz: f64) -> Option<f64> {
    let (whole, share) = filled(x);
    finite(stats::variance(&whole).ln())?;
    let (low, high) = (peak_hz - 0.5 * MAIN_WAVE_WIDTH_HZ, peak_hz + 0.5 * MAIN_WAVE_WIDTH_HZ);
    (high < 0.5 * fs).then_some(())?;
    let resampler = Resampler::near(fs, MAIN_WAVE_RATE).ok()?;
    let (ratio, row) = (resampler.ratio(), View::from_row(&whole));
    let mut wave = if ratio == 1.0 { row.to_matrix() } else { resampler.apply(row) };
    Filter::bandpass(2, low, high, fs * ratio)
        .ok()?
        .zero_phase(&mut wave, MAIN_WAVE_RATE as usize / 2);
    let mut wave = wave.into_vec();
    if share < 1.0 {
        for t in (0..x.len()).filter(|&t| !x[t].is_finite()) {
            wave[(t as f64 * ratio) as usize] = f64::NAN;
        }
    }
    sample_entropy(&wave, MAIN_WAVE_TOLERANCE)
}

/// The ordered pairs of different patterns that agree for two samples, and for three.
///
/// Each sample gets the set of those that agree with it, from one sweep in order of value. Bit `b`
/// of word `w` stands for sample `b * words + w`, so the set one sample later is one word on.
fn agreements(x: &[f64], radius: f64) -> (u64, u64) {
    let words = x.len().div_ceil(64).max(2);
    let width = words + 2;
    let toggle = |set: &mut [u64], t: u32| {
        let (bit, word) = (t / words as u32, (t % words as u32) as usize);
        set[word] ^= 1 << bit;
        if word < 2 && bit > 0 {
            set[word + words] ^= 1 << (bit - 1);
        }
    };
    let order = by_value(x);
    let (mut sets, mut set) = (vec![0_u64; x.len() * width], vec![0_u64; width]);
    let (mut entering, mut leaving) = (order.iter().peekable(), order.iter().peekable());
    for &(value, t) in &order {
        while let Some(other) = entering.next_if(|other| other.0 - value <= radius) {
            toggle(&mut set, other.1);
        }
        while let Some(other) = leaving.next_if(|other| value - other.0 > radius) {
            toggle(&mut set, other.1);
        }
        sets[t as usize * width..][..width].copy_from_slice(&set);
    }

    let starts: Vec<usize> = (0..x.len().saturating_sub(2))
        .filter(|&t| x[t..t + 3].iter().all(|value| value.is_finite()))
        .collect();
    set.fill(0);
    starts.iter().for_each(|&t| toggle(&mut set, t as u32));
    let (two, three) = vectorized(
        #[inline(always)]
        || {
            let (mut two, mut three) = (0, 0);
            for &t in &starts {
                let later = |k: usize| &sets[(t + k) * width + k..][..words];
                let (whole, first, second, third) = (&set[..words], later(0), later(1), later(2));
                for w in 0..words {
                    let agreeing = whole[w] & first[w] & second[w];
                    two += u64::from(agreeing.count_ones());
                    three += u64::from((agreeing & third[w]).count_ones());
                }
            }
            (two, three)
        },
    );
    // Each pattern agrees with itself.
    (two - starts.len() as u64, three - starts.len() as u64)
}

/// The samples that are present with their positions, from the lowest value up.
fn by_value(x: &[f64]) -> Vec<(f64, u32)> {
    // Plain integers sort fastest. A key is the leading bits of the value, then the position.
    let key = |(&value, t): (&f64, u64)| {
        let bits =
            if value.is_sign_negative() { !value.to_bits() } else { value.to_bits() | 1 << 63 };
        value.is_finite().then_some(bits - bits % STRETCH as u64 + t)
    };
    let mut keys: Vec<u64> = x.iter().zip(0..).filter_map(key).collect();
    keys.sort_unstable();
    let positions = keys.iter().map(|&key| (key % STRETCH as u64) as u32);
    let mut order: Vec<(f64, u32)> = positions.map(|t| (x[t as usize], t)).collect();
    // Mends the rare values that differ only in their last bits.
    order.sort_by(|a, b| a.0.total_cmp(&b.0));
    order
}
