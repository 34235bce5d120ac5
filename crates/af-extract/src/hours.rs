//! A long recording, hour by hour.

use af_linalg::stats;

use crate::{Extraction, Measure, Measures, Verdict, Window};

const HOUR_S: f64 = 3600.0;
const DAY_S: f64 = 24.0 * HOUR_S;

/// The summary of one hour of a long recording, or of its part of one.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Hour {
    /// The start of its first window, in seconds from the first sample.
    pub start_s: f64,
    /// The end of its last.
    pub end_s: f64,
    /// The hour of the day, 0 to 23, if the recording's clock is known.
    pub clock_h: Option<u8>,
    /// The share of the time of known rhythm that lies in episodes.
    pub af_burden: Option<f64>,
    /// The share of the time that is `good`.
    pub good_share: f64,
    /// The medians of the [`Hour::MEASURES`].
    pub measures: Measures,
}

impl Hour {
    /// The heart rate is that of all windows, and the others are of the `good` ones in episodes.
    pub const MEASURES: &[Measure] = &[
        Measure::MEAN_FREQUENCY,
        Measure::AMPLITUDE_PEAK_TO_PEAK,
        Measure::ORGANISATION_INDEX,
        Measure::HEART_RATE,
    ];

    fn of(windows: &[Window], clock_h: Option<u8>) -> Self {
        let length = |window: &Window| window.end_s - window.start_s;
        let is_good = |window: &Window| window.verdict == Verdict::Good;
        let known = || windows.iter().filter_map(|it| Some((it.af_burden?, length(it))));
        let known_s: f64 = known().map(|(_, seconds)| seconds).sum();
        let mut measures = Measures::default();
        for &measure in Self::MEASURES {
            let counts = |window: &&Window| {
                measure == Measure::HEART_RATE || is_good(window) && window.af_burden != Some(0.0)
            };
            let values = windows.iter().filter(counts).filter_map(|it| it.measures.get(measure));
            measures.set(measure, Some(stats::median(values)));
        }
        let (start_s, end_s) = (windows[0].start_s, windows[windows.len() - 1].end_s);
        let good_s = windows.iter().filter(|it| is_good(it)).fold(0.0, |sum, it| sum + length(it));
        let in_af_s = known().fold(0.0, |sum, (share, seconds)| sum + share * seconds);
        Self {
            start_s,
            end_s,
            clock_h,
            af_burden: (known_s > 0.0).then(|| in_af_s / known_s),
            good_share: good_s / (end_s - start_s),
            measures,
        }
    }
}

impl Extraction {
    /// A summary for each hour of the clock, or else from the first sample; none for a strip.
    /// A window belongs to the hour in which its middle lies.
    pub fn hours(&self) -> Vec<Hour> {
        let clock_s =
            |it: &Window| self.start_clock_s.unwrap_or(0.0) + it.start_s.midpoint(it.end_s);
        let hour = |window: &Window| (clock_s(window) / HOUR_S).floor();
        let of_day = |window: &Window| (clock_s(window).rem_euclid(DAY_S) / HOUR_S) as u8;
        let summary = |it: &[Window]| Hour::of(it, self.start_clock_s.map(|_| of_day(&it[0])));
        self.windows.chunk_by(|a, b| hour(a) == hour(b)).map(summary).collect()
    }
}
