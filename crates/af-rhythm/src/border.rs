//! The beat at which a rhythm changes.

use std::ops::Range;

use af_beats::Beat;

/// A change of the log interval above this says no more: it is a premature beat or a pause.
const LARGEST_CHANGE: f64 = 0.2;
/// The spread that each of [`Cue::values`] has within one rhythm at the least.
const LEAST_SPREAD: [f64; 3] = [0.03, 0.05, 0.1];
/// Each side of a border needs this many beats to have a mean and a spread.
const FEWEST_BEATS: usize = 2;

/// What one beat shows of the rhythm since the beat before.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Cue {
    pub(crate) time_s: f64,
    /// The log of its interval, the root of that one's change, and the likeness of the P waves.
    values: [f64; 3],
}

impl Cue {
    /// Of the beats that end a known interval.
    pub(crate) fn of_beats(
        beats: &[Beat],
        intervals: &[Option<f64>],
        p_likeness: &[f64],
    ) -> Vec<Self> {
        let cue = |k: usize| {
            let own = intervals[k]?;
            // Towards the nearer neighbour, so that the first and last regular ones count as such.
            let neighbours = [intervals[k - 1], intervals.get(k + 1).copied().flatten()];
            let changes = neighbours.into_iter().flatten().map(|other| (own / other).ln().abs());
            let change = changes.fold(LARGEST_CHANGE, f64::min);
            Some(Self { time_s: beats[k].time_s, values: [own.ln(), change.sqrt(), p_likeness[k]] })
        };
        (1..beats.len()).filter_map(cue).collect()
    }
}

/// Minus the log likelihood of these beats, if each value is normal with its own mean and spread.
fn misfit(cues: &[Cue]) -> f64 {
    let of_value = |(k, least): (usize, f64)| {
        let values: Vec<f64> = cues.iter().map(|cue| cue.values[k]).collect();
        (af_linalg::stats::variance(&values) + least * least).ln()
    };
    0.5 * cues.len() as f64 * LEAST_SPREAD.into_iter().enumerate().map(of_value).sum::<f64>()
}

/// The last beat of the earlier rhythm: the one in `allowed_s` that best parts the beats in two.
pub(crate) fn place(cues: &[Cue], allowed_s: Range<f64>) -> Option<f64> {
    let splits = (FEWEST_BEATS..=cues.len().checked_sub(FEWEST_BEATS)?)
        .map(|count| (cues[count - 1].time_s, cues.split_at(count)))
        .filter(|(time, _)| allowed_s.start < *time && *time < allowed_s.end);
    let misfits = splits.map(|(time, (before, after))| (misfit(before) + misfit(after), time));
    misfits.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, time)| time)
}
