//! The waves of a beat, each a Gaussian in time with its own weight in every lead.

use std::f64::consts::TAU;
use std::ops::Range;

use af_linalg::Random;

use crate::rhythm::Beat;
use crate::{Leads, add_scaled};

/// No wave reaches further than this from its beat, in seconds.
pub(crate) const REACH_S: f64 = 1.0;
/// Waves after this time belong to the T wave, and follow the heart rate.
const REPOLARISATION_S: f64 = 0.09;

/// The centre and the standard deviation in seconds at 60 beats a minute, and the peak in mV.
#[derive(Clone, Copy, Debug)]
struct Wave(f64, f64, Leads);

const NORMAL: [Wave; 8] = [
    Wave(-0.028, 0.007, [-0.08, -0.08, 0.20, 0.32, 0.22, 0.03, -0.12, -0.12]),
    Wave(-0.011, 0.009, [0.12, 0.22, 0.12, 0.45, 0.70, 0.75, 0.40, 0.18]),
    Wave(0.000, 0.010, [0.65, 0.95, -0.45, -0.35, 0.10, 0.85, 1.25, 1.05]),
    Wave(0.018, 0.010, [0.05, 0.05, -0.75, -1.25, -1.00, -0.55, -0.15, 0.05]),
    Wave(0.033, 0.008, [-0.12, -0.18, -0.05, -0.15, -0.20, -0.22, -0.18, -0.12]),
    Wave(0.150, 0.050, [0.02, 0.03, 0.04, 0.12, 0.11, 0.06, 0.03, 0.02]),
    Wave(0.235, 0.042, [0.11, 0.15, 0.03, 0.28, 0.30, 0.23, 0.17, 0.12]),
    Wave(0.275, 0.028, [0.09, 0.13, -0.07, 0.16, 0.20, 0.19, 0.16, 0.12]),
];
/// From the right ventricular outflow tract: like left bundle branch block, with an inferior axis.
const ECTOPIC: [Wave; 5] = [
    Wave(-0.035, 0.016, [0.10, 0.40, 0.05, 0.10, 0.10, 0.20, 0.30, 0.30]),
    Wave(0.000, 0.018, [0.15, 1.50, -1.30, -1.90, -1.10, 0.40, 1.00, 1.10]),
    Wave(0.034, 0.016, [0.30, 0.80, -0.60, -0.70, -0.10, 0.70, 0.90, 0.80]),
    Wave(0.170, 0.055, [-0.05, -0.22, 0.22, 0.32, 0.18, -0.08, -0.16, -0.16]),
    Wave(0.280, 0.045, [-0.10, -0.45, 0.38, 0.60, 0.38, -0.12, -0.32, -0.32]),
];
/// From the apex of the right ventricle: the pacemaker's spike, and a superior axis.
const PACED: [Wave; 5] = [
    Wave(-0.070, 0.001, [0.30, -0.60, -0.50, -0.80, -0.90, -0.80, -0.50, -0.30]),
    Wave(-0.020, 0.022, [0.35, -0.60, -0.50, -0.90, -1.00, -0.80, -0.50, -0.25]),
    Wave(0.020, 0.022, [0.55, -0.70, -0.60, -1.00, -1.00, -0.70, -0.30, 0.05]),
    Wave(0.180, 0.055, [-0.10, 0.16, 0.14, 0.24, 0.26, 0.20, 0.12, 0.04]),
    Wave(0.290, 0.045, [-0.18, 0.32, 0.26, 0.45, 0.48, 0.38, 0.22, 0.08]),
];
/// A low atrial focus, whose P wave is inverted and nearer to the QRS complex, by this time.
const PREMATURE_P_GAIN: f64 = -0.7;
const PREMATURE_P_DELAY_S: f64 = 0.02;
/// The right atrium, then the left.
const P_WAVE: [Wave; 2] = [
    Wave(-0.160, 0.017, [0.04, 0.10, 0.07, 0.06, 0.05, 0.04, 0.04, 0.03]),
    Wave(-0.128, 0.017, [0.06, 0.08, -0.06, 0.00, 0.03, 0.04, 0.05, 0.05]),
];

/// One patient's waves.
#[derive(Clone, Debug)]
pub(crate) struct Complexes {
    normal: [Wave; 8],
    ectopic: [Wave; 5],
    p_wave: [Wave; 2],
    /// How much of each lead breathing moves into each other.
    sway: [Leads; 8],
    pub(crate) breathing_hz: f64,
}

/// Consecutive samples of the independent leads.
pub(crate) struct Canvas {
    pub(crate) frames: Vec<Leads>,
    pub(crate) samples: Range<usize>,
    pub(crate) fs: f64,
}

impl Canvas {
    fn paint(&mut self, Wave(centre, width, weights): Wave) {
        let sample = |time: f64| (time * self.fs).ceil() as usize;
        let first = sample(centre - 5.0 * width).max(self.samples.start);
        for t in first..sample(centre + 5.0 * width).min(self.samples.end) {
            let height = (-0.5 * ((t as f64 / self.fs - centre) / width).powi(2)).exp();
            add_scaled(&mut self.frames[t - self.samples.start], height, &weights);
        }
    }
}

impl Complexes {
    pub(crate) fn new(random: &mut Random) -> Self {
        let pace = random.uniform(0.9, 1.1);
        let mut personal = |Wave(centre, width, weights): Wave| {
            let size = random.uniform(0.8, 1.2);
            Wave(centre * pace, width * pace, weights.map(|w| w * size * random.uniform(0.8, 1.2)))
        };
        Self {
            normal: NORMAL.map(&mut personal),
            ectopic: ECTOPIC.map(&mut personal),
            p_wave: P_WAVE.map(&mut personal),
            sway: std::array::from_fn(|_| std::array::from_fn(|_| 0.015 * random.normal())),
            breathing_hz: random.uniform(0.2, 0.33),
        }
    }

    pub(crate) fn paint_qrst(&self, beat: &Beat, canvas: &mut Canvas) {
        let breath = (TAU * self.breathing_hz * beat.time).sin();
        let stretch = f64::from(beat.cycle).min(1.6).powf(0.4);
        let waves: &[Wave] = match (beat.ectopic, beat.paced) {
            (true, _) => &self.ectopic,
            (_, true) => &PACED,
            _ => &self.normal,
        };
        for &Wave(centre, width, weights) in waves {
            let late = centre > REPOLARISATION_S;
            let (stretch, gain) = if late { (stretch, beat.t_gain.into()) } else { (1.0, 1.0) };
            let mut swayed = weights.map(|weight| gain * weight * (1.0 + 0.03 * breath));
            for (weight, sway) in weights.iter().zip(&self.sway) {
                add_scaled(&mut swayed, breath * weight, sway);
            }
            canvas.paint(Wave(beat.time + centre * stretch, width * stretch, swayed));
        }
    }

    pub(crate) fn paint_p_wave(&self, beat: &Beat, canvas: &mut Canvas) {
        let (delay, gain) =
            if beat.premature { (PREMATURE_P_DELAY_S, PREMATURE_P_GAIN) } else { (0.0, 1.0) };
        for Wave(centre, width, weights) in self.p_wave {
            canvas.paint(Wave(beat.time + centre + delay, width, weights.map(|w| gain * w)));
        }
    }
}
