//! What is wrong with a recording must not reach the rest of it, whatever the method.

use std::ops::Range;

use af_dsp::Resampler;
use af_extract::{Error, Extraction, Method};
use af_linalg::{Matrix, Random, View};
use af_record::Recording;

use crate::support::*;

/// Of a damaged recording's result with the whole one's, away from the damage.
const LEAST_CORRELATION: f64 = 0.93;

/// One strong source, which every method finds.
fn ecg() -> Recording {
    simulate(|s| (s.sources, s.amplitude_mv, s.heart_rate_bpm) = (1, Some(0.08), 70.0)).recording
}

/// Runs every method on both recordings, and compares V1 over `clear`.
fn compare(damaged: &Recording, clear: Range<usize>, check: impl Fn(&Extraction)) {
    let whole = ecg();
    let mut failures = Vec::new();
    for method in Method::all().iter().map(Method::name) {
        let (expected, found) =
            (extract(method, &whole).unwrap(), extract(method, damaged).unwrap());
        let lead = found.leads.iter().position(|lead| lead == "V1").unwrap_or(V1);
        let score = agreement(
            &expected.atrial.row(V1)[clear.clone()],
            &found.atrial.row(lead)[clear.clone()],
            FS,
        );
        if score < LEAST_CORRELATION {
            failures.push((method, score));
        }
        check(&found);
    }
    assert_eq!(failures, []);
}

fn missing(result: &Extraction) -> usize {
    result.atrial.as_slice().iter().filter(|value| !value.is_finite()).count()
}

#[test]
fn one_missing_sample_costs_nothing_else() {
    let peak = simulate(|s| s.heart_rate_bpm = 70.0).beats[4];
    for value in [f64::NAN, f64::INFINITY] {
        compare(&altered(&ecg(), |x| x[(7, peak)] = value), 0..5000, |result| {
            assert!(result.atrial[(7, peak)].is_nan());
            assert_eq!(missing(result), 1);
            assert!(result.warnings[0].message.starts_with("1 sample is missing (in V2)"));
        });
    }
}

#[test]
fn a_gap_in_every_lead_stays_a_gap() {
    let damaged =
        altered(&ecg(), |x| x.iter_rows_mut().for_each(|row| row[3600..4350].fill(f64::NAN)));
    compare(&damaged, 0..3300, |result| {
        assert_eq!(missing(result), 12 * 750);
        assert!(result.tq_intervals.iter().all(|quiet| quiet.end <= 3600 || quiet.start >= 4350));
    });
}

#[test]
fn a_gap_in_one_lead_leaves_the_others_whole() {
    for lead in [0, 8] {
        let damaged = altered(&ecg(), |x| x.row_mut(lead)[3600..4600].fill(f64::NAN));
        compare(&damaged, 0..3300, |result| assert_eq!(missing(result), 1000));
    }
}

#[test]
fn a_flat_stretch_does_not_disturb_the_rest() {
    let damaged = altered(&ecg(), |x| x.iter_rows_mut().for_each(|row| row[3500..4500].fill(4.0)));
    compare(&damaged, 0..3200, |result| {
        assert!(codes(&result.warnings).contains(&"flat_stretch"));
        assert!(result.beats.iter().all(|beat| !(3520..4480).contains(&beat.sample)));
        assert!(result.signal()[3500..4500].iter().all(|&value| value == 0.0));
    });
}

#[test]
fn a_bad_lead_is_set_aside() {
    let clip = |x: &mut Matrix| x.row_mut(10).iter_mut().for_each(|value| *value = value.min(0.4));
    let copy = |x: &mut Matrix| {
        let (from, to) = x.row_pair_mut(10, 11);
        to.copy_from_slice(from);
    };
    for (damaged, code) in [
        (altered(&ecg(), |x| x.row_mut(0).fill(0.3)), "flat_lead"),
        (altered(&ecg(), |x| x.row_mut(10).fill(f64::NAN)), "flat_lead"),
        (altered(&ecg(), |x| x.row_mut(10)[500..].fill(f64::NAN)), "sparse_lead"),
        (altered(&ecg(), clip), "clipped_lead"),
        (altered(&ecg(), copy), "duplicate_lead"),
    ] {
        compare(&damaged, 0..5000, |result| {
            assert!(codes(&result.warnings).contains(&code), "{code}")
        });
    }
}

