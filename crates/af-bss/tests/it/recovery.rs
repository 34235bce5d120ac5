//! Each method finds a source that is known.

use af_bss::{Com2, FastIca, Matrix, MaxVit, Rank, Scica, Warning, wiener};
use af_linalg::{Random, covariance, kernels, project, stats};

use crate::{Case, largest_difference, likeness, methods};

#[test]
fn every_method_finds_the_source_and_none_beats_the_wiener_filter() {
    for (seed, fs) in [(1, 100.0), (2, 360.0), (3, 500.0), (4, 2000.0)] {
        let case = Case::new(seed, fs, 10.0);
        let best = wiener(case.x.view(), &case.source, Rank::Numerical).unwrap();
        for (name, method) in methods(None) {
            let found = method(case.x.view(), fs, &case.quiet).unwrap();
            let fit = likeness(&found.source, &case.source);
            assert!(fit > 0.9, "{name} at {fs} Hz: {fit}");
            assert!(fit <= likeness(&best.source, &case.source) + 1e-12, "{name}");
        }
    }
}

#[test]
fn source_filter_and_topography_agree() {
    let case = Case::new(5, 500.0, 10.0);
    for (name, method) in methods(None) {
        let found = method(case.x.view(), case.fs, &case.quiet).unwrap();
        let mut output =
            Matrix::from_rows(&[project(&found.filter, case.x.view()).unwrap()]).unwrap();
        output.center_rows();
        assert!(largest_difference(output.row(0), &found.source) < 1e-9, "{name}");
        assert!((stats::rms(&found.source) - 1.0).abs() < 1e-9, "{name}");
        let shares = covariance(case.x.view()).view().mul_vector(&found.filter).unwrap();
        assert!(largest_difference(&shares, &found.topography) < 1e-9, "{name}");
        let top = found.topography.iter().copied().fold(f64::MIN, f64::max);
        assert!(found.topography.iter().all(|share| share.abs() <= top), "{name}");
    }
}

#[test]
fn plain_ica_gives_white_sources_in_order_that_mix_back() {
    let mut random = Random::new(1);
    let truth = Matrix::from_fn(7, 9000, |source, _| match source % 2 {
        0 => random.normal().powi(3),
        _ => random.uniform(-1.0, 1.0),
    });
    // Nine channels hold the seven sources.
    let mut x = Matrix::from_fn(9, 7, |_, _| random.normal()).view().mul(truth.view()).unwrap();
    x.center_rows();
    let deflation = FastIca::default().with_approach(af_bss::Approach::Deflation);
    for found in [
        FastIca::default().separate(x.view()),
        deflation.separate(x.view()),
        Com2::default().separate(x.view()),
    ] {
        let found = found.unwrap();
        assert!(found.converged && found.kurtosis.is_sorted());
        let spread = covariance(found.sources.view());
        assert!(largest_difference(spread.as_slice(), Matrix::identity(7).as_slice()) < 1e-9);
        let mixed = found.mixing.view().mul(found.sources.view()).unwrap();
        assert!(largest_difference(mixed.as_slice(), x.as_slice()) < 1e-8);
        let unmixed = found.unmixing.view().mul(x.view()).unwrap();
        assert!(largest_difference(unmixed.as_slice(), found.sources.as_slice()) < 1e-8);
        for source in truth.iter_rows() {
            assert!(found.sources.iter_rows().any(|row| likeness(row, source) > 0.99));
        }
    }
}

#[test]
fn the_early_stop_saves_iterations() {
    let case = Case::new(3, 500.0, 10.0);
    let run = |enough| {
        FastIca::default().with_early_stop(enough).extract(case.x.view(), case.fs).unwrap()
    };
    let (early, whole) = (run(0.3), run(1.0));
    assert!(early.iterations < whole.iterations);
    assert_eq!(early.source, whole.source);
}

#[test]
fn the_trace_of_maxvit_leads_from_each_band_to_the_result() {
    let case = Case::new(3, 500.0, 10.0);
    let trace = MaxVit::default().trace(case.x.view(), case.fs).unwrap();
    let starts: Vec<_> = trace.runs.iter().map(|run| &run.steps[0].support_hz).collect();
    assert_eq!((starts.len(), starts[0][0], starts[7].last()), (8, 3.0, Some(&9.0)));
    let last = trace.runs[trace.chosen].steps.last().unwrap();
    assert_eq!(last.support_hz.len(), 25, "2.5 Hz in bins of 0.1 Hz");
    assert!(last.support_hz.contains(&6.0));
    let found = MaxVit::default().extract(case.x.view(), case.fs).unwrap();
    assert!((kernels::dot(&last.filter, &found.topography).abs() - 1.0).abs() < 0.02);
}

#[test]
fn what_a_method_misses_is_a_warning() {
    let case = Case::new(3, 500.0, 10.0);
    let unconstrained = Scica::default().extract(case.x.view(), case.fs, &[]).unwrap();
    assert_eq!(unconstrained.warnings, [Warning::NoQuietIntervals]);
    assert_eq!(
        unconstrained.source,
        Com2::default().extract(case.x.view(), case.fs).unwrap().source
    );

    let mut random = Random::new(1);
    let spikes = Matrix::from_fn(3, 2000, |_, _| random.normal().powi(3));
    let warnings = FastIca::default().extract(spikes.view(), 200.0).unwrap().warnings;
    assert!(matches!(warnings[..], [Warning::HighKurtosis { lowest: 5.0.., .. }]), "{warnings:?}");

    let mut slow = Matrix::from_fn(3, 2000, |_, _| random.normal());
    af_dsp::Filter::lowpass(2, 1.0, 200.0).unwrap().zero_phase(&mut slow, 0);
    let free = MaxVit::default().with_lowest_hz(0.0);
    let warnings = free.extract(slow.view(), 200.0).unwrap().warnings;
    assert!(warnings.contains(&Warning::SupportOutsideBand), "{warnings:?}");
    let runs = MaxVit::default().trace(slow.view(), 200.0).unwrap().runs;
    assert!(runs.iter().flat_map(|run| &run.steps).all(|step| step.support_hz[0] >= 2.5));
}
