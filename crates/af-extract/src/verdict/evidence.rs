//! The figures that the verdict rests on.

use std::ops::Range;

use af_beats::Locked;
use af_dsp::Spectrum;
use af_linalg::{kernels, project, stats};

use crate::measuring::{Meter, Subject};
use crate::{Measure, Measurement, Result};

/// All in the best lead.
#[derive(Debug)]
pub(crate) struct Evidence {
    pub(super) locked: Locked,
    pub(super) beats: usize,
    pub(super) frequency_hz: Option<f64>,
    pub(super) heart_rate_hz: Option<f64>,
    /// The median change from one interval between beats to the next, over their mean.
    pub(super) irregularity: f64,
    /// The power at the peak over the noise there.
    pub(super) prominence: f64,
    /// The correlation of the output with the ECG in the T-Q intervals.
    pub(super) agreement: Option<f64>,
    /// The size of all that is not ventricular, noise included, over that of the ECG.
    pub(super) relative_size: f64,
    pub(super) concentration: f64,
    pub(super) residue: Option<f64>,
    pub(super) tq_share: f64,
}

/// The mean density from `low` to `high` Hz.
fn level(spectrum: &Spectrum, low: f64, high: f64) -> f64 {
    stats::mean(&spectrum.density()[spectrum.bins(low, high)])
}

/// Noise falls as a power of the frequency, so its level at the peak follows from both sides.
fn prominence(spectrum: &Spectrum, peak_hz: f64) -> f64 {
    // The removal of the baseline has halved the power below the band.
    let (below, above) = (2.0 * level(spectrum, 2.2, 3.0), level(spectrum, 16.0, 24.0));
    let position = ((peak_hz / 2.6).ln() / (20.0_f64 / 2.6).ln()).clamp(0.0, 1.0);
    let noise = below.powf(1.0 - position) * above.powf(position);
    (level(spectrum, peak_hz - 0.7, peak_hz + 0.7) / noise).max(0.0)
}

/// The T-Q intervals joined, smoothed over 12 ms, and without the slopes of wander and T waves.
fn quiet_pieces(x: &[f64], quiet: &[Range<usize>], fs: f64) -> Vec<f64> {
    let step = ((0.012 * fs) as usize).max(1);
    let levelled = |piece: &[f64]| {
        let piece: Vec<f64> = piece.chunks_exact(step).map(|near| near.iter().sum()).collect();
        let middle = (piece.len() - 1) as f64 / 2.0;
        let ramp: Vec<f64> = (0..piece.len()).map(|t| t as f64 - middle).collect();
        let (mean, slope) =
            (stats::mean(&piece), kernels::dot(&piece, &ramp) / kernels::dot(&ramp, &ramp));
        piece.into_iter().zip(ramp).map(move |(value, t)| value - mean - slope * t)
    };
    let pieces = quiet.iter().flat_map(|range| x[range.clone()].chunks((0.5 * fs) as usize));
    pieces.filter(|piece| piece.len() as f64 >= 0.12 * fs).flat_map(levelled).collect()
}

impl Evidence {
    pub(crate) fn gather(
        subject: &Subject<'_>,
        measured: &Measurement,
        meter: &Meter,
        locked: Locked,
    ) -> Result<Self> {
        let (prepared, lead) = (subject.prepared, measured.best_lead);
        let get = |measure| measured.measures.get(measure);
        let (frequency_hz, times) = (get(Measure::DOMINANT_FREQUENCY), subject.beat_times());

        let ecg = project(prepared.expansion.row(lead), prepared.x.view())?;
        let quiet = subject.tq_intervals();
        let pieces = |x: &[f64]| quiet_pieces(x, &quiet, prepared.fs);
        // A noise filter makes any peak stand out, so the signal before it counts.
        let unfiltered = subject.background.unwrap_or(subject.slow).row(lead);
        let spectrum = meter.slow_spectrum(unfiltered);
        Ok(Self {
            locked,
            beats: times.len(),
            frequency_hz,
            heart_rate_hz: get(Measure::HEART_RATE).map(|rate| rate / 60.0),
            irregularity: af_metrics::heart_rate(&times)
                .and_then(|rate| rate.median_change)
                .unwrap_or(f64::INFINITY),
            prominence: frequency_hz.map_or(0.0, |peak| prominence(&spectrum, peak)),
            agreement: af_metrics::correlation(&pieces(subject.atrial.row(lead)), &pieces(&ecg)),
            relative_size: stats::rms(unfiltered) / stats::rms(prepared.x.as_slice()),
            concentration: get(Measure::SPECTRAL_CONCENTRATION).unwrap_or(0.0),
            residue: get(Measure::VENTRICULAR_RESIDUE),
            tq_share: get(Measure::TQ_SHARE).unwrap_or(1.0),
        })
    }
}
