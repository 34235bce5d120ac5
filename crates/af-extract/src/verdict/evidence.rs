//! The figures that the verdict rests on.

use std::ops::Range;

use af_beats::Locked;
use af_beats::joint_fit::{Passband, Purity};
use af_linalg::{kernels, project, stats};
use af_rhythm::{Assessment, Rhythm};

use crate::measuring::Subject;
use crate::methods::{Activity, Output};
use crate::prepare::total;
use crate::{Measure, Measurement, Result};

/// An electrode has a third of its signal or more in a lead, or else none.
const LEAST_WEIGHT: f64 = 0.1;
/// A filter at 3 Hz rings for about this long before each QRS complex.
const RINGING_S: f64 = 0.12;

/// All in the best lead, but for the mean frequency.
#[derive(Debug)]
pub(crate) struct Evidence {
    pub(super) rhythm: Rhythm,
    pub(super) af_probability: Option<f64>,
    pub(super) locked: Locked,
    /// Of all methods, only the joint fit takes them out.
    pub(super) keeps_p_waves: bool,
    pub(super) beats: usize,
    /// The time that holds a signal.
    pub(super) duration_s: f64,
    pub(super) frequency_hz: Option<f64>,
    /// The highest peak in 3-12 Hz, which in flutter may be another.
    pub(super) highest_hz: Option<f64>,
    /// Over all leads: the figure that is published.
    pub(super) mean_frequency_hz: Option<f64>,
    pub(super) heart_rate_hz: Option<f64>,
    /// The median change from one interval between beats to the next, over their mean.
    pub(super) irregularity: f64,
    /// The power at the peak over the noise there.
    pub(super) prominence: f64,
    /// The correlation of the output with the ECG in the T-Q intervals.
    pub(super) agreement: Option<f64>,
    /// The size of all that is not ventricular, noise included, over that of the ECG.
    pub(super) relative_size: f64,
    /// In flutter, with the harmonics.
    pub(super) concentration: f64,
    pub(super) residue: Option<f64>,
    pub(super) tq_share: f64,
    pub(super) purity: Option<Purity>,
    pub(super) passband: Passband,
    /// An electrode whose own source is still in the signal.
    pub(super) electrode: Option<&'static str>,
    /// See [`Prepared::qrs_contrast`](crate::prepare::Prepared::qrs_contrast).
    pub(super) qrs_contrast: f64,
    /// The RMS of the signal, if this is a window with a known scale.
    pub(super) window_size_mv: Option<f64>,
    pub(super) rate_is_plausible: bool,
    pub(super) lead_is_foreign: bool,
    pub(super) lead_is_partial: bool,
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

/// An electrode that adds a source of its own to this lead, if the method has not taken it out.
fn electrode_left_in(subject: &Subject<'_>, output: &Output, lead: usize) -> Option<&'static str> {
    let electrodes = subject.prepared.electrodes.as_ref()?;
    let reaches = |&electrode: &usize| {
        kernels::dot(electrodes.weights.row(electrode), subject.weights(lead)).abs() > LEAST_WEIGHT
    };
    let electrode = match &output.activity {
        Activity::Source { topography, .. } => subject.prepared.electrode_like(topography),
        Activity::Leads(_) if output.interference.is_some() => None,
        Activity::Leads(_) => subject.noise.interfering_electrodes().iter().copied().find(reaches),
    };
    Some(electrodes.names[electrode?])
}

impl Evidence {
    pub(crate) fn gather(
        subject: &Subject<'_>,
        measured: &Measurement,
        output: &Output,
        locked: Locked,
        assessment: &Assessment,
        is_window: bool,
    ) -> Result<Self> {
        let (prepared, lead) = (subject.prepared, measured.best_lead);
        let get = |measure| measured.measures.get(measure);
        let (frequency_hz, times) = (get(Measure::DOMINANT_FREQUENCY), subject.beat_times());

        let mut ecg = project(prepared.expansion.row(lead), prepared.x.view())?;
        if let Some(removed) = &output.interference {
            kernels::add_scaled(&mut ecg, -1.0, &project(subject.weights(lead), removed.view())?);
        }
        let rings = prepared.passband.is_high_passed() || prepared.passband.is_low_passed();
        let mut quiet = subject.tq_intervals();
        for interval in quiet.iter_mut().filter(|_| rings) {
            let ringing = (RINGING_S * prepared.fs) as usize;
            interval.end = interval.end.saturating_sub(ringing).max(interval.start);
        }
        let pieces = |x: &[f64]| quiet_pieces(x, &quiet, prepared.fs);
        let (unfiltered, weights) = (subject.unfiltered(lead), subject.weights(lead));
        let concentration = match assessment.rhythm {
            Rhythm::Flutter => Measure::HARMONIC_CONCENTRATION,
            _ => Measure::SPECTRAL_CONCENTRATION,
        };
        Ok(Self {
            rhythm: assessment.rhythm,
            af_probability: assessment.af_probability,
            highest_hz: af_metrics::dominant_frequency(&measured.spectrum),
            locked,
            keeps_p_waves: subject.background.is_none(),
            beats: times.len(),
            duration_s: (prepared.x.cols() - total(&prepared.unknown(lead))) as f64 / prepared.fs,
            frequency_hz,
            mean_frequency_hz: get(Measure::MEAN_FREQUENCY),
            heart_rate_hz: get(Measure::HEART_RATE).map(|rate| rate / 60.0),
            irregularity: af_metrics::heart_rate(&times)
                .and_then(|rate| rate.median_change)
                .unwrap_or(f64::INFINITY),
            prominence: frequency_hz.map_or(0.0, |peak| subject.noise.prominence(weights, peak)),
            agreement: af_metrics::correlation(&pieces(subject.atrial.row(lead)), &pieces(&ecg)),
            relative_size: stats::rms(unfiltered) / stats::rms(prepared.x.as_slice()),
            concentration: get(concentration).unwrap_or(0.0),
            residue: get(Measure::VENTRICULAR_RESIDUE),
            tq_share: get(Measure::TQ_SHARE).unwrap_or(1.0),
            purity: frequency_hz.and_then(|peak| subject.noise.purity(weights, peak)),
            passband: prepared.passband,
            electrode: electrode_left_in(subject, output, lead),
            qrs_contrast: prepared.qrs_contrast,
            window_size_mv: (is_window && prepared.is_calibrated).then(|| stats::rms(unfiltered)),
            rate_is_plausible: prepared.rate_is_plausible,
            lead_is_foreign: prepared.is_foreign(lead),
            lead_is_partial: prepared.is_partial(lead),
        })
    }
}
