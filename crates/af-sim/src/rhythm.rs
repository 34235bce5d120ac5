//! When the atria fibrillate and when the ventricles beat.

use std::f64::consts::TAU;
use std::ops::Range;

use af_linalg::Random;

use crate::{Conduction, Rhythm, Simulation};

/// Beats are drawn this far beyond both ends, so that their waves reach into the recording.
const MARGIN_S: f64 = 4.0;
const REFRACTORY_S: f64 = 0.28;
/// How much the delay of the AV node grows with each beat, and at most, in flutter cycles.
const WENCKEBACH_STEP: (f64, f64) = (0.07, 0.25);
const WENCKEBACH_LONGEST: f64 = 0.4;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Beat {
    pub(crate) time: f64,
    /// The interval that the T wave follows: mostly the recent mean, partly the last one.
    pub(crate) cycle: f32,
    /// The T wave's size, around 1.
    pub(crate) t_gain: f32,
    pub(crate) ectopic: bool,
    pub(crate) p_wave: bool,
    /// From another focus in the atria, and so with another P wave.
    pub(crate) premature: bool,
    pub(crate) paced: bool,
}

/// The stretches with f-waves or flutter waves. They may reach beyond the recording.
pub(crate) fn episodes(simulation: &Simulation, random: &mut Random) -> Vec<Range<f64>> {
    match simulation.rhythm {
        Rhythm::Sinus => Vec::new(),
        Rhythm::Paroxysmal => {
            let mut time = 0.0;
            let mut change = || {
                time += simulation.episode() * random.uniform(0.6, 1.4);
                time
            };
            std::iter::repeat_with(|| change()..change())
                .take_while(|episode| episode.start < simulation.duration_s)
                .collect()
        }
        _ => std::iter::once(f64::NEG_INFINITY..f64::INFINITY).collect(),
    }
}

/// How far `time` lies inside an episode, in seconds; 0 outside.
pub(crate) fn depth(episodes: &[Range<f64>], time: f64) -> f64 {
    let next = episodes.get(episodes.partition_point(|episode| episode.end < time));
    next.map_or(0.0, |episode| (time - episode.start).min(episode.end - time).max(0.0))
}

pub(crate) fn beats(
    simulation: &Simulation,
    episodes: &[Range<f64>],
    breathing_hz: f64,
    random: &mut Random,
) -> Vec<Beat> {
    let mean = 60.0 / simulation.heart_rate_bpm;
    let sinus = if simulation.rhythm == Rhythm::Paroxysmal { 1.25 * mean } else { mean };
    let mut beats = Vec::new();
    let mut due = -MARGIN_S - random.uniform(0.0, mean);
    let (mut last, mut recent) = (due, None);
    let mut delay = 0.0;
    while due < simulation.duration_s + MARGIN_S {
        let in_sinus = depth(episodes, due) == 0.0;
        // It resets the sinus node, so no full pause follows. No number is drawn without cause,
        // which would give other patients.
        let share = simulation.premature_share;
        let premature = in_sinus && share > 0.0 && random.uniform(0.0, 1.0) < share;
        let interval = match simulation.rhythm {
            _ if premature => (sinus * random.uniform(0.6, 0.8)).max(REFRACTORY_S),
            _ if simulation.paced && !in_sinus => mean,
            Rhythm::Flutter(Conduction::Fixed(waves)) => f64::from(waves) / simulation.frequency(),
            Rhythm::Flutter(Conduction::Wenckebach) => {
                let before = delay;
                delay += random.uniform(WENCKEBACH_STEP.0, WENCKEBACH_STEP.1);
                let is_blocked = delay > WENCKEBACH_LONGEST;
                delay *= f64::from(!is_blocked);
                (2.0 + f64::from(is_blocked) + delay - before) / simulation.frequency()
            }
            Rhythm::Flutter(_) => (2 + random.index(3)) as f64 / simulation.frequency(),
            _ if !in_sinus => irregular(mean, random),
            _ => sinus * (1.0 + 0.03 * (TAU * breathing_hz * due).sin() + 0.01 * random.normal()),
        };
        // An ectopic beat takes the place of the one that was due, hence the pause after it.
        let ectopic = random.uniform(0.0, 1.0) < simulation.ectopic_share;
        let coupling = (0.65 * interval).max(0.36).min(interval);
        let time = due + if ectopic { coupling } else { interval };
        let usual = 0.9 * recent.unwrap_or(interval) + 0.1 * (time - last);
        beats.push(Beat {
            time,
            cycle: (0.75 * usual + 0.25 * (time - last)) as f32,
            t_gain: (1.0 + 0.15 * ((time - last) / usual).ln() + 0.015 * random.normal()) as f32,
            ectopic,
            p_wave: !ectopic && depth(episodes, time - 0.16) == 0.0,
            premature,
            paced: simulation.paced && !ectopic,
        });
        (last, recent) = (time, Some(usual));
        due += interval;
    }
    beats
}

/// The refractory period plus a log-normal wait; the coefficient of variation is about 0.22.
fn irregular(mean: f64, random: &mut Random) -> f64 {
    let wait = mean - REFRACTORY_S;
    let spread = (0.22 * mean / wait).min(0.6);
    REFRACTORY_S + wait * (spread * random.normal().clamp(-3.0, 3.0) - 0.5 * spread * spread).exp()
}
