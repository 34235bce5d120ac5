//! Decides which peaks of the envelope are beats. Nothing here expects a regular rhythm.

use af_linalg::stats;

use crate::classes::Shapes;
use crate::downsampled::Downsampled;
use crate::envelope::envelope;
use crate::peaked_t;

/// No two beats are closer.
const REFRACTORY_S: f64 = 0.2;
/// Only a clear beat comes sooner than this after another.
const EARLIEST_S: f64 = 0.26;
/// No beat rises less above the floor, as a share of the beats around it.
const FAINTEST: f64 = 0.12;
/// A peak is judged against this many blocks around it.
const CONTEXT_BLOCKS: usize = 5;
/// Within this many seconds of a peak that is this many times as high, a peak is in doubt.
const SHADOWS: [(f64, f64); 2] = [(0.29, 1.5), (0.36, 2.0)];
/// Where the floor is this share of the peaks, there is only noise or a steady wave.
const HIGHEST_FLOOR: f64 = 0.4;

#[derive(Clone, Copy)]
struct Peak {
    position: usize,
    /// As a share of the beats around it.
    height: f64,
    /// The envelope between the beats around it, on the same scale.
    floor: f64,
    /// Whether the flank of a higher peak rises above it within the refractory period.
    is_masked: bool,
}

impl Peak {
    /// Whether it stands well above f-waves and noise.
    fn is_sharp(&self) -> bool {
        self.height > (0.19 + 1.7 * self.floor).min(0.7)
    }

    /// Whether it is so much higher, and so near, that `other` may be its P wave or T wave.
    fn overshadows(&self, other: &Self, signal: &Downsampled) -> bool {
        let within =
            |seconds: f64| self.position.abs_diff(other.position) < signal.samples(seconds);
        let shades =
            |&(seconds, ratio): &(f64, f64)| within(seconds) && self.height > ratio * other.height;
        // A peak as high as the usual beat stays, however large an ectopic beat is next to it.
        SHADOWS.iter().any(shades) && (other.height < 0.75 || within(EARLIEST_S))
    }
}

/// The positions of the beats in the downsampled signal.
pub(crate) fn detect(signal: &Downsampled, shapes: &Shapes) -> Vec<usize> {
    let peaks = without_t_waves(peaks(signal), signal);
    let (mut beats, mut doubtful) = (Vec::new(), Vec::new());
    for (k, peak) in peaks.iter().enumerate() {
        let neighbours = &peaks[k.saturating_sub(1)..(k + 2).min(peaks.len())];
        let mut shadows =
            neighbours.iter().filter(|other| other.overshadows(peak, signal)).peekable();
        if shadows.peek().is_none() && peak.is_sharp() {
            beats.push(peak.position);
        } else if peak.height - peak.floor > FAINTEST
            && shadows
                .all(|other| shapes.energy(peak.position) > 0.4 * shapes.energy(other.position))
        {
            doubtful.push(peak.position);
        }
    }
    doubtful.retain(|&position| is_wide_beat(position, &beats, signal, shapes));
    beats.extend(doubtful);
    beats.sort_unstable();
    beats
}

/// Drops masked peaks, and the T waves that are as high as beats. The beat before such a wave
/// counts as at least as high, and stays.
fn without_t_waves(mut peaks: Vec<Peak>, signal: &Downsampled) -> Vec<Peak> {
    peaks.retain(|peak| peak.height - peak.floor > FAINTEST || peak.is_sharp());
    let tops: Vec<_> = peaks.iter().map(|peak| (peak.position, peak.height)).collect();
    let mut kept: Vec<Peak> = Vec::with_capacity(peaks.len());
    for (peak, is_t_wave) in peaks.into_iter().zip(peaked_t::find(&tops, signal)) {
        match kept.last_mut() {
            Some(beat) if is_t_wave => {
                (beat.height, beat.is_masked) = (beat.height.max(peak.height), false);
            }
            _ => kept.push(peak),
        }
    }
    kept.retain(|peak| !peak.is_masked);
    kept
}

/// A wide beat has little power in the QRS band, but slopes that the background lacks.
fn is_wide_beat(position: usize, beats: &[usize], signal: &Downsampled, shapes: &Shapes) -> bool {
    let next = beats.partition_point(|&beat| beat < position);
    let lag = position - next.checked_sub(1).map_or(0, |last| beats[last]);
    // At the start, a T wave has no beat before it to give it away.
    if beats.is_empty() || lag < signal.samples(if next == 0 { 0.33 } else { EARLIEST_S }) {
        return false;
    }
    let around = &beats[next.saturating_sub(4)..(next + 4).min(beats.len())];
    let usual = stats::median(around.iter().map(|&beat| shapes.energy(beat)));
    let mut background = stats::median(around.iter().map(|&beat| shapes.noise(beat)));
    if lag < signal.samples(0.5) {
        // A T wave comes as late after the other beats too, where no QRS hides it.
        let spacious =
            around.windows(2).filter(|pair| pair[1] - pair[0] > lag + signal.samples(0.13));
        let others = spacious.map(|pair| pair[0] + lag).filter(|&other| other != position);
        background = background
            .max(others.map(|other| shapes.energy(other)).reduce(f64::min).unwrap_or(0.0));
    }
    shapes.energy(position).sqrt() - background.sqrt() > 0.3 * usual.sqrt()
}

/// The peaks that top all others in their refractory period.
fn peaks(signal: &Downsampled) -> Vec<Peak> {
    let (curve, levels) = envelope(signal);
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
    let reach = signal.samples(REFRACTORY_S);
    let near = |t: usize| t.saturating_sub(reach)..(t + 1 + reach).min(curve.len());
    let is_top = |&t: &usize| {
        (t == 0 || curve[t - 1] < curve[t]) && curve.get(t + 1).is_none_or(|&next| next <= curve[t])
    };
    // Of two that are equal, the earlier wins.
    let exceeds = |other: usize, t: usize| (curve[other], t) > (curve[t], other);
    let tops = (0..curve.len())
        .filter(is_top)
        .filter(|&t| !near(t).any(|other| exceeds(other, t) && is_top(&other)));
    tops.filter_map(|position| {
        let (beats, floor) = contexts[((position as f64 / levels.block) as usize).min(count - 1)]?;
        let is_masked = near(position).any(|other| exceeds(other, position));
        Some(Peak { position, height: curve[position] / beats, floor: floor / beats, is_masked })
    })
    .collect()
}
