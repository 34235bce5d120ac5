//! A usual detector of fibrillation from the R-R intervals, with fixed constants: the share of
//! unlike pairs among the latest intervals, over their length, unless they alternate as in bigeminy.
//!
//! It follows the scheme of Petrėnas, Marozas and Sörnmo (2015), but was not checked against their
//! paper or code.

use af_linalg::stats;
use af_rhythm::{Episode, Rhythm};

use crate::cases::Case;
use crate::figures::Call;

const WINDOW: usize = 8;
const UNLIKE_S: f64 = 0.03;
const SMOOTHING: f64 = 0.02;
const BIGEMINY: f64 = 2e-4;
const THRESHOLD: f64 = 0.725;

/// An exponential mean, forwards and backwards.
fn smoothed(mut values: Vec<f64>) -> Vec<f64> {
    let mut mean = stats::mean(&values[..values.len().min(SMOOTHING.recip() as usize)]);
    for _ in 0..2 {
        for value in &mut values {
            mean += SMOOTHING * (*value - mean);
            *value = mean;
        }
        values.reverse();
    }
    values
}

/// For each interval, whether it is in fibrillation.
fn detect(intervals: &[f64]) -> Vec<bool> {
    let count = intervals.len();
    let around = |k: usize, width: usize| {
        let start = k.saturating_sub(width / 2).min(count.saturating_sub(width));
        start..(start + width).min(count)
    };
    let each = |value: &dyn Fn(usize) -> f64| (0..count).map(value).collect::<Vec<_>>();
    let medians = each(&|k| stats::median(intervals[around(k, 3)].iter().copied()));
    let unlike = smoothed(each(&|k| {
        let near = &intervals[around(k, WINDOW)];
        let pairs = near.iter().flat_map(|a| near.iter().filter(move |b| *a - *b > UNLIKE_S));
        2.0 * pairs.count() as f64 / (near.len() * (near.len() - 1)) as f64
    }));
    let unpatterned = smoothed(each(&|k| {
        let near = around(k, WINDOW);
        (stats::mean(&medians[near.clone()]) / stats::mean(&intervals[near]) - 1.0).powi(2)
    }));
    let trend = smoothed(intervals.to_vec());
    (0..count).map(|k| unpatterned[k] >= BIGEMINY && unlike[k] / trend[k] > THRESHOLD).collect()
}

pub(crate) fn call(case: &Case) -> Call {
    let beats = &case.beats_s;
    let intervals: Vec<f64> = beats.windows(2).map(|pair| pair[1] - pair[0]).collect();
    if intervals.len() < 3 {
        return Call { rhythm: Rhythm::Unknown, episodes: Vec::new(), burden: None };
    }
    let (mut episodes, mut first) = (Vec::new(), 0);
    for run in detect(&intervals).chunk_by(|a, b| a == b) {
        let span = beats[first]..beats[first + run.len()];
        episodes.extend(run[0].then(|| Episode::new(span, Rhythm::Fibrillation)));
        first += run.len();
    }
    let burden = episodes.iter().map(Episode::duration_s).sum::<f64>() / (beats[first] - beats[0]);
    let rhythm = if burden > 0.5 { Rhythm::Fibrillation } else { Rhythm::Other };
    Call { rhythm, episodes, burden: Some(burden) }
}
