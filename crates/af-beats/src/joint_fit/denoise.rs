//! A Wiener filter over leads and frequency that keeps the f-waves of the background.
//!
//! Noise is learnt where the atria are silent: wander below the atrial band, and muscle above.
//! Both are carried into the band by their usual spectra. What stands above them is atrial.

use af_dsp::Fft;
use af_linalg::{Cholesky, Matrix, Result, View, generalized_eigen, gram, kernels};

/// Wander is learnt in this band, and falls with this power of the frequency.
const WANDER_FROM_HZ: f64 = 1.3;
const WANDER_TO_HZ: f64 = 2.9;
const WANDER_SLOPE: f64 = 2.3;
/// Muscle noise is learnt from here up to where the low-pass sets in.
const MUSCLE_FROM_HZ: f64 = 18.0;
const MUSCLE_TO_HZ: f64 = 30.0;
/// How much of each noise is taken as it was seen, and how much as independent per electrode.
/// The f-waves' harmonics reach the muscle's band, and only the second form is blind to them.
const WANDER_AS_SEEN: f64 = 0.72;
const WANDER_PER_ELECTRODE: f64 = 0.2;
const MUSCLE_AS_SEEN: f64 = 0.1;
const MUSCLE_PER_ELECTRODE: f64 = 0.38;
/// F-waves fade out below and above these.
const LOWEST_HZ: f64 = 3.2;
const HIGHEST_HZ: f64 = 20.0;
/// The ratio of one band's centre to the last one's.
const BAND_RATIO: f64 = 1.6;
/// The spread of the band from which the axes are learnt, in natural logarithms of frequency.
const AXES_SPREAD: f64 = 0.5;
/// The smoothing of each source's spectrum at 6 Hz; it grows with the root of the frequency.
const SMOOTHING_HZ: f64 = 0.2;
/// The noise's part in the ratio along an axis. It is below one, as the noise is overrated.
const NOISE_PART: f64 = 0.5;
/// How far a strong source's spectrum is its own, and not that of all sources.
const OWN_SHARE: f64 = 0.9;

/// The transform of each lead, with the real and the imaginary part of a bin side by side.
struct Bins {
    values: Matrix,
    resolution: f64,
}

impl Bins {
    fn between(&self, low: f64, high: f64) -> std::ops::Range<usize> {
        let bin = |frequency: f64| {
            ((frequency / self.resolution).ceil() as usize).min(self.values.cols() / 2)
        };
        bin(low)..bin(high)
    }

    /// The weighted mean of the cross-spectrum from `low` to `high` Hz, with the weights that sum to one.
    fn covariance(&self, low: f64, high: f64, weight: impl Fn(f64) -> f64) -> Matrix {
        let bins = self.between(low, high);
        let roots: Vec<f64> =
            bins.clone().flat_map(|bin| [weight(bin as f64 * self.resolution).sqrt(); 2]).collect();
        let mut part = self.values.view().columns(2 * bins.start..2 * bins.end).to_matrix();
        part.iter_rows_mut()
            .for_each(|row| row.iter_mut().zip(&roots).for_each(|(value, root)| *value *= root));
        let mut covariance = gram(part.view());
        covariance.scale(1.0 / bins.len() as f64);
        covariance
    }
}

fn wander_level(frequency: f64) -> f64 {
    (frequency.max(1.0) / 3.0).powf(-WANDER_SLOPE)
}

fn muscle_level(frequency: f64) -> f64 {
    1.0 + 2.0 / frequency.max(1.0)
}

/// How likely f-waves are at a frequency, from 0 to 1.
fn plausibility(frequency: f64) -> f64 {
    1.0 / (1.0 + (LOWEST_HZ / frequency).powi(6)) / (1.0 + (frequency / HIGHEST_HZ).powi(2))
}

