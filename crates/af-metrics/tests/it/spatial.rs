use af_linalg::Matrix;
use af_metrics::atrial_sources;

use crate::{close, wave, with_gaps};

#[test]
fn orthogonal_sources_are_counted_and_shared_out() {
    let powers = [60.0_f64, 25.0, 11.0, 4.0];
    let leads = powers.iter().zip([4.0, 5.0, 6.0, 7.0]).map(|(p, hz)| wave(hz, &[p.sqrt()], 1000));
    let found =
        atrial_sources(Matrix::from_rows(&leads.collect::<Vec<_>>()).unwrap().view()).unwrap();
    assert_eq!((found.count, found.topographies.rows()), (3, 3));
    close(found.shares[1], 0.25, 1e-9);
    close(found.non_dipolar_index, 0.04, 1e-9);
}

#[test]
fn one_source_gives_its_rms_in_each_lead_that_is_there() {
    let lead = |rms: f64| wave(5.0, &[rms * 2.0_f64.sqrt()], 1000);
    let x = Matrix::from_rows(&[with_gaps(&lead(2.0)), lead(f64::NAN), lead(-1.0)]).unwrap();
    let found = atrial_sources(x.view()).unwrap();
    assert_eq!((found.count, found.non_dipolar_index), (1, None));
    close(found.topographies[(0, 0)], 2.0, 0.01);
    assert!(found.topographies[(0, 1)].is_nan());
    close(found.topographies[(0, 2)], -1.0, 0.01);
    for x in [Matrix::zeros(3, 100), Matrix::zeros(0, 0), Matrix::from_fn(2, 9, |_, _| f64::NAN)] {
        assert_eq!(atrial_sources(x.view()), None);
    }
}
