//! A result applies to new samples, and back.

use af_bss::{Com2, FastIca, Matrix, MaxVit};
use af_linalg::Random;

use crate::{Case, largest_difference, likeness};

/// Three peaky sources, and four channels of them with offsets.
fn mixture(samples: usize) -> (Matrix, Matrix) {
    let mut random = Random::new(5);
    let mixing = Matrix::from_fn(4, 3, |_, _| random.normal());
    let sources = Matrix::from_fn(3, samples, |_, _| random.normal().powi(3));
    let mixed = mixing.view().mul(sources.view()).unwrap();
    (sources, Matrix::from_fn(4, samples, |channel, t| mixed[(channel, t)] + 10.0 * channel as f64))
}

#[test]
fn a_separation_recovers_new_sources_and_is_undone() {
    let (truth, x) = mixture(6000);
    let (learnt, new) = (x.view().columns(0..5000), x.view().columns(5000..6000).to_matrix());
    for found in [FastIca::default().separate(learnt), Com2::default().separate(learnt)] {
        let found = found.unwrap();
        let again = found.transform(learnt).unwrap();
        assert!(largest_difference(again.as_slice(), found.sources.as_slice()) < 1e-9);

        let sources = found.transform(new.view()).unwrap();
        for truth in truth.iter_rows() {
            assert!(sources.iter_rows().any(|source| likeness(source, &truth[5000..]) > 0.99));
        }
        let back = found.inverse_transform(sources.view()).unwrap();
        assert!(largest_difference(back.as_slice(), new.as_slice()) < 1e-6);

        assert!(found.transform(sources.view()).is_err());
        assert!(found.inverse_transform(new.view()).is_err());
        assert_eq!(found.transform(new.view().columns(0..0)).unwrap().cols(), 0);
    }
}

#[test]
fn an_extracted_source_can_be_taken_out_of_the_channels() {
    let Case { x, fs, .. } = Case::new(1, 200.0, 10.0);
    let mut x = Matrix::from_fn(x.rows(), x.cols(), |lead, t| x[(lead, t)] + lead as f64);
    let found = MaxVit::default().extract(x.view(), fs).unwrap();
    let part = found.transform(x.view().columns(300..700)).unwrap();
    assert!(largest_difference(&part, &found.source[300..700]) < 1e-9);

    x.add_scaled(-1.0, found.inverse_transform(&found.source).view()).unwrap();
    assert!(x.iter_rows().all(|lead| likeness(lead, &found.source) < 1e-6));
}
