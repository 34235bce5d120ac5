//! Marks the QRS complex and the T end on the mean of like beats, where f-waves have cancelled.

use af_linalg::{Matrix, stats};

use crate::Beat;
use crate::classes::{Member, Shapes, runs};
use crate::downsampled::Downsampled;
use crate::frames::{Frames, common_energy, summit};

/// The mean beat spans this much before and after the QRS.
const BEFORE_S: f64 = 0.2;
const AFTER_S: f64 = 0.64;
/// Beats of a class are averaged in runs of at most this many, which follows changes of rate.
const RUN: usize = 32;
/// The QRS lasts while the leads move faster than this share of their top speed.
const ONSET_SPEED: f64 = 0.06;
const END_SPEED: f64 = 0.1;
/// The length of the T wave's descent.
const DESCENT_S: f64 = 0.14;
/// How far one beat's T end is expected to lie from its run's.
const T_SPREAD_S: f64 = 0.04;

pub(crate) fn mark(signal: &Downsampled, shapes: &Shapes, members: &[Member]) -> Vec<Beat> {
    let mut steps = Matrix::zeros(signal.leads.rows(), signal.leads.cols());
    for ((steps, lead), weight) in
        steps.iter_rows_mut().zip(signal.leads.iter_rows()).zip(&shapes.weights)
    {
        steps[1..]
            .iter_mut()
            .zip(lead.windows(2))
            .for_each(|(step, x)| *step = weight * (x[1] - x[0]));
    }
    let marker = Marker { signal, members, steps: Frames::new(&steps, signal.samples(1.5)) };
    let mut beats = Vec::with_capacity(members.len());
    // One fiducial point for each class, or its runs would not be aligned.
    let mut fiducials = vec![None; members.len()];
    for run in runs(members.iter().map(|member| member.class), RUN) {
        let (mean, class) = (marker.mean_beat(&run), members[run[0]].class);
        let (onset, end) = marker.qrs(&mean);
        let main = *fiducials[class].get_or_insert_with(|| mean.main_deflection(onset, end));
        let (onset, end) = (onset.min(main - 1.0), end.max(main + 1.0));
        let t_end = marker.t_end(&mean, &run, onset, end);
        let descent = mean.descent(t_end.round() as isize, marker.frames(DESCENT_S));
        beats.extend(run.into_iter().map(|k| {
            let own_t_end = marker.own_t_end(k, t_end, &descent).max(end + 1.0);
            let [qrs_onset_s, time_s, qrs_end_s, t_end_s] =
                [onset, main, end, own_t_end].map(|t| (members[k].position + t) / signal.fs);
            (k, Beat { sample: 0, time_s, class, qrs_onset_s, qrs_end_s, t_end_s })
        }));
    }
    beats.sort_by_key(|&(k, _)| k);
    let mut earliest = f64::NEG_INFINITY;
    let in_order = |(_, beat): (usize, Beat)| {
        // Beats that were supplied very close together may have changed places.
        earliest = earliest.max(beat.time_s);
        let delay = earliest - beat.time_s;
        let (qrs_end_s, t_end_s) = (beat.qrs_end_s + delay, beat.t_end_s + delay);
        Beat { time_s: earliest, qrs_end_s, t_end_s, ..beat }
    };
    beats.into_iter().map(in_order).collect()
}

fn distance(a: &[f64], b: &[f64]) -> f64 {
    common_energy(a.iter().zip(b).map(|(a, b)| a - b)).sqrt()
}

/// A stretch of all leads, frame after frame, indexed from a beat's position.
struct Wave {
    values: Vec<f64>,
    leads: usize,
    first: isize,
}

impl Wave {
    /// Adds up the steps from each frame to the next.
    fn from_steps(mut values: Vec<f64>, leads: usize, first: isize) -> Self {
        (leads..values.len()).for_each(|k| values[k] += values[k - leads]);
        Self { values, leads, first }
    }

    fn at(&self, frame: isize) -> &[f64] {
        let index =
            ((frame - self.first).max(0) as usize * self.leads).min(self.values.len() - self.leads);
        &self.values[index..][..self.leads]
    }

    fn distance(&self, a: isize, b: isize) -> f64 {
        distance(self.at(a), self.at(b))
    }

    fn baseline(&self) -> Vec<f64> {
        let sparse = |lead: usize| self.values[lead..].iter().step_by(4 * self.leads).copied();
        (0..self.leads).map(|lead| stats::median(sparse(lead))).collect()
    }

    fn main_deflection(&self, onset: f64, end: f64) -> f64 {
        summit(onset as isize..end as isize + 1, |frame| self.distance(frame, onset as isize))
    }

    /// In each lead, the area between the wave and its level at `end`, over the frames before.
    /// It is largest where a wave has just come to rest.
    fn descent(&self, end: isize, length: isize) -> Vec<f64> {
        let mut area: Vec<f64> = self.at(end).iter().map(|level| -level * length as f64).collect();
        for frame in end - length..end {
            area.iter_mut().zip(self.at(frame)).for_each(|(area, value)| *area += value);
        }
        area
    }
}

struct Marker<'a> {
    signal: &'a Downsampled,
    members: &'a [Member],
    /// Each sample less the one before. Averaging these needs no baseline.
    steps: Frames,
}

