//! Simulations and scores that the tests share.

use af_dsp::Filter;
use af_extract::{Extraction, Extractor, Notice, Options, Verdict};
use af_linalg::{Matrix, Random, View, stats};
use af_record::Recording;
use af_sim::{Simulated, Simulation};

/// The rate of a default simulation.
pub(crate) const FS: f64 = 500.0;
pub(crate) const V1: usize = 6;

pub(crate) fn simulate(change: impl FnOnce(&mut Simulation)) -> Simulated {
    let mut simulation = Simulation::default();
    change(&mut simulation);
    simulation.run().unwrap()
}

pub(crate) fn extract(method: &str, recording: &Recording) -> af_extract::Result<Extraction> {
    Extractor::new(Options::for_method(method).unwrap()).extract(recording)
}

/// A copy with other samples.
pub(crate) fn altered(recording: &Recording, change: impl FnOnce(&mut Matrix)) -> Recording {
    let mut samples = recording.samples().to_matrix();
    change(&mut samples);
    Recording::new(samples, recording.fs()).unwrap().with_leads(recording.leads()).unwrap()
}

/// The band of 3-30 Hz, in which f-waves are compared. Missing samples count as zero.
pub(crate) fn in_band(x: View<'_>, fs: f64) -> Matrix {
    let mut x = x.to_matrix();
    x.as_mut_slice().iter_mut().filter(|value| value.is_nan()).for_each(|value| *value = 0.0);
    Filter::bandpass(2, 3.0, 30.0, fs).unwrap().zero_phase_mirrored(&mut x, fs as usize);
    x
}

pub(crate) fn agreement(a: &[f64], b: &[f64], fs: f64) -> f64 {
    let [a, b] = [a, b].map(|x| in_band(View::from_row(x), fs));
    af_metrics::correlation(a.row(0), b.row(0)).unwrap_or(0.0)
}

pub(crate) fn codes(notices: &[Notice]) -> Vec<&str> {
    notices.iter().map(|notice| notice.code.as_str()).collect()
}

pub(crate) fn ecg() -> Recording {
    simulate(|_| {}).recording
}

pub(crate) fn run(recording: &Recording) -> Extraction {
    extract("joint-fit", recording).unwrap()
}

/// Noise of this RMS through a filter.
pub(crate) fn noise(filter: Filter, rms: f64, seed: u64) -> Vec<f64> {
    let mut random = Random::new(seed);
    let mut x = Matrix::from_fn(1, 5000, |_, _| random.normal());
    filter.zero_phase_mirrored(&mut x, 500);
    x.scale(rms / stats::rms(x.row(0)));
    x.into_vec()
}

#[track_caller]
pub(crate) fn assert_not_good(result: &Extraction, reason: &str) {
    assert_ne!(result.verdict, Verdict::Good);
    assert!(codes(&result.reasons).contains(&reason), "{:?}", result.reasons);
}
