//! The recordings, real or simulated, and the papers' conditioning and measures.

use std::path::Path;

use af_bss::{Concentration, Matrix};
use af_dsp::{Filter, Welch};
use af_io::ReadOptions;
use af_linalg::{Random, stats};
use af_metrics::Peak;
use af_sim::{Rhythm, Simulation};

use crate::Result;

pub(crate) const LEADS: [&str; 12] =
    ["I", "II", "III", "aVR", "aVL", "aVF", "V1", "V2", "V3", "V4", "V5", "V6"];
pub(crate) const V1: usize = 6;
/// The rate of the MIT-BIH records.
pub(crate) const MIT_FS: f64 = 360.0;

/// A 12-lead ECG.
pub(crate) struct Ecg {
    pub(crate) raw: Matrix,
    /// At 0.5-60 Hz, without the mains.
    pub(crate) twelve: Matrix,
    /// I, II and V1 to V6 of those.
    pub(crate) eight: Matrix,
    pub(crate) fs: f64,
}

pub(crate) struct Data {
    pub(crate) af: Vec<Ecg>,
    pub(crate) sinus: Vec<Ecg>,
    /// Single leads at [`MIT_FS`], with their names.
    pub(crate) holter: Vec<(String, Vec<f64>)>,
    /// Electrode motion, muscle noise and wander at [`MIT_FS`].
    pub(crate) noise: [Vec<f64>; 3],
}

impl Ecg {
    fn new(raw: Matrix, fs: f64) -> Result<Self> {
        let mut filter = Filter::bandpass(2, 0.5, 60.0_f64.min(0.45 * fs), fs)?;
        if 50.0 < 0.45 * fs {
            filter = filter.then(&Filter::notch(50.0, 30.0, fs)?);
        }
        let mut twelve = raw.clone();
        filter.zero_phase(&mut twelve, (2.0 * fs) as usize);
        Ok(Self { eight: twelve.view().select_rows(&[0, 1, 6, 7, 8, 9, 10, 11]), raw, twelve, fs })
    }

    /// The dominant frequency and the spectral concentration of a source.
    pub(crate) fn peak(&self, source: &[f64], definition: Concentration) -> Result<Peak> {
        let spectrum = Welch::for_atrial(self.fs, source.len())?.spectrum(source);
        Ok(definition.measure(&spectrum).ok_or("a source has no power in the atrial band")?)
    }
}

pub(crate) fn simulation(seed: u64, rhythm: Rhythm) -> Simulation {
    let frequency_hz = Random::new(seed).uniform(4.0, 8.0);
    Simulation::default().with_seed(seed).with_rhythm(rhythm).with_frequency_hz(frequency_hz)
}

fn twelve_leads(folder: &Path, rhythm: Rhythm) -> Result<Vec<Ecg>> {
    let mut all = Vec::new();
    if folder.is_dir() {
        let options = ReadOptions::default().with_leads(&LEADS);
        for path in af_io::find_recordings(folder)? {
            let recording = af_io::read(path, &options)?;
            if recording.samples().is_finite() {
                all.push(Ecg::new(recording.samples().to_matrix(), recording.fs())?);
            }
        }
    }
    if all.is_empty() {
        println!("No whole records in {}: simulating 30.", folder.display());
        for seed in 0..30 {
            let recording = simulation(seed, rhythm).run()?.recording;
            all.push(Ecg::new(recording.samples().to_matrix(), recording.fs())?);
        }
    }
    Ok(all)
}

fn holter(folder: &Path) -> Result<Vec<(String, Vec<f64>)>> {
    let paths = if folder.is_dir() { af_io::find_recordings(folder)? } else { Vec::new() };
    if paths.is_empty() {
        println!("No records in {}: simulating one.", folder.display());
        let mut simulation = simulation(1, Rhythm::Sinus);
        (simulation.fs, simulation.duration_s) = (MIT_FS, 60.0);
        return Ok(vec![(
            "simulated".into(),
            simulation.run()?.recording.samples().row(1).to_vec(),
        )]);
    }
    let named = |path: &std::path::PathBuf| {
        let name = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        Ok((name, af_io::read(path, &ReadOptions::default())?.samples().row(0).to_vec()))
    };
    paths.iter().map(named).collect()
}

/// A record of the noise stress test, or else peaky noise in its band.
fn noise(folder: &Path, name: &str, (low, high): (f64, f64)) -> Result<Vec<f64>> {
    let files = [format!("{}.hea", name.to_lowercase()), format!("{name}.mat")];
    if let Some(path) = files.iter().map(|file| folder.join(file)).find(|path| path.exists()) {
        let options = ReadOptions::default().with_fs(MIT_FS);
        return Ok(af_io::read(path, &options)?.samples().row(0).to_vec());
    }
    println!("No record {name} in {}: simulating it.", folder.display());
    let mut random = Random::new(1);
    let mut wave = Matrix::from_fn(1, 100_000, |_, _| random.normal().powi(7));
    Filter::bandpass(2, low, high, MIT_FS)?.zero_phase(&mut wave, 0);
    wave.scale(0.5 / stats::rms(wave.row(0)));
    Ok(wave.into_vec())
}

impl Data {
    pub(crate) fn load(folder: &Path) -> Result<Self> {
        let noise = |name, band| noise(&folder.join("noise"), name, band);
        Ok(Self {
            af: twelve_leads(&folder.join("af"), Rhythm::Fibrillation)?,
            sinus: twelve_leads(&folder.join("sinus"), Rhythm::Sinus)?,
            holter: holter(&folder.join("mitdb"))?,
            noise: [
                noise("EM", (0.5, 5.0))?,
                noise("MA", (15.0, 80.0))?,
                noise("BW", (0.05, 0.3))?,
            ],
        })
    }
}
