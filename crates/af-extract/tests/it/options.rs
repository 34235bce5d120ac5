//! The tables of methods and options, and the other entry points.

use af_extract::{Error, Extractor, Measure, Method, Options, Values};

use crate::support::*;

#[test]
fn every_option_takes_its_default_and_its_extremes() {
    let ecg = simulate(|s| (s.duration_s, s.fs) = (5.0, 200.0)).recording;
    for method in Method::all() {
        for parameter in method.parameters() {
            let mut options = Options::new(method);
            options.set(parameter.name, parameter.default).unwrap();
            assert!(options.values().eq(Options::new(method).values()), "{}", parameter.name);
            assert!(matches!(
                options.set(parameter.name, "nonsense"),
                Err(Error::InvalidOption { .. })
            ));
            let values: Vec<String> = match parameter.values {
                Values::Number(low, high) => vec![low.to_string(), high.to_string()],
                Values::Integer(low, _) => vec![low.to_string()],
                Values::Choice(words) => words.iter().map(ToString::to_string).collect(),
                _ => vec!["off".to_owned()],
            };
            for value in values {
                options.set(parameter.name, &value).unwrap();
                let outcome = Extractor::new(options.clone()).atrial(&ecg);
                assert!(
                    outcome.as_ref().is_ok_and(|x| x.view().is_finite()),
                    "{} {}={value}: {:?}",
                    method.name(),
                    parameter.name,
                    outcome.err()
                );
            }
        }
    }
}

#[test]
fn an_option_is_never_dropped_silently() {
    let mut options = Options::for_method("MaxViT").unwrap();
    options.set("Support_Hz", "2").unwrap();
    assert!(matches!(options.set_method("fastica"), Err(Error::UnknownOption { .. })));
    assert_eq!(options.method().name(), "maxvit");
}

#[test]
fn a_learnt_filter_gives_the_signal_again_and_finds_it_later_on() {
    let truth = simulate(|s| (s.sources, s.duration_s) = (1, 20.0));
    let (first, later) =
        (truth.recording.slice(0..5000).unwrap(), truth.recording.slice(5000..10_000).unwrap());
    let result = extract("maxvit", &first).unwrap();
    assert!(agreement(&result.apply_filter(&first).unwrap(), result.signal(), 500.0) > 0.9999);
    let expected = &truth.atrial.row(result.best_lead)[5000..];
    assert!(agreement(&result.apply_filter(&later).unwrap(), expected, 500.0) > 0.9);
    assert_eq!(extract("abs", &first).unwrap().apply_filter(&first), Err(Error::NoFilter));
}

#[test]
fn a_callers_own_signal_is_measured() {
    let sine = af_linalg::Matrix::from_fn(1, 5000, |_, t| {
        0.05 * (std::f64::consts::TAU * 6.0 * t as f64 / 500.0).sin()
    });
    let recording = af_record::Recording::new(sine, 500.0).unwrap();
    let measures = Extractor::new(Options::default()).measure(&recording).unwrap().measures;
    for (measure, expected) in [
        (Measure::FIBRILLATORY_RATE, 360.0),
        (Measure::AMPLITUDE_RMS, 35.4),
        (Measure::AMPLITUDE_PEAK_TO_PEAK, 100.0),
        (Measure::KURTOSIS, -1.5),
    ] {
        assert!((measures.get(measure).unwrap() / expected - 1.0).abs() < 0.03, "{}", measure.name);
    }
    assert_eq!(measures.get(Measure::HEART_RATE), None);
}
