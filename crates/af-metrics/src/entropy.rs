//! Sample entropy, with 64 comparisons to a machine word.

use af_dsp::{Filter, Resampler};
use af_linalg::kernels::vectorized;
use af_linalg::{View, stats};

use crate::{filled, finite, present};

/// Patterns are compared within stretches of at most this many samples, which keeps the cost linear.
const STRETCH: usize = 64 * WORDS;
const WORDS: usize = 16;
/// Sample entropy depends on the sampling rate, so the main wave is always taken at this one.
const MAIN_WAVE_RATE: f64 = 100.0;
const MAIN_WAVE_WIDTH_HZ: f64 = 3.0;
const MAIN_WAVE_TOLERANCE: f64 = 0.25;

/// A set of samples. Bit `b` of word `w` stands for sample `b * WORDS + w`, so the same set one
/// sample later is one word on, with no shifting; the last words repeat the first for that.
type Set = [u64; WORDS + 4];

/// Minus the log of the chance that two patterns that agree for 2 samples agree for a third.
///
/// Samples agree if they differ by at most `tolerance` standard deviations. A signal of over 1,024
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
/// The samples that agree with one are neighbours in order of value, so their set is the
/// difference of two sets of lowest samples.
fn agreements(x: &[f64], radius: f64) -> (u64, u64) {
    let order = by_value(x);
    let ranks = agreeing_ranks(&order, radius, x.len());
    let is_whole = |t: usize| x[t].is_finite() & x[t + 1].is_finite() & x[t + 2].is_finite();
    let starts = 0..x.len().saturating_sub(2);
    let mut whole = [0_u64; WORDS];
    starts.clone().for_each(|t| whole[t % WORDS] |= u64::from(is_whole(t)) << (t / WORDS));
    vectorized(
        #[inline(always)]
        || {
            let (mut lowest, mut set) = (Vec::with_capacity(order.len() + 1), Set::default());
            lowest.push(set);
            for &(_, t) in &order {
                set = with(set, t as usize);
                lowest.push(set);
            }
            let (mut two, mut three) = ([0_u64; WORDS], [0_u64; WORDS]);
            for t in starts.filter(|&t| is_whole(t)) {
                let bounds = |t: usize| [&lowest[ranks[t][0]], &lowest[ranks[t][1]]];
                let (a, b, c) = (bounds(t), bounds(t + 1), bounds(t + 2));
                for w in 0..WORDS {
                    let agreeing = whole[w] & (a[0][w] ^ a[1][w]) & (b[0][w + 1] ^ b[1][w + 1]);
                    two[w] += u64::from(agreeing.count_ones());
                    three[w] += u64::from((agreeing & (c[0][w + 2] ^ c[1][w + 2])).count_ones());
                }
            }
            // Each pattern agrees with itself.
            let own: u64 = whole.iter().map(|word| u64::from(word.count_ones())).sum();
            (two.iter().sum::<u64>() - own, three.iter().sum::<u64>() - own)
        },
    )
}

/// Row `k` selects word `k`.
static MASKS: [[u64; WORDS]; WORDS] = {
    let (mut masks, mut k) = ([[0; WORDS]; WORDS], 0);
    while k < WORDS {
        masks[k][k] = u64::MAX;
        k += 1;
    }
    masks
};

/// The set with the sample `t` added.
#[inline(always)]
fn with(mut set: Set, t: usize) -> Set {
    let (bit, word) = (1_u64 << (t / WORDS), t % WORDS);
    // Masks in place of an index let the set stay in vector registers.
    for (w, bits) in set.iter_mut().enumerate() {
        *bits |= (bit >> (w / WORDS)) & MASKS[word][w % WORDS];
    }
    set
}

/// For each sample, the first rank in `order` that agrees with it, and the first beyond those.
fn agreeing_ranks(order: &[(f64, u32)], radius: f64, samples: usize) -> Vec<[usize; 2]> {
    let mut ranks = vec![[0, order.len()]; samples];
    let (mut low, mut high) = (0, 0);
    while high < order.len() {
        // Written without a branch, which would be mispredicted half the time.
        let beyond = order[high].0 - order[low].0 > radius;
        ranks[order[high].1 as usize][0] = low;
        ranks[order[low].1 as usize][1] = high + usize::from(!beyond);
        low += usize::from(beyond);
        high += usize::from(!beyond);
    }
    ranks
}

/// The samples that are present with their positions, from the lowest value up.
fn by_value(x: &[f64]) -> Vec<(f64, u32)> {
    // Plain integers sort fastest. A key is the leading bits of the value, then the position.
    let key = |(&value, t): (&f64, u64)| {
        let bits =
            if value.is_sign_negative() { !value.to_bits() } else { value.to_bits() | 1 << 63 };
        value.is_finite().then_some(bits - bits % STRETCH as u64 + t)
    };
    let mut keys = Vec::with_capacity(x.len());
    keys.extend(x.iter().zip(0..).filter_map(key));
    keys.sort_unstable();
    let positions = keys.iter().map(|&key| (key % STRETCH as u64) as u32);
    let mut order: Vec<(f64, u32)> = positions.map(|t| (x[t as usize], t)).collect();
    // Mends the rare values that differ only in their last bits.
    order.sort_by(|a, b| a.0.total_cmp(&b.0));
    order
}
