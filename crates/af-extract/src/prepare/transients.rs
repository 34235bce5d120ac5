//! Spikes, steps and the recovery after them, which a filter would spread over seconds.
//!
//! Sizes are shares of the QRS complexes' height. The constants were set on the public records,
//! where they leave every QRS complex alone, and on copies with added spikes, steps and rails.

use std::ops::Range;

use af_linalg::{Matrix, kernels, stats};

use super::bridge;
use super::ranges::{merged, widened};
use super::screen::{Lead, State, extremes};
use super::spike_source::SpikeSource;

/// Abruptness is the fourth difference over this step. A spike has about its own height of it.
const STEP_S: f64 = 0.002;
/// A QRS complex has less than this share of its height within [`NEAR_S`].
const QRS_ABRUPTNESS: f64 = 0.15;
const NEAR_S: f64 = 0.016;
/// An event is this many times as abrupt as the noise within [`FLANK_S`]; a trace of it, the second.
const OVER_NOISE: (f64, f64) = (8.0, 3.0);
const FLANK_S: f64 = 0.05;
/// The least abruptness of an event that is worth repair: in most leads, and in any one.
const LEAST_EVENT: (f64, f64) = (0.03, 0.08);
const MOST_LEADS: f64 = 0.6;
/// An event lasts while it has this share of its abruptness, and reaches no further than this.
const TAIL: f64 = 0.12;
const LONGEST_REACH_S: f64 = 0.012;
/// The tail of a spike is taken out this far beyond it, where its source can be singled out.
const TAIL_S: f64 = 0.01;
/// A step changes the level by this share of its swing, and by this many times its flanks' motion.
const STEP_SWING: f64 = 0.7;
const STEP_OVER_FLANKS: f64 = 2.0;
/// A low-pass draws a step out over this long. It is then known by being larger than any QRS.
const SLOW_STEP_S: f64 = 0.024;
const SLOW_STEP: f64 = 1.2;
/// The baseline is the median over this long. A smaller change of it needs no repair.
const BASELINE_S: f64 = 0.3;
const LEAST_SHIFT: f64 = 0.15;
/// An amplifier is recovering while the baseline moves this many times as fast as usual.
const RECOVERING: f64 = 4.0;
const LONGEST_RECOVERY_S: f64 = 5.0;
/// A shorter gap may lie within one wave, so its two sides tell nothing of the baseline.
const LEVELLED_GAP_S: f64 = 0.06;
/// Long enough to hold a beat at any common rate.
const BLOCK_S: f64 = 2.0;

/// Bridges spikes, takes steps out of the baseline, and adds what cannot be mended to each lead's
/// `absent`. Returns the number of large spikes that most leads shared.
pub(super) fn repair(x: &mut Matrix, leads: &mut [Lead], fs: f64) -> usize {
    for (row, lead) in x.iter_rows_mut().zip(&*leads) {
        lead.absent.iter().for_each(|gap| row[gap.clone()].fill(f64::NAN));
    }
    let used: Vec<usize> = (0..leads.len()).filter(|&i| leads[i].state != State::Dead).collect();
    let scale = Scale { fs, height: qrs_height(x, &used, fs) };
    let mut steps = vec![Vec::new(); leads.len()];
    let (mut events, mut shared_spikes) = (scale.events(x, &used), 0);
    let shared = events.iter().filter(|event| event.leads.len() == used.len() && event.is_large);
    let shared: Vec<_> = shared.map(|event| event.samples.clone()).collect();
    if let Some(source) = SpikeSource::find(x, &used, &shared, fs) {
        shared_spikes = scale.remove_source(x, &used, &source);
        events = scale.events(x, &used);
    }
    for event in events {
        let mut is_spike = event.leads.len() == used.len() && event.is_large;
        for &lead in &event.leads {
            if scale.level_step(x.row_mut(lead), &event.samples, LEAST_SHIFT) {
                steps[lead].push(event.samples.clone());
                is_spike = false;
            } else {
                bridge::curve(x.row_mut(lead), event.samples.clone());
            }
        }
        shared_spikes += usize::from(is_spike);
    }
    for &lead in &used {
        steps[lead].extend(scale.level_slow_steps(x.row_mut(lead)));
        let long = leads[lead].absent.iter().filter(|gap| gap.len() >= scale.of(LEVELLED_GAP_S));
        steps[lead].extend(long.cloned());
        steps[lead] = scale.with_recovery(x.row(lead), &steps[lead]);
    }
    for &lead in &used {
        let gaps = merged([&leads[lead].absent[..], &steps[lead]].concat());
        gaps.iter().for_each(|gap| x.row_mut(lead)[gap.clone()].fill(f64::NAN));
        gaps.iter().for_each(|gap| scale.level_gap(x.row_mut(lead), gap));
        leads[lead].absent = gaps;
    }
    shared_spikes
}

/// The usual height of the QRS complexes, in the lead where they are largest.
fn qrs_height(x: &Matrix, used: &[usize], fs: f64) -> f64 {
    let block = (BLOCK_S * fs) as usize;
    let height = |&lead: &usize| {
        let ranges = x.row(lead).chunks(block).map(swing).filter(|range| range.is_normal());
        stats::median(ranges)
    };
    used.iter().map(height).fold(0.0, f64::max)
}

