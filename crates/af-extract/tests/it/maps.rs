//! Maps of many leads.

use af_beats::{Beats, Locked};
use af_extract::{Extractor, Measure, Method, Options, Rhythm, Verdict};
use af_linalg::{Matrix, Random};
use af_record::Recording;

use crate::support::{agreement, codes, extract, simulate};

const FREQUENCY_HZ: f64 = 6.5;

/// Random mixtures of one ECG's leads, each with noise of its own.
fn map(leads: usize) -> Recording {
    let ecg = simulate(|it| (it.sources, it.frequency_hz) = (1, Some(FREQUENCY_HZ))).recording;
    let mut random = Random::new(1);
    let mixing = Matrix::from_fn(leads, 12, |_, _| 0.3 * random.normal());
    let mut x = mixing.view().mul(ecg.samples()).unwrap();
    x.as_mut_slice().iter_mut().for_each(|value| *value += 0.005 * random.normal());
    Recording::new(x, ecg.fs()).unwrap()
}

#[test]
fn every_separation_reduces_a_map_and_says_so() {
    let map = map(64);
    let reduces = |method: &&Method| method.parameters().any(|it| it.name == "components");
    let methods: Vec<&str> = Method::all().iter().filter(reduces).map(Method::name).collect();
    assert_eq!(methods.len(), 10);
    for method in methods {
        let result = extract(method, &map).unwrap();
        assert!(codes(&result.warnings).contains(&"reduced_leads"), "{method}");
        let frequency = result.measures.get(Measure::DOMINANT_FREQUENCY).unwrap();
        assert!((frequency - FREQUENCY_HZ).abs() < 0.5, "{method}: {frequency} Hz");
        // The filter is one over the leads, not over the components.
        let again = result.apply_filter(&map).unwrap();
        assert!(agreement(&again, result.signal(), map.fs()) > 0.9999, "{method}");
    }
}

#[test]
fn the_noise_of_many_leads_makes_no_p_waves() {
    let map = map(256);
    let beats = Beats::find(map.samples(), map.fs()).unwrap();
    assert_eq!(Locked::find(map.samples(), &beats).unwrap(), Locked::Nothing);
    let result = extract("sobi", &map).unwrap();
    assert_eq!(result.rhythm, Rhythm::Fibrillation);
    assert_eq!(result.verdict, Verdict::Good, "{:?}", result.reasons);
}

#[test]
fn as_many_components_as_leads_leave_the_leads_as_they_are() {
    let (map, mut options) = (map(14), Options::for_method("maxvit").unwrap());
    options.set("projection", "mixing").unwrap();
    let [reduced, whole] = ["13", "14"].map(|count| {
        options.set("components", count).unwrap();
        Extractor::new(options.clone()).extract(&map).unwrap()
    });
    assert!(codes(&reduced.warnings).contains(&"reduced_leads"));
    assert!(!codes(&whole.warnings).contains(&"reduced_leads"));
    let [a, b] = [reduced, whole].map(|it| it.atrial.into_vec());
    assert!(af_metrics::signal_to_error_db(&a, &b).unwrap() > 15.0);
}
