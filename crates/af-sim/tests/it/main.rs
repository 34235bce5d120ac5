//! The simulations have the properties that their parameters ask for.

use af_dsp::Welch;
use af_linalg::{covariance, gram, kernels, stats, symmetric_eigen};
use af_sim::{Conduction, Rhythm, Sawtooth, Simulated, Simulation, kurtic_mixture};

const V1: usize = 6;

fn with(change: impl FnOnce(&mut Simulation)) -> Simulation {
    let mut simulation = Simulation::default();
    change(&mut simulation);
    simulation
}

fn intervals(simulated: &Simulated) -> Vec<f64> {
    simulated.beats.windows(2).map(|pair| (pair[1] - pair[0]) as f64 / 500.0).collect()
}

#[test]
fn a_part_equals_that_part_of_the_whole() {
    for rhythm in [Rhythm::Paroxysmal, Rhythm::Flutter(Conduction::Variable)] {
        let simulation =
            with(|s| (s.rhythm, s.ectopic_share, s.mains_hz) = (rhythm, 0.2, Some(50.0)));
        let (whole, simulator) = (simulation.run().unwrap(), simulation.prepare().unwrap());
        let mut beats = Vec::new();
        for start in (0..5000).step_by(333) {
            let part = simulator.render(start..start + 333).unwrap();
            assert_eq!(part.recording, whole.recording.slice(start..start + 333).unwrap());
            assert_eq!(part.atrial, whole.atrial.view().columns(start..start + 333).to_matrix());
            beats.extend(part.beats.iter().map(|beat| beat + start));
        }
        assert_eq!(beats, whole.beats);
        assert!(simulator.render(9000..9100).is_err());
    }
}

#[test]
fn frequency_amplitude_and_rate_are_as_asked() {
    for rhythm in [Rhythm::Fibrillation, Rhythm::Flutter(Conduction::Fixed(4))] {
        let made = with(|s| {
            (s.rhythm, s.duration_s, s.heart_rate_bpm) = (rhythm, 120.0, 75.0);
            (s.frequency_hz, s.amplitude_mv) = (Some(5.0), Some(0.05));
        });
        let made = made.run().unwrap();
        let spectrum = Welch::for_atrial(500.0, 60_000).unwrap().spectrum(made.atrial.row(V1));
        assert!((spectrum.peak(1.0, 50.0).unwrap() - 5.0).abs() < 0.25);
        assert!((stats::rms(made.atrial.row(V1)) / 0.05 - 1.0).abs() < 0.05);
        let intervals = intervals(&made);
        assert!((stats::mean(&intervals) - 0.8).abs() < 0.04);
        assert_eq!(stats::variance(&intervals).sqrt() > 0.1, rhythm == Rhythm::Fibrillation);
    }
}

#[test]
fn ranks_are_eight_and_the_number_of_sources() {
    let rank = |x| {
        let values = symmetric_eigen(covariance(x).view()).unwrap().values;
        values.iter().filter(|&&value| value > 1e-9 * values[0]).count()
    };
    let made = [1, 3].map(|n| with(|s| (s.sources, s.noise_mv, s.wander_mv) = (n, 0.0, 0.0)).run());
    let [one, three] = made.map(Result::unwrap);
    assert_eq!((rank(one.atrial.view()), rank(three.atrial.view())), (1, 3));
    assert_eq!(rank(one.recording.samples()), 8);
}

#[test]
fn only_episodes_have_f_waves() {
    let sinus = with(|s| s.rhythm = Rhythm::Sinus).run().unwrap();
    assert!(sinus.episodes.is_empty() && sinus.frequency_hz.is_none());
    let made = with(|s| (s.rhythm, s.duration_s) = (Rhythm::Paroxysmal, 60.0)).run().unwrap();
    assert!(made.episodes.len() >= 2);
    for &beat in &made.beats[1..made.beats.len() - 1] {
        let inside = |t: usize| made.episodes.iter().any(|episode| episode.contains(&t));
        if inside(beat - 150) == inside(beat + 150) {
            assert_eq!(stats::rms(&made.atrial.row(V1)[beat..beat + 100]) > 1e-3, inside(beat));
        }
    }
}

#[test]
fn a_bad_parameter_is_named() {
    let message = with(|s| s.heart_rate_bpm = f64::NAN).run().unwrap_err().to_string();
    assert_eq!(message, "heart_rate_bpm must be from 20 to 200, not NaN");
    assert!(with(|s| s.duration_s = 86_400.0).run().unwrap_err().to_string().contains("in parts"));
}

#[test]
fn a_sawtooth_of_many_harmonics_is_a_ramp() {
    let mut wave = Sawtooth::default();
    (wave.frequency_swing_hz, wave.amplitude_swing_mv, wave.harmonics) = (0.0, 0.0, 255);
    assert!((wave.at(0.25 / 6.0) + 0.075).abs() < 1e-3 && wave.at(0.5 / 6.0).abs() < 1e-9);
}

#[test]
fn only_the_atrial_source_of_the_mixture_is_sub_gaussian() {
    let mixture = kurtic_mixture(3, 1000.0, 10_000).unwrap();
    for (k, source) in mixture.sources.iter_rows().enumerate() {
        assert_eq!(kernels::even_moments(source, 0.0).1 / 10_000.0 < 3.0, k == 0);
    }
    let product = gram(mixture.mixing.view());
    assert!((0..36).all(|k| (product[(k / 6, k % 6)] - f64::from(k % 7 == 0)).abs() < 1e-12));
}
