//! Artefacts go, and the heart's signal stays.

use af_bss::{Artefact, Cleaner, Matrix, Warning};
use af_dsp::Filter;
use af_linalg::{Random, kernels, stats};
use af_sim::{Conduction, Rhythm, Simulated, Simulation};

use crate::{largest_difference, real};

const FS: f64 = 250.0;
const TWELVE: [usize; 12] = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11];
/// What the left leg's electrode adds to each lead.
const LEFT_LEG: [f64; 12] =
    [0.0, 1.0, 1.0, -0.5, -0.5, 1.0, -0.33, -0.33, -0.33, -0.33, -0.33, -0.33];

fn simulate(simulation: Simulation) -> Simulated {
    simulation.with_fs(FS).with_wander_mv(0.0).run().unwrap()
}

/// An ECG in fibrillation, and the same with an artefact at the left leg.
fn spoilt(kind: Artefact, duration_s: f64) -> (Simulated, Matrix) {
    let ecg = simulate(Simulation::default().with_duration_s(duration_s));
    let mut x = ecg.recording.samples().to_matrix();
    let (filter, size) = match kind {
        Artefact::Wander => (Filter::lowpass(4, 0.25, FS), 0.6),
        Artefact::Muscle => (Filter::highpass(4, 25.0, FS), 0.2),
        _ => (Filter::bandpass(1, 0.7, 3.0, FS), 0.5),
    };
    let mut random = Random::new(4);
    let mut wave = Matrix::from_fn(1, x.cols() + 1000, |_, t| match kind {
        Artefact::Muscle => random.normal() * (1.5 + (t as f64 / FS).sin()),
        _ => random.normal().powi(3),
    });
    filter.unwrap().zero_phase(&mut wave, 0);
    let mut wave = wave.view().columns(500..500 + x.cols()).to_matrix();
    wave.center_rows();
    for (lead, share) in x.iter_rows_mut().zip(LEFT_LEG) {
        kernels::add_scaled(lead, share * size / stats::rms(wave.row(0)), wave.row(0));
    }
    (ecg, x)
}

fn error(x: &Matrix, ecg: &Simulated) -> Matrix {
    let mut error = x.clone();
    error.add_scaled(-1.0, ecg.recording.samples()).unwrap();
    error
}

#[test]
fn a_clean_ecg_is_left_as_it_is() {
    let rhythms = [Rhythm::Sinus, Rhythm::Fibrillation, Rhythm::Flutter(Conduction::Variable)];
    for (seed, rhythm) in (0..18).zip(rhythms.into_iter().cycle()) {
        let simulation = Simulation::default().with_seed(seed).with_rhythm(rhythm);
        let (rate, coarse) = (50.0 + 5.0 * seed as f64, (seed % 2 == 0).then_some(0.15));
        let ecg = simulate(
            simulation
                .with_heart_rate_bpm(rate)
                .with_amplitude_mv(coarse)
                .with_ectopic_share(0.1 * (seed % 4) as f64),
        );
        for leads in [&TWELVE[..], &[1, 6]] {
            let x = ecg.recording.samples().select_rows(leads);
            let cleaned = Cleaner::default().clean(x.view(), FS).unwrap();
            assert!(cleaned.removed.is_empty(), "seed {seed}: {:?}", cleaned.removed);
            assert!(cleaned.leads == x, "seed {seed}");
        }
    }
}

#[test]
fn each_artefact_is_named_and_removed_and_the_f_waves_stay() {
    for kind in [Artefact::Wander, Artefact::ElectrodeMotion, Artefact::Muscle] {
        let (ecg, x) = spoilt(kind, 40.0);
        let cleaned = Cleaner::default().clean(x.view(), FS).unwrap();
        let removed = cleaned.removed.iter().find(|removed| removed.kind == kind).unwrap();
        assert!(crate::likeness(&removed.topography, &LEFT_LEG) > 0.99, "{kind}");
        assert_eq!(LEFT_LEG[removed.strongest_lead()], 1.0);
        let left = error(&cleaned.leads, &ecg);
        let share = stats::rms(left.as_slice()) / stats::rms(error(&x, &ecg).as_slice());
        assert!(share < 0.2, "{kind}: {share} is left");
        let lost = -kernels::dot(left.row(6), ecg.atrial.row(6))
            / kernels::dot(ecg.atrial.row(6), ecg.atrial.row(6));
        assert!(lost.abs() < 0.15, "{kind}: {lost} of the f-waves is lost");
        // III is still II less I.
        let third: Vec<f64> =
            (0..x.cols()).map(|t| cleaned.leads[(1, t)] - cleaned.leads[(0, t)]).collect();
        assert!(largest_difference(&third, cleaned.leads.row(2)) < 1e-6);
    }
}