/// The likeliest covariance of noise that is independent from one electrode to the next.
fn per_electrode(covariance: &Matrix, electrodes: View<'_>) -> Result<Matrix> {
    let leads = covariance.rows();
    let floor = 1e-6 * covariance.trace() / leads as f64 + f64::MIN_POSITIVE.sqrt();
    let model = |powers: &[f64]| {
        let scaled =
            Matrix::from_fn(powers.len(), leads, |e, lead| powers[e] * electrodes.row(e)[lead]);
        let mut model = electrodes.transposed_mul(scaled.view())?;
        (0..leads).for_each(|lead| model[(lead, lead)] += floor);
        Ok(model)
    };
    let mut powers = vec![covariance.trace() / (1.5 * leads as f64); electrodes.rows()];
    for _ in 0..6 {
        let filters = electrodes.mul(Cholesky::new(model(&powers)?.view())?.inverse().view())?;
        let seen = filters.view().mul(covariance.view())?;
        for (e, power) in powers.iter_mut().enumerate() {
            let ratio = kernels::dot(seen.row(e), filters.row(e))
                / kernels::dot(electrodes.row(e), filters.row(e));
            *power *= ratio.max(0.0).sqrt();
        }
    }
    model(&powers)
}

/// `full` of the covariance as it was seen, and `separate` of its part per electrode.
fn noise(mut seen: Matrix, electrodes: View<'_>, full: f64, separate: f64) -> Result<Matrix> {
    let independent = per_electrode(&seen, electrodes)?;
    seen.scale(full);
    seen.add_scaled(separate, independent.view())?;
    Ok(seen)
}

/// A Gaussian-weighted mean of the values around each, `spread` bins wide.
fn smooth(values: &[f64], spread: f64) -> Vec<f64> {
    let reach = (2.5 * spread).ceil() as usize;
    let window: Vec<f64> = (0..=2 * reach)
        .map(|k| (-0.5 * (k.abs_diff(reach) as f64 / spread).powi(2)).exp())
        .collect();
    let total = kernels::sum(&window);
    let padded: Vec<f64> = (0..values.len() + 2 * reach)
        .map(|k| values[k.saturating_sub(reach).min(values.len() - 1)])
        .collect();
    let mut out = vec![0.0; values.len()];
    window
        .iter()
        .enumerate()
        .for_each(|(k, weight)| kernels::add_scaled(&mut out, weight / total, &padded[k..]));
    out
}

