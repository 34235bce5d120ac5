use std::ops::{Deref, Range};

use af_linalg::{View, stats};

use crate::classes::{self, Shapes};
use crate::prepare::Slow;
use crate::{Error, Result, boundaries, detect};

/// One heartbeat. Times are in seconds from the first sample, and lie outside the signal where
/// an edge cuts the beat.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Beat {
    /// The sample nearest to the main deflection of the QRS, or the one that the caller gave.
    pub sample: usize,
    /// The main deflection, aligned within the class to a fraction of a sample.
    pub time_s: f64,
    /// Beats of one shape and size share a class. 0 is the commonest, 1 the next, and so on.
    pub class: usize,
    /// The start of the QRS complex.
    pub qrs_onset_s: f64,
    /// The end of the QRS complex.
    pub qrs_end_s: f64,
    /// The end of the T wave. At fast rates it may come after the next beat's onset.
    pub t_end_s: f64,
}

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
        let slow = Slow::new(x, fs)?;
        let shapes = Shapes::new(&slow);
        let positions = detect::detect(&slow, &shapes);
        let mut beats = boundaries::mark(&slow, &shapes, &classes::classify(&shapes, &positions));
        for beat in &mut beats {
            beat.sample = ((beat.time_s * fs).round() as usize).min(x.cols() - 1);
        }
        // Two peaks of one wide QRS can align to the same sample, and take a class with them.
        beats.dedup_by_key(|beat| beat.sample);
        classes::rank(&mut beats, |beat| &mut beat.class);
        Ok(Self { beats, fs, sample_count: x.cols() })
    }

    /// Classes, aligns and marks the beats at these samples, each within about 60 ms of its QRS.
    /// They may come in any order, and a repeated one counts once.
    pub fn describe(x: View<'_>, fs: f64, samples: &[usize]) -> Result<Self> {
        let slow = Slow::new(x, fs)?;
        let mut samples = samples.to_vec();
        samples.sort_unstable();
        samples.dedup();
        if let Some(&sample) = samples.last().filter(|&&last| last >= x.cols()) {
            return Err(Error::BeatOutside { sample, samples: x.cols() });
        }
        let shapes = Shapes::new(&slow);
        let positions: Vec<usize> = samples.iter().map(|sample| sample / slow.step).collect();
        let mut beats = boundaries::mark(&slow, &shapes, &classes::classify(&shapes, &positions));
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

/// The indices of the beats, class by class, in equal runs of at most `longest` successive beats.
pub(crate) fn runs(classes: impl Iterator<Item = usize>, longest: usize) -> Vec<Vec<usize>> {
    let mut order: Vec<(usize, usize)> = classes.zip(0..).collect();
    order.sort_unstable();
    let classes = order.chunk_by(|a, b| a.0 == b.0);
    let runs = classes.flat_map(|class| {
        let count = class.len().div_ceil(longest);
        (0..count).map(move |k| &class[k * class.len() / count..(k + 1) * class.len() / count])
    });
    runs.map(|run| run.iter().map(|&(_, index)| index).collect()).collect()
}

impl Deref for Beats {
    type Target = [Beat];

    fn deref(&self) -> &[Beat] {
        &self.beats
    }
}