#[test]
fn a_brief_jolt_to_one_electrode_is_removed() {
    let ecg = simulate(Simulation::default());
    let mut x = ecg.recording.samples().to_matrix();
    for (t, value) in (0..).map(f64::from).zip(&mut x.row_mut(8)[1000..1500]) {
        *value += 2.0 * (t / 12.5).sin() * (t / 55.0).sin();
    }
    let cleaned = Cleaner::default().clean(x.view(), FS).unwrap();
    let left = stats::rms(error(&cleaned.leads, &ecg).as_slice());
    assert!(left < 0.4 * stats::rms(error(&x, &ecg).as_slice()), "{left} mV is left");
    assert_eq!(cleaned.removed[0].strongest_lead(), 8);
}

#[test]
fn two_leads_keep_their_beats_and_warn_of_the_f_waves() {
    let (ecg, x) = spoilt(Artefact::ElectrodeMotion, 15.0);
    let cleaned = Cleaner::default().clean(x.view().select_rows(&[1, 6]).view(), FS).unwrap();
    assert!(crate::likeness(x.row(1), ecg.recording.samples().row(1)) < 0.5);
    let fit = crate::likeness(cleaned.leads.row(0), ecg.recording.samples().row(1));
    assert!(fit > 0.7, "{fit}");
    assert_eq!(cleaned.warnings, [Warning::FewLeads { seconds: 15.0 }]);
}

#[test]
fn gaps_stay_gaps_and_spread_nowhere() {
    let (ecg, mut x) = spoilt(Artefact::ElectrodeMotion, 30.0);
    x.row_mut(7)[3500..3750].fill(f64::NAN);
    x.row_mut(9).fill(f64::NAN);
    x.row_mut(10).fill(0.0);
    x[(0, 0)] = f64::NAN;
    let cleaned = Cleaner::default().clean(x.view(), FS).unwrap();
    assert!(
        x.as_slice().iter().zip(cleaned.leads.as_slice()).all(|(a, b)| a.is_nan() == b.is_nan())
    );
    assert_eq!(cleaned.leads.row(10), x.row(10));
    assert!(cleaned.warnings.contains(&Warning::NotJudged { seconds: 1.0 }));
    for part in [0..3400, 3850..7500] {
        let left = stats::rms(&error(&cleaned.leads, &ecg).row(1)[part]);
        assert!(left < 0.12, "{left} mV of 0.5 is left");
    }
}

#[test]
fn without_beats_nothing_is_removed_and_bad_input_is_an_error() {
    let mut random = Random::new(1);
    let noise = Matrix::from_fn(3, 2500, |_, _| random.normal());
    let cleaned = Cleaner::default().clean(noise.view(), FS).unwrap();
    assert!(cleaned.leads == noise);
    assert_eq!(cleaned.warnings, [Warning::NotJudged { seconds: 10.0 }]);
    for (x, cause) in [
        (Matrix::zeros(2, 0), "too short"),
        (Matrix::zeros(2, 2500), "constant"),
        (noise.view().select_rows(&[0]), "two independent channels"),
    ] {
        assert!(Cleaner::default().clean(x.view(), FS).unwrap_err().to_string().contains(cause));
    }
}

#[test]
fn a_real_clean_record_with_ectopic_beats_is_left_as_it_is() {
    let Some(x) = real("mitdb/202.hea") else { return };
    assert!(Cleaner::default().clean(x.view(), 360.0).unwrap().leads == x);
}
