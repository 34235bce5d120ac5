//! What the removal of artefacts gains, and what it costs.

use af_bss::{Artefact, Cleaner, Matrix};
use af_dsp::Filter;
use af_linalg::{Random, kernels, stats};
use af_sim::Rhythm;

use crate::Result;
use crate::data::{Data, MIT_FS, V1, simulation};
use crate::output::{count, heading, median, row};

const LEAD_SETS: [&[usize]; 2] = [&[0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11], &[1, V1]];
const THIRD: f64 = -1.0 / 3.0;
/// What the right arm, the left leg and V1 add to each lead.
const ELECTRODES: [[f64; 12]; 3] = [
    [-1.0, -1.0, 0.0, 1.0, -0.5, -0.5, THIRD, THIRD, THIRD, THIRD, THIRD, THIRD],
    [0.0, 1.0, 1.0, -0.5, -0.5, 1.0, THIRD, THIRD, THIRD, THIRD, THIRD, THIRD],
    [0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 0.0, 0.0],
];

/// The gain on `part` of a signal that has `error` added to it, from 3 to 30 Hz.
fn gain(mut part: Matrix, mut error: Matrix) -> Result<f64> {
    let band = Filter::bandpass(2, 3.0, 30.0, MIT_FS)?;
    [&mut part, &mut error].into_iter().for_each(|x| band.zero_phase(x, 300));
    let (part, error) = (part.as_slice(), error.as_slice());
    Ok(1.0 + kernels::dot(error, part) / kernels::dot(part, part))
}

/// The fall of the noise in dB, the gain on the whole ECG, and that on its f-waves.
fn trial(seed: u64, leads: &[usize], noise: &[f64], rms_mv: f64) -> Result<[f64; 3]> {
    let simulation = simulation(seed, Rhythm::Fibrillation).with_fs(MIT_FS).with_wander_mv(0.0);
    let simulated = simulation.run()?;
    let ecg = simulated.recording.samples().select_rows(leads);
    let start = Random::new(seed).index(noise.len().saturating_sub(ecg.cols()));
    let wave = noise.get(start..start + ecg.cols()).ok_or("a noise record is under 10 s long")?;
    let (mean, scale) = (stats::mean(wave), rms_mv / stats::variance(wave).sqrt());
    let electrode = ELECTRODES[seed as usize % ELECTRODES.len()];
    let added = Matrix::from_fn(leads.len(), ecg.cols(), |k, t| {
        electrode[leads[k]] * scale * (wave[t] - mean)
    });
    let mut x = ecg.clone();
    x.add_scaled(1.0, added.view())?;
    let mut error = Cleaner::default().clean(x.view(), MIT_FS)?.leads;
    error.add_scaled(-1.0, ecg.view())?;
    let fall = 20.0 * (stats::rms(added.as_slice()) / stats::rms(error.as_slice())).log10();
    Ok([fall, gain(ecg, error.clone())?, gain(simulated.atrial.view().select_rows(leads), error)?])
}

pub(crate) fn benefit_and_harm(data: &Data) -> Result<()> {
    let columns = [
        "Noise at one electrode",
        "Leads",
        "Noise falls by (dB)",
        "Gain on the ECG",
        "Gain on the f-waves",
    ];
    heading("Cleaning: medians over 30 simulated ECGs", &columns);
    let [motion, muscle, wander] = &data.noise;
    for (name, noise, rms_mv) in [
        ("motion", motion, 0.5),
        ("motion", motion, 0.2),
        ("muscle", muscle, 0.2),
        ("wander", wander, 0.5),
    ] {
        for leads in LEAD_SETS {
            let trials = (0..30)
                .map(|seed| trial(seed, leads, noise, rms_mv))
                .collect::<Result<Vec<_>>>()?;
            let cell = |k: usize, decimals| median(trials.iter().map(|trial| trial[k]), decimals);
            row(
                &format!("{name}, {rms_mv} mV"),
                [leads.len().to_string(), cell(0, 1), cell(1, 2), cell(2, 2)],
            );
        }
    }
    heading(
        "Cleaning: the records as they are",
        &["Records", "Leads", "Unchanged", "Only wander removed"],
    );
    for (name, records) in [("sinus", &data.sinus), ("AF", &data.af)] {
        for leads in LEAD_SETS {
            let mut removed = Vec::new();
            for ecg in records {
                removed.push(
                    Cleaner::default()
                        .clean(ecg.raw.view().select_rows(leads).view(), ecg.fs)?
                        .removed,
                );
            }
            let only_wander = removed
                .iter()
                .map(|all| !all.is_empty() && all.iter().all(|it| it.kind == Artefact::Wander));
            row(
                name,
                [
                    leads.len().to_string(),
                    count(removed.iter().map(Vec::is_empty)),
                    count(only_wander),
                ],
            );
        }
    }
    Ok(())
}
