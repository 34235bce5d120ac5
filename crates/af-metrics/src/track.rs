//! The frequency of the f-waves from moment to moment, by a harmonic model:
//!
//! ```text
//! x(t) = Σₘ 2 Re[aₘ(t) exp(i m φ(t))] + noise,     f(t) = φ'(t) / 2π
//! ```
//!
//! Each lead and harmonic has its own slowly varying `aₘ`, and all share `φ`. Given `φ`, an `aₘ` is
//! the local mean of `x exp(−i m φ)`. If `f` is off by `δ`, it turns at `m δ`, which corrects `f`.

use std::f64::consts::TAU;

use af_dsp::Complex;
use af_linalg::{View, kernels};

use crate::finite;
use crate::smoothing::Smoother;

// Chosen on simulated modulations.
/// The harmonics used in each round, and the spread of its local mean. The first is brief enough to
/// catch a frequency that is 2 Hz off; the last passes 90 % of a swing at the rate of breathing.
const ROUNDS: [(u8, f64); 4] = [(1, 0.1), (2, 0.14), (3, 0.2), (3, 0.2)];
/// Below this frequency the harmonics lie closer, and the spreads grow to keep them apart.
const SPREADS_HOLD_FROM_HZ: f64 = 5.0;
/// The track stays within this share of the mean frequency, so that it cannot reach a harmonic.
const LARGEST_SWING: f64 = 0.4;

// Numerical.
/// The model is worked at about this rate, and given at about the second.
const MODEL_HZ: f64 = 20.0;
const POINTS_HZ: f64 = 4.0;

/// The frequency of the f-waves at one moment.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct TrackPoint {
    /// Seconds from the first sample.
    pub time_s: f64,
    /// `None` where the signal is flat or missing.
    pub frequency_hz: Option<f64>,
    /// The share of the signal's power, noise included, that the model explains: 0 to 1.
    pub quality: f64,
}

impl TrackPoint {
    /// A point, as read from a saved result.
    pub fn new(time_s: f64, frequency_hz: Option<f64>, quality: f64) -> Self {
        Self { time_s, frequency_hz, quality }
    }
}

/// The sums of one round, at the model's rate.
struct Fit {
    /// Of `m Im(conj(a) a')` in Hz, and of `m² |a|²`: their ratio is the error of the frequency.
    turning: Vec<f64>,
    weight: Vec<f64>,
    /// The model's power.
    power: Vec<f64>,
}

/// Tracks f-waves whose mean frequency is known, about four times a second.
///
/// `x` has one row per lead or source, without baseline, and NaN where it is missing. `noisy` is the
/// same before any noise filter, or `x` again.
pub fn frequency_track(x: View<'_>, noisy: View<'_>, fs: f64, mean_hz: f64) -> Vec<TrackPoint> {
    let block = ((fs / MODEL_HZ).round() as usize).max(1);
    let (rate, count) = (fs / block as f64, x.cols() / block);
    if !(mean_hz > 0.0 && mean_hz < 0.5 * fs && fs.is_finite()) || noisy.cols() != x.cols() {
        return Vec::new();
    }
    let stretch = rate * (SPREADS_HOLD_FROM_HZ / mean_hz).max(1.0);
    let (lowest, highest) = ((1.0 - LARGEST_SWING) * mean_hz, (1.0 + LARGEST_SWING) * mean_hz);
    let (mut frequencies, mut quality) = (vec![mean_hz; count], Vec::new());
    let noisy_powers = block_powers(noisy, block);
    for (harmonics, spread_s) in ROUNDS {
        let [mean, slope] =
            [Smoother::mean, Smoother::slope].map(|it| it(spread_s * stretch, count));
        let harmonics = harmonics.min((0.5 * fs / mean_hz) as u8);
        let mut fit =
            Fit::new(x, &carrier(&frequencies, block, fs), block, harmonics, [&mean, &slope], rate);
        for ((turning, weight), hz) in fit.turning.iter_mut().zip(&fit.weight).zip(&frequencies) {
            *turning += weight * hz;
        }
        let [sums, weights] = [&fit.turning, &fit.weight].map(|it| mean.apply(it));
        for ((hz, sum), weight) in frequencies.iter_mut().zip(sums).zip(weights) {
            *hz = finite(sum / weight).map_or(mean_hz, |hz| hz.clamp(lowest, highest));
        }
        // Near a gap or an end the model's amplitude fades, and the quality with it.
        let all = mean.apply(&noisy_powers);
        quality = fit.power.iter().zip(all).map(|(model, all)| model / all).collect();
    }
    let (present, step) = (block_powers(x, block), ((rate / POINTS_HZ).round() as usize).max(1));
    let point = |k: usize| TrackPoint {
        time_s: ((k * block) as f64 + 0.5 * (block - 1) as f64) / fs,
        frequency_hz: (present[k] > 0.0).then_some(frequencies[k]),
        quality: finite(quality[k]).filter(|_| present[k] > 0.0).map_or(0.0, |it| it.min(1.0)),
    };
    (step / 2..count).step_by(step).map(point).collect()
}

/// `exp(−i φ)` for each sample.
fn carrier(frequencies: &[f64], block: usize, fs: f64) -> Vec<Complex> {
    let turns = frequencies.iter().map(|hz| Complex::from_polar(1.0, -TAU * hz / fs));
    let turns = turns.flat_map(|turn| std::iter::repeat_n(turn, block));
    let advance = |phasor: &mut Complex, turn| {
        *phasor *= turn;
        Some(*phasor)
    };
    turns.scan(Complex::new(1.0, 0.0), advance).collect()
}

/// The mean square of each block, summed over the rows.
fn block_powers(x: View<'_>, block: usize) -> Vec<f64> {
    let mut powers = vec![0.0; x.cols() / block];
    for row in x.iter_rows() {
        for (sum, part) in powers.iter_mut().zip(row.chunks_exact(block)) {
            *sum += finite(kernels::dot(part, part) / block as f64).unwrap_or(0.0);
        }
    }
    powers
}

impl Fit {
    fn new(
        x: View<'_>,
        carrier: &[Complex],
        block: usize,
        harmonics: u8,
        [mean, slope]: [&Smoother; 2],
        rate: f64,
    ) -> Self {
        let zeros = vec![0.0; carrier.len() / block];
        let mut fit = Self { turning: zeros.clone(), weight: zeros.clone(), power: zeros };
        let mut waves = vec![Complex::new(1.0 / block as f64, 0.0); carrier.len()];
        let mut parts = [0; 2].map(|_| fit.power.clone());
        for number in 1..=harmonics {
            waves.iter_mut().zip(carrier).for_each(|(wave, carrier)| *wave *= carrier);
            for row in x.iter_rows() {
                for (k, (part, waves)) in row.chunks(block).zip(waves.chunks(block)).enumerate() {
                    let sum: Complex = part.iter().zip(waves).map(|(x, wave)| wave * x).sum();
                    (parts[0][k], parts[1][k]) =
                        if sum.is_finite() { (sum.re, sum.im) } else { (0.0, 0.0) };
                }
                let [re, im] = parts.each_ref().map(|part| mean.apply(part));
                let [re_slope, im_slope] = parts.each_ref().map(|part| slope.apply(part));
                for k in 0..re.len() {
                    let (size, m) = (re[k] * re[k] + im[k] * im[k], f64::from(number));
                    fit.turning[k] +=
                        m * (re[k] * im_slope[k] - im[k] * re_slope[k]) * (rate / TAU);
                    fit.weight[k] += m * m * size;
                    fit.power[k] += 2.0 * size;
                }
            }
        }
        fit
    }
}
