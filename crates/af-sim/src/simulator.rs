use std::ops::Range;

use af_linalg::{Matrix, Random};
use af_record::{Recording, STANDARD_LEADS};

use crate::atria::Atria;
use crate::complexes::{Canvas, Complexes, REACH_S};
use crate::noise::Noise;
use crate::rhythm::{self, Beat};
use crate::{Error, Leads, Result, Simulation, add_scaled};

/// The f-waves of an episode grow and die away over this time.
const FADE_S: f64 = 0.15;
/// Rendering this many samples takes about 5 GB.
const MOST_SAMPLES: usize = 1 << 24;

/// A simulated recording, or a part of one, with its truth. Positions count from its first sample.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Simulated {
    /// The 12-lead ECG.
    pub recording: Recording,
    /// The atrial activity in it (f-waves, flutter waves and P waves): mV, one row per lead.
    pub atrial: Matrix,
    /// The sample of each beat's main deflection.
    pub beats: Vec<usize>,
    /// For each beat, whether it is ectopic.
    pub ectopic: Vec<bool>,
    /// The mean frequency of the main atrial source; `None` if there is no episode.
    pub frequency_hz: Option<f64>,
    /// The samples in fibrillation or flutter.
    pub episodes: Vec<Range<usize>>,
}

/// A patient and a list of beats, from which any part of the recording can be rendered.
///
/// It holds 24 bytes a beat, about 3 MB for a day.
#[derive(Clone, Debug)]
pub struct Simulator {
    fs: f64,
    sample_count: usize,
    frequency_hz: f64,
    complexes: Complexes,
    atria: Atria,
    noise: Noise,
    episodes: Vec<Range<f64>>,
    beats: Vec<Beat>,
}

impl Simulator {
    pub(crate) fn new(simulation: &Simulation) -> Self {
        // Each part has its own stream, so that changing one parameter leaves the other parts alone.
        let mut seeds = Random::new(simulation.seed);
        let mut stream = || Random::new(seeds.bits());
        let complexes = Complexes::new(&mut stream());
        let episodes = rhythm::episodes(simulation, &mut stream());
        Self {
            fs: simulation.fs,
            sample_count: (simulation.duration_s * simulation.fs).round() as usize,
            frequency_hz: simulation.frequency(),
            atria: Atria::new(simulation, &mut stream()),
            noise: Noise::new(simulation, &mut stream()),
            beats: rhythm::beats(simulation, &episodes, complexes.breathing_hz, &mut stream()),
            complexes,
            episodes,
        }
    }

    /// The number of samples in each lead of the whole recording.
    pub fn sample_count(&self) -> usize {
        self.sample_count
    }

    /// The samples in `range`, as far as they exist: exactly that part of the whole recording.
    pub fn render(&self, range: Range<usize>) -> Result<Simulated> {
        let range = range.start..range.end.min(self.sample_count);
        if range.len() > MOST_SAMPLES {
            return Err(Error::TooLong(range.len()));
        }
        let time = |sample: usize| sample as f64 / self.fs;
        let before = |limit: f64| self.beats.partition_point(|beat| beat.time < limit);
        let near = &self.beats[..before(time(range.end) + REACH_S)];
        let near = near.get(before(time(range.start) - REACH_S)..).unwrap_or_default();

        let frames = range.clone().map(|sample| self.f_waves(time(sample))).collect();
        let mut canvas = Canvas { frames, samples: range.clone(), fs: self.fs };
        for beat in near.iter().filter(|beat| beat.p_wave) {
            self.complexes.paint_p_wave(beat, &mut canvas);
        }
        let atrial = twelve_leads(&canvas.frames);
        near.iter().for_each(|beat| self.complexes.paint_qrst(beat, &mut canvas));
        for (frame, sample) in canvas.frames.iter_mut().zip(range.clone()) {
            self.noise.add(frame, sample, time(sample));
        }
        let recording =
            Recording::new(twelve_leads(&canvas.frames), self.fs)?.with_leads(&STANDARD_LEADS)?;

        let position = |time: f64| (time * self.fs).round() - range.start as f64;
        let (beats, ectopic) = near
            .iter()
            .filter(|beat| (0.0..range.len() as f64).contains(&position(beat.time)))
            .map(|beat| (position(beat.time) as usize, beat.ectopic))
            .unzip();
        let inside = |time: f64| (position(time) as usize).min(range.len());
        let episodes = self.episodes.iter().map(|span| inside(span.start)..inside(span.end));
        let episodes: Vec<_> = episodes.filter(|episode| !episode.is_empty()).collect();
        let frequency_hz = (!episodes.is_empty()).then_some(self.frequency_hz);
        Ok(Simulated { recording, atrial, beats, ectopic, frequency_hz, episodes })
    }

    fn f_waves(&self, time: f64) -> Leads {
        let mut frame = Leads::default();
        let presence = (rhythm::depth(&self.episodes, time) / FADE_S).min(1.0);
        if presence > 0.0 {
            add_scaled(&mut frame, presence, &self.atria.at(time));
        }
        frame
    }
}

/// Einthoven's and Goldberger's limb leads from I and II, then the chest leads.
fn twelve_leads(frames: &[Leads]) -> Matrix {
    const LIMBS: [[f64; 2]; 6] =
        [[1.0, 0.0], [0.0, 1.0], [-1.0, 1.0], [-0.5, -0.5], [1.0, -0.5], [-0.5, 1.0]];
    Matrix::from_fn(12, frames.len(), |lead, t| match LIMBS.get(lead) {
        Some([first, second]) => first * frames[t][0] + second * frames[t][1],
        None => frames[t][lead - 4],
    })
}
