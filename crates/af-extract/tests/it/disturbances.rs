//! What wards, Holters and data sets add must be repaired or named, and never measured as f-waves.

use std::f64::consts::TAU;

use af_dsp::{Filter, Resampler};
use af_extract::{Extraction, Extractor, Measure, Options, Recording, Setting, Verdict};
use af_linalg::{Matrix, Random, kernels, stats};

use crate::support::*;

/// How the electrode on the left arm shows in the twelve leads.
const LEFT_ARM: [f64; 12] = {
    let chest = -1.0 / 3.0;
    [1.0, 0.0, -1.0, -0.5, 1.0, -0.5, chest, chest, chest, chest, chest, chest]
};
/// How a source somewhere in the body does.
const FIELD: [f64; 12] = [0.8, -0.2, -1.0, -0.3, 0.9, -0.6, 0.5, -0.9, 0.3, 0.7, -0.4, 0.6];

/// Adds a wave, given as a function of the time, with a lead pattern.
fn plus(recording: &Recording, pattern: &[f64], wave: impl Fn(f64) -> f64) -> Recording {
    altered(recording, |x| {
        let wave: Vec<f64> = (0..x.cols()).map(|t| wave(t as f64 / recording.fs())).collect();
        x.iter_rows_mut().zip(pattern).for_each(|(row, &w)| kernels::add_scaled(row, w, &wave));
    })
}

fn resampled(ecg: &Recording, fs: f64) -> Recording {
    let samples = Resampler::new(fs as usize, FS as usize).unwrap().apply(ecg.samples());
    Recording::new(samples, fs).unwrap().with_leads(ecg.leads()).unwrap()
}

fn with_channel(recording: &Recording, name: &str, samples: &[f64]) -> Recording {
    let rows: Vec<&[f64]> = recording.samples().iter_rows().chain([samples]).collect();
    let names: Vec<&str> = recording.leads().iter().map(String::as_str).chain([name]).collect();
    Recording::new(Matrix::from_rows(&rows).unwrap(), FS).unwrap().with_leads(&names).unwrap()
}

/// The result is good, with the warning, and has the clean one's f-waves where it has any.
#[track_caller]
fn assert_repaired(disturbed: &Recording, clean: &Recording, warning: Option<&str>) -> Extraction {
    let (found, expected) = (run(disturbed), run(clean));
    assert_eq!((found.verdict, &found.reasons), (Verdict::Good, &vec![]));
    let new = codes(&found.warnings).into_iter().filter(|code| *code != "input");
    assert_eq!(new.collect::<Vec<_>>(), Vec::from_iter(warning));
    let (signal, truth) = (found.signal(), expected.atrial.row(found.best_lead));
    let truth: Vec<f64> = signal.iter().zip(truth).map(|(a, b)| f64::from(*a != 0.0) * b).collect();
    let likeness = agreement(signal, &truth, clean.fs());
    let size =
        |result: &Extraction| result.lead_measures[found.best_lead].get(Measure::AMPLITUDE_RMS);
    let gain = size(&found).unwrap() / size(&expected).unwrap();
    assert!(likeness > 0.95 && (0.85..1.15).contains(&gain), "{likeness}, gain {gain}");
    found
}

/// A deflection of this width six times a second, as in a fibrillating atrium.
fn electrogram(width_s: f64) -> Vec<f64> {
    let deflection = |t: u32| {
        let since = ((f64::from(t) / FS).rem_euclid(0.163) - 0.08) / width_s;
        -since * (-0.5 * since * since).exp() + 1e-3 * f64::from(t).sin()
    };
    (0..5000).map(deflection).collect()
}

#[test]
fn a_channel_that_is_no_surface_ecg_is_set_aside() {
    let sway = noise(Filter::bandpass(2, 1.0, 8.0, FS).unwrap(), 0.3, 1);
    // This one has the beats, but is as sharp as a catheter's.
    let lead = ecg().samples().row(1).to_vec();
    let mut sharp = noise(Filter::bandpass(2, 60.0, 200.0, FS).unwrap(), 0.15, 2);
    kernels::add_scaled(&mut sharp, 1.0, &lead);
    let echo: Vec<f64> = lead.iter().zip(&sway).map(|(lead, sway)| lead + 0.01 * sway).collect();
    for (name, samples, sign) in [
        ("extra", &sway, "lacks the other leads' beats"),
        ("Deca 3-4", &electrogram(0.012), "lacks the other leads' beats"),
        ("extra", &sharp, "far sharper"),
        ("CS 1-2", &echo, "name of a catheter"),
    ] {
        let found =
            assert_repaired(&with_channel(&ecg(), name, samples), &ecg(), Some("foreign_lead"));
        assert!(found.warnings[0].message.contains(sign), "{:?}", found.warnings);
        assert!(found.atrial.row(12).iter().all(|value| value.is_nan()));
        assert_eq!(found.lead_measures[12].get(Measure::DOMINANT_FREQUENCY), None);
    }
    assert_repaired(&with_channel(&ecg(), "V7", &echo), &ecg(), None);
}

