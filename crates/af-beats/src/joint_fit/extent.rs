//! Where the waves of a class of beats lie.

use af_linalg::stats;

use crate::{Beat, Beats};

// Physiology: the bounds within which the marks of `Beats` are believed.
const QRS_ONSET_S: (f64, f64) = (-0.16, -0.03);
const QRS_END_S: (f64, f64) = (0.04, 0.18);
const LATEST_T_END_S: f64 = 0.65;
/// The T wave follows the interval between beats only within these bounds.
const INTERVALS_S: (f64, f64) = (0.3, 1.2);

// Tuned.
/// From the QRS end to the T end. It is generous, as at fast rates the next beat hides that end.
const SHORTEST_JT_S: f64 = 0.28;

/// Times in seconds from the beat.
#[derive(Clone, Copy, Debug)]
pub(super) struct Extent {
    pub(super) qrs_onset: f64,
    pub(super) qrs_end: f64,
    pub(super) t_end: f64,
    /// The usual time between beats of any class.
    pub(super) interval: f64,
    pub(super) has_p_wave: bool,
}

impl Extent {
    /// The median marks of a class, without a P wave. A class without beats gets the lower bounds.
    pub(super) fn of(beats: &Beats, class: usize) -> Self {
        let typical = |mark: fn(&Beat) -> f64, (low, high): (f64, f64)| {
            // Unlike `clamp`, this takes the NaN that is the median of nothing to a bound.
            stats::median(beats.of_class(class).map(|beat| mark(beat) - beat.time_s))
                .max(low)
                .min(high)
        };
        let qrs_end = typical(|beat| beat.qrs_end_s, QRS_END_S);
        let intervals = beats.windows(2).map(|pair| pair[1].time_s - pair[0].time_s);
        Self {
            qrs_onset: typical(|beat| beat.qrs_onset_s, QRS_ONSET_S),
            qrs_end,
            t_end: typical(|beat| beat.t_end_s, (qrs_end + SHORTEST_JT_S, LATEST_T_END_S)),
            interval: stats::median(intervals).max(INTERVALS_S.0).min(INTERVALS_S.1),
            has_p_wave: false,
        }
    }

    #[cfg(test)]
    pub(super) const USUAL: Self =
        Self { qrs_onset: -0.04, qrs_end: 0.05, t_end: 0.35, interval: 0.8, has_p_wave: false };
}
