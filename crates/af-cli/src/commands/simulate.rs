use std::path::PathBuf;

use af_files::words::{count, shape};
use af_files::{Draft, check_outputs, pieces};
use af_io::Writer;
use af_record::STANDARD_LEADS;
use af_sim::{Conduction, Rhythm, Simulation};
use clap::{Args, ValueEnum};
use serde_json::json;

use crate::console;
use crate::failure::{Failure, Result};
use crate::input::seconds;
use crate::output;

#[derive(Debug, Args)]
pub(crate) struct Simulate {
    /// The ECG to write: .csv, .hea or .mat
    #[arg(short, long, value_name = "OUT", value_parser = output::ending_in(output::SIGNALS))]
    output: PathBuf,
    /// Also write the true atrial activity of every lead
    #[arg(long, value_name = "OUT", value_parser = output::ending_in(output::SIGNALS))]
    truth: Option<PathBuf>,
    /// Also write the true beats, as sample numbers from 0
    #[arg(long, value_name = "OUT.txt")]
    true_beats: Option<PathBuf>,
    /// Print the true frequency, beats and episodes as one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    patient: Patient,
}

#[derive(Debug, Args)]
#[command(next_help_heading = "Simulation")]
struct Patient {
    /// The length: 90, 90s, 15min, 24h or 1:30:00
    #[arg(long, value_name = "TIME", value_parser = seconds, default_value_t = Simulation::default().duration_s)]
    duration: f64,
    /// The sampling rate
    #[arg(long, value_name = "HZ", default_value_t = Simulation::default().fs)]
    fs: f64,
    /// The random seed, which picks the patient, the beats and the noise
    #[arg(long, default_value_t = Simulation::default().seed)]
    seed: u64,
    /// The atrial rhythm [default: af]
    #[arg(long)]
    rhythm: Option<Atria>,
    /// The conduction ratio of flutter, 2 to 4 waves per beat [default: variable]
    #[arg(long, value_name = "N")]
    conduction: Option<u8>,
    /// In a paroxysmal rhythm, the mean length of an episode, and of the time between two
    #[arg(long, value_name = "TIME", value_parser = seconds)]
    episode: Option<f64>,
    /// The number of atrial sources, 1 to 3
    #[arg(long, value_name = "N", default_value_t = Simulation::default().sources)]
    sources: usize,
    /// The frequency of the f-waves
    #[arg(long, value_name = "HZ")]
    frequency: Option<f64>,
    /// The RMS of the f-waves in V1
    #[arg(long, value_name = "MV")]
    amplitude: Option<f64>,
    /// The mean beats per minute
    #[arg(long, value_name = "N", default_value_t = Simulation::default().heart_rate_bpm)]
    heart_rate: f64,
    /// The fraction of premature ventricular beats, 0 to 0.5
    #[arg(long, value_name = "SHARE", default_value_t = Simulation::default().ectopic_share)]
    ectopic: f64,
    /// In sinus rhythm, the fraction of premature atrial beats, 0 to 0.5
    #[arg(long, value_name = "SHARE", default_value_t = Simulation::default().premature_share)]
    premature: f64,
    /// Pace the ventricles
    #[arg(long)]
    paced: bool,
    /// The RMS of the white noise
    #[arg(long, value_name = "MV", default_value_t = Simulation::default().noise_mv)]
    noise: f64,
    /// The RMS of the baseline wander
    #[arg(long, value_name = "MV", default_value_t = Simulation::default().wander_mv)]
    wander: f64,
    /// Add mains hum of this frequency
    #[arg(long, value_name = "HZ")]
    mains: Option<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
enum Atria {
    #[value(alias = "fibrillation")]
    Af,
    Flutter,
    Sinus,
    Paroxysmal,
}

impl Patient {
    fn simulation(&self) -> Result<Simulation> {
        if self.conduction.is_some() && self.rhythm != Some(Atria::Flutter) {
            return Err(Failure::usage("--conduction needs --rhythm flutter"));
        } else if self.episode.is_some() && self.rhythm != Some(Atria::Paroxysmal) {
            return Err(Failure::usage("--episode needs --rhythm paroxysmal"));
        }
        let conduction = self.conduction.map_or(Conduction::Variable, Conduction::Fixed);
        let mut it = Simulation::default();
        it.rhythm = self.rhythm.map_or(it.rhythm, |atria| match atria {
            Atria::Af => Rhythm::Fibrillation,
            Atria::Flutter => Rhythm::Flutter(conduction),
            Atria::Sinus => Rhythm::Sinus,
            Atria::Paroxysmal => Rhythm::Paroxysmal,
        });
        (it.duration_s, it.fs, it.seed) = (self.duration, self.fs, self.seed);
        (it.episode_s, it.sources) = (self.episode, self.sources);
        (it.frequency_hz, it.amplitude_mv) = (self.frequency, self.amplitude);
        (it.heart_rate_bpm, it.ectopic_share) = (self.heart_rate, self.ectopic);
        (it.noise_mv, it.wander_mv, it.mains_hz) = (self.noise, self.wander, self.mains);
        (it.premature_share, it.paced) = (self.premature, self.paced);
        Ok(it)
    }
}

impl Simulate {
    pub(crate) fn run(self) -> Result {
        let simulation = self.patient.simulation()?;
        let simulator = simulation.prepare()?;
        check_outputs([&self.output].into_iter().chain(&self.truth).chain(&self.true_beats), &[])?;
        let (fs, samples, leads) = (simulation.fs, simulator.sample_count(), STANDARD_LEADS);
        let create = |path| Writer::create(path, fs, &leads);
        let (mut ecg, mut truth) =
            (create(&self.output)?, self.truth.as_ref().map(create).transpose()?);
        truth.iter().chain([&ecg]).try_for_each(|writer| writer.check_length(samples))?;

        let (mut beats, mut episodes, mut frequency_hz) = (vec![], Vec::<[usize; 2]>::new(), None);
        for piece in console::tracked(pieces(samples, leads.len())) {
            let (start, part) = (piece.start, simulator.render(piece)?);
            ecg.push(part.recording.samples())?;
            truth.as_mut().map(|truth| truth.push(part.atrial.view())).transpose()?;
            beats.extend(part.beats.iter().map(|beat| start + beat));
            frequency_hz = frequency_hz.or(part.frequency_hz);
            for episode in part.episodes {
                match episodes.last_mut() {
                    Some([_, end]) if *end == start + episode.start => *end = start + episode.end,
                    _ => episodes.push([start + episode.start, start + episode.end]),
                }
            }
        }
        let list =
            |path| Draft::new(path, |out| beats.iter().try_for_each(|it| writeln!(out, "{it}")));
        let listing = self.true_beats.as_ref().map(list).transpose()?;
        ecg.finish()?;
        truth.map(Writer::finish).transpose()?;
        listing.map(Draft::publish).transpose()?;

        if self.json {
            return console::print_json(&json!({
                "fs_hz": fs,
                "samples": samples,
                "leads": leads,
                "frequency_hz": frequency_hz,
                "beats": beats,
                "episodes": episodes,
            }));
        }
        let waves =
            frequency_hz.map_or("no f-waves".to_owned(), |hz| format!("f-waves at {hz} Hz"));
        let (shape, beats) = (shape(leads.len(), samples, fs), count(beats.len(), "beat"));
        console::print(&format!("Wrote {}: {shape}, {beats}, {waves}", self.output.display()))
    }
}
