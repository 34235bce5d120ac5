//! The result does not depend on the order, scale or sign of the leads.

use af_bss::Matrix;
use af_linalg::Random;

use crate::{Case, likeness, methods};

/// Checks the methods on the leads shuffled and multiplied by `gain`.
fn check(applies: impl Fn(&str) -> bool, gain: impl Fn(&mut Random) -> f64) {
    for seed in 0..5 {
        let (case, mut random) = (Case::new(seed, 250.0, 10.0), Random::new(seed));
        let mut order: Vec<usize> = (0..8).collect();
        (1..8).for_each(|k| order.swap(k, random.index(k + 1)));
        let gains: Vec<f64> = (0..8).map(|_| gain(&mut random)).collect();
        let changed =
            Matrix::from_fn(8, case.x.cols(), |lead, t| gains[lead] * case.x[(order[lead], t)]);
        for (name, method) in methods(None).into_iter().filter(|(name, _)| applies(name)) {
            let [a, b] =
                [&case.x, &changed].map(|x| method(x.view(), case.fs, &case.quiet).unwrap());
            assert!(likeness(&a.source, &b.source) > 1.0 - 1e-6, "{name}, seed {seed}");
            let shares: Vec<f64> =
                (0..8).map(|lead| gains[lead] * a.topography[order[lead]]).collect();
            assert!(likeness(&shares, &b.topography) > 1.0 - 1e-4, "{name}, seed {seed}");
        }
    }
}

#[test]
fn order_sign_and_unit_do_not_matter() {
    for unit in [1e-9, 1e9] {
        check(|_| true, |random| f64::copysign(unit, random.normal()));
    }
}

#[test]
fn the_gain_of_each_lead_matters_only_to_principal_components() {
    check(
        |name| !name.ends_with("pca"),
        |random| random.uniform(-2.0, 2.0).exp().copysign(random.normal()),
    );
}

#[test]
fn offsets_repeated_leads_and_flat_leads_do_not_matter() {
    let case = Case::new(1, 125.0, 10.0);
    let padded = Matrix::from_fn(10, case.x.cols(), |lead, t| match lead {
        8 => case.x[(1, t)] - case.x[(0, t)],
        9 => 0.1,
        _ => case.x[(lead, t)] + 300.0,
    });
    for (name, method) in methods(None).into_iter().filter(|(name, _)| !name.ends_with("pca")) {
        let [a, b] = [&case.x, &padded].map(|x| method(x.view(), case.fs, &case.quiet).unwrap());
        assert!(likeness(&a.source, &b.source) > 1.0 - 1e-6, "{name}");
    }
}
