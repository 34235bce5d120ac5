//! Barros's on-line network.

use af_bss::{AdaptiveIca, Error, Matrix, Rule, Step, separation_index};
use af_linalg::{Random, stats};

use crate::real;

/// The median index over 20 mixings, after every 1000 samples.
fn learning_curve(ica: &AdaptiveIca, sources: &Matrix) -> Vec<f64> {
    let mut random = Random::new(1);
    let curve = |_| -> Vec<f64> {
        let mixing = Matrix::from_fn(2, 2, |_, _| random.normal());
        let (x, mut network) =
            (mixing.view().mul(sources.view()).unwrap(), ica.start(2, 360.0).unwrap());
        let index = |t| {
            network.process(x.view().columns(t..t + 1000)).unwrap();
            separation_index(network.unmixing().view().mul(mixing.view()).unwrap().view()).unwrap()
        };
        (0..x.cols()).step_by(1000).map(index).collect()
    };
    let curves: Vec<Vec<f64>> = (0..20).map(curve).collect();
    (0..curves[0].len()).map(|k| stats::median(curves.iter().map(|curve| curve[k]))).collect()
}

fn check_that_the_adaptive_step_is_quicker(sources: &Matrix) {
    let passes = |ica| learning_curve(&ica, sources).iter().position(|&index| index > 95.0);
    let adaptive = passes(AdaptiveIca::default()).expect("the index passes 95");
    let fixed = passes(AdaptiveIca::default().with_step(Step::Fixed(2e-4)));
    assert!(fixed.is_none_or(|fixed| adaptive < fixed), "{adaptive} against {fixed:?}");
}

fn peaky(samples: usize) -> Matrix {
    let mut random = Random::new(2);
    Matrix::from_fn(2, samples, |_, _| 0.05 * random.normal().powi(3))
}

#[test]
fn the_adaptive_step_separates_sooner_than_the_fixed_one() {
    check_that_the_adaptive_step_is_quicker(&peaky(20_000));
}

#[test]
fn it_separates_an_ecg_from_electrode_motion_within_20_000_samples() {
    let (Some(ecg), Some(motion)) = (real("mitdb/202.hea"), real("noise/EM.mat")) else { return };
    let sources = Matrix::from_rows(&[&ecg.row(0)[..20_000], &motion.row(0)[..20_000]]).unwrap();
    check_that_the_adaptive_step_is_quicker(&sources);
}

#[test]
fn flat_sources_take_the_other_rule() {
    let flat = Matrix::from_fn(2, 30_000, |row, t| ([0.11, 0.37][row] * t as f64).sin());
    let last = |rule| learning_curve(&AdaptiveIca::default().with_rule(rule), &flat)[29];
    assert!(last(Rule::SubGaussian) > 95.0);
    assert!(last(Rule::SuperGaussian) < 50.0);
}

#[test]
fn chunks_of_any_size_give_the_same_sources() {
    let mixing = Matrix::from_rows(&[[1.0, 1.0], [0.5, 1.0]]).unwrap();
    let x = mixing.view().mul(peaky(20_000).view()).unwrap();
    let [mut whole, mut chunked] =
        [(); 2].map(|()| AdaptiveIca::default().start(2, 360.0).unwrap());
    let expected = whole.process(x.view()).unwrap();
    let (mut random, mut t) = (Random::new(3), 0);
    while t < x.cols() {
        let range = t..t + random.index(130);
        let sources = chunked.process(x.view().columns(range.clone())).unwrap();
        assert_eq!(sources, expected.view().columns(range.clone()).to_matrix());
        assert!(t > 4000 || !chunked.converged());
        t = range.end;
    }
    let b = whole.unmixing();
    assert!(whole.converged() && b == chunked.unmixing());
    assert!(((b[(0, 0)] * b[(1, 1)] - b[(0, 1)] * b[(1, 0)]).abs() - 1.0).abs() < 1e-9);
}

#[test]
fn gaps_and_flat_stretches_leave_the_weights_alone() {
    let mut network = AdaptiveIca::default().start(2, 360.0).unwrap();
    network.process(peaky(5000).view()).unwrap();
    let before = network.unmixing().clone();
    network.process(Matrix::zeros(2, 100_000).view()).unwrap();
    let missing = network.process(Matrix::from_fn(2, 100, |_, _| f64::NAN).view()).unwrap();
    assert!(missing.as_slice().iter().all(|value| value.is_nan()));
    assert_eq!(network.unmixing(), &before);
    assert!(network.process(peaky(500).view()).unwrap().view().is_finite());
}

#[test]
fn divergence_and_a_wrong_chunk_are_errors() {
    let mut network = AdaptiveIca::default().start(2, 360.0).unwrap();
    assert!(network.process(Matrix::zeros(3, 10).view()).is_err());
    let repeated = peaky(200_000).view().select_rows(&[0, 0]);
    assert_eq!(network.process(repeated.view()), Err(Error::Diverged));
}

#[test]
fn the_index_is_the_papers() {
    let index =
        |rows: [[f64; 2]; 2]| separation_index(Matrix::from_rows(&rows).unwrap().view()).unwrap();
    assert_eq!(index([[0.0, -3.0], [2.0, 0.0]]), 100.0);
    assert_eq!(index([[1.0, -2.0], [1.0, 2.0]]), 0.0);
    assert_eq!(index([[3.0, 0.0], [1.0, 5.0]]), 75.0);
}
