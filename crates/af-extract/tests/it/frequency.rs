//! The mean frequency, its track, the chosen lead and the summary by the hour.

use std::f64::consts::TAU;

use af_extract::{Error, Extractor, Measure, Options, Recording, Stream, Verdict};
use af_linalg::{Random, stats};
use af_sim::Sawtooth;

use crate::support::*;

/// V1 of simulated ventricles over these f-waves, in white noise of this signal-to-noise ratio.
fn over(waves: impl Fn(f64) -> f64, seconds: f64, snr_db: f64, seed: u64) -> Recording {
    let beats = simulate(|s| {
        (s.seed, s.duration_s, s.fs, s.amplitude_mv, s.noise_mv) =
            (seed, seconds, 200.0, Some(0.0), 0.0);
    });
    altered(&beats.recording.select(&["V1"]).unwrap(), |x| {
        let waves: Vec<f64> = (0..x.cols()).map(|t| waves(t as f64 / 200.0)).collect();
        let (noise, mut random) =
            (stats::rms(&waves) * 10_f64.powf(-snr_db / 20.0), Random::new(seed));
        x.row_mut(0).iter_mut().zip(waves).for_each(|(x, f)| *x += f + noise * random.normal());
    })
}

#[test]
fn the_track_follows_breathing_under_the_beats() {
    for (seed, seconds, rate_hz) in
        [(1, 20.0, 0.25), (2, 20.0, 0.2), (3, 20.0, 0.3), (4, 50.0, 0.25)]
    {
        let waves = Sawtooth::default().with_amplitude_mv(0.1).with_amplitude_swing_mv(0.02);
        let waves = waves.with_frequency_swing_hz(0.5).with_frequency_swing_rate_hz(rate_hz);
        let result = extract("joint-fit", &over(|t| waves.at(t), seconds, 4.0, seed)).unwrap();
        let error = |point: &af_extract::TrackPoint| {
            point.frequency_hz.unwrap() - 6.0 - 0.5 * (TAU * rate_hz * point.time_s).cos()
        };
        let errors: Vec<f64> = result.frequency_track.iter().map(error).collect();
        println!("seed {seed}: {:.3} Hz", stats::rms(&errors));
        assert_eq!(errors.len(), 4 * seconds as usize);
        assert!(stats::rms(&errors) < 0.15, "seed {seed}: {}", stats::rms(&errors));
        let get = |measure| result.measures.get(measure).unwrap();
        assert!(
            (get(Measure::MEAN_FREQUENCY) - 6.0).abs() < 3.0 * get(Measure::MEAN_FREQUENCY_ERROR)
        );
    }
}

#[test]
fn a_chosen_lead_gives_the_overall_figures() {
    let mut options = Options::default();
    options.set("MeasureLead", "ii").unwrap();
    for seconds in [10.0, 40.0] {
        let ecg = simulate(|s| s.duration_s = seconds).recording.select(&["V1", "II"]).unwrap();
        assert_eq!(extract("joint-fit", &ecg).unwrap().best_lead, 0);
        let result = Extractor::new(options.clone()).extract(&ecg).unwrap();
        assert_eq!(result.best_lead, 1);
        for (measure, own) in result.lead_measures[1].iter() {
            assert_eq!(result.measures.get(measure), own, "{}", measure.name);
        }
        let saved = af_extract::Saved::from_bytes(&result.to_bytes(&ecg).unwrap()).unwrap();
        assert_eq!(saved.extraction, result);
    }
    let refusal = Stream::new(options.clone(), 500.0, &["V1", "V2"]).unwrap_err();
    assert!(
        matches!(&refusal, Error::InvalidOption { expected, .. } if expected == "one of V1, V2")
    );

    let flat = altered(&simulate(|_| {}).recording, |x| x.row_mut(1).fill(0.0));
    assert_eq!(Extractor::new(options).extract(&flat).unwrap().verdict, Verdict::Unusable);
}

#[test]
fn the_relative_amplitude_needs_no_unit() {
    let made = simulate(|_| {});
    let ratio = |ecg: &Recording| {
        extract("joint-fit", ecg).unwrap().lead_measures[V1]
            .get(Measure::AMPLITUDE_OVER_QRS)
            .unwrap()
    };
    let height = |x: &[f64]| {
        x.iter().fold(f64::MIN, |a, &b| a.max(b)) - x.iter().fold(f64::MAX, |a, &b| a.min(b))
    };
    let qrs =
        made.beats[1..6].iter().map(|&t| height(&made.recording.samples().row(V1)[t - 40..t + 40]));
    let truth = stats::median(made.atrial.row(V1).chunks(200).map(height)) / stats::median(qrs);
    assert!((ratio(&made.recording) / truth - 1.0).abs() < 0.2);
    let counts = altered(&made.recording, |x| x.scale(1000.0));
    assert!((ratio(&counts) / ratio(&made.recording) - 1.0).abs() < 1e-3);
}

#[test]
fn a_long_recording_has_a_robust_slope_and_its_hours() {
    // It rises by 0.5 Hz a minute, but for ten stray seconds at the start.
    let waves = |t: f64| {
        let phase = TAU * if t < 10.0 { 9.0 * t } else { 5.0 * t + t * t / 240.0 };
        0.06 * (phase.sin() + 0.4 * (2.0 * phase).sin())
    };
    let mut result = extract("joint-fit", &over(waves, 120.0, 20.0, 1)).unwrap();
    assert!((result.measures.get(Measure::FREQUENCY_SLOPE).unwrap() - 0.5).abs() < 0.1);
    assert_eq!(result.hours().iter().map(|hour| hour.clock_h).collect::<Vec<_>>(), [None]);

    // One minute before midnight.
    result.start_clock_s = Some(86_340.0);
    let hours = result.hours();
    let spans: Vec<_> = hours.iter().map(|hour| (hour.clock_h, hour.start_s, hour.end_s)).collect();
    assert_eq!(spans, [(Some(23), 0.0, 60.0), (Some(0), 60.0, 120.0)]);
    assert!((hours[1].measures.get(Measure::MEAN_FREQUENCY).unwrap() - 5.75).abs() < 0.1);
    assert_eq!((hours[1].af_burden, hours[1].good_share), (Some(1.0), 1.0));
}