/// The f-waves of a background with one row per lead.
pub(super) fn denoise(x: &Matrix, electrodes: View<'_>, fs: f64) -> crate::Result<Matrix> {
    let (leads, length) = (x.rows(), x.cols());
    let fft = Fft::new((length + (1.5 * fs) as usize).next_multiple_of(128))?;
    let spare = fft.size() - length;
    let transform = |row: &[f64]| -> Vec<f64> {
        // The spare samples fade from the mirrored end into the mirrored start.
        let bridge = (0..spare).map(|k| {
            let share = 0.5 - 0.5 * (std::f64::consts::PI * k as f64 / spare as f64).cos();
            (1.0 - share) * row[length - 1 - k.min(length - 1)]
                + share * row[(spare - 1 - k).min(length - 1)]
        });
        let padded: Vec<f64> = row.iter().copied().chain(bridge).collect();
        fft.forward(&padded).iter().flat_map(|bin| [bin.re, bin.im]).collect()
    };
    let values = Matrix::from_rows(&x.iter_rows().map(transform).collect::<Vec<_>>())?;
    let bins = Bins { values, resolution: fs / fft.size() as f64 };

    let wander = bins.covariance(WANDER_FROM_HZ, WANDER_TO_HZ, |f| (f / 3.0).powf(WANDER_SLOPE));
    let wander = noise(wander, electrodes, WANDER_AS_SEEN, WANDER_PER_ELECTRODE)?;
    let muscle = noise(
        bins.covariance(MUSCLE_FROM_HZ, MUSCLE_TO_HZ, |_| 1.0),
        electrodes,
        MUSCLE_AS_SEEN,
        MUSCLE_PER_ELECTRODE,
    )?;

    let mut kept = Matrix::zeros(leads, bins.values.cols());
    let ratio = BAND_RATIO;
    let centres = std::iter::successors(Some(2.5), |centre| Some(centre * ratio))
        .take_while(|&centre| centre < 36.0);
    for centre in centres {
        // The axes come from a wide band, in which the few samples of a short record go further.
        let width = AXES_SPREAD;
        let weight = |f: f64| (-0.5 * ((f / centre).ln() / width).powi(2)).exp() * plausibility(f);
        let (low, high) = (centre * (-2.2 * width).exp(), (centre * (2.2 * width).exp()).min(34.0));
        let wide = bins.between(low, high);
        let frequencies = || wide.clone().map(|bin| bin as f64 * bins.resolution);
        let mean = |level: fn(f64) -> f64| {
            frequencies().map(|f| weight(f) * level(f)).sum::<f64>() / wide.len() as f64
        };
        let mut noise = wander.clone();
        noise.scale(mean(wander_level));
        noise.add_scaled(mean(muscle_level), muscle.view())?;
        let axes = generalized_eigen(bins.covariance(low, high, weight).view(), noise.view())?;
        let patterns = axes.vectors.view().mul(noise.view())?;

        let near = bins.between(centre / ratio - 1.0, centre * ratio + 1.0);
        let frequency = |k: usize| (near.start + k) as f64 * bins.resolution;
        let mut sources =
            axes.vectors.view().mul(bins.values.view().columns(2 * near.start..2 * near.end))?;
        let levels: Vec<(f64, f64)> = (0..near.len())
            .map(|k| (wander_level(frequency(k)), muscle_level(frequency(k))))
            .collect();
        let spread = SMOOTHING_HZ * (centre / 6.0).sqrt() / bins.resolution;
        let mut excess = Vec::with_capacity(leads);
        for (axis, source) in axes.vectors.iter_rows().zip(sources.iter_rows()) {
            let along = |noise: &Matrix| {
                noise.view().mul_vector(axis).map(|product| kernels::dot(&product, axis))
            };
            let (wander, muscle) = (along(&wander)?, along(&muscle)?);
            let ratios = source.chunks_exact(2).zip(&levels).map(|(z, level)| {
                (z[0] * z[0] + z[1] * z[1]) / (wander * level.0 + muscle * level.1) - 1.0
            });
            excess.push(smooth(&ratios.collect::<Vec<f64>>(), spread));
        }
        // All atrial sources have much the same spectrum, which the strong ones show best.
        let strengths: Vec<f64> =
            axes.values.iter().map(|value| (value - NOISE_PART).max(0.0)).collect();
        let votes: Vec<f64> = strengths.iter().map(|s| s / (1.0 + s * 0.05).powi(2)).collect();
        let total = kernels::dot(&votes, &strengths) + 1e-12;
        let shared = af_linalg::project(&votes, Matrix::from_rows(&excess)?.view())?;
        let blend: Vec<(f64, f64)> = (0..near.len())
            .map(|k| {
                (
                    (1.0 - ((frequency(k) / centre).ln() / ratio.ln()).abs()).max(0.0),
                    plausibility(frequency(k)),
                )
            })
            .collect();
        for ((source, excess), strength) in sources.iter_rows_mut().zip(&excess).zip(&strengths) {
            for (k, z) in source.chunks_exact_mut(2).enumerate() {
                let expected = strength * ((shared[k] / total).max(0.0) + 0.05);
                let trust = OWN_SHARE * expected / (expected + 1.0);
                let snr = blend[k].1 * ((1.0 - trust) * expected + trust * excess[k].max(0.0));
                z.iter_mut().for_each(|value| *value *= blend[k].0 * snr / (1.0 + snr));
            }
        }
        for (row, part) in
            kept.iter_rows_mut().zip(patterns.view().transposed_mul(sources.view())?.iter_rows())
        {
            kernels::add_scaled(&mut row[2 * near.start..], 1.0, part);
        }
    }
    let back = |row: &[f64]| {
        let bins: Vec<af_dsp::Complex> =
            row.chunks_exact(2).map(|z| af_dsp::Complex::new(z[0], z[1])).collect();
        fft.inverse(&bins)[..length].to_vec()
    };
    Ok(Matrix::from_rows(&kept.iter_rows().map(back).collect::<Vec<_>>())?)
}