/// From the lowest finite value to the highest; 0 if there is none.
fn swing(x: &[f64]) -> f64 {
    let (low, high) = extremes(x);
    (high - low).max(0.0)
}

fn baseline(x: &[f64]) -> f64 {
    const SAMPLES: usize = 40;
    let sparse = x.iter().step_by(x.len().div_ceil(SAMPLES).max(1));
    stats::median(sparse.copied().filter(|value| value.is_finite()))
}

struct Event {
    samples: Range<usize>,
    leads: Vec<usize>,
    is_large: bool,
}

#[derive(Clone, Copy)]
struct Scale {
    fs: f64,
    height: f64,
}

impl Scale {
    fn of(self, seconds: f64) -> usize {
        ((seconds * self.fs).round() as usize).max(1)
    }

    fn abruptness(self, x: &[f64]) -> Vec<f64> {
        let (h, mut out) = (self.of(STEP_S), vec![0.0; x.len()]);
        let taps = x.iter().zip(&x[h..]).zip(&x[2 * h..]).zip(&x[3 * h..]).zip(&x[4 * h..]);
        kernels::vectorized(
            #[inline(always)]
            || {
                for (out, ((((a, b), c), d), e)) in out[2 * h..].iter_mut().zip(taps) {
                    // The maximum makes 0 of a NaN.
                    *out = ((a + e - 4.0 * (b + d)) * (1.0 / 6.0) + c).abs().max(0.0);
                }
            },
        );
        out
    }

    /// The abruptness at `t` over that of the noise around.
    fn contrast(self, abruptness: &[f64], t: usize) -> f64 {
        let (h, length) = (self.of(STEP_S), abruptness.len());
        let around = |reach: usize| widened(&(t..t + 1), reach, length);
        let (core, all) = (around(4 * h), around(4 * h + self.of(FLANK_S)));
        let flanks = abruptness[all.start..core.start].iter().chain(&abruptness[core.end..all.end]);
        let peak = abruptness[around(h)].iter().fold(0.0, |peak, &value| value.max(peak));
        peak * (all.len() - core.len()) as f64 / flanks.sum::<f64>()
    }

    /// The moments that are too abrupt for a heart, in order.
    fn events(self, x: &Matrix, used: &[usize]) -> Vec<Event> {
        let (h, length) = (self.of(STEP_S), x.cols());
        // At a low rate a QRS complex is itself abrupt.
        let qrs_share = QRS_ABRUPTNESS * h as f64 / (STEP_S * self.fs);
        let [longest_reach, qrs_reach] = [LONGEST_REACH_S, NEAR_S].map(|seconds| self.of(seconds));
        let mut peaks: Vec<(usize, usize)> = Vec::new();
        for (k, &lead) in used.iter().enumerate() {
            let own = &self.abruptness(x.row(lead));
            let near = |t: usize, reach| widened(&(t..t + 1), reach, length);
            let is_peak = |&t: &usize| {
                own[near(t, longest_reach)].iter().all(|&other| other <= own[t])
                    && own[t] > qrs_share * swing(&x.row(lead)[near(t, qrs_reach)])
                    && self.contrast(own, t) > OVER_NOISE.0
            };
            let abrupt = kernels::positions_above(own, LEAST_EVENT.0 * self.height);
            peaks.extend(abrupt.into_iter().filter(is_peak).map(|t| (k, t)));
        }
        // Most records end here, and never hold the abruptness of all leads at once.
        if peaks.is_empty() {
            return Vec::new();
        }
        let abruptness: Vec<_> = used.iter().map(|&lead| self.abruptness(x.row(lead))).collect();
        peaks.sort_by(|a, b| abruptness[b.0][b.1].total_cmp(&abruptness[a.0][a.1]));

        let (mut events, mut taken) = (Vec::new(), vec![false; length]);
        for (k, t) in peaks {
            if taken[t] {
                continue;
            }
            let shows = |&other: &usize| self.contrast(&abruptness[other], t) > OVER_NOISE.1;
            let traces: Vec<usize> = (0..used.len()).filter(shows).map(|k| used[k]).collect();
            let in_most = traces.len() as f64 >= MOST_LEADS * used.len() as f64;
            let is_large = abruptness[k][t] > LEAST_EVENT.1 * self.height;
            if (in_most && traces.len() > 2) || is_large {
                let samples = self.extent(&abruptness[k], t);
                taken[widened(&samples, 2 * h, length)].fill(true);
                // The same repair in all leads keeps the sums among the limb leads.
                events.push(Event {
                    samples,
                    leads: if in_most { used.to_vec() } else { traces },
                    is_large,
                });
            }
        }
        events.sort_by_key(|event| event.samples.start);
        events
    }

