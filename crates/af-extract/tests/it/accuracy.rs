//! Accuracy against the simulator's truth. The bounds lie just under what is reached.

use af_extract::{Extractor, Measure, Method, Options};
use af_linalg::{Matrix, Random, stats};
use af_record::Recording;
use af_sim::{Conduction, Rhythm, Simulation};

use crate::support::*;

const SEEDS: std::ops::Range<u64> = 100..108;

/// The mean correlation in V1, and the median signal-to-error ratio in dB over the leads.
fn score(method: &str, leads: &[&str], change: fn(&mut Simulation)) -> (f64, f64) {
    let case = |seed: u64| {
        let truth = simulate(|s| {
            s.seed = seed;
            change(s);
        });
        let rows = af_record::find_leads(truth.recording.leads(), leads).unwrap();
        let found = extract(method, &truth.recording.select(leads).unwrap()).unwrap().atrial;
        let expected = in_band(truth.atrial.view().select_rows(&rows).view(), 500.0);
        let mut error = in_band(found.view(), 500.0);
        error.add_scaled(-1.0, expected.view()).unwrap();
        let v1 = rows.iter().position(|&row| row == V1).unwrap();
        let ratio = stats::rms(expected.as_slice()) / stats::rms(error.as_slice());
        (agreement(found.row(v1), truth.atrial.row(V1), 500.0), 20.0 * ratio.log10())
    };
    let (correlations, ratios): (Vec<f64>, Vec<f64>) = SEEDS.map(case).unzip();
    (stats::mean(&correlations), stats::median(ratios))
}

#[test]
fn joint_fit_keeps_its_accuracy() {
    let all = &af_record::STANDARD_LEADS[..];
    type Case<'a> = (&'a str, &'a [&'a str], fn(&mut Simulation), f64, f64);
    let cases: [Case<'_>; 8] = [
        ("plain", all, |_| {}, 0.985, 15.0),
        ("fast", all, |s| s.heart_rate_bpm = 135.0, 0.978, 12.3),
        ("noisy", all, |s| (s.noise_mv, s.wander_mv) = (0.025, 0.1), 0.975, 11.0),
        ("ectopic", all, |s| s.ectopic_share = 0.15, 0.978, 12.8),
        ("4:1 flutter", all, |s| s.rhythm = Rhythm::Flutter(Conduction::Fixed(4)), 0.99, 26.0),
        ("variable flutter", all, |s| s.rhythm = Rhythm::Flutter(Conduction::Variable), 0.99, 22.0),
        ("two leads", &["II", "V1"], |_| {}, 0.975, 12.0),
        ("one lead", &["V1"], |_| {}, 0.945, 9.5),
    ];
    let scores = cases.map(|(name, leads, change, correlation, db)| {
        (name, score("joint-fit", leads, change), correlation, db)
    });
    let dropped: Vec<_> = scores
        .iter()
        .filter(|(_, found, correlation, db)| found.0 < *correlation || found.1 < *db)
        .collect();
    assert!(dropped.is_empty(), "{dropped:.3?}");
}

#[test]
fn every_method_finds_a_single_source() {
    let bound = |method: &str| match method {
        "joint-fit" => 0.985,
        "stc" => 0.95,
        "fastica" | "st-bss" => 0.87,
        "com2" | "scica-hard-pca" | "scica-hard-ica" => 0.9,
        _ => 0.925,
    };
    let found = |method: &Method| {
        (method.name(), score(method.name(), &af_record::STANDARD_LEADS, |s| s.sources = 1).0)
    };
    let dropped: Vec<_> =
        Method::all().iter().map(found).filter(|(name, score)| *score < bound(name)).collect();
    assert!(dropped.is_empty(), "{dropped:.3?}");
}

#[test]
fn a_source_has_its_true_share_of_each_lead() {
    let error = |projection: &str| {
        let mut options = Options::for_method("maxvit").unwrap();
        options.set("projection", projection).unwrap();
        stats::median(SEEDS.map(|seed| {
            let truth = simulate(|s| (s.seed, s.sources) = (seed, 1));
            let found = Extractor::new(options.clone()).extract(&truth.recording).unwrap();
            let mut shares = truth.atrial.view().mul_vector(truth.atrial.row(V1)).unwrap();
            let best = shares[found.best_lead];
            shares.iter_mut().zip(found.topography.unwrap()).for_each(|(a, b)| *a = *a / best - b);
            stats::rms(&shares)
        }))
    };
    let (quiet, mixing) = (error("quiet"), error("mixing"));
    assert!(quiet < 0.05 && quiet < 0.5 * mixing, "{quiet} against {mixing}");
}

#[test]
fn frequency_and_amplitude_are_unbiased_in_noise() {
    let ratio = |seed: u64| {
        let truth = simulate(|s| {
            (s.seed, s.amplitude_mv, s.noise_mv, s.sources) = (seed, Some(0.02), 0.02, 1)
        });
        let result = extract("joint-fit", &truth.recording).unwrap();
        let frequency = result.measures.get(Measure::DOMINANT_FREQUENCY).unwrap();
        assert!((frequency - truth.frequency_hz.unwrap()).abs() < 0.5, "seed {seed}");
        result.lead_measures[V1].get(Measure::AMPLITUDE_RMS).unwrap()
            / (1000.0 * stats::rms(truth.atrial.row(V1)))
    };
    let typical = stats::median(SEEDS.map(ratio));
    assert!((0.9..1.1).contains(&typical), "{typical}");
}

#[test]
fn a_burst_in_one_electrode_is_kept_out() {
    let truth = simulate(|_| {});
    let mut random = Random::new(1);
    let noise = in_band(Matrix::from_fn(1, 500, |_, _| random.normal()).view(), 500.0);
    let burst = altered(&truth.recording, |x| {
        af_linalg::kernels::add_scaled(&mut x.row_mut(V1)[2000..], 0.4, noise.row(0))
    });
    let score = |recording| {
        agreement(
            extract("joint-fit", recording).unwrap().atrial.row(V1),
            truth.atrial.row(V1),
            500.0,
        )
    };
    let raw = agreement(
        &burst
            .samples()
            .row(V1)
            .iter()
            .zip(truth.recording.samples().row(V1))
            .zip(truth.atrial.row(V1))
            .map(|((a, b), f)| a - b + f)
            .collect::<Vec<_>>(),
        truth.atrial.row(V1),
        500.0,
    );
    assert!(raw < 0.8 && score(&burst) > 0.93, "{raw} without filtering, {} with", score(&burst));
}

#[test]
fn a_body_surface_map_of_many_leads_works() {
    let (truth, mut random) = (simulate(|_| {}), Random::new(2));
    let mixing = Matrix::from_fn(128, 12, |_, _| 0.3 * random.normal());
    let mut map = mixing.view().mul(truth.recording.samples()).unwrap();
    map.as_mut_slice().iter_mut().for_each(|value| *value += 0.005 * random.normal());
    let found =
        Extractor::new(Options::default()).atrial(&Recording::new(map, 500.0).unwrap()).unwrap();
    let expected = mixing.view().mul(truth.atrial.view()).unwrap();
    let score = af_metrics::correlation(
        in_band(found.view(), 500.0).as_slice(),
        in_band(expected.view(), 500.0).as_slice(),
    );
    assert!(score.unwrap() > 0.93, "{score:?}");
}
