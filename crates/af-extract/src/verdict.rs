//! Whether the figures describe f-waves. Any method finds some peak in 3-12 Hz in any input.

use af_beats::Locked;
use af_dsp::Spectrum;
use af_linalg::{View, kernels, project, stats};

use crate::measuring::{Meter, Subject};
use crate::{Measure, Measurement, Notice, Result, Verdict};

/// What the verdict rests on, all in the best lead.
#[derive(Debug)]
pub(crate) struct Evidence {
    locked: Locked,
    beats: usize,
    frequency_hz: Option<f64>,
    heart_rate_hz: Option<f64>,
    /// The median change from one interval between beats to the next, over their mean.
    irregularity: f64,
    /// The power at the peak over the noise there, which is drawn across from both sides of the band.
    prominence: f64,
    /// The correlation of the output with the ECG in the T-Q intervals.
    agreement: Option<f64>,
    /// The size of the f-waves over that of the ECG.
    relative_size: f64,
    concentration: f64,
    residue: Option<f64>,
    tq_share: f64,
}

/// The mean density from `low` to `high` Hz.
fn level(spectrum: &Spectrum, low: f64, high: f64) -> f64 {
    stats::mean(&spectrum.density()[spectrum.bins(low, high)])
}

/// Removes from a piece of signal its straight line.
fn detrend(piece: &mut [f64]) {
    let ramp: Vec<f64> =
        (0..piece.len()).map(|t| t as f64 - (piece.len() - 1) as f64 / 2.0).collect();
    let (mean, slope) =
        (stats::mean(piece), kernels::dot(piece, &ramp) / kernels::dot(&ramp, &ramp));
    piece.iter_mut().zip(ramp).for_each(|(value, t)| *value -= mean + slope * t);
}

impl Evidence {
    pub(crate) fn gather(
        subject: &Subject<'_>,
        measured: &Measurement,
        meter: &Meter,
        locked: Locked,
    ) -> Result<Self> {
        let (prepared, lead, get) =
            (subject.prepared, measured.best_lead, |measure| measured.measures.get(measure));
        let (output, frequency_hz) = (subject.slow.row(lead), get(Measure::DOMINANT_FREQUENCY));
        let times: Vec<f64> =
            subject.beats.iter().flat_map(|beats| beats.iter().map(|beat| beat.time_s)).collect();

        let ecg = project(prepared.expansion.row(lead), prepared.x.view())?;
        let quiet = subject.beats.map(|beats| prepared.tq_intervals(beats)).unwrap_or_default();
        let step = ((prepared.fs / 250.0) as usize).max(1);
        let pieces = |x: &[f64]| -> Vec<f64> {
            let long = quiet.iter().filter(|range| range.len() as f64 >= 0.12 * prepared.fs);
            let cut = long.flat_map(|range| x[range.clone()].chunks((0.5 * prepared.fs) as usize));
            let piece = |piece: &[f64]| {
                let mut piece: Vec<f64> = piece.chunks_exact(3 * step).map(stats::mean).collect();
                detrend(&mut piece);
                piece
            };
            cut.filter(|piece| piece.len() >= 12 * step).flat_map(piece).collect()
        };
        let agreement = af_metrics::correlation(&pieces(subject.atrial.row(lead)), &pieces(&ecg));

        let raw = meter
            .slow_spectrum(subject.background.map_or(output, |background| background.row(lead)))?;
        let prominence = frequency_hz.map_or(0.0, |peak| {
            let (below, above) = (level(&raw, 2.2, 3.0) * 2.0, level(&raw, 16.0, 24.0));
            let noise = below
                * (above / below).powf(((peak / 2.6).ln() / (20.0_f64 / 2.6).ln()).clamp(0.0, 1.0));
            level(&raw, peak - 0.7, peak + 0.7) / noise
        });
        let _ = View::from_row(&[]);
        Ok(Self {
            locked,
            beats: times.len(),
            frequency_hz,
            heart_rate_hz: get(Measure::HEART_RATE).map(|rate| rate / 60.0),
            irregularity: af_metrics::heart_rate(&times)
                .and_then(|rate| rate.median_change)
                .unwrap_or(0.0),
            prominence,
            agreement,
            relative_size: stats::rms(output) / stats::rms(prepared.x.as_slice()),
            concentration: get(Measure::SPECTRAL_CONCENTRATION).unwrap_or(0.0),
            residue: get(Measure::VENTRICULAR_RESIDUE),
            tq_share: get(Measure::TQ_SHARE).unwrap_or(0.0),
        })
    }

    pub(crate) fn judge(&self) -> (Verdict, Vec<Notice>) {
        (Verdict::Good, vec![Notice::new("x", format!("{self:?}"))])
    }
}
