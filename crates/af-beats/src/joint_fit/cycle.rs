//! The mean course from one QRS complex to the next.

use af_linalg::{Matrix, Result, gram, stats};

use super::algebra::{TINY_POWER, add_to_diagonal};
use super::extent::Extent;
use crate::Beats;
use crate::downsampled::Downsampled;

// Tuned.
/// The cycle keeps this far from the QRS complexes.
const AFTER_QRS_S: f64 = 0.03;
const BEFORE_QRS_S: f64 = 0.02;
/// It lasts as long as this share of the beats do, up to this time.
const LASTING_SHARE: f64 = 0.25;
const LONGEST_S: f64 = 1.2;
/// A shorter one tells nothing.
const SHORTEST_S: f64 = 0.12;
/// The share of the mean steps' power that is added to the noise of each lead.
const NOISE_FLOOR: f64 = 1e-5;
/// The noise of a step is part drift, which is independent from step to step, and part white noise
/// in the levels, which neighbouring steps share.
const DRIFT_SHARE: f64 = 0.25;

// Numerical.
/// Fewer beats give no scatter to judge their mean by.
const FEWEST_BEATS: usize = 3;

/// The beats of the commonest class in a signal.
pub(super) struct BeatTrain<'a> {
    pub(super) signal: &'a Downsampled,
    pub(super) extent: Extent,
    pub(super) times: Vec<f64>,
    /// Of all beats, whatever their class.
    pub(super) all_times: Vec<f64>,
}

impl<'a> BeatTrain<'a> {
    pub(super) fn new(signal: &'a Downsampled, beats: &Beats) -> Self {
        Self {
            signal,
            extent: Extent::of(beats, 0),
            times: beats.of_class(0).map(|beat| beat.time_s).collect(),
            all_times: beats.iter().map(|beat| beat.time_s).collect(),
        }
    }

    pub(super) fn leads(&self) -> usize {
        self.signal.leads.rows()
    }

    /// The time of the last sample.
    pub(super) fn duration(&self) -> f64 {
        (self.signal.leads.cols() - 1) as f64 / self.signal.fs
    }

    /// A lead at any time: Lagrange's cubic through the four nearest samples.
    pub(super) fn value(&self, lead: usize, time: f64) -> f64 {
        let (row, position) = (self.signal.leads.row(lead), time * self.signal.fs);
        let index = (position as usize).clamp(1, row.len() - 3);
        let (t, [a, b, c, d]) = (position - index as f64, [0, 1, 2, 3].map(|k| row[index + k - 1]));
        let linear = c - b / 2.0 - (2.0 * a + d) * (1.0 / 6.0);
        let quadratic = (a + c) / 2.0 - b;
        let cubic = (d - a) * (1.0 / 6.0) + (b - c) / 2.0;
        b + t * (linear + t * (quadratic + t * cubic))
    }

    /// The signal from `start` seconds after each beat until the next QRS complex, longest first.
    fn stretches(&self, start: f64, step_s: f64) -> Vec<Matrix> {
        let stretch = |&time: &f64| {
            let next =
                self.all_times.get(self.all_times.partition_point(|&other| other <= time))?;
            let length = next + self.extent.qrs_onset - BEFORE_QRS_S - time - start;
            let points = (length.min(LONGEST_S) / step_s) as usize;
            let value = |lead, k| self.value(lead, time + start + k as f64 * step_s);
            (points > 0 && time + start >= 0.0 && *next <= self.duration())
                .then(|| Matrix::from_fn(self.leads(), points, value))
        };
        let mut stretches: Vec<Matrix> = self.times.iter().filter_map(stretch).collect();
        stretches.sort_by_key(|stretch| std::cmp::Reverse(stretch.cols()));
        stretches
    }
}

/// It is held as the steps from each point to the next, which need no baseline, and keep wander
/// from making a jump where a short beat ends.
pub(super) struct Cycle {
    /// Of the points, in seconds from the beat.
    pub(super) times: Vec<f64>,
    /// The mean over the beats: steps by leads.
    pub(super) steps: Matrix,
    /// The covariance that the scatter of the beats leaves in that mean is the product of these.
    pub(super) noise_over_steps: Matrix,
    pub(super) noise_over_leads: Matrix,
}

impl Cycle {
    /// With points `step_s` apart. `None` if too few beats leave enough time before the next.
    pub(super) fn of(train: &BeatTrain<'_>, step_s: f64) -> Result<Option<Self>> {
        let (leads, start) = (train.leads(), train.extent.qrs_end + AFTER_QRS_S);
        let stretches = train.stretches(start, step_s);
        let beats = stretches.len() as f64;
        let limiting = ((LASTING_SHARE * beats) as usize).max(FEWEST_BEATS - 1);
        let points = stretches.get(limiting).map_or(0, Matrix::cols);
        if points < (SHORTEST_S / step_s).round() as usize {
            return Ok(None);
        }
        let (mut steps, mut spreads) = (Matrix::zeros(points - 1, leads), Vec::new());
        let mut noise_over_leads = Matrix::zeros(leads, leads);
        for (k, mean) in steps.iter_rows_mut().enumerate() {
            let lasting = &stretches[..stretches.partition_point(|stretch| stretch.cols() > k + 1)];
            let mut seen = Matrix::from_fn(leads, lasting.len(), |lead, beat| {
                lasting[beat][(lead, k + 1)] - lasting[beat][(lead, k)]
            });
            mean.iter_mut().zip(seen.iter_rows()).for_each(|(mean, row)| *mean = stats::mean(row));
            seen.center_rows();
            let count = lasting.len() as f64;
            let share = 1.0 / ((count - 1.0) * points as f64 * beats);
            noise_over_leads.add_scaled(share, gram(seen.view()).view())?;
            spreads.push((beats / count).sqrt());
        }
        let floor = NOISE_FLOOR * stats::rms(steps.as_slice()).powi(2) + TINY_POWER;
        add_to_diagonal(&mut noise_over_leads, floor);
        let noise_over_steps = Matrix::from_fn(points - 1, points - 1, |i, j| {
            spreads[i] * spreads[j] * [1.0 + DRIFT_SHARE, -0.5, 0.0][i.abs_diff(j).min(2)]
        });
        let times = (0..points).map(|k| start + k as f64 * step_s).collect();
        Ok(Some(Self { times, steps, noise_over_steps, noise_over_leads }))
    }
}
