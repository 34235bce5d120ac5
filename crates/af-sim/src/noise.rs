//! Randomness that is a function of time, so that any part of a recording can be rendered alone.

use std::f64::consts::TAU;

use af_linalg::Random;

use crate::{Leads, Simulation, add_scaled};

/// The random numbers of one position in a stream.
fn at(stream: u64, position: i64) -> Random {
    Random::new(stream ^ Random::new(position as u64).bits())
}

/// A smooth random curve of unit variance: a cubic B-spline with random coefficients.
#[derive(Clone, Debug)]
pub(crate) struct Drift {
    stream: u64,
    knots_per_s: f64,
}

impl Drift {
    pub(crate) fn new(knots_per_s: f64, random: &mut Random) -> Self {
        Self { stream: random.bits(), knots_per_s }
    }

    pub(crate) fn at(&self, time: f64) -> f64 {
        /// Uniform coefficients up to this size give the spline unit variance.
        const REACH: f64 = 2.5;
        let position = time * self.knots_per_s;
        let knot = position.floor();
        let (u, v) = (position - knot, 1.0 - (position - knot));
        let inner = |x: f64| 4.0 + x * x * (3.0 * x - 6.0);
        let weights = [v * v * v, inner(u), inner(v), u * u * u];
        let coefficient = |k| at(self.stream, k).uniform(-REACH, REACH);
        weights.iter().zip(knot as i64..).map(|(w, k)| w * coefficient(k)).sum::<f64>() / 6.0
    }
}

/// White noise, baseline wander and mains hum.
#[derive(Clone, Debug)]
pub(crate) struct Noise {
    stream: u64,
    white_mv: f64,
    wander: [Drift; 8],
    wander_mv: f64,
    hum: Option<(f64, Leads)>,
}

impl Noise {
    pub(crate) fn new(simulation: &Simulation, random: &mut Random) -> Self {
        let hum = std::array::from_fn(|_| simulation.mains_mv * random.uniform(0.5, 1.5));
        Self {
            stream: random.bits(),
            white_mv: simulation.noise_mv,
            wander: std::array::from_fn(|_| Drift::new(random.uniform(0.4, 0.8), random)),
            wander_mv: simulation.wander_mv,
            hum: simulation.mains_hz.map(|hz| (hz, hum)),
        }
    }

    pub(crate) fn add(&self, frame: &mut Leads, sample: usize, time: f64) {
        let mut random = at(self.stream, sample as i64);
        for (value, wander) in frame.iter_mut().zip(&self.wander) {
            *value += self.white_mv * random.normal() + self.wander_mv * wander.at(time);
        }
        if let Some((hz, weights)) = &self.hum {
            add_scaled(frame, (TAU * hz * time + 1.0).sin(), weights);
        }
    }
}
