use af_beats::{Abs, Beats, Stc};
use af_linalg::{Matrix, stats};

use crate::{V1, find, simulate};

#[test]
fn both_recover_the_f_waves_and_stc_leaves_less_qrs() {
    let ecg = simulate(|s| (s.duration_s, s.ectopic_share, s.wander_mv) = (60.0, 0.15, 0.0));
    let (x, beats) = (ecg.recording.samples(), find(&ecg));
    let complexes: Vec<_> =
        beats.iter().map(|b| b.sample.saturating_sub(25)..b.sample + 25).collect();
    let results = [Abs::default().cancel(x, &beats), Stc::default().cancel(x, &beats)];
    let [abs, stc] = results.map(|result| {
        let mut error = result.unwrap();
        error.add_scaled(-1.0, ecg.atrial.view()).unwrap();
        assert!(stats::rms(error.row(V1)) < 0.5 * stats::rms(ecg.atrial.row(V1)));
        stats::rms(error.view().join_columns(&complexes).as_slice())
    });
    assert!(stc < 0.8 * abs, "{stc} against {abs}");
}

#[test]
fn the_result_follows_lead_order_sign_and_scale() {
    let ecg = simulate(|s| s.wander_mv = 0.0);
    let order = [11, 10, 9, 8, 7, 6, 1, 0];
    let turned = |x: &Matrix| Matrix::from_fn(8, 5000, |lead, t| -1000.0 * x[(7 - lead, t)]);
    let cancel = |x: &Matrix| Stc::default().cancel(x.view(), &Beats::find(x.view(), 500.0)?);
    let x = ecg.recording.samples().select_rows(&order);
    let mut difference = cancel(&turned(&x)).unwrap();
    difference.add_scaled(-1.0, turned(&cancel(&x).unwrap()).view()).unwrap();
    assert!(stats::rms(difference.as_slice()) < 1e-6);
}
