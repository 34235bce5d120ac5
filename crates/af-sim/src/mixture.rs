use std::f64::consts::TAU;

use af_linalg::{Matrix, Random, kernels, stats};

use crate::{Result, Sawtooth, within};

/// Sources and their mixture.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Mixture {
    /// One source per row, with zero mean and unit variance. The first is the atrial one.
    pub sources: Matrix,
    /// The orthonormal mixing matrix: channels by sources.
    pub mixing: Matrix,
    /// The mixed channels.
    pub observed: Matrix,
    /// The mean frequency of the atrial source.
    pub frequency_hz: f64,
}

/// The simulated data of Phlypo's kurtic-difference paper, `samples` long at `fs` Hz.
///
/// A sawtooth, three peaky "QRS-T" sources `sum over j of tan(a_j(t) sin(j w(t) t))` and two
/// Laplacian noises are mixed by a random orthonormal matrix. The paper gives the formula but no
/// parameters. Ours: an f-wave of 4 to 8 Hz; 8, 12 and 16 harmonics of 60 to 90 beats a minute.
pub fn kurtic_mixture(seed: u64, fs: f64, samples: usize) -> Result<Mixture> {
    const SOURCES: usize = 6;
    within("fs", fs, 100.0, 20_000.0)?;
    within("samples", samples as f64, 16.0, 1e7)?;
    let mut random = Random::new(seed);
    let atrial = Sawtooth { frequency_hz: random.uniform(4.0, 8.0), ..Sawtooth::default() };
    let ventricular = [8, 12, 16].map(|harmonics| {
        (harmonics, random.uniform(1.0, 1.5), random.uniform(0.1, 0.3), random.uniform(0.0, TAU))
    });
    let mut sources = Matrix::from_fn(SOURCES, samples, |source, t| {
        let time = t as f64 / fs;
        match source {
            0 => atrial.at(time),
            1..=3 => {
                let (harmonics, rate, swing_rate, phase) = ventricular[source - 1];
                let swing = (TAU * swing_rate * time + phase).sin();
                let (size, angle) = (0.8 + 0.15 * swing, TAU * rate * time + phase + 0.8 * swing);
                (1..=harmonics).map(|j| (size * (f64::from(j) * angle).sin()).tan()).sum()
            }
            _ => ((1.0 - random.uniform(0.0, 1.0)) / (1.0 - random.uniform(0.0, 1.0))).ln(),
        }
    });
    sources.center_rows();
    for row in sources.iter_rows_mut() {
        let size = stats::rms(row);
        row.iter_mut().for_each(|value| *value /= size);
    }

    // Gram-Schmidt on Gaussian rows draws uniformly from the orthonormal matrices.
    let mut mixing = Matrix::from_fn(SOURCES, SOURCES, |_, _| random.normal());
    for k in 0..SOURCES {
        for earlier in 0..k {
            let (row, done) = mixing.row_pair_mut(k, earlier);
            kernels::add_scaled(row, -kernels::dot(row, done), done);
        }
        let length = kernels::dot(mixing.row(k), mixing.row(k)).sqrt();
        mixing.row_mut(k).iter_mut().for_each(|value| *value /= length);
    }
    let observed = mixing.view().mul(sources.view()).expect("there is a column for each source");
    Ok(Mixture { sources, mixing, observed, frequency_hz: atrial.frequency_hz })
}