    /// Bridges the spikes in the one signal that holds them, and little of the QRS complexes, and
    /// takes the difference out of every lead. Returns their number.
    fn remove_source(self, x: &mut Matrix, used: &[usize], source: &SpikeSource) -> usize {
        // All leads have confirmed this source, so the lower limit holds.
        let keen = Self { height: self.height * LEAST_EVENT.0 / LEAST_EVENT.1, ..self };
        let (signal, mut count) = (source.signal.row(0), 0);
        let mut bridged = signal.to_vec();
        for event in keen.events(&source.signal, &[0]) {
            let samples = widened(&event.samples, self.of(TAIL_S), signal.len());
            let jump = signal[samples.end - 1] - signal[samples.start];
            if jump.abs() < STEP_SWING * swing(&signal[samples.clone()]) {
                bridge::curve(&mut bridged, samples);
                count += 1;
            }
        }
        let change = |(new, old): (&f64, &f64)| if old.is_finite() { new - old } else { 0.0 };
        let changes: Vec<f64> = bridged.iter().zip(signal).map(change).collect();
        for (&lead, &weight) in used.iter().zip(&source.pattern) {
            kernels::add_scaled(x.row_mut(lead), weight, &changes);
        }
        count
    }

    /// The samples of the event that peaks at `t`. The difference reaches beyond them.
    fn extent(self, abruptness: &[f64], t: usize) -> Range<usize> {
        let h = self.of(STEP_S);
        let reach = |side: isize| {
            let mut reach = 0;
            for k in 1..=self.of(LONGEST_REACH_S) + h {
                let value = abruptness.get(t.wrapping_add_signed(side * k as isize));
                if k <= reach + 2 * h && value.is_some_and(|&value| value > TAIL * abruptness[t]) {
                    reach = k;
                }
            }
            reach.saturating_sub(h)
        };
        t - reach(-1)..t + reach(1) + 1
    }

    /// If the level changes across these samples by `least` or more, undoes the change.
    fn level_step(self, x: &mut [f64], samples: &Range<usize>, least: f64) -> bool {
        let (Some(before), Some(&after)) = (samples.start.checked_sub(1), x.get(samples.end))
        else {
            return false;
        };
        let all = widened(samples, self.of(NEAR_S).max(2 * samples.len()), x.len());
        let flanks = swing(&x[all.start..samples.start]) + swing(&x[samples.end..all.end]);
        let jump = after - x[before];
        let is_step = jump.abs() > least * self.height
            && jump.abs() > STEP_SWING * swing(&x[before..=samples.end])
            && jump.abs() > STEP_OVER_FLANKS * flanks;
        if is_step {
            x[samples.end..].iter_mut().for_each(|value| *value -= jump);
            x[samples.clone()].fill(f64::NAN);
        }
        is_step
    }

    fn level_slow_steps(self, x: &mut [f64]) -> Vec<Range<usize>> {
        let (width, mut steps, mut t) = (self.of(SLOW_STEP_S), Vec::new(), 0);
        if swing(x) <= SLOW_STEP * self.height {
            return steps;
        }
        let change = |x: &[f64], t: usize| (x[t + width] - x[t]).abs().max(0.0);
        while t + 2 * width < x.len() {
            if change(x, t) > SLOW_STEP * self.height {
                let steepest =
                    (t..t + width).max_by(|&a, &b| change(x, a).total_cmp(&change(x, b)));
                let start = steepest.unwrap_or(t);
                let samples = widened(&(start..start + width), width / 2, x.len());
                t = samples.end;
                if self.level_step(x, &samples, SLOW_STEP) {
                    steps.push(samples);
                }
            }
            t += 1;
        }
        steps
    }

    /// Each gap, drawn out for as long as the baseline is on its way back.
    fn with_recovery(self, x: &[f64], gaps: &[Range<usize>]) -> Vec<Range<usize>> {
        if gaps.is_empty() {
            return Vec::new();
        }
        let block = self.of(BASELINE_S);
        let drift = |t: usize| match x.get(t..t + 2 * block) {
            Some(both) => (baseline(&both[..block]) - baseline(&both[block..])).abs(),
            None => f64::NAN,
        };
        let drifts = (0..x.len()).step_by(block).map(drift).filter(|drift| drift.is_finite());
        let limit = (LEAST_SHIFT * self.height).max(RECOVERING * stats::median(drifts));
        let recovered = |gap: &Range<usize>| {
            let latest = gap.end + self.of(LONGEST_RECOVERY_S);
            let mut ends = (gap.end..latest).step_by(block.div_ceil(3));
            let end = ends.find(|&t| drift(t).is_nan() || drift(t) <= limit);
            gap.start..end.unwrap_or(latest).min(x.len())
        };
        merged(gaps.iter().map(recovered).collect())
    }

    /// Has the signal go on after a long gap at the level that it had before.
    fn level_gap(self, x: &mut [f64], gap: &Range<usize>) {
        let all = widened(gap, self.of(BASELINE_S), x.len());
        let shift = baseline(&x[gap.end..all.end]) - baseline(&x[all.start..gap.start]);
        if gap.len() >= self.of(LEVELLED_GAP_S) && shift.abs() > LEAST_SHIFT * self.height {
            x[gap.end..].iter_mut().for_each(|value| *value -= shift);
        }
    }
}
