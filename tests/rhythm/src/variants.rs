//! What the labelled recordings hold too little of: few leads, noise, filters, and flutter of all rates.

use std::path::Path;

use af_dsp::{Filter, Resampler};
use af_extract::Recording;
use af_io::ReadOptions;
use af_linalg::{Matrix, Random, kernels, stats};
use af_sim::Conduction::{Fixed, Variable, Wenckebach};
use af_sim::{Rhythm, Simulation};

use crate::Result;
use crate::cases::{Case, Set};

const NOISE_FS: f64 = 360.0;
/// The range of the added noise's RMS, in mV.
const NOISE_MV: (f64, f64) = (0.02, 0.15);
const SHORT_S: f64 = 5.0;
const HIGH_PASS_HZ: (f64, f64) = (1.0, 3.5);
const LEAD_SETS: [&[&str]; 5] = [&["II", "V1"], &["II"], &["V1"], &["I", "II"], &["II", "V5"]];
const SIMULATIONS: u64 = 1000;

/// Electrode motion and muscle noise, from the MIT-BIH Noise Stress Test.
pub(crate) struct Noise {
    records: Vec<Matrix>,
    random: Random,
}

impl Noise {
    pub(crate) fn read(data: &Path) -> Result<Self> {
        let options = ReadOptions::default().with_fs(NOISE_FS);
        let read = |name| Ok(af_io::read(data.join("noise").join(name), &options)?.into_samples());
        let records = ["EM.mat", "MA.mat"].into_iter().map(read).collect::<Result<_>>()?;
        Ok(Self { records, random: Random::new(1) })
    }

    /// One or two leads of a 12-lead strip, as they are and with noise, and all of them
    /// high-passed, or cut short. They are the same patient.
    pub(crate) fn variants(&mut self, whole: &Case, ecg: &Recording) -> Result<[Case; 4]> {
        let few = ecg.select(LEAD_SETS[self.random.index(LEAD_SETS.len())])?;
        let record = &self.records[self.random.index(self.records.len())];
        let length = (few.duration_s() * NOISE_FS) as usize;
        let start = self.random.index(record.cols() - length);
        let piece = record.view().columns(start..start + length);
        let mut noise =
            Resampler::near(NOISE_FS, few.fs())?.apply_to_length(piece, few.sample_count());
        noise.center_rows();
        let size = self.random.uniform(NOISE_MV.0, NOISE_MV.1);
        let mut samples = few.samples().to_matrix();
        for (row, noise) in samples.iter_rows_mut().zip(noise.iter_rows()) {
            kernels::add_scaled(row, size / stats::rms(noise), noise);
        }
        let noisy = Recording::new(samples, few.fs())?.with_leads(few.leads())?;
        let mut samples = ecg.samples().to_matrix();
        let edge = self.random.uniform(HIGH_PASS_HZ.0, HIGH_PASS_HZ.1);
        let filter = Filter::highpass(2 + 2 * self.random.index(2), edge, ecg.fs())?;
        filter.zero_phase_mirrored(&mut samples, ecg.fs() as usize);
        let filtered = Recording::new(samples, ecg.fs())?.with_leads(ecg.leads())?;
        let short = ecg.slice(0..(SHORT_S * ecg.fs()) as usize)?;
        let case = |set, ecg| Case::new(set, &whole.name, &whole.patient, &whole.label, ecg);
        Ok([
            case(Set::FewerLeads, &few)?,
            case(Set::Noisy, &noisy)?,
            case(Set::HighPassed, &filtered)?,
            case(Set::Short, &short)?,
        ])
    }
}

/// Half in sinus rhythm, and the rest in fibrillation or flutter.
pub(crate) fn simulated() -> Result<Vec<Case>> {
    let mut random = Random::new(2);
    let case = |number: u64| {
        // The seeds are not those of the tests.
        let mut it = Simulation::default().with_seed(10_000 + number).with_fs(250.0);
        it.duration_s = [6.0, 10.0, 10.0, 13.0, 30.0][random.index(5)];
        it.noise_mv = random.uniform(0.003, 0.02);
        it.ectopic_share = [0.0, 0.0, 0.1][random.index(3)];
        let label = ["af", "flutter", "sinus", "sinus"][number as usize % 4];
        it.heart_rate_bpm = random.uniform(45.0, if label == "af" { 180.0 } else { 150.0 });
        match label {
            "af" => {
                it.frequency_hz = Some(random.uniform(4.5, 9.0));
                it.amplitude_mv = Some(random.uniform(0.015, 0.08));
            }
            "flutter" => {
                let conductions = [Fixed(2), Fixed(3), Fixed(4), Variable, Wenckebach];
                it.rhythm = Rhythm::Flutter(conductions[random.index(conductions.len())]);
                it.frequency_hz = Some(random.uniform(2.5, 5.8));
                it.amplitude_mv = Some(random.uniform(0.04, 0.12));
            }
            _ => {
                (it.rhythm, it.premature_share) = (Rhythm::Sinus, [0.0, 0.0, 0.2][random.index(3)])
            }
        }
        it.paced = label != "flutter" && random.index(4) == 0;
        if it.paced {
            it.heart_rate_bpm = random.uniform(55.0, 90.0);
        }
        let label = if it.paced && label == "af" { "paced-af" } else { label };
        let mut ecg = it.run()?.recording;
        if let Some(leads) = LEAD_SETS.get(random.index(2 * LEAD_SETS.len())) {
            ecg = ecg.select(leads)?;
        }
        let name = format!("simulated-{number}");
        Case::new(Set::Simulated, &name, &name, label, &ecg)
    };
    (0..SIMULATIONS).map(case).collect()
}