impl Marker<'_> {
    fn frames(&self, seconds: f64) -> isize {
        self.signal.samples(seconds) as isize
    }

    /// The frames from a beat until the next one begins or the signal ends.
    fn room(&self, k: usize) -> isize {
        let next = self.members.get(k + 1).map(|next| next.position as isize - self.frames(0.08));
        next.unwrap_or(self.steps.len) - self.members[k].position as isize
    }

    fn mean_beat(&self, run: &[usize]) -> Wave {
        let (first, last, leads) = (-self.frames(BEFORE_S), self.frames(AFTER_S), self.steps.leads);
        let mut counts = vec![0.0_f64; (last - first) as usize];
        let mut sum = vec![0.0; counts.len() * leads];
        for &k in run {
            let position = self.members[k].position;
            let end = (self.room(k).clamp(0, last) - first) as usize;
            let start = ((-position - first as f64) as usize).min(end);
            self.steps.add_to(
                &mut sum[start * leads..end * leads],
                position + (first + start as isize) as f64,
            );
            counts[start..end].iter_mut().for_each(|count| *count += 1.0);
        }
        // What few beats reach is mostly their f-waves, so it is shrunk.
        let few = (run.len() as f64 / 3.0).max(1.0);
        for (frame, count) in sum.chunks_exact_mut(leads).zip(counts) {
            frame.iter_mut().for_each(|step| *step /= count.max(few));
        }
        Wave::from_steps(sum, leads, first)
    }

    /// The onset and end of the QRS: where the leads, taken together, come to rest.
    fn qrs(&self, mean: &Wave) -> (f64, f64) {
        let (reach, core) = (self.frames(BEFORE_S) - 1, self.frames(0.05));
        let speeds: Vec<f64> =
            (-reach..=reach).map(|frame| mean.distance(frame, frame - 1)).collect();
        let speed = |frame: isize| speeds[(frame.clamp(-reach, reach) + reach) as usize];
        let top = (-core..=core).map(speed).fold(0.0, f64::max);
        let rest = stats::quantile(&mut speeds.clone(), 0.3);
        // A wide QRS can pause at its top, far from the baseline.
        let baseline = mean.baseline();
        let away = |frame: isize| distance(mean.at(frame), &baseline);
        let half_height = 0.5 * (-2 * core..=2 * core).map(away).fold(0.0, f64::max);
        let pause = self.frames(0.016);
        let edge = |direction: isize, share: f64, limit: isize| {
            let resting = (share * top).max(2.0 * rest).min(0.4 * top);
            let speed = |k: isize| speed(direction * k);
            let fast = (-core..=core).rev().find(|&k| speed(k) >= 0.5 * top).unwrap_or(0);
            let rests = |k: isize| (k..k + pause).all(|k| speed(k) < resting);
            let late = limit + self.frames(0.05);
            let still = (fast + 1..late)
                .find(|&k| (k >= limit || rests(k)) && away(direction * k) < half_height);
            let crossing = |k| {
                k as f64
                    - ((resting - speed(k)) / (speed(k - 1) - speed(k)).max(1e-30)).clamp(0.0, 1.0)
            };
            // A step belongs between its two frames.
            direction as f64 * still.map_or(limit as f64, crossing) - 0.5
        };
        (edge(-1, ONSET_SPEED, self.frames(0.12)), edge(1, END_SPEED, self.frames(0.14)))
    }

    fn t_end(&self, mean: &Wave, run: &[usize], onset: f64, qrs_end: f64) -> f64 {
        let intervals = run.iter().filter_map(|&k| {
            let around = &self.members[k.saturating_sub(2)..(k + 2).min(self.members.len())];
            let span = around[around.len() - 1].position - around[0].position;
            (around.len() > 1).then(|| span / (around.len() - 1) as f64 / self.signal.fs)
        });
        let interval =
            Some(stats::median(intervals)).filter(|s| s.is_finite()).unwrap_or(1.0).clamp(0.3, 1.5);
        // The rate only bounds the search, to keep it off the next P wave or flutter wave.
        let widening = (qrs_end - onset - 0.1 * self.signal.fs).max(0.0);
        let bound = |corrected: f64| {
            (onset + widening + corrected * interval.sqrt() * self.signal.fs) as isize
        };
        let length = self.frames(DESCENT_S);
        let last = bound(0.54).min(self.frames(AFTER_S));
        let first = bound(0.34).max(qrs_end as isize + length).min(last - 1);
        let rest = mean.at(last).iter().zip(mean.at(onset as isize)).map(|(a, b)| 0.5 * (a + b));
        // The area is large at the T wave's peak too, but points away from the resting level there.
        summit(first..last, |end| {
            let leads = mean.descent(end, length).into_iter().zip(mean.at(end)).zip(rest.clone());
            leads.map(|((area, level), rest)| area * (area / length as f64 + level - rest)).sum()
        })
    }

    /// One beat's T end: its own descent in the direction of the run's, weighed towards the run's end.
    fn own_t_end(&self, k: usize, usual: f64, direction: &[f64]) -> f64 {
        let (reach, length) = (self.frames(T_SPREAD_S), self.frames(DESCENT_S));
        let centre = usual.round() as isize;
        if centre + reach >= self.room(k) {
            return usual;
        }
        let position = self.members[k].position;
        let (base, first) = (position.round() as isize, centre - reach - length);
        let steps =
            self.steps.get(base + first..base + centre + reach + 1).chunks_exact(direction.len());
        let along =
            steps.map(|step| step.iter().zip(direction).map(|(a, b)| a * b).sum()).collect();
        let wave = Wave::from_steps(along, 1, first);
        let offset = base as f64 - position;
        offset
            + summit(centre - reach..centre + reach + 1, |end| {
                let area: f64 = (end - length..end).map(|t| wave.at(t)[0] - wave.at(end)[0]).sum();
                let straying = (end as f64 + offset - usual) / reach as f64;
                area.max(1e-30) * (-0.5 * straying * straying).exp()
            })
    }
}
