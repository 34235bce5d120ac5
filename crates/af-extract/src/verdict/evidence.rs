//! The figures that the verdict rests on.

use std::ops::Range;

use af_beats::Locked;
use af_linalg::{kernels, project, stats};

use crate::measuring::{Meter, Subject};
use crate::{Measure, Measurement, Result};

/// All in the best lead.
#[derive(Debug)]
pub(crate) struct Evidence {
    pub(super) locked: Locked,
    /// Of all methods, only the joint fit takes them out.
    pub(super) keeps_p_waves: bool,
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
        let unfiltered = subject.unfiltered(lead);
        Ok(Self {
            locked,
            keeps_p_waves: subject.background.is_none(),
            beats: times.len(),
            frequency_hz,
            heart_rate_hz: get(Measure::HEART_RATE).map(|rate| rate / 60.0),
            irregularity: af_metrics::heart_rate(&times)
                .and_then(|rate| rate.median_change)
                .unwrap_or(f64::INFINITY),
            prominence: frequency_hz.map_or(0.0, |peak| meter.prominence(unfiltered, peak)),
            agreement: af_metrics::correlation(&pieces(subject.atrial.row(lead)), &pieces(&ecg)),
            relative_size: stats::rms(unfiltered) / stats::rms(prepared.x.as_slice()),
            concentration: get(Measure::SPECTRAL_CONCENTRATION).unwrap_or(0.0),
            residue: get(Measure::VENTRICULAR_RESIDUE),
            tq_share: get(Measure::TQ_SHARE).unwrap_or(1.0),
        })
    }
}
