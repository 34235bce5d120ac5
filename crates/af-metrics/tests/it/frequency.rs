use std::f64::consts::TAU;

use af_linalg::{Matrix, Random, View, stats};
use af_metrics::{Periodograms, frequency_track};

const FS: f64 = 100.0;

/// Three harmonics of a frequency that swings, in white noise of this signal-to-noise ratio.
fn waves(hz: f64, swing_hz: f64, rate_hz: f64, snr_db: f64, seed: u64) -> Vec<f64> {
    let wave = |t: f64| {
        let phase = TAU * hz * t + swing_hz / rate_hz * (TAU * rate_hz * t).sin();
        let teeth: f64 = [1.0_f64, 2.0, 3.0].iter().map(|m| (m * phase).sin() / m).sum();
        (1.0 + 0.3 * (0.5 * t).sin()) * teeth
    };
    let clean: Vec<f64> = (0..3000).map(|t| wave(f64::from(t) / FS)).collect();
    let (noise, mut random) = (stats::rms(&clean) * 10_f64.powf(-snr_db / 20.0), Random::new(seed));
    clean.iter().map(|value| value + noise * random.normal()).collect()
}

#[test]
fn the_track_follows_breathing_in_noise() {
    for (seed, (hz, rate_hz)) in (1..).zip([(6.0, 0.25), (4.5, 0.2), (8.0, 0.33)]) {
        let x = waves(hz, 0.5, rate_hz, 4.0, seed);
        let track = frequency_track(View::from_row(&x), View::from_row(&x), FS, hz + 0.4);
        let error = |point: &af_metrics::TrackPoint| {
            point.frequency_hz.unwrap() - hz - 0.5 * (TAU * rate_hz * point.time_s).cos()
        };
        let rms = stats::rms(&track.iter().map(error).collect::<Vec<_>>());
        assert!(track.len() == 120 && rms < 0.1, "{hz} Hz: {rms}");
        // The waves are 0.72 of the power.
        assert!((stats::median(track.iter().map(|point| point.quality)) - 0.72).abs() < 0.08);
    }
}

#[test]
fn noise_and_gaps_have_no_quality() {
    let mut x = waves(6.0, 0.5, 0.25, -40.0, 1);
    x[1000..1200].fill(f64::NAN);
    let track = frequency_track(View::from_row(&x), View::from_row(&x), FS, 6.0);
    assert!(stats::median(track.iter().map(|point| point.quality)) < 0.2);
    for point in &track {
        let in_gap = (10.0..12.0).contains(&point.time_s);
        assert_eq!((point.frequency_hz.is_none(), point.quality == 0.0), (in_gap, in_gap));
    }
    assert_eq!(frequency_track(View::from_row(&[]), View::from_row(&[]), FS, 6.0), []);
}

#[test]
fn the_mean_lies_between_two_equal_peaks() {
    let twins = |t: usize, tilt: f64| {
        let at = |hz: f64| (TAU * hz * t as f64 / FS).sin();
        (1.0 + tilt) * at(5.5) + (1.0 - tilt) * at(6.5) + 0.4 * at(12.0)
    };
    let x = Matrix::from_fn(3, 1000, |lead, t| match lead {
        2 => f64::NAN,
        _ => twins(t, [0.02, -0.02][lead]),
    });
    let spectra = Periodograms::of(x.view(), FS).unwrap();
    for leads in [&[0][..], &[1], &[0, 1, 2]] {
        let mean = spectra.mean_frequency(leads, None).unwrap();
        assert!((mean.frequency_hz - 6.0).abs() < 0.03, "{mean:?}");
    }
    assert_eq!(spectra.mean_frequency(&[2], None), None);
}

#[test]
fn the_flank_of_wander_is_not_the_main_peak() {
    let at = |t: usize, hz: f64| (TAU * hz * t as f64 / FS).sin();
    let x = Matrix::from_fn(1, 1000, |_, t| at(t, 6.5) + 3.0 * at(t, 2.5));
    let mean = Periodograms::of(x.view(), FS).unwrap().mean_frequency(&[0], None).unwrap();
    assert!((mean.frequency_hz - 6.5).abs() < 0.02, "{mean:?}");
}

#[test]
fn the_error_falls_with_the_length_and_a_fundamental_is_kept() {
    let x = waves(6.0, 0.8, 0.4, 20.0, 1);
    let error = |samples: usize| {
        let spectra = Periodograms::of(View::from_row(&x[..samples]), FS).unwrap();
        spectra.mean_frequency(&[0], None).unwrap().error_hz
    };
    assert!((error(500) / error(2000) - 2_f64.sqrt()).abs() < 0.15);

    let at = |t: usize, hz: f64| (TAU * hz * t as f64 / FS).sin();
    let flutter = Matrix::from_fn(1, 1000, |_, t| at(t, 3.8) + 2.0 * at(t, 7.6));
    let spectra = Periodograms::of(flutter.view(), FS).unwrap();
    assert!((spectra.mean_frequency(&[0], Some(3.7)).unwrap().frequency_hz - 3.8).abs() < 0.02);
    let borne_out = [3.7, 2.53, 5.0].map(|hz| spectra.has_fundamental(&[0], hz));
    assert_eq!(borne_out, [true, false, false]);
}
