//! Filters, the resampler and Welch's spectrum against values from SciPy (`scipy_values.py`).

use af_dsp::{Filter, Resampler, Welch, detect_mains};
use af_linalg::{Matrix, Random};

const FS: f64 = 500.0;
/// Absolute, on a signal of about unit size.
const TOLERANCE: f64 = 1e-9;

/// Eleven equal rows: a whole group of vector lanes and part of another.
fn signal() -> Matrix {
    Matrix::from_fn(11, 3000, |_, t| {
        let (spike, t) = (f64::from(t % 97 == 0), t as f64);
        0.3 + (0.07 * t).sin() + 0.5 * (0.0003 * t * t).cos() + spike
    })
}

fn check(name: &str, found: &[f64]) {
    let mut lines = include_str!("scipy_values.txt").lines();
    let line = lines.find_map(|line| line.strip_prefix(&format!("{name} "))).unwrap();
    let mut expected = line.split(' ').map(|word| word.parse::<f64>().unwrap());
    assert_eq!(expected.next(), Some(found.len() as f64), "{name}");
    for (found, expected) in found.iter().step_by(37).zip(expected) {
        assert!((found - expected).abs() < TOLERANCE, "{name}: {found} != {expected}");
    }
}

#[test]
fn filters_match() {
    for (name, filter) in [
        ("lowpass", Filter::lowpass(5, 32.0, FS)),
        ("highpass", Filter::highpass(3, 2.0, FS)),
        ("bandpass", Filter::bandpass(2, 0.5, 60.0, FS)),
        ("odd-bandpass", Filter::bandpass(3, 3.0, 12.0, FS)),
        ("notch", Filter::notch(50.0, 30.0, FS)),
    ] {
        let (filter, mut x) = (filter.unwrap(), signal());
        filter.zero_phase(&mut x, 1000);
        x.iter_rows().for_each(|row| check(&format!("{name}-zero-phase"), row));

        let mut x = signal();
        filter.zero_phase_mirrored(&mut x, 1000);
        check(&format!("{name}-mirrored"), x.row(0));

        let (mut causal, mut joined) = (filter.causal(11), Vec::new());
        for range in [0..0, 0..1, 1..700, 700..3000] {
            let mut chunk = signal().view().columns(range).to_matrix();
            causal.process(&mut chunk).unwrap();
            joined.extend_from_slice(chunk.row(10));
        }
        check(&format!("{name}-causal"), &joined);
    }
}

#[test]
fn resampler_matches() {
    for (up, down) in [(1, 5), (5, 1), (25, 18), (5, 18)] {
        for resampler in
            [Resampler::new(up, down).unwrap(), Resampler::new(down, up).unwrap().inverse()]
        {
            check(&format!("resample-{up}-{down}"), resampler.apply(signal().view()).row(3));
        }
    }
}

#[test]
fn welch_matches() {
    check("welch", Welch::for_atrial(FS, 3000).unwrap().spectrum(signal().row(0)).density());
    check("odd-welch", Welch::new(FS, 333, 667).unwrap().spectrum(signal().row(0)).density());
}

#[test]
fn mains_is_found_only_where_it_is() {
    for (hum, expected) in [(49.9, Some(50.0)), (60.1, Some(60.0)), (20.0, None)] {
        let mut random = Random::new(3);
        let x = Matrix::from_fn(2, 5000, |_, t| {
            300.0
                + 0.02 * (std::f64::consts::TAU * hum * t as f64 / FS).sin()
                + 0.05 * random.normal()
        });
        assert_eq!(detect_mains(x.view(), FS), expected);
    }
}

#[test]
fn impossible_designs_are_errors() {
    assert!(Filter::lowpass(2, 250.0, FS).is_err());
    assert!(Filter::bandpass(2, 12.0, 3.0, FS).is_err());
    assert!(Filter::highpass(0, 1.0, FS).is_err());
    assert!(Resampler::near(f64::NAN, 100.0).is_err());
    assert!(Welch::for_atrial(FS, 1).is_err());
}
