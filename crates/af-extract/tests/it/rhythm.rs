//! The rhythm of strips, the episodes of long recordings, and flutter.

use af_extract::{Extraction, Measure, Method, Options, Polarity, Rhythm, Stream, Verdict};
use af_linalg::Random;
use af_record::Recording;
use af_sim::Rhythm::{Flutter, Paroxysmal, Sinus};
use af_sim::{Conduction, Simulation};

use crate::support::*;

const FS: f64 = 200.0;

fn patient(seed: u64) -> Simulation {
    Simulation::default().with_seed(seed).with_fs(FS)
}

fn result(simulation: &Simulation) -> Extraction {
    extract("joint-fit", &simulation.run().unwrap().recording).unwrap()
}

fn two_leads(simulation: &Simulation) -> Recording {
    simulation.run().unwrap().recording.select(&["II", "V1"]).unwrap()
}

#[test]
fn fibrillation_is_found_when_fast_fine_or_paced() {
    for seed in 1..4 {
        for simulation in [
            patient(seed).with_heart_rate_bpm(180.0),
            patient(seed).with_amplitude_mv(0.005).with_noise_mv(0.03),
            patient(seed).with_ectopic_share(0.2),
            patient(seed).with_paced(true).with_heart_rate_bpm(70.0).with_amplitude_mv(0.06),
        ] {
            let result = result(&simulation);
            // The simulated waves are so steady that with these beats they may pass for flutter.
            let is_plain = !simulation.paced && simulation.ectopic_share == 0.0;
            assert!(result.rhythm.is_af(), "{simulation:?}");
            assert!(!is_plain || result.rhythm == Rhythm::Fibrillation, "{simulation:?}");
            assert_eq!((result.af_burden, result.episodes.len()), (Some(1.0), 1));
            assert!(!codes(&result.reasons).contains(&"sinus_rhythm"), "{simulation:?}");
        }
    }
}

#[test]
fn what_mimics_it_is_another_rhythm_and_never_good() {
    for seed in 1..4 {
        let sinus = || patient(seed).with_rhythm(Sinus);
        for simulation in [
            sinus().with_heart_rate_bpm(130.0),
            sinus().with_premature_share(0.3),
            sinus().with_ectopic_share(0.4),
            sinus().with_paced(true),
        ] {
            let result = result(&simulation);
            assert_eq!(
                (result.rhythm, result.af_burden),
                (Rhythm::Other, Some(0.0)),
                "{simulation:?}"
            );
            assert!(result.episodes.is_empty() && result.verdict != Verdict::Good);
        }
    }
}

#[test]
fn every_method_gives_the_same_rhythm() {
    let ecg = patient(1).run().unwrap().recording;
    let usual = extract("joint-fit", &ecg).unwrap().af_probability;
    for method in Method::all() {
        assert_eq!(
            extract(method.name(), &ecg).unwrap().af_probability,
            usual,
            "{}",
            method.name()
        );
    }
}

#[test]
fn noise_and_a_few_beats_have_no_known_rhythm() {
    let mut random = Random::new(1);
    let noise = altered(&two_leads(&patient(1).with_rhythm(Sinus)), |x| {
        x.as_mut_slice().iter_mut().for_each(|value| *value += 0.3 * random.normal());
    });
    let short = two_leads(&patient(1).with_duration_s(3.0).with_heart_rate_bpm(55.0));
    for ecg in [noise, short] {
        let result = extract("joint-fit", &ecg).unwrap();
        assert_eq!(
            (result.rhythm, result.af_probability, result.af_burden),
            (Rhythm::Unknown, None, None)
        );
        assert_ne!(result.verdict, Verdict::Good);
    }
}

