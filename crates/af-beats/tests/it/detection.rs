use af_beats::Beats;
use af_linalg::{Matrix, Random};
use af_sim::{Conduction, Rhythm, Simulated};

use crate::{V1, assert_finds, find, mistakes, samples, simulate};

fn changed(ecg: &Simulated, mut change: impl FnMut(usize, f64) -> f64) -> Matrix {
    let x = ecg.recording.samples();
    Matrix::from_fn(x.rows(), x.cols(), |lead, t| change(t, x.row(lead)[t]))
}

#[track_caller]
fn assert_finds_in_all_and_in_v1(x: &Matrix, ecg: &Simulated) {
    for x in [x.view(), x.view().row_range(V1..V1 + 1)] {
        assert_finds(&Beats::find(x, ecg.recording.fs()).unwrap(), ecg);
    }
}

#[test]
fn every_rate_from_100_to_2000_hz() {
    for (fs, seed) in [100.0, 128.0, 200.0, 250.0, 360.0, 977.0, 2000.0].into_iter().zip(1..) {
        let ecg = simulate(|s| {
            (s.fs, s.seed, s.ectopic_share, s.mains_hz) = (fs, seed, 0.15, Some(60.0))
        });
        assert_finds_in_all_and_in_v1(&changed(&ecg, |_, x| x), &ecg);
    }
}

#[test]
fn every_rhythm_from_25_to_190_beats_a_minute() {
    for seed in 1..4 {
        for rate in [25.0, 45.0, 140.0, 190.0] {
            let ecg = simulate(|s| (s.seed, s.heart_rate_bpm, s.duration_s) = (seed, rate, 20.0));
            assert_finds_in_all_and_in_v1(&changed(&ecg, |_, x| x), &ecg);
        }
        let ecg = simulate(|s| (s.seed, s.rhythm) = (seed, Rhythm::Sinus));
        assert_finds_in_all_and_in_v1(&changed(&ecg, |_, x| x), &ecg);
    }
}

#[test]
fn early_wide_beats_are_found() {
    for seed in 1..6 {
        let ecg = simulate(|s| (s.seed, s.heart_rate_bpm, s.ectopic_share) = (seed, 140.0, 0.15));
        assert_finds(&find(&ecg), &ecg);
    }
}

#[test]
fn large_flutter_waves_are_no_beats() {
    for (conduction, seed) in
        [Conduction::Fixed(2), Conduction::Fixed(4), Conduction::Variable].into_iter().zip(1..)
    {
        let ecg = simulate(|s| {
            (s.seed, s.rhythm, s.amplitude_mv) = (seed, Rhythm::Flutter(conduction), Some(0.2))
        });
        assert_finds_in_all_and_in_v1(&changed(&ecg, |_, x| x), &ecg);
    }
}

#[test]
fn tall_t_waves_are_no_beats() {
    let ecg = simulate(|s| s.heart_rate_bpm = 60.0);
    assert_finds_in_all_and_in_v1(&with_waves(&ecg, &[(0.25, 0.034, 1.5)]), &ecg);
}

/// Adds bell-shaped waves after each beat, each given by its delay, width and height.
fn with_waves(ecg: &Simulated, waves: &[(f64, f64, f64)]) -> Matrix {
    let wave = |since: f64| -> f64 {
        let bell = |&(delay_s, width_s, mv): &(f64, f64, f64)| {
            mv * (-0.5 * ((since - delay_s) / width_s).powi(2)).exp()
        };
        waves.iter().map(bell).sum()
    };
    let since = |t: usize, beat: usize| (t as f64 - beat as f64) / ecg.recording.fs();
    changed(ecg, |t, x| x + ecg.beats.iter().map(|&beat| wave(since(t, beat))).sum::<f64>())
}

#[test]
fn narrow_t_waves_that_top_the_qrs_are_no_beats() {
    for (rhythm, seed) in [(Rhythm::Sinus, 1), (Rhythm::Fibrillation, 2)] {
        let ecg = simulate(|s| (s.heart_rate_bpm, s.rhythm, s.seed) = (60.0, rhythm, seed));
        for wave in [(0.24, 0.02, 1.5), (0.3, 0.025, -2.0), (0.33, 0.03, 3.0)] {
            assert_finds_in_all_and_in_v1(&with_waves(&ecg, &[wave]), &ecg);
        }
    }
}

