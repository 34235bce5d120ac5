use af_beats::joint_fit::{Fitted, JointFit, Locked};
use af_beats::{Matrix, Stc};
use af_linalg::stats;
use af_sim::{Conduction, Rhythm, Simulated};

use crate::{V1, find, simulate};

/// I, II and V1 to V6.
const INDEPENDENT: [usize; 8] = [0, 1, V1, 7, 8, 9, 10, 11];
const FITTED_V1: usize = 2;

fn leads(ecg: &Simulated) -> Matrix {
    ecg.recording.samples().select_rows(&INDEPENDENT)
}

fn fit(options: JointFit, ecg: &Simulated) -> Fitted {
    options.extract(leads(ecg).view(), &find(ecg)).unwrap()
}

/// The RMS error in V1, as a share of the true f-waves.
fn error(found: &Matrix, ecg: &Simulated) -> f64 {
    let truth = ecg.atrial.row(V1);
    let errors: Vec<f64> = found.row(FITTED_V1).iter().zip(truth).map(|(a, b)| a - b).collect();
    stats::rms(&errors) / stats::rms(truth)
}

#[test]
fn it_recovers_f_waves_among_ectopic_beats_better_than_stc() {
    let ecg = simulate(|s| (s.ectopic_share, s.wander_mv) = (0.15, 0.0));
    let fitted = fit(JointFit::new(), &ecg);
    assert!(fitted.converged && fitted.locked == Locked::Nothing);
    let stc = Stc::new().cancel(leads(&ecg).view(), &find(&ecg)).unwrap();
    let (ours, theirs) = (error(&fitted.atrial, &ecg), error(&stc, &ecg));
    assert!(ours < 0.3 && ours < 0.8 * theirs, "{ours} against {theirs}");
}

#[test]
fn the_noise_filter_helps_and_can_be_left_out() {
    let ecg = simulate(|s| (s.noise_mv, s.wander_mv) = (0.05, 0.0));
    let [with, without] = [true, false].map(|on| fit(JointFit::new().with_denoise(on), &ecg));
    assert_eq!(without.atrial, with.background);
    let (with, without) = (error(&with.atrial, &ecg), error(&without.atrial, &ecg));
    assert!(with < 0.9 * without, "{with} against {without}");
}

#[test]
fn p_waves_are_told_and_taken_out() {
    let ecg = simulate(|s| (s.rhythm, s.wander_mv) = (Rhythm::Sinus, 0.0));
    let fitted = fit(JointFit::new(), &ecg);
    assert_eq!(fitted.locked, Locked::PWaves);
    let left = stats::rms(fitted.atrial.as_slice());
    assert!(left < 0.005, "{left} mV");
}

#[test]
fn flutter_that_is_locked_to_the_beats_is_kept() {
    for (ratio, rate_hz, allowed) in [(4, 4.8, 0.2), (2, 4.6, 0.5), (3, 2.7, 0.2)] {
        let ecg = simulate(|s| {
            (s.rhythm, s.frequency_hz) = (Rhythm::Flutter(Conduction::Fixed(ratio)), Some(rate_hz));
            s.wander_mv = 0.0;
        });
        let fitted = fit(JointFit::new(), &ecg);
        let Locked::Flutter { frequency_hz } = fitted.locked else {
            panic!("{:?} at {ratio}:1", fitted.locked)
        };
        assert!((frequency_hz - rate_hz).abs() < 0.05, "{frequency_hz} Hz at {ratio}:1");
        let error = error(&fitted.atrial, &ecg);
        assert!(error < allowed, "{error} at {ratio}:1");
    }
}

#[test]
fn one_lead_looks_back_over_a_whole_cycle_of_flutter() {
    let ecg = simulate(|s| s.wander_mv = 0.0);
    let flutter = |t: usize| {
        let phase = std::f64::consts::TAU * 3.8 * t as f64 / ecg.recording.fs();
        (1..=4).map(|k| 0.08 * (f64::from(k) * phase).sin() / f64::from(k)).sum::<f64>()
    };
    let (v1, f_waves) = (ecg.recording.samples().row(V1), ecg.atrial.row(V1));
    let x = Matrix::from_fn(1, v1.len(), |_, t| v1[t] - f_waves[t] + flutter(t));
    let fitted = JointFit::new().with_denoise(false).extract(x.view(), &find(&ecg)).unwrap();
    let errors: Vec<f64> = (0..v1.len()).map(|t| fitted.atrial[(0, t)] - flutter(t)).collect();
    assert!(stats::rms(&errors) < 0.012, "{} mV", stats::rms(&errors));
}

#[test]
fn sinus_rhythm_is_no_flutter_at_any_rate() {
    for (rate, seed) in [50.0, 75.0, 95.0, 110.0, 125.0].into_iter().zip(1..) {
        let ecg = simulate(|s| (s.rhythm, s.heart_rate_bpm, s.seed) = (Rhythm::Sinus, rate, seed));
        let locked = Locked::find(leads(&ecg).view(), &find(&ecg)).unwrap();
        assert_eq!(locked, Locked::PWaves, "at {rate} a minute");
    }
}

#[test]
fn a_wild_guess_in_a_gap_is_ignored() {
    let ecg = simulate(|s| s.wander_mv = 0.0);
    let (mut x, mut gaps) = (leads(&ecg), vec![Vec::new(); INDEPENDENT.len()]);
    x.row_mut(FITTED_V1)[2000..2500].fill(1.0);
    gaps[FITTED_V1].push(1990..2510);
    let [told, untold] = [gaps, Vec::new()].map(|gaps| {
        let options = JointFit::new().with_denoise(false).with_gaps(gaps);
        error(&options.extract(x.view(), &find(&ecg)).unwrap().atrial, &ecg)
    });
    assert!(told < 0.3 * untold, "{told} against {untold}");
}