#[test]
fn mains_of_either_frequency_is_found_and_removed() {
    for hertz in [50.0, 60.0] {
        let hum = |lead: usize, t: usize| {
            (0.05 + 0.02 * lead as f64)
                * (std::f64::consts::TAU * hertz * t as f64 / FS + 1.0).sin()
        };
        let damaged =
            altered(&ecg(), |x| x.add_scaled(1.0, Matrix::from_fn(12, 5000, hum).view()).unwrap());
        compare(&damaged, 250..4750, |result| assert_eq!(result.mains_hz, Some(hertz)));
    }
}

#[test]
fn offset_scale_sign_and_lead_order_change_nothing() {
    for seed in 1..4 {
        let whole = simulate(|s| s.seed = seed).recording;
        let (mut names, mut random) = (whole.leads().to_vec(), Random::new(seed));
        (1..names.len()).for_each(|k| names.swap(k, random.index(k + 1)));
        let factor = [-1.0, 0.125, -1000.0][seed as usize - 1];
        let changed = altered(&whole, |x| {
            x.as_mut_slice().iter_mut().for_each(|value| *value = factor * *value + 300.0)
        });
        let changed = changed.select(&names).unwrap();
        for method in Method::all().iter().map(Method::name) {
            let (expected, found) =
                (extract(method, &whole).unwrap(), extract(method, &changed).unwrap());
            let mut error = found
                .atrial
                .view()
                .select_rows(&af_record::find_leads(&names, whole.leads()).unwrap());
            error.scale(1.0 / factor);
            error.add_scaled(-1.0, expected.atrial.view()).unwrap();
            let rms = |x: &Matrix| af_linalg::stats::rms(x.as_slice());
            assert!(rms(&error) < 0.01 * rms(&expected.atrial), "{method}, seed {seed}");
            assert_eq!(found.verdict, expected.verdict);
        }
    }
}

#[test]
fn unnamed_leads_are_reduced_by_their_rounding() {
    let rounded = altered(&ecg(), |x| {
        x.as_mut_slice().iter_mut().for_each(|value| *value = (*value * 1000.0).round() / 1000.0)
    });
    compare(&Recording::new(rounded.into_samples(), FS).unwrap(), 0..5000, |result| {
        if let Some(filter) = &result.spatial_filter {
            assert_eq!(filter.iter().filter(|&&weight| weight != 0.0).count(), 8);
        }
    });
}

#[test]
fn the_sampling_rate_does_not_matter() {
    let whole = ecg();
    let mut failures = Vec::new();
    for (up, down) in [(1, 5), (32, 125), (18, 25), (4109, 4000), (4, 1)] {
        let resampler = Resampler::new(up, down).unwrap();
        let other =
            Recording::new(resampler.apply(whole.samples()), FS * resampler.ratio()).unwrap();
        let other = other.with_leads(whole.leads()).unwrap();
        for method in Method::all().iter().map(Method::name) {
            let found = extract(method, &other).unwrap();
            let back =
                resampler.inverse().apply_to_length(View::from_row(found.atrial.row(V1)), 5000);
            let score = agreement(back.row(0), extract(method, &whole).unwrap().atrial.row(V1), FS);
            if score < LEAST_CORRELATION {
                failures.push((method, other.fs(), score));
            }
        }
    }
    assert_eq!(failures, []);
}