#[test]
fn early_bigeminy_is_not_taken_for_t_waves() {
    let mut ecg = simulate(|s| (s.heart_rate_bpm, s.rhythm) = (50.0, Rhythm::Sinus));
    let x = with_waves(&ecg, &[(0.34, 0.025, 2.0), (0.6, 0.06, -0.6)]);
    ecg.beats = ecg.beats.iter().flat_map(|&beat| [beat, beat + 170]).collect();
    assert_finds_in_all_and_in_v1(&x, &ecg);
}

#[test]
fn pacing_spikes_are_no_beats() {
    let ecg = simulate(|s| s.fs = 1000.0);
    let x = changed(&ecg, |t, x| x + if (t + 300) % 857 < 2 { 8.0 } else { 0.0 });
    assert_finds_in_all_and_in_v1(&x, &ecg);
}

#[test]
fn a_loose_electrode_is_outvoted() {
    let ecg = simulate(|_| ());
    let mut x = changed(&ecg, |_, x| x);
    x.row_mut(8)[1800..2100].iter_mut().for_each(|x| *x += 4.0);
    assert_finds(&Beats::find(x.view(), 500.0).unwrap(), &ecg);
}

#[test]
fn flat_stretches_noise_and_f_waves_have_no_beats() {
    let mut ecg = simulate(|s| s.duration_s = 60.0);
    let (mut random, flat) = (Random::new(1), ecg.beats[10] + 200..ecg.beats[70] - 50);
    ecg.beats.retain(|beat| !flat.contains(beat));
    for noise in [0.0, 0.005] {
        let x = changed(&ecg, |t, x| if flat.contains(&t) { noise * random.normal() } else { x });
        assert_finds_in_all_and_in_v1(&x, &ecg);
    }
    for x in [changed(&ecg, |_, _| 0.3), changed(&ecg, |_, _| random.normal()), ecg.atrial] {
        assert_eq!(samples(&Beats::find(x.view(), 500.0).unwrap()), [0; 0]);
    }
}

#[test]
fn beats_cut_by_an_edge_are_found_and_aligned() {
    let ecg = simulate(|_| ());
    let whole = find(&ecg);
    let (first, last) = (whole[1], whole[whole.len() - 2]);
    for margin in [-2, 3, 12] {
        let start = first.sample.wrapping_add_signed(-margin);
        let x = ecg.recording.samples().columns(start..last.sample.wrapping_add_signed(margin));
        let beats = Beats::find(x, 500.0).unwrap();
        assert_eq!((beats.len(), beats.class_count()), (whole.len() - 2, 1));
        for (cut, whole) in [(beats[0], first), (beats[beats.len() - 1], last)] {
            let error = cut.time_s + start as f64 / 500.0 - whole.time_s;
            assert!(error.abs() < 0.004, "{error} s at {} with {margin}", cut.sample);
        }
    }
}

#[test]
fn sign_scale_and_lead_order_do_not_matter() {
    let ecg = simulate(|s| s.ectopic_share = 0.2);
    let reversed: Vec<usize> = (0..12).rev().collect();
    for factor in [-1.0, 1e-150, 1e150] {
        let x = changed(&ecg, |_, x| factor * x).view().select_rows(&reversed);
        let (beats, plain) = (Beats::find(x.view(), 500.0).unwrap(), find(&ecg));
        assert_eq!(samples(&beats), samples(&plain));
        for (a, b) in beats.iter().zip(plain.iter()) {
            assert!(a.class == b.class && (a.t_end_s - b.t_end_s).abs() < 1e-9);
        }
    }
}

#[test]
fn many_leads_find_what_noise_hides_in_each() {
    let ecg = simulate(|s| s.fs = 250.0);
    let (x, mut random) = (ecg.recording.samples(), Random::new(1));
    let x = Matrix::from_fn(256, x.cols(), |lead, t| x.row(lead % 12)[t] + 0.15 * random.normal());
    assert_finds(&Beats::find(x.view(), 250.0).unwrap(), &ecg);
}

#[test]
fn the_matching_counts_both_kinds_of_mistake() {
    assert_eq!(mistakes(&[5, 12, 13, 90], &[12, 50], 3), (vec![50], vec![5, 13, 90]));
}