#[test]
fn a_lead_whose_flutter_hides_its_beats_stays() {
    let made = simulate(|s| s.rhythm = af_sim::Rhythm::Flutter(af_sim::Conduction::Fixed(4)));
    let hidden = altered(&made.recording, |x| {
        let waves = x.row_mut(V1).iter_mut().zip(made.atrial.row(V1));
        waves.for_each(|(value, flutter)| *value = 0.02 * *value + 2.0 * flutter);
    });
    let result = run(&hidden);
    assert!(!codes(&result.warnings).contains(&"foreign_lead"));
    assert!(agreement(result.atrial.row(V1), made.atrial.row(V1), FS) > 0.95);
}

#[test]
fn a_foreign_channel_can_be_forced_and_is_never_good_alone() {
    let mixed = with_channel(&ecg(), "CS 1-2", &electrogram(0.012));
    let mut options = Options::default();
    options.set("keep-leads", "true").unwrap();
    let forced = Extractor::new(options).extract(&mixed).unwrap();
    assert!(forced.warnings.iter().any(|it| it.message.ends_with("but was used")));
    assert!(forced.atrial.row(12).iter().all(|value| value.is_finite()));
    assert_ne!(forced.best_lead, 12);

    let renamed = ecg().select(&["V1"]).unwrap().with_leads(&["CS 1-2"]).unwrap();
    assert_not_good(&run(&renamed), "foreign_lead");
}

#[test]
fn a_wrong_unit_is_named_and_gives_no_amplitude() {
    for (factor, unit) in [(1e3, "microvolts"), (1e-3, "probably volts")] {
        let result = run(&altered(&ecg(), |x| x.scale(factor)));
        let warning = &result.warnings[0];
        assert!(warning.code == "implausible_size" && warning.message.contains(unit), "{warning}");
        assert!(warning.unworded().settings().eq([Setting::Gain]));
        assert_eq!(result.measures.get(Measure::AMPLITUDE_RMS), None);
        assert!(result.measures.get(Measure::DOMINANT_FREQUENCY).is_some());
    }
    let normalised = altered(&ecg(), |x| {
        for row in x.iter_rows_mut() {
            let size = stats::rms(row);
            row.iter_mut().for_each(|value| *value *= 0.2 / size);
        }
    });
    let result = run(&normalised);
    assert_eq!(codes(&result.warnings), ["limb_leads"]);
    assert_eq!(result.measures.get(Measure::AMPLITUDE_RMS), None);
}

#[test]
fn a_wrong_rate_is_named() {
    for (fs, truth) in [(250.0, "may be higher"), (1000.0, "may be lower")] {
        let result = run(&Recording::new(ecg().into_samples(), fs).unwrap());
        assert_not_good(&result, "implausible_rate");
        assert!(result.warnings.iter().any(|it| it.message.contains(truth)), "{fs}");
    }
}

#[test]
fn the_standard_leads_are_known_by_their_sums() {
    let (named, expected) = (ecg(), run(&ecg()));
    let unnamed = run(&Recording::new(ecg().into_samples(), FS).unwrap());
    assert_eq!((&unnamed.atrial, unnamed.warnings.len()), (&expected.atrial, 0));

    let stored = named.samples().select_rows(&[0, 1, 6, 7, 8, 9, 10, 11, 2, 3, 4, 5]);
    let shuffled = run(&altered(&named, |x| *x = stored));
    assert!(shuffled.warnings[0].message.contains("I, II, V1, V2, V3, V4, V5, V6, III, aVR"));
    assert!(agreement(shuffled.atrial.row(2), expected.atrial.row(V1), FS) > 0.999);

    let inverted = run(&altered(&named, |x| x.row_mut(3).iter_mut().for_each(|it| *it = -*it)));
    assert!(inverted.warnings[0].message.contains("do not add up"), "{:?}", inverted.warnings);
}

