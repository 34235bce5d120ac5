use af_beats::Beats;
use af_linalg::{Matrix, stats};
use af_sim::{Conduction, Rhythm};

use crate::{V1, find, samples, simulate};

#[test]
fn ectopic_beats_form_the_second_class() {
    let (mut ectopic, mut told_in_v1) = (0, 0);
    for seed in 1..11 {
        let ecg = simulate(|s| (s.seed, s.ectopic_share, s.duration_s) = (seed, 0.2, 30.0));
        let x = ecg.recording.samples();
        let [all, v1] =
            [x, x.row_range(V1..V1 + 1)].map(|x| Beats::describe(x, 500.0, &ecg.beats).unwrap());
        for ((all, v1), &is_ectopic) in all.iter().zip(v1.iter()).zip(&ecg.ectopic) {
            assert_eq!(all.class, usize::from(is_ectopic), "{all:?}");
            assert!(is_ectopic || v1.class == 0, "{v1:?}");
            ectopic += all.class;
            told_in_v1 += usize::from(v1.class > 0);
        }
        let width = |class| {
            stats::median(
                all.iter().filter(|b| b.class == class).map(|b| b.qrs_end_s - b.qrs_onset_s),
            )
        };
        assert!((0.07..0.115).contains(&width(0)) && (0.13..0.18).contains(&width(1)));
    }
    // Both kinds are an rS in V1, and in some patients too much alike.
    assert!(told_in_v1 * 5 > ectopic * 4, "{told_in_v1} of {ectopic}");
}

#[test]
fn a_beat_of_twice_the_size_has_its_own_class() {
    let ecg = simulate(|_| ());
    let (x, large) = (ecg.recording.samples(), ecg.beats[4]);
    let gain = |t: usize| if t.abs_diff(large) < 40 { 2.0 } else { 1.0 };
    let x = Matrix::from_fn(12, 5000, |lead, t| gain(t) * x.row(lead)[t]);
    let beats = Beats::find(x.view(), 500.0).unwrap();
    assert!(beats.iter().all(|beat| beat.class == usize::from(beat.sample.abs_diff(large) < 20)));
}

#[test]
fn alignment_is_finer_than_a_sample() {
    for (fs, limit_s) in [(128.0, 3e-4), (500.0, 1e-4)] {
        let ecg = simulate(|s| {
            (s.fs, s.duration_s, s.amplitude_mv) = (fs, 60.0, Some(0.0));
            (s.rhythm, s.frequency_hz) = (Rhythm::Flutter(Conduction::Fixed(4)), Some(4.637));
        });
        let beats = find(&ecg);
        let inner = beats[1..beats.len() - 1].iter().zip(0..);
        let errors: Vec<f64> =
            inner.map(|(beat, k)| beat.time_s - f64::from(k) * 4.0 / 4.637).collect();
        assert!(stats::variance(&errors).sqrt() < limit_s, "{}", stats::variance(&errors).sqrt());
    }
}

#[test]
fn supplied_beats_are_kept_and_aligned() {
    let ecg = simulate(|_| ());
    let found = find(&ecg);
    let given: Vec<usize> =
        found.iter().zip(0..).map(|(beat, k)| beat.sample + k % 3 * 20 - 20).collect();
    let untidy: Vec<usize> = given.iter().rev().chain(&given[..2]).copied().collect();
    let beats = Beats::describe(ecg.recording.samples(), 500.0, &untidy).unwrap();
    assert_eq!(samples(&beats), given);
    assert!(beats.iter().zip(found.iter()).all(|(a, b)| (a.time_s - b.time_s).abs() < 0.001));
}

#[test]
fn the_ventricles_are_silent_in_the_tq_intervals() {
    for seed in 1..6 {
        let ecg = simulate(|s| {
            (s.seed, s.ectopic_share, s.noise_mv, s.wander_mv) = (seed, 0.1, 0.0, 0.0)
        });
        let mut ventricular = ecg.recording.samples().to_matrix();
        ventricular.add_scaled(-1.0, ecg.atrial.view()).unwrap();
        let quiet = ventricular.view().join_columns(&find(&ecg).tq_intervals());
        assert!(quiet.cols() > 1800, "{} samples", quiet.cols());
        assert!(stats::rms(quiet.as_slice()) < 0.004, "{} mV", stats::rms(quiet.as_slice()));
    }
}
