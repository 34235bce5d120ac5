//! One module per property.

mod adaptive;
mod clean;
mod invariance;
mod limits;
mod odd_input;
mod recovery;
mod transform;

use std::ops::Range;
use std::path::PathBuf;

use af_bss::{
    Approach, Com2, Constraint, Estimator, Extracted, FastIca, KurticDifference, Matrix, MaxVit,
    Nonlinearity, Reference, Result, Scica, Sobi, StBss, View,
};
use af_linalg::Random;
use af_sim::Simulation;

/// I, II and V1 to V6 among the twelve leads.
const INDEPENDENT: [usize; 8] = [0, 1, 6, 7, 8, 9, 10, 11];

/// A simulated ECG with one atrial source.
struct Case {
    x: Matrix,
    fs: f64,
    source: Vec<f64>,
    quiet: Vec<Range<usize>>,
}

impl Case {
    fn new(seed: u64, fs: f64, duration_s: f64) -> Self {
        let simulation =
            Simulation::default().with_seed(seed).with_fs(fs).with_duration_s(duration_s);
        let simulation = simulation
            .with_sources(1)
            .with_wander_mv(0.0)
            .with_noise_mv(0.002)
            .with_heart_rate_bpm(60.0);
        let ecg = simulation.run().unwrap();
        let mut x = ecg.recording.samples().select_rows(&INDEPENDENT);
        let source = ecg.atrial.row(6).to_vec();
        // A topography at random, as in the MaxViT paper, is clear of the ventricular ones.
        let mut random = Random::new(seed);
        x.iter_rows_mut()
            .for_each(|lead| af_linalg::kernels::add_scaled(lead, random.normal(), &source));
        let samples = |seconds: f64| (seconds * fs) as usize;
        let pauses =
            ecg.beats.windows(2).map(|pair| pair[0] + samples(0.48)..pair[1] - samples(0.08));
        Self { x, fs, source, quiet: pauses.filter(|pause| !pause.is_empty()).collect() }
    }
}

type Method = Box<dyn Fn(View<'_>, f64, &[Range<usize>]) -> Result<Extracted>>;

/// Every method and variant, with a bound on its iterations if one is given.
fn methods(bound: Option<usize>) -> Vec<(&'static str, Method)> {
    macro_rules! blind {
        ($parameters:expr) => {{
            let mut method = $parameters;
            method.max_iterations = bound.unwrap_or(method.max_iterations);
            Box::new(move |x, fs, _: &[Range<usize>]| method.extract(x, fs))
        }};
    }
    let scica = |constraint, reference| -> Method {
        let mut method = Scica::new(constraint, reference);
        method.max_iterations = bound.unwrap_or(method.max_iterations);
        Box::new(move |x, fs, quiet| method.extract(x, fs, quiet))
    };
    let (ica, kurtic) = (FastIca::default, KurticDifference::default);
    vec![
        ("fastica", blind!(ica())),
        ("deflation", blind!(ica().with_approach(Approach::Deflation))),
        ("cube", blind!(ica().with_nonlinearity(Nonlinearity::Cube))),
        ("gauss", blind!(ica().with_nonlinearity(Nonlinearity::Gauss))),
        ("early stop", blind!(ica().with_early_stop(0.3))),
        ("com2", blind!(Com2::default())),
        ("sobi", blind!(Sobi::default())),
        ("st-bss", blind!(StBss::default())),
        ("maxvit", blind!(MaxVit::default())),
        ("aeml", blind!(kurtic())),
        ("eml", blind!(kurtic().with_estimator(Estimator::Eml))),
        ("combined", blind!(kurtic().with_estimator(Estimator::Combined))),
        ("bootstrap", blind!(kurtic().with_bootstrap(2000))),
        ("soft-pca", scica(Constraint::Soft, Reference::Pca)),
        ("soft-ica", scica(Constraint::Soft, Reference::Ica)),
        ("hard-pca", scica(Constraint::Hard, Reference::Pca)),
        ("hard-ica", scica(Constraint::Hard, Reference::Ica)),
    ]
}

/// The magnitude of the correlation.
fn likeness(a: &[f64], b: &[f64]) -> f64 {
    af_metrics::correlation(a, b).unwrap().abs()
}

fn largest_difference(a: &[f64], b: &[f64]) -> f64 {
    assert_eq!(a.len(), b.len());
    a.iter().zip(b).map(|(a, b)| (a - b).abs()).max_by(f64::total_cmp).unwrap()
}

/// The samples of a file under `AFX_DATA`, at 360 Hz if it names no rate; nothing if it is missing.
fn real(name: &str) -> Option<Matrix> {
    let beside = || PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("../../../shared");
    let path =
        std::env::var_os("AFX_DATA").map_or_else(beside, PathBuf::from).join("data").join(name);
    if !path.exists() {
        // Not through `eprintln!`, which the test harness swallows.
        let line = format!("skipped: data/{name} is not under AFX_DATA\n");
        std::io::Write::write_all(&mut std::io::stderr(), line.as_bytes()).unwrap();
        return None;
    }
    let options = af_io::ReadOptions::default().with_fs(360.0);
    Some(af_io::read(path, &options).unwrap().into_samples())
}
