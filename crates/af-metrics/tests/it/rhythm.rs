use af_metrics::{heart_rate, ventricular_residue};

use crate::{FS, close, wave, with_gaps};

#[test]
fn alternating_intervals_have_their_known_spread() {
    let found = heart_rate(&[0.0, 0.6, 1.6, 2.2, 3.2, f64::NAN, 6.0, 6.6, 7.6, 60.0]).unwrap();
    close(found.rate_bpm, 75.0, 1e-9);
    close(found.irregularity, 0.25, 1e-9);
    close(found.rmssd_s, 0.4, 1e-9);
    close(found.median_change, 0.5, 1e-9);
    assert_eq!(heart_rate(&[1.0, 2.0]).unwrap().irregularity, None);
    assert_eq!(heart_rate(&[1.0]), None);
}

#[test]
fn residue_grows_with_what_is_left_at_the_beats() {
    let beats: Vec<f64> = (1..10).map(|second| f64::from(second) - 0.005).collect();
    for gain in [1.0, 3.0] {
        let mut x = wave(5.0, &[1.0], 1000);
        (1..10).for_each(|k| x[100 * k - 5..100 * k + 5].iter_mut().for_each(|x| *x *= gain));
        let found = ventricular_residue(&with_gaps(&x), FS, &beats).unwrap();
        close(found.rms_ratio, gain, 1e-9);
        close(found.index, gain * gain * 2.0_f64.sqrt(), 1e-9);
    }
    assert_eq!(ventricular_residue(&wave(5.0, &[1.0], 1000), FS, &[]), None);
}
