//! The sources of f-waves and flutter waves.

use std::f64::consts::TAU;

use af_linalg::Random;

use crate::noise::Drift;
use crate::{Leads, Sawtooth, Simulation, add_scaled};

const V1: usize = 2;
const FIBRILLATION: [Leads; 3] = [
    [0.10, 0.50, 1.00, 0.75, 0.50, 0.32, 0.20, 0.12],
    [0.20, -0.40, 0.35, 0.35, 0.12, -0.05, -0.12, -0.15],
    [0.22, 0.18, -0.20, 0.10, 0.22, 0.22, 0.18, 0.15],
];
const FLUTTER: [Leads; 3] = [
    [-0.10, -1.50, 1.00, 0.50, 0.10, -0.25, -0.40, -0.45],
    [0.20, 0.35, 0.40, 0.45, 0.35, 0.22, 0.15, 0.10],
    [0.15, -0.10, -0.20, 0.05, 0.12, 0.15, 0.12, 0.10],
];
const DETUNING: [f64; 3] = [1.0, 0.94, 1.06];
/// The standard deviations of a fibrillating source's phase, in radians, and relative amplitude.
const PHASE_WANDER: f64 = 0.45;
const AMPLITUDE_WANDER: f64 = 0.2;

#[derive(Clone, Debug)]
struct Source {
    wave: Sawtooth,
    phase: f64,
    /// Of the phase and of the amplitude. Flutter has none.
    wander: Option<[Drift; 2]>,
    topography: Leads,
}

#[derive(Clone, Debug)]
pub(crate) struct Atria(Vec<Source>);

impl Atria {
    pub(crate) fn new(simulation: &Simulation, random: &mut Random) -> Self {
        let (flutter, frequency) = (simulation.is_flutter(), simulation.frequency());
        let start = random.uniform(0.0, TAU);
        let source = |k: usize| {
            let swing = if flutter { 0.0 } else { 1.0 };
            let wave = Sawtooth {
                frequency_hz: if flutter { frequency } else { frequency * DETUNING[k] },
                frequency_swing_hz: 0.2 * swing,
                frequency_swing_rate_hz: random.uniform(0.15, 0.3),
                harmonics: 3,
                amplitude_mv: 1.0,
                amplitude_swing_mv: 0.25 * swing,
                amplitude_swing_rate_hz: random.uniform(0.1, 0.5),
            };
            let typical = if flutter { FLUTTER[k] } else { FIBRILLATION[k] };
            Source {
                wave,
                phase: start + k as f64 * random.uniform(1.5, 2.1),
                wander: (!flutter).then(|| [4.0, 3.0].map(|rate| Drift::new(rate, random))),
                topography: typical.map(|w| w * random.uniform(0.75, 1.25)),
            }
        };
        let mut atria = Self((0..simulation.sources).map(source).collect());
        let gain = simulation.amplitude() / atria.rms_in_v1(flutter);
        atria
            .0
            .iter_mut()
            .for_each(|source| source.topography = source.topography.map(|w| w * gain));
        atria
    }

    fn rms_in_v1(&self, flutter: bool) -> f64 {
        if flutter {
            // The sources are coherent, so their powers do not add; one period gives the RMS.
            let step = 1.0 / (16.0 * self.0[0].wave.frequency_hz);
            let period: Vec<f64> = (0..16).map(|k| self.at(f64::from(k) * step)[V1]).collect();
            return af_linalg::stats::rms(&period);
        }
        let power: f64 = self.0.iter().map(|s| (s.wave.rms() * s.topography[V1]).powi(2)).sum();
        (power * (1.0 + AMPLITUDE_WANDER.powi(2))).sqrt()
    }

    pub(crate) fn at(&self, time: f64) -> Leads {
        let mut frame = Leads::default();
        for source in &self.0 {
            let [phase, size] =
                source.wander.as_ref().map_or([0.0; 2], |[a, b]| [a.at(time), b.at(time)]);
            let value = source.wave.advanced(time, source.phase + PHASE_WANDER * phase);
            add_scaled(&mut frame, value * (1.0 + AMPLITUDE_WANDER * size), &source.topography);
        }
        frame
    }
}