#[test]
fn flutter_has_its_fundamental_ratio_and_wave() {
    for (hz, waves) in [(4.8, 2), (4.0, 3), (5.2, 4)] {
        let simulation =
            patient(2).with_rhythm(Flutter(Conduction::Fixed(waves))).with_frequency_hz(hz);
        let (truth, result) = (simulation.run().unwrap().atrial, result(&simulation));
        assert_eq!(result.rhythm, Rhythm::Flutter, "{hz} Hz");
        let get = |measure| result.measures.get(measure).unwrap();
        assert!((get(Measure::DOMINANT_FREQUENCY) - hz).abs() < 0.1, "{hz} Hz");
        assert!((get(Measure::CONDUCTION_RATIO) - f64::from(waves)).abs() < 0.05, "{hz} Hz");

        let (wave, length) = (result.flutter_wave.row(1), (FS / hz).round() as usize);
        assert_eq!((result.flutter_wave.rows(), wave.len()), (12, length));
        let cycles = truth.row(1)[..2 * length].windows(length);
        let likeness = cycles.filter_map(|cycle| af_metrics::correlation(cycle, wave));
        assert!(likeness.fold(0.0, f64::max) > 0.9, "{hz} Hz");
    }
    for conduction in [Conduction::Variable, Conduction::Wenckebach] {
        let result = result(&patient(1).with_rhythm(Flutter(conduction)));
        let ratio = result.measures.get(Measure::CONDUCTION_RATIO);
        assert!(ratio > Some(2.1) && ratio < Some(3.9), "{conduction:?}: {ratio:?}");
    }
    let fibrillation = result(&patient(1));
    assert_eq!(
        (fibrillation.flutter_wave.rows(), fibrillation.flutter_polarity(1)),
        (0, None::<Polarity>)
    );
}

#[test]
fn episodes_start_and_end_at_their_beats() {
    for seed in 1..3 {
        let simulation =
            patient(seed).with_rhythm(Paroxysmal).with_duration_s(220.0).with_episode_s(55.0);
        let (truth, ecg) = (simulation.run().unwrap().episodes, two_leads(&simulation));
        let result = extract("joint-fit", &ecg).unwrap();
        assert_eq!(result.episodes.len(), truth.len(), "{:?} for {truth:?}", result.episodes);
        for (found, truth) in result.episodes.iter().zip(&truth) {
            for (time, sample) in [(found.start_s, truth.start), (found.end_s, truth.end)] {
                assert!((time - sample as f64 / FS).abs() < 3.0, "{found:?} for {truth:?}");
                let is_there =
                    |beat: &af_extract::Beat| (beat.sample as f64 / FS - time).abs() < 0.05;
                assert!(time == 220.0 || result.beats.iter().any(is_there), "{time}");
            }
            assert!((found.frequency_hz.unwrap() - 6.0).abs() < 0.4, "{found:?}");
            assert!((found.heart_rate_per_min.unwrap() - 80.0).abs() < 6.0, "{found:?}");
        }
        let burden = truth.iter().map(|episode| episode.len()).sum::<usize>() as f64 / (220.0 * FS);
        assert!((result.af_burden.unwrap() - burden).abs() < 0.02);
        let of_windows =
            result.windows.iter().map(|it| it.af_burden.unwrap() * (it.end_s - it.start_s));
        assert!((of_windows.sum::<f64>() / 220.0 - result.af_burden.unwrap()).abs() < 1e-9);
    }
}

#[test]
fn lost_signal_is_in_no_episode_and_not_in_the_burden() {
    let ecg = altered(&two_leads(&patient(1).with_duration_s(140.0)), |x| {
        x.iter_rows_mut().for_each(|row| row[40 * FS as usize..100 * FS as usize].fill(f64::NAN));
    });
    let result = extract("joint-fit", &ecg).unwrap();
    let spans: Vec<_> = result.episodes.iter().map(|it| (it.start_s, it.end_s)).collect();
    assert_eq!((spans, result.af_burden), (vec![(0.0, 40.0), (100.0, 140.0)], Some(1.0)));
}

#[test]
fn a_stream_gives_each_window_its_rhythm_and_keeps_the_episodes() {
    let ecg = two_leads(&patient(1).with_duration_s(24.0));
    let mut stream = Stream::with_delay(Options::default(), FS, ecg.leads(), 6.0).unwrap();
    stream.push(ecg.samples()).unwrap();
    let windows: Vec<_> = std::iter::from_fn(|| stream.pull_window()).collect();
    let end_s = windows.last().unwrap().end_s;
    assert!(end_s >= 24.0 - stream.delay_s());
    assert!(windows.iter().all(|window| window.rhythm == Rhythm::Fibrillation));
    let so_far = stream.pull_result().unwrap().episodes;
    assert_eq!(so_far.iter().map(|it| (it.start_s, it.end_s)).collect::<Vec<_>>(), [(0.0, end_s)]);
}
