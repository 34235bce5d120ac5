//! Decides which peaks of the envelope are beats. Nothing here expects a regular rhythm.

use af_linalg::stats;

use crate::classes::Shapes;
use crate::envelope::{Levels, envelope};
use crate::prepare::Slow;

/// No two beats are closer.
const REFRACTORY_S: f64 = 0.2;
/// A peak is judged against this many blocks around it.
const CONTEXT_BLOCKS: usize = 5;
/// Within this many seconds of a peak that is this many times as high, a peak is no beat.
const SHADOWS: [(f64, f64); 2] = [(0.29, 1.5), (0.36, 2.2)];
/// Where the floor is this share of the peaks, there is only noise or a steady wave.
const HIGHEST_FLOOR: f64 = 0.4;

#[derive(Clone, Copy)]
struct Peak {
    position: usize,
    /// As a share of the beats around it.
    height: f64,
    /// The envelope between the beats around it, on the same scale.
    floor: f64,
}

impl Peak {
    /// Whether it stands well above f-waves and noise.
    fn is_sharp(&self) -> bool {
        self.height > (0.19 + 1.7 * self.floor).min(0.7)
    }
}

/// The positions of the beats in the slow signal.
pub(crate) fn detect(slow: &Slow, shapes: &Shapes) -> Vec<usize> {
    let peaks = peaks(slow);
    let lit = (0..peaks.len()).filter(|&k| !is_overshadowed(&peaks, k, slow));
    let (sharp, blunt): (Vec<Peak>, Vec<Peak>) = lit.map(|k| peaks[k]).partition(Peak::is_sharp);
    let mut beats: Vec<usize> = sharp.iter().map(|peak| peak.position).collect();
    let wide = blunt.iter().filter(|peak| is_wide_beat(peak, &beats, slow, shapes));
    let wide: Vec<usize> = wide.map(|peak| peak.position).collect();
    beats.extend(wide);
    beats.sort_unstable();
    beats
}

/// Whether a much higher peak is so near that this one is its P wave or T wave.
fn is_overshadowed(peaks: &[Peak], k: usize, slow: &Slow) -> bool {
    let peak = peaks[k];
    peaks[k.saturating_sub(1)..(k + 2).min(peaks.len())].iter().any(|other| {
        let distance = other.position.abs_diff(peak.position);
        let near = |&(seconds, ratio): &(f64, f64)| {
            distance < slow.samples(seconds) && other.height > ratio * peak.height
        };
        // A peak as high as the usual beat stays, however large an ectopic beat is next to it.
        SHADOWS.iter().any(near) && (peak.height < 0.75 || distance < slow.samples(0.26))
    })
}

/// A wide beat has little power in the QRS band, but slopes that the background lacks.
fn is_wide_beat(peak: &Peak, beats: &[usize], slow: &Slow, shapes: &Shapes) -> bool {
    let next = beats.partition_point(|&beat| beat < peak.position);
    let lag = peak.position - next.checked_sub(1).map_or(0, |last| beats[last]);
    if peak.height - peak.floor < 0.12 || lag < slow.samples(0.3) {
        return false;
    }
    let around = &beats[next.saturating_sub(4)..(next + 4).min(beats.len())];
    let usual = |energy: &dyn Fn(usize) -> f64, share: f64| {
        stats::quantile(&mut around.iter().map(|&beat| energy(beat)).collect::<Vec<_>>(), share)
            .sqrt()
    };
    let mut background = usual(&|beat| shapes.noise(beat), 0.5);
    if lag < slow.samples(0.5) {
        // A T wave comes as late after the other beats too.
        background = background.max(usual(&|beat| shapes.energy(beat + lag), 0.25));
    }
    shapes.energy(peak.position).sqrt() - background > 0.3 * usual(&|beat| shapes.energy(beat), 0.5)
}

/// The peaks that top their refractory period.
fn peaks(slow: &Slow) -> Vec<Peak> {
    let curve = envelope(slow);
    let levels = Levels::new(&curve, slow.rate);
    let count = levels.peaks.len();
    let context = |block: usize| {
        let first =
            block.saturating_sub(CONTEXT_BLOCKS / 2).min(count.saturating_sub(CONTEXT_BLOCKS));
        let around = first..(first + CONTEXT_BLOCKS).min(count);
        let beats = stats::median(levels.peaks[around.clone()].iter().copied()).max(0.25);
        let floor = stats::median(levels.floors[around].iter().copied());
        (floor < HIGHEST_FLOOR * beats).then_some((beats, floor.max(levels.floors[block])))
    };
    let contexts: Vec<_> = (0..count).map(context).collect();
    let reach = slow.samples(REFRACTORY_S);
    let tops = (0..curve.len()).filter(|&t| {
        let before = &curve[t.saturating_sub(reach)..t];
        let after = &curve[t + 1..(t + 1 + reach).min(curve.len())];
        after.first().is_none_or(|&next| next <= curve[t])
            && before.iter().rev().all(|&value| value < curve[t])
            && after.iter().all(|&value| value <= curve[t])
    });
    tops.filter_map(|position| {
        let (beats, floor) = contexts[((position as f64 / levels.block) as usize).min(count - 1)]?;
        Some(Peak { position, height: curve[position] / beats, floor: floor / beats })
    })
    .collect()
}
