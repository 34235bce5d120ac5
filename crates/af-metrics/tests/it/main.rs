//! Each measure on a signal whose value is known.

mod frequency;
mod odd_input;
mod rhythm;
mod spatial;
mod spectral;
mod temporal;

use std::f64::consts::TAU;

const FS: f64 = 100.0;

/// Harmonics of `hz` with these amplitudes.
fn wave(hz: f64, amplitudes: &[f64], samples: usize) -> Vec<f64> {
    let at = |t: usize| {
        let harmonics = amplitudes.iter().zip(1..);
        harmonics.map(|(a, k)| a * (TAU * f64::from(k) * hz * t as f64 / FS).sin()).sum()
    };
    (0..samples).map(at).collect()
}

fn noise(seed: u64, samples: usize) -> Vec<f64> {
    let mut random = af_linalg::Random::new(seed);
    (0..samples).map(|_| random.normal()).collect()
}

/// The signal with a gap of 0.1 s every 3 s, so that no window of a spectrum is whole.
fn with_gaps(x: &[f64]) -> Vec<f64> {
    x.iter().enumerate().map(|(t, &x)| if (t + 150) % 300 < 10 { f64::NAN } else { x }).collect()
}

#[track_caller]
fn close(value: impl Into<Option<f64>>, expected: f64, tolerance: f64) {
    let value = value.into().expect("the measure is missing");
    assert!((value - expected).abs() <= tolerance, "{value} is not {expected}");
}
