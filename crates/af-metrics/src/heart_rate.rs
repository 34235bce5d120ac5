use af_linalg::stats;

use crate::{finite, present};

/// A longer interval is taken for a gap in the recording.
const LONGEST_S: f64 = 5.0;

/// The rate of the ventricles and how much it varies.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct HeartRate {
    /// Beats per minute, from the mean interval.
    pub rate_bpm: f64,
    /// The standard deviation of the intervals over their mean. Needs two intervals.
    pub irregularity: Option<f64>,
    /// The root mean square of the change from one interval to the next, in seconds.
    pub rmssd_s: Option<f64>,
    /// The median size of that change over the mean interval, which a few ectopic beats leave low.
    pub median_change: Option<f64>,
}

/// The rate of beats at these times in seconds, in order.
///
/// An interval does not count if it lasts over 5 s or if a NaN between its beats marks a gap.
pub fn heart_rate(beats_s: &[f64]) -> Option<HeartRate> {
    let counted =
        |interval: f64| if interval > 0.0 && interval <= LONGEST_S { interval } else { f64::NAN };
    let intervals: Vec<f64> = beats_s.windows(2).map(|pair| counted(pair[1] - pair[0])).collect();
    let changes: Vec<f64> =
        intervals.windows(2).filter_map(|pair| finite((pair[1] - pair[0]).abs())).collect();
    let intervals = present(&intervals);
    let mean = finite(stats::mean(&intervals))?;
    Some(HeartRate {
        rate_bpm: 60.0 / mean,
        irregularity: (intervals.len() > 1).then(|| stats::variance(&intervals).sqrt() / mean),
        rmssd_s: finite(stats::rms(&changes)),
        median_change: finite(stats::median(changes) / mean),
    })
}