#[test]
fn rails_padding_steps_and_pulses_are_masked() {
    let fill = |samples: std::ops::Range<usize>, value| {
        altered(&ecg(), |x| x.iter_rows_mut().for_each(|row| row[samples.clone()].fill(value)))
    };
    assert_repaired(&fill(2000..2300, 5.0), &ecg(), Some("flat_stretch"));
    assert_repaired(&fill(2000..2030, -5.0), &ecg(), None);
    assert_repaired(&fill(0..200, 3.0), &ecg(), Some("flat_stretch"));
    let pulse = |t: f64| f64::from((4.3..4.5).contains(&t));
    assert_repaired(&plus(&ecg(), &FIELD, |t| 2.0 * pulse(t)), &ecg(), None);
    let shock = |t: f64| if t > 4.3 { 8.0 * (-(t - 4.3) / 0.25).exp() } else { 0.0 };
    assert_repaired(&plus(&ecg(), &FIELD, shock), &ecg(), Some("masked_artefact"));
}

#[test]
fn spikes_are_bridged() {
    let train = |period: usize| {
        move |t: f64| {
            [2.0, 1.2, -0.5, 0.1].get((t * FS).round() as usize % period).map_or(0.0, |v| *v)
        }
    };
    for period in [61, 431] {
        assert_repaired(&plus(&ecg(), &FIELD, train(period)), &ecg(), Some("spikes"));
    }
    let single = ecg().select(&["V1"]).unwrap();
    assert_repaired(&plus(&single, &[1.0], train(431)), &single, Some("spikes"));

    // At a lower rate, the filter against aliasing rings beside each of them.
    let stimulated = plus(&ecg(), &FIELD, train(61)).select(&["II", "V1"]).unwrap();
    let clean = ecg().select(&["II", "V1"]).unwrap();
    assert_repaired(&resampled(&stimulated, 250.0), &resampled(&clean, 250.0), Some("spikes"));

    // After a low-pass they cannot be found, but neither are they f-waves.
    let blunt = |t: f64| 0.25 * (-0.5 * (((t * 4.3).fract() - 0.5) / 0.025).powi(2)).exp();
    let fine = simulate(|s| s.amplitude_mv = Some(0.01)).recording;
    assert_ne!(run(&plus(&fine, &FIELD, blunt)).verdict, Verdict::Good);
}

#[test]
fn blunt_pulses_beside_p_waves_are_named() {
    let sinus = simulate(|s| (s.rhythm, s.heart_rate_bpm) = (af_sim::Rhythm::Sinus, 70.0));
    let pulses = |t: f64| 0.8 * (-0.5 * (((t * 8.4).fract() - 0.5) / 0.05).powi(2)).exp();
    let result = run(&plus(&sinus.recording, &FIELD, pulses));
    assert!(result.rhythm.is_af(), "the rhythm alone would have done");
    assert_not_good(&result, "pulse_train");
}

#[test]
fn steady_lines_go_and_flutter_stays() {
    let railway = |t: f64| 0.3 * (TAU * (16.7 * t + 0.003 * t * t)).sin();
    assert_repaired(&plus(&ecg(), &FIELD, railway), &ecg(), Some("hum"));

    let quiet = simulate(|s| s.amplitude_mv = Some(0.0)).recording.select(&["V1"]).unwrap();
    let notched = |t: f64| 0.06 * (TAU * 4.6 * t).sin() + 0.05 * (TAU * 18.4 * t).sin();
    assert!(!codes(&run(&plus(&quiet, &[1.0], notched)).warnings).contains(&"hum"));

    // At 256 Hz, the fifth harmonic of 50 Hz folds to 6 Hz.
    let at_256 = |ecg: Recording| resampled(&ecg, 256.0);
    let slow = at_256(simulate(|s| s.frequency_hz = Some(7.5)).recording);
    let hum = |t: f64| 0.5 * (TAU * 50.01 * t).sin() + 0.08 * (TAU * 250.05 * t).sin();
    assert_repaired(&plus(&slow, &FIELD, hum), &slow, Some("hum"));

    // And that of 50.2 Hz to 5 Hz.
    let flutter = at_256(
        simulate(|s| {
            s.rhythm = af_sim::Rhythm::Flutter(af_sim::Conduction::Fixed(4));
            s.frequency_hz = Some(5.0);
        })
        .recording,
    );
    let humming = plus(&flutter, &FIELD, |t| 0.3 * (TAU * 50.2 * t).sin());
    assert_eq!(assert_repaired(&humming, &flutter, None).mains_hz, Some(50.0));
}

