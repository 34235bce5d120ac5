//! Decides which peaks of the envelope are beats. Nothing here expects a regular rhythm.

use af_linalg::stats;

use crate::classes::Shapes;
use crate::envelope::{Levels, envelope};
use crate::prepare::Slow;

/// No two beats are closer.
const REFRACTORY_S: f64 = 0.2;
/// A peak's surroundings are this many blocks to either side.
const CONTEXT_BLOCKS: usize = 2;

#[derive(Clone, Copy)]
struct Peak {
    position: usize,
    /// As a share of the beats around it.
    height: f64,
}

pub(crate) fn detect(slow: &Slow, _shapes: &Shapes) -> Vec<usize> {
    let peaks = peaks(slow);
    let near = slow.samples(0.36);
    let is_beat = |k: usize| {
        let peak = peaks[k];
        let shadowed = peaks[k.saturating_sub(1)..(k + 2).min(peaks.len())].iter().any(|other| {
            other.position.abs_diff(peak.position) < near && other.height > 2.0 * peak.height
        });
        peak.height > 0.35 && !shadowed
    };
    (0..peaks.len()).filter(|&k| is_beat(k)).map(|k| peaks[k].position).collect()
}

/// The peaks that top their refractory period, wherever something stands out of the background.
fn peaks(slow: &Slow) -> Vec<Peak> {
    let curve = envelope(slow);
    let levels = Levels::new(&curve, slow.rate);
    let count = levels.peaks.len();
    let beat_heights: Vec<f64> = (0..count)
        .map(|block| {
            let first = block
                .saturating_sub(CONTEXT_BLOCKS)
                .min(count.saturating_sub(2 * CONTEXT_BLOCKS + 1));
            let around = first..(first + 2 * CONTEXT_BLOCKS + 1).min(count);
            stats::median(levels.peaks[around].iter().copied()).max(0.25)
        })
        .collect();
    let reach = slow.samples(REFRACTORY_S);
    let tops = (0..curve.len()).filter(|&t| {
        let (before, after) =
            (&curve[t.saturating_sub(reach)..t], &curve[t + 1..(t + 1 + reach).min(curve.len())]);
        after.first().is_none_or(|&next| next <= curve[t])
            && before.iter().rev().all(|&value| value < curve[t])
            && after.iter().all(|&value| value <= curve[t])
    });
    tops.map(|position| {
        let block = ((position as f64 / levels.block) as usize).min(count - 1);
        Peak { position, height: curve[position] / beat_heights[block] }
    })
    .collect()
}
