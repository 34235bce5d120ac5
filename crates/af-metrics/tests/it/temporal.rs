use std::f64::consts::{SQRT_2, TAU};

use af_linalg::stats;
use af_metrics::*;

use crate::{FS, close, noise, wave, with_gaps};

fn naive_sample_entropy(x: &[f64], tolerance: f64) -> Option<f64> {
    let seen: Vec<f64> = x.iter().copied().filter(|x| x.is_finite()).collect();
    let radius = tolerance * stats::variance(&seen).sqrt();
    let patterns: Vec<&[f64]> = x.windows(3).filter(|p| p.iter().all(|x| x.is_finite())).collect();
    let count = |m: usize| {
        let agree = |a: &[f64], b: &[f64]| (0..m).all(|k| (a[k] - b[k]).abs() <= radius);
        let earlier = |i: usize| patterns[..i].iter().filter(|b| agree(patterns[i], b)).count();
        (0..patterns.len()).map(earlier).sum::<usize>() as f64
    };
    Some((count(2) / count(3)).ln()).filter(|value| value.is_finite())
}

#[test]
fn sample_entropy_equals_the_plain_count() {
    for samples in [1, 3, 20, 64, 65, 129, 1000, 1024] {
        let x = noise(samples as u64, samples);
        for x in [with_gaps(&x), x.iter().map(|x| x.round()).collect(), x] {
            assert_eq!(sample_entropy(&x, 0.5), naive_sample_entropy(&x, 0.5), "{samples} samples");
        }
    }
}

#[test]
fn sample_entropy_of_white_noise_is_its_theory() {
    // Two normal values agree within r with the chance erf(r / 2), which is 0.14032 for 0.25.
    close(sample_entropy(&noise(1, 50_000), 0.25), -0.14032_f64.ln(), 0.02);
}

#[test]
fn main_wave_entropy_ignores_the_rate_and_other_bands() {
    let tones = |fs: f64, hum: f64| -> Vec<f64> {
        let tone = |hz: f64, t: usize| (TAU * hz * t as f64 / fs).sin();
        (0..10 * fs as usize)
            .map(|t| tone(6.1, t) + 0.6 * tone(5.37, t) + hum * tone(23.3, t))
            .collect()
    };
    let plain = main_wave_entropy(&tones(FS, 0.0), FS, 6.0).unwrap();
    close(main_wave_entropy(&tones(500.0, 0.5), 500.0, 6.0), plain, 0.02);
    close(main_wave_entropy(&with_gaps(&tones(FS, 0.0)), FS, 6.0), plain, 0.08);
    assert!(main_wave_entropy(&wave(6.1, &[1.0], 1000), FS, 6.0).unwrap() < 0.7 * plain);
}

#[test]
fn amplitude_is_that_of_the_intervals() {
    let mut x = wave(5.0, &[0.05], 1000);
    x[200..400].fill(3.0);
    let intervals = [0..140, 200..210, 500..600, 900..2000];
    let found = amplitude(&with_gaps(&x), FS, &intervals).unwrap();
    close(found.rms, 0.05 / SQRT_2, 1e-9);
    close(found.peak_to_peak, 0.1, 1e-9);
    assert_eq!(amplitude(&x, FS, &[0..10, 3000..4000]), None);
}

#[test]
fn scores_use_what_both_signals_hold() {
    let truth = wave(5.0, &[1.0], 1000);
    let estimate = with_gaps(&wave(5.0, &[0.9], 1000));
    close(correlation(&estimate, &truth), 1.0, 1e-12);
    close(signal_to_error_db(&estimate, &truth), 20.0, 1e-9);
    close(correlation(&wave(5.0, &[1.0, 1.0], 1000), &truth), 1.0 / SQRT_2, 1e-9);
    close(kurtosis(&estimate), -1.5, 0.01);
    assert_eq!(signal_to_error_db(&truth[1..], &truth), None);
}
