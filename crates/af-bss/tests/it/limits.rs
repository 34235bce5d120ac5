//! Iterations are bounded, and bad input is an error.

use af_bss::{
    Concentration, Error, FastIca, KurticDifference, Matrix, MaxVit, Rank, Scica, Sobi, Warning,
};
use af_linalg::Random;

use crate::{Case, likeness, methods};

#[test]
fn a_method_that_has_not_converged_says_so() {
    let case = Case::new(3, 500.0, 10.0);
    for ((name, bounded), (_, free)) in methods(Some(1)).into_iter().zip(methods(None)) {
        let [cut, whole] =
            [bounded, free].map(|method| method(case.x.view(), case.fs, &case.quiet).unwrap());
        let complains = |warnings: &[Warning]| {
            warnings.iter().any(|it| matches!(it, Warning::NotConverged { .. }))
        };
        assert!(whole.converged && !complains(&whole.warnings), "{name}");
        if name != "hard-pca" {
            assert!(!cut.converged && complains(&cut.warnings), "{name}");
            assert!((1..=8).contains(&cut.iterations), "{name}");
        }
    }
}

#[test]
fn bad_signals_are_errors_that_name_the_cause() {
    let case = Case::new(1, 200.0, 4.0);
    let mut with_gap = case.x.clone();
    with_gap[(3, 101)] = f64::NAN;
    let signals = [
        (Matrix::zeros(0, 0), 200.0, "too short"),
        (Matrix::zeros(0, 800), 200.0, "empty"),
        (case.x.view().columns(0..199).to_matrix(), 200.0, "too short"),
        (Matrix::from_fn(3, 800, |_, _| 0.1), 200.0, "constant"),
        (case.x.view().select_rows(&[2]), 200.0, "two independent channels"),
        (case.x.view().select_rows(&[2, 2]), 200.0, "two independent channels"),
        (with_gap, 200.0, "not finite"),
        (case.x.clone(), f64::NAN, "sampling rate"),
        (case.x.clone(), 1e300, "too short"),
        (case.x.clone(), 10.0, "half the sampling rate"),
    ];
    for (name, method) in methods(None) {
        for (x, fs, cause) in &signals {
            let message = method(x.view(), *fs, &[]).unwrap_err().to_string();
            assert!(message.contains(cause), "{name}: {message}");
        }
    }
}

#[test]
fn bad_parameters_are_errors() {
    let case = Case::new(1, 200.0, 4.0);
    let (x, fs) = (case.x.view(), case.fs);
    let ica = FastIca::default;
    let mut results = vec![
        ica().with_tolerance(f64::NAN).extract(x, fs),
        ica().with_early_stop(2.0).extract(x, fs),
        ica().with_learning_fs_hz(0.0).extract(x, fs),
        ica().with_rank(Rank::AtMost(0)).extract(x, fs),
        ica().with_concentration(Concentration::new((9.0, 3.0), (0.9, 1.1))).extract(x, fs),
        ica().with_concentration(Concentration::new((5.001, 5.002), (1.0, 1.0))).extract(x, fs),
        MaxVit::default().with_support_hz(0.0).extract(x, fs),
        MaxVit::default().with_bands(0).extract(x, fs),
        Sobi::default().with_lags(0).extract(x, fs),
        KurticDifference::default().with_bootstrap(0).extract(x, fs),
        KurticDifference::default().with_starts(0).extract(x, fs),
        Scica::default().extract(x, fs, &[0..100, 700..801]),
        Scica::default().extract(x, fs, &[0..100, 50..200]),
    ];
    results.extend(methods(Some(0)).iter().map(|(_, method)| method(x, fs, &case.quiet)));
    for (index, result) in results.into_iter().enumerate() {
        assert!(matches!(result, Err(Error::Parameter(_))), "case {index}");
    }
    let too_long = Sobi::default().with_lag_step_s(f64::INFINITY).extract(x, fs);
    assert!(matches!(too_long, Err(Error::TooShort { .. })));
}

#[test]
fn short_signals_and_few_or_many_channels_work() {
    for (channels, fs, duration_s) in [(2, 100.0, 2.0), (2, 2000.0, 2.0), (24, 128.0, 30.0)] {
        let mut random = Random::new(2);
        let wave = |t: usize| (std::f64::consts::TAU * 6.0 * t as f64 / fs).sin();
        let sources = Matrix::from_fn(channels, (fs * duration_s) as usize, |source, t| {
            let is_quiet = t as f64 / fs % 1.0 < 0.5;
            if source == 0 {
                wave(t)
            } else {
                random.normal().powi(3) * if is_quiet { 0.001 } else { 1.0 }
            }
        });
        let x = Matrix::from_fn(channels, channels, |_, _| random.normal())
            .view()
            .mul(sources.view())
            .unwrap();
        let second = fs as usize;
        let quiet: Vec<_> = (0..x.cols()).step_by(second).map(|t| t..t + second / 2).collect();
        for (name, method) in methods(None) {
            let fit = likeness(&method(x.view(), fs, &quiet).unwrap().source, sources.row(0));
            assert!(fit > 0.9, "{name}, {channels} channels at {fs} Hz: {fit}");
        }
    }
}