#[test]
fn what_cannot_be_processed_is_refused_by_its_cause() {
    let refusal = |method: &str, recording: &Recording| extract(method, recording).unwrap_err();
    let whole = ecg();
    for method in Method::all() {
        let name = method.name();
        assert!(matches!(refusal(name, &whole.slice(0..700).unwrap()), Error::TooShort { .. }));
        assert_eq!(
            refusal(name, &altered(&whole, |x| x.as_mut_slice().fill(1.0))),
            Error::Constant
        );
        assert_eq!(
            refusal(name, &altered(&whole, |x| x.as_mut_slice().fill(f64::NAN))),
            Error::Constant
        );
        assert!(matches!(refusal(name, &altered(&whole, |x| x.scale(1e200))), Error::Scale(_)));
        let slow = Recording::new(whole.samples().columns(0..200).to_matrix(), 20.0).unwrap();
        assert!(matches!(refusal(name, &slow), Error::Rate { .. }));

        let single = whole.select(&["V1"]).unwrap();
        if method.fewest_leads() > 1 {
            assert!(refusal(name, &single).to_string().contains("joint-fit"));
        } else {
            assert_eq!(extract(name, &single).unwrap().atrial.rows(), 1);
        }
        let mut options = af_extract::Options::new(method);
        options.set_beats(Some(vec![2000]));
        match af_extract::Extractor::new(options).extract(&whole) {
            Ok(result) => assert_eq!((method.fewest_beats(), result.beats.len()), (0, 1)),
            Err(error) => assert!(error.to_string().contains("maxvit"), "{error}"),
        }
    }
}

/// Odd signals, sizes and rates give a finite result or a refusal, never a panic or a failure inside.
#[test]
fn no_input_breaks_a_method() {
    let mut failures = Vec::new();
    for seed in 0..60 {
        let mut random = Random::new(seed);
        let fs = [80.0, 100.0, 128.0, 257.3, 500.0, 1000.0][random.index(6)];
        let (leads, length) =
            ([1, 2, 3, 12, 20][random.index(5)], (fs * random.uniform(2.1, 7.0)) as usize);
        let source =
            simulate(|s| (s.seed, s.fs, s.ectopic_share) = (seed, fs.max(100.0), 0.3)).recording;
        let (kind, period) = (seed % 6, (fs * random.uniform(0.25, 1.0)) as usize);
        let mut x = Matrix::from_fn(leads, length, |lead, t| match kind {
            0 => random.normal(),
            1 => f64::from((t + lead) % period < 3),
            2 => (t as f64 * 40.0 / fs + lead as f64).sin(),
            3 => (source.samples().row(lead % 12)[t] * 4.0).round(),
            _ => source.samples().row(lead % 12)[t] + 0.002 * random.normal(),
        });
        for _ in 0..random.index(30) {
            let (lead, start) = (random.index(leads), random.index(length));
            let end = (start + 1 + random.index(period)).min(length);
            x.row_mut(lead)[start..end].fill([f64::NAN, 0.0, 1e4][random.index(3)]);
        }
        let recording = Recording::new(x, fs).unwrap();
        for method in Method::all().iter().map(Method::name) {
            match extract(method, &recording) {
                Ok(result) => {
                    // A lead that was set aside may have no output at all.
                    let leads = result.atrial.iter_rows().zip(recording.samples().iter_rows());
                    let mut pairs = leads
                        .filter(|(out, _)| out.iter().any(|value| value.is_finite()))
                        .flat_map(|(out, input)| out.iter().zip(input));
                    assert!(result.signal().iter().any(|value| value.is_finite()));
                    assert!(
                        pairs.all(|(out, input)| out.is_finite() == input.is_finite()),
                        "{method}, seed {seed}"
                    );
                }
                Err(Error::Failed(cause) | Error::Internal(cause)) => {
                    failures.push((seed, method, cause))
                }
                Err(_) => {}
            }
        }
    }
    assert_eq!(failures, []);
}
