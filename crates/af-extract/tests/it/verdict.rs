//! A peak between 3 and 12 Hz must not pass for a finding.

use std::f64::consts::TAU;

use af_extract::{Measure, Method, Verdict};
use af_linalg::{Matrix, Random, kernels};
use af_sim::{Conduction, Rhythm, Simulation};

use crate::support::*;

fn judged(method: &str, seed: u64, change: fn(&mut Simulation)) -> af_extract::Extraction {
    let ecg = simulate(|s| {
        s.seed = seed;
        change(s);
    });
    extract(method, &ecg.recording).unwrap()
}

#[test]
fn clear_fibrillation_and_flutter_are_good() {
    for seed in 1..6 {
        for result in [
            judged("joint-fit", seed, |_| {}),
            judged("joint-fit", seed, |s| s.rhythm = Rhythm::Flutter(Conduction::Fixed(4))),
            judged("joint-fit", seed, |s| s.rhythm = Rhythm::Flutter(Conduction::Fixed(2))),
        ] {
            assert_eq!(
                (result.verdict, codes(&result.reasons)),
                (Verdict::Good, vec![]),
                "seed {seed}"
            );
        }
    }
}

#[test]
fn sinus_rhythm_is_named_by_every_method() {
    for (method, seed) in Method::all().iter().zip(1..) {
        let result = judged(method.name(), seed, |s| s.rhythm = Rhythm::Sinus);
        assert_eq!(result.verdict, Verdict::Unusable, "{}", method.name());
        assert!(codes(&result.reasons).contains(&"sinus_rhythm"), "{}", method.name());
    }
}

#[test]
fn an_irregular_rhythm_without_f_waves_is_never_good() {
    for (method, seed) in Method::all().iter().cycle().zip(1..40) {
        let result = judged(method.name(), seed, |s| s.amplitude_mv = Some(0.0));
        assert_ne!(result.verdict, Verdict::Good, "{}, seed {seed}", method.name());
    }
}

#[test]
fn a_lead_that_shakes_is_not_the_best() {
    let (ecg, mut random) = (simulate(|_| {}), Random::new(1));
    let mut motion = Matrix::from_fn(1, 5000, |_, _| random.normal());
    af_dsp::Filter::bandpass(2, 1.5, 3.5, 500.0).unwrap().zero_phase_mirrored(&mut motion, 500);
    let shaken = altered(&ecg.recording, |x| kernels::add_scaled(x.row_mut(9), 3.0, motion.row(0)));
    for method in ["joint-fit", "abs"] {
        let result = extract(method, &shaken).unwrap();
        assert_ne!(result.best_lead, 9, "{method}");
        assert!(result.measures.get(Measure::DOMINANT_FREQUENCY) > Some(5.0), "{method}");
    }
}

#[test]
fn a_harmonic_of_flutter_is_not_given_as_its_rate() {
    let ecg = simulate(|s| {
        (s.rhythm, s.frequency_hz) = (Rhythm::Flutter(Conduction::Fixed(4)), Some(5.0));
    });
    let doubled = altered(&ecg.recording, |x| {
        for row in x.iter_rows_mut() {
            (0..).zip(row).for_each(|(t, value)| *value += 0.2 * (TAU * f64::from(t) / 50.0).sin());
        }
    });
    let result = extract("joint-fit", &doubled).unwrap();
    let frequency = result.measures.get(Measure::DOMINANT_FREQUENCY).unwrap();
    assert!((frequency - 5.0).abs() < 0.1, "{frequency}");
}

#[test]
fn each_fault_is_given_as_a_reason() {
    let has = |result: af_extract::Extraction, code: &str| {
        assert_ne!(result.verdict, Verdict::Good, "{code}");
        assert!(codes(&result.reasons).contains(&code), "{code}: {:?}", result.reasons);
    };
    has(judged("joint-fit", 1, |s| (s.amplitude_mv, s.noise_mv) = (Some(0.01), 0.2)), "noise");
    has(judged("joint-fit", 1, |s| s.heart_rate_bpm = 175.0), "short_tq");
    // Beats that change in size, beside f-waves so fine that the change shows in every lead.
    let varying = altered(&simulate(|s| s.amplitude_mv = Some(0.015)).recording, |x| {
        x.iter_rows_mut().for_each(|row| {
            (0..).zip(row).for_each(|(t, value)| *value *= 1.0 + 0.2 * (f64::from(t) / 200.0).sin())
        });
    });
    has(extract("abs", &varying).unwrap(), "qrs_residue");
    has(judged("maxvit", 1, |s| s.rhythm = Rhythm::Sinus), "heart_rate_harmonic");

    let mut random = Random::new(1);
    let noise =
        af_record::Recording::new(Matrix::from_fn(4, 5000, |_, _| random.normal()), 500.0).unwrap();
    assert_eq!(extract("maxvit", &noise).unwrap().verdict, Verdict::Unusable);
}