#[test]
fn tremor_is_taken_out_or_named() {
    let tremor = |t: f64| 0.12 * (TAU * 4.4 * t + 0.5 * (2.0 * t).sin()).sin();
    let shaken = plus(&ecg(), &LEFT_ARM, tremor);
    assert_repaired(&shaken, &ecg(), None);
    let kept = extract("abs", &shaken.select(&["I", "III", "V1", "V2", "V3", "V4", "V5"]).unwrap())
        .unwrap();
    assert_not_good(&kept, "electrode_source");
    assert!(kept.reasons.iter().any(|it| it.message.contains("left arm")));

    let single = simulate(|s| s.amplitude_mv = Some(0.005)).recording.select(&["I"]).unwrap();
    assert_not_good(&run(&plus(&single, &[1.0], tremor)), "pure_sine");
}

#[test]
fn a_mean_frequency_from_another_peak_is_not_good() {
    let made = simulate(|s| s.frequency_hz = Some(8.0)).recording;
    let slower = simulate(|s| (s.seed, s.frequency_hz) = (7, Some(4.5))).atrial;
    let mut pattern = FIELD.map(|weight| 1.2 * weight);
    pattern[V1] = 0.0;
    let both = plus(&made, &pattern, |t| slower[(V1, (t * FS).round() as usize)]);
    let result = run(&both);
    let get = |measure| result.measures.get(measure).unwrap();
    let (mean, peak) = (get(Measure::MEAN_FREQUENCY), get(Measure::DOMINANT_FREQUENCY));
    assert!((mean - peak).abs() > 3.0, "{mean} and {peak}");
    assert_not_good(&result, "rival_peak");
}

#[test]
fn ventricular_flutter_is_no_atrial_wave() {
    let quiet = altered(&ecg(), |x| x.scale(0.005));
    let phase = |t: f64| TAU * 4.0 * t + 2.0 * (1.3 * t).sin();
    let waves = plus(&quiet, &FIELD, |t| phase(t).sin() + 0.2 * (2.0 * phase(t)).sin());
    let waves = plus(&waves, &LEFT_ARM, |t| phase(t).cos());
    if let Ok(result) = extract("joint-fit", &waves) {
        assert_not_good(&result, "no_clear_qrs");
    }
    assert_ne!(extract("maxvit", &waves).unwrap().verdict, Verdict::Good);
}

#[test]
fn the_leads_of_a_print_are_not_made_up() {
    let print = |rhythm_strip: bool| {
        altered(&ecg(), |x| {
            for (lead, row) in x.iter_rows_mut().enumerate() {
                let shown = |t: usize| t / 1250 == lead / 3 || rhythm_strip && lead == 1;
                (0..5000).filter(|&t| !shown(t)).for_each(|t| row[t] = f64::NAN);
            }
        })
    };
    let result = run(&print(true));
    assert_eq!(result.best_lead, 1);
    assert!(result.atrial.row(V1).iter().all(|value| value.is_nan()));
    assert_eq!(result.lead_measures[V1].get(Measure::AMPLITUDE_RMS), None);
    assert_not_good(&run(&print(false)), "sparse_lead");

    // What I and II determine is no guess.
    let brief = run(&altered(&ecg(), |x| x.row_mut(2)[1500..].fill(f64::NAN)));
    assert!(agreement(&brief.atrial.row(2)[..1500], &run(&ecg()).atrial.row(2)[..1500], FS) > 0.99);
}

#[test]
fn the_f_waves_of_a_pause_are_given() {
    let made = simulate(|s| s.duration_s = 50.0);
    let (pause, mut random) = (9_000..17_500, Random::new(1));
    let paused = altered(&made.recording, |x| {
        for (row, atrial) in x.iter_rows_mut().zip(made.atrial.iter_rows()) {
            pause.clone().for_each(|t| row[t] = atrial[t] + 0.005 * random.normal());
        }
    });
    for method in ["joint-fit", "abs"] {
        let result = extract(method, &paused.select(&["II", "V1"]).unwrap()).unwrap();
        let inside = 10_000..15_000;
        let (found, truth) = (&result.atrial.row(1)[inside.clone()], &made.atrial.row(V1)[inside]);
        assert!(agreement(found, truth, FS) > 0.95, "{method}");
        let window = &result.windows[2];
        assert_eq!((window.verdict, codes(&window.reasons)), (Verdict::Doubtful, vec!["no_beats"]));
        assert!((window.measures.get(Measure::DOMINANT_FREQUENCY).unwrap() - 6.0).abs() < 0.5);
    }
}

#[test]
fn a_fast_regular_rhythm_is_named_as_such() {
    let ecg = simulate(|s| (s.rhythm, s.heart_rate_bpm) = (af_sim::Rhythm::Sinus, 125.0));
    let result = run(&ecg.recording);
    assert!(result.measures.get(Measure::TQ_SHARE) > Some(0.15));
    assert!(result.reasons.iter().all(|it| !it.message.contains("% of the time")));
}
