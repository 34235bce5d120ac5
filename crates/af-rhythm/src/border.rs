//! The beat at which a rhythm changes.

use std::ops::Range;

use af_beats::Beat;
use af_linalg::stats;

/// A change of the log interval above this says no more: it is a premature beat or a pause.
const LARGEST_CHANGE: f64 = 0.2;
/// The spread that each of [`Cue::values`] has within one rhythm at the least.
const LEAST_SPREAD: [f64; 3] = [0.02, 0.04, 0.1];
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

    pub(crate) fn interval_s(&self) -> f64 {
        self.values[0].exp()
    }
}

/// Minus the log likelihood of these beats, if each value has a Laplace distribution of its own.
/// Its long tails let a premature beat or a pause stay with the rhythm that it is nearer to.
fn misfit(cues: &[Cue]) -> f64 {
    let of_value = |(k, least): (usize, f64)| {
        let middle = stats::median(cues.iter().map(|cue| cue.values[k]));
        let distance: f64 = cues.iter().map(|cue| (cue.values[k] - middle).abs()).sum();
        (distance / cues.len() as f64 + least).ln()
    };
    cues.len() as f64 * LEAST_SPREAD.into_iter().enumerate().map(of_value).sum::<f64>()
}

/// Where a run of beats is best parted in two.
pub(crate) struct Border {
    /// The last beat of the earlier rhythm, and the first of the later.
    pub(crate) last_s: f64,
    pub(crate) first_s: f64,
    /// The log likelihood that the parting gains, for each beat.
    pub(crate) gain: f64,
}

impl Border {
    /// The best one whose beats lie in `allowed_s`.
    pub(crate) fn find(cues: &[Cue], allowed_s: Range<f64>) -> Option<Self> {
        let whole = misfit(cues);
        let after = |count: usize| Self {
            last_s: cues[count - 1].time_s,
            first_s: cues[count].time_s,
            gain: (whole - misfit(&cues[..count]) - misfit(&cues[count..])) / cues.len() as f64,
        };
        let is_allowed = |&count: &usize| {
            allowed_s.start < cues[count - 1].time_s && cues[count].time_s < allowed_s.end
        };
        let counts = (FEWEST_BEATS..=cues.len().checked_sub(FEWEST_BEATS)?).filter(is_allowed);
        counts.map(after).max_by(|a, b| a.gain.total_cmp(&b.gain))
    }
}
