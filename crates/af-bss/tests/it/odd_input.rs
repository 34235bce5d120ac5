//! Signals with next to nothing in them give a finite result or an error, and never a panic.

use af_bss::{Cleaner, Com2, FastIca, Matrix};
use af_linalg::Random;

use crate::methods;

/// From no beat to crowded ones, often at an edge, over silence or noise, at any scale.
fn odd_signal(random: &mut Random) -> (Matrix, f64) {
    let fs = [50.0, 64.0, 128.0, 250.0][random.index(4)];
    let length = (fs * [1.0, 1.02, 1.5, 3.0, 8.0][random.index(5)]) as usize;
    let channels = 2 + random.index(6);
    let noise = [0.0, 1e-9, 0.01, 0.3][random.index(4)];
    let mut x = Matrix::from_fn(channels, length, |_, _| noise * random.normal());
    let period = (fs * [0.23, 0.3, 0.9, 2.5, 100.0][random.index(5)]) as usize;
    let first = [0, random.index(length)][random.index(2)];
    let mut pattern = vec![0.0; channels];
    for beat in (first..length).step_by(period).chain([length - 1]) {
        if beat == first || random.index(3) == 0 {
            pattern.fill_with(|| random.normal());
        }
        x.iter_rows_mut().zip(&pattern).for_each(|(lead, size)| lead[beat] += size);
    }
    if random.index(2) == 0 {
        let (lead, start) = (random.index(channels), random.index(length));
        x.row_mut(lead)[start..].iter_mut().for_each(|value| *value += 5.0 * random.normal());
    }
    x.scale([1.0, 1.0, 1.0, 1e-160, 1e160][random.index(5)]);
    (x, fs)
}

#[test]
fn every_method_gives_a_finite_source_or_an_error() {
    let mut results = 0;
    for seed in 0..150 {
        let mut random = Random::new(seed);
        let (x, fs) = odd_signal(&mut random);
        let start = random.index(x.cols());
        let quiet = [0..0, start..start + random.index(x.cols() - start)];
        for (name, method) in methods(Some(10)) {
            let Ok(found) = method(x.view(), fs, &quiet) else { continue };
            let mut values = found.source.iter().chain(&found.filter).chain(&found.topography);
            assert!(values.all(|value| value.is_finite()), "{name}, seed {seed}");
            results += 1;
        }
        let all = [FastIca::default().separate(x.view()), Com2::default().separate(x.view())];
        assert!(all.iter().flatten().all(|found| found.sources.view().is_finite()), "seed {seed}");
    }
    assert!(results > 1000, "only {results} runs had a result");
}

#[test]
fn cleaning_makes_no_gap_of_its_own() {
    let mut changed = 0;
    for seed in 0..400 {
        let mut random = Random::new(seed);
        let (mut x, fs) = odd_signal(&mut random);
        for _ in 0..random.index(3) {
            let (lead, start) = (random.index(x.rows()), random.index(x.cols()));
            let length = random.index(x.cols());
            x.row_mut(lead)[start..].iter_mut().take(length).for_each(|value| *value = f64::NAN);
        }
        let Ok(cleaned) = Cleaner::default().clean(x.view(), fs) else { continue };
        let mut pairs = x.as_slice().iter().zip(cleaned.leads.as_slice());
        assert!(pairs.all(|(given, left)| given.is_finite() == left.is_finite()), "seed {seed}");
        changed += usize::from(!cleaned.removed.is_empty());
    }
    assert!(changed > 10, "only {changed} runs removed something");
}
