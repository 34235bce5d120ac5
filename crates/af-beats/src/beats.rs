use std::ops::{Deref, Range};

use af_linalg::{View, stats};

use crate::classes::{self, Shapes};
use crate::prepare::{prepare, step};
use crate::{Beat, Error, Result, boundaries, detect};

/// The beats of a signal, in order. It is also a slice of [`Beat`].
#[derive(Clone, Debug, PartialEq)]
pub struct Beats {
    beats: Vec<Beat>,
    fs: f64,
    pub(crate) sample_count: usize,
}

impl Beats {
    /// Finds the beats in all leads together. A flat signal has none.
    pub fn find(x: View<'_>, fs: f64) -> Result<Self> {
        let signal = prepare(x, fs)?;
        let shapes = Shapes::new(&signal);
        let positions = detect::detect(&signal, &shapes);
        let mut beats = boundaries::mark(&signal, &shapes, &classes::classify(&shapes, &positions));
        for beat in &mut beats {
            beat.sample = ((beat.time_s * fs).round() as usize).min(x.cols() - 1);
        }
        merge_coincident(&mut beats);
        Ok(Self { beats, fs, sample_count: x.cols() })
    }

    /// Classes, aligns and marks the beats at these samples, each within about 60 ms of its QRS.
    /// They may come in any order, and a repeated one counts once.
    pub fn describe(x: View<'_>, fs: f64, samples: &[usize]) -> Result<Self> {
        let signal = prepare(x, fs)?;
        let mut samples = samples.to_vec();
        samples.sort_unstable();
        samples.dedup();
        if let Some(&sample) = samples.last().filter(|&&last| last >= x.cols()) {
            return Err(Error::BeatOutside { sample, samples: x.cols() });
        }
        let shapes = Shapes::new(&signal);
        let positions: Vec<usize> = samples.iter().map(|sample| sample / step(fs)).collect();
        let mut beats = boundaries::mark(&signal, &shapes, &classes::classify(&shapes, &positions));
        beats.iter_mut().zip(samples).for_each(|(beat, sample)| beat.sample = sample);
        Ok(Self { beats, fs, sample_count: x.cols() })
    }

    /// The sampling rate of the signal in Hz.
    pub fn fs(&self) -> f64 {
        self.fs
    }

    /// The number of classes. Each has at least one beat.
    pub fn class_count(&self) -> usize {
        self.iter().map(|beat| beat.class + 1).max().unwrap_or(0)
    }

    pub(crate) fn of_class(&self, class: usize) -> impl Iterator<Item = &Beat> {
        self.iter().filter(move |beat| beat.class == class)
    }

    /// The samples from each T end to the next QRS onset, where the ventricles are silent.
    ///
    /// The first starts late enough to miss the T wave of a beat just before the signal.
    /// Without beats, the whole signal is one interval.
    pub fn tq_intervals(&self) -> Vec<Range<usize>> {
        let sample = |time: f64| ((time * self.fs).ceil() as usize).min(self.sample_count);
        let unseen = stats::median(self.iter().map(|beat| beat.t_end_s - beat.qrs_end_s));
        let mut start = if self.is_empty() { 0 } else { sample(unseen) };
        let mut intervals = Vec::with_capacity(self.len() + 1);
        for beat in self.iter() {
            intervals.push(start..sample(beat.qrs_onset_s));
            start = start.max(sample(beat.t_end_s));
        }
        intervals.push(start..self.sample_count);
        intervals.retain(|interval| !interval.is_empty());
        intervals
    }
}

/// Two peaks of one wide QRS can align to the same sample. The one that goes may empty its class.
fn merge_coincident(beats: &mut Vec<Beat>) {
    beats.dedup_by_key(|beat| beat.sample);
    classes::rank(beats, |beat| &mut beat.class);
}

impl Deref for Beats {
    type Target = [Beat];

    fn deref(&self) -> &[Beat] {
        &self.beats
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_class_that_loses_its_only_beat_leaves_no_hole() {
        let beat = |(sample, class)| Beat {
            sample,
            class,
            time_s: 0.0,
            qrs_onset_s: 0.0,
            qrs_end_s: 0.0,
            t_end_s: 0.0,
        };
        let mut beats = [(10, 0), (50, 0), (50, 1), (90, 2)].map(beat).to_vec();
        merge_coincident(&mut beats);
        assert_eq!(beats, [(10, 0), (50, 0), (90, 1)].map(beat));
    }
}
