//! Removal of artefact sources from an ECG.

mod bands;
mod heartbeats;
mod leak;
mod sources;

use std::fmt;
use std::ops::Range;

use af_linalg::{Matrix, Rank, View, covariance, kernels, project, stats, symmetric_eigen};

use crate::error::{require, require_samples};
use crate::{Result, Warning};

/// Gaps up to this long are bridged; longer ones end a stretch.
const BRIDGED_S: f64 = 0.02;
/// Windows fade into each other over this time.
const OVERLAP_S: f64 = 1.0;
/// Beside a gap, the removal fades out over this time.
const FADE_S: f64 = 0.05;

/// Removes electrode motion, muscle noise and baseline wander, and projects the rest back.
///
/// In each window, the learning rule of [`AdaptiveIca`](crate::AdaptiveIca) passes over the
/// high-passed leads until it settles. Barros et al. leave it to the eye which source is the
/// artefact. Here a source is one if it is large between the beats, is no larger during them, and
/// does not have the spectrum of f-waves. Only the frequencies that it spoils are removed, less
/// what repeats with each beat. Wander lies below the high-pass, so it is taken from the principal
/// components of the leads below 0.5 Hz. Where nothing is large enough, no sample changes.
///
/// Whatever shares an artefact's direction and frequencies, and does not repeat with the beats,
/// goes with it. With few leads, that includes the f, P and T waves that it had buried,
/// and a warning says so.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Cleaner {
    /// The least amplitude of electrode motion, in its strongest lead, as a share of the height
    /// of the QRS complex (its root mean square over the leads). Doubled below six leads.
    pub motion_threshold: f64,
    /// The same for muscle noise.
    pub muscle_threshold: f64,
    /// The same for baseline wander.
    pub wander_threshold: f64,
    /// The sources are found anew after about so many seconds.
    pub window_s: f64,
    /// How many directions of the signal count; never more than 16.
    pub rank: Rank,
}

impl Default for Cleaner {
    fn default() -> Self {
        Self::DEFAULT
    }
}

crate::builders!(Cleaner {
    with_motion_threshold(motion_threshold: f64),
    with_muscle_threshold(muscle_threshold: f64),
    with_wander_threshold(wander_threshold: f64),
    with_window_s(window_s: f64),
    with_rank(rank: Rank),
});

/// The leads without their artefacts.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Cleaned {
    /// As the input, and missing where it was.
    pub leads: Matrix,
    /// What was taken out, in order of time.
    pub removed: Vec<Removed>,
    /// What was left in, and why.
    pub warnings: Vec<Warning>,
}

/// What a removed source looks like.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Artefact {
    /// Below 0.5 Hz.
    Wander,
    /// Mostly from 0.5 to 15 Hz.
    ElectrodeMotion,
    /// Above 15 Hz, which includes the mains.
    Muscle,
}

/// One source, removed from one stretch of time.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Removed {
    /// What it looks like.
    pub kind: Artefact,
    /// Where it was removed.
    pub samples: Range<usize>,
    /// Its root mean square in each lead, with the sign that it has there. The largest is positive.
    pub topography: Vec<f64>,
}

impl Removed {
    fn new(kind: Artefact, samples: Range<usize>, mut topography: Vec<f64>, wave: &[f64]) -> Self {
        let gain = stats::rms(wave) * crate::result::sign_of_largest(&topography);
        crate::result::scale(&mut topography, gain);
        Self { kind, samples, topography }
    }

    /// The lead that it spoilt most.
    pub fn strongest_lead(&self) -> usize {
        crate::spectra::highest(self.topography.iter().copied())
    }
}

impl fmt::Display for Artefact {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Wander => "baseline wander",
            Self::ElectrodeMotion => "electrode motion",
            Self::Muscle => "muscle or mains noise",
        })
    }
}

impl Cleaner {
    /// The default parameters.
    pub const DEFAULT: Self = Self {
        motion_threshold: 0.035,
        muscle_threshold: 0.035,
        wander_threshold: 0.12,
        window_s: 15.0,
        rank: Rank::Numerical,
    };

    /// Cleans unfiltered leads, sampled at `fs` Hz. NaN marks a missing sample.
    pub fn clean(&self, x: View<'_>, fs: f64) -> Result<Cleaned> {
        require((50.0..=1e6).contains(&fs), "cleaning takes a sampling rate of 50 Hz to 1 MHz")?;
        require(self.window_s >= 5.0, "the window must be at least 5 s long")?;
        require(self.rank != Rank::AtMost(0), "the rank must be at least 1")?;
        let thresholds = [self.motion_threshold, self.muscle_threshold, self.wander_threshold];
        require(thresholds.iter().all(|&share| share > 0.0), "a threshold must be positive")?;
        require_samples(fs.ceil() as usize, x.cols())?;
        let used: Vec<usize> = (0..x.rows()).filter(|&lead| is_usable(x.row(lead))).collect();
        match used.len() {
            0 => return Err(af_linalg::Error::Constant.into()),
            1 => return Err(crate::Error::OneChannel),
            _ => {}
        }
        let mut bridged = x.select_rows(&used);
        let stretches = bridge_gaps(&mut bridged, (BRIDGED_S * fs) as usize);

        let mut cleaned =
            Cleaned { leads: x.to_matrix(), removed: Vec::new(), warnings: Vec::new() };
        let (mut qrs_sizes, mut unsettled) = (Vec::new(), None);
        let (mut judged, mut kept, mut weakened) = (0, 0, 0);
        for window in stretches.iter().flat_map(|stretch| self.windows(stretch, x.cols(), fs)) {
            let part = bridged.view().columns(window.samples.clone());
            let Some(found) = sources::find_artefacts(self, part, fs)? else { continue };
            qrs_sizes.push(found.qrs_size);
            judged += window.own;
            kept += window.own * usize::from(found.has_inseparable);
            weakened += window.own * usize::from(found.weakens_f_waves);
            if !found.progress.converged && !found.artefacts.is_empty() {
                unsettled = Some(found.progress.iterations);
            }
            for (kind, topography, mut wave) in found.artefacts {
                window.fade(&mut wave);
                cleaned.remove(kind, window.samples.clone(), (&used, &topography), &wave);
            }
        }
        if !qrs_sizes.is_empty() {
            // Motion has slow parts of its own, which must not be left behind.
            let motion = cleaned.removed.iter().filter(|it| it.kind == Artefact::ElectrodeMotion);
            let has_motion = 2 * motion.map(|it| it.samples.len()).sum::<usize>() > x.cols();
            let threshold = if has_motion { self.motion_threshold } else { f64::INFINITY };
            let floor = threshold.min(self.wander_threshold) * stats::median(qrs_sizes);
            for (topography, wave) in wander(bridged.view(), fs, floor)? {
                cleaned.remove(Artefact::Wander, 0..x.cols(), (&used, &topography), &wave);
            }
        }
        cleaned.removed.sort_by_key(|removed| removed.samples.start);
        let seconds = |samples: usize| (samples > 0).then_some(samples as f64 / fs);
        cleaned.warnings.extend(unsettled.map(|iterations| Warning::NotConverged { iterations }));
        cleaned
            .warnings
            .extend(seconds(x.cols() - judged).map(|seconds| Warning::NotJudged { seconds }));
        cleaned.warnings.extend(seconds(kept).map(|seconds| Warning::Inseparable { seconds }));
        cleaned.warnings.extend(seconds(weakened).map(|seconds| Warning::FewLeads { seconds }));
        Ok(cleaned)
    }

    fn windows(
        &self,
        stretch: &Range<usize>,
        total: usize,
        fs: f64,
    ) -> impl Iterator<Item = Window> {
        let count = ((stretch.len() as f64 / fs / self.window_s).round() as usize).max(1);
        let (half, fade) = ((OVERLAP_S * fs / 2.0) as usize, (FADE_S * fs) as usize);
        let cut = move |k: usize| stretch.start + k * stretch.len() / count;
        // How far a window reaches beyond a cut, and how long it fades there.
        let edge = move |k: usize| match cut(k) {
            _ if 0 < k && k < count => (half, 2 * half),
            t if t == 0 || t == total => (0, 0),
            _ => (0, fade),
        };
        (0..count).map(move |k| Window {
            samples: cut(k) - edge(k).0..cut(k + 1) + edge(k + 1).0,
            own: cut(k + 1) - cut(k),
            fades: (edge(k).1, edge(k + 1).1),
        })
    }
}

struct Window {
    samples: Range<usize>,
    /// Its samples, counting half of each overlap.
    own: usize,
    fades: (usize, usize),
}

impl Window {
    fn fade(&self, wave: &mut [f64]) {
        let gains = |length: usize| (0..length).map(move |t| (t as f64 + 0.5) / length as f64);
        wave.iter_mut().zip(gains(self.fades.0)).for_each(|(value, gain)| *value *= gain);
        wave.iter_mut().rev().zip(gains(self.fades.1)).for_each(|(value, gain)| *value *= gain);
    }
}

impl Cleaned {
    fn remove(
        &mut self,
        kind: Artefact,
        samples: Range<usize>,
        (leads, shares): (&[usize], &[f64]),
        wave: &[f64],
    ) {
        let mut topography = vec![0.0; self.leads.rows()];
        for (&lead, &share) in leads.iter().zip(shares) {
            kernels::add_scaled(&mut self.leads.row_mut(lead)[samples.clone()], -share, wave);
            topography[lead] = share;
        }
        self.removed.push(Removed::new(kind, samples, topography, wave));
    }
}

/// Whether a lead is there at least half of the time, and varies.
fn is_usable(lead: &[f64]) -> bool {
    let mut present = lead.iter().filter(|value| value.is_finite());
    let is_mostly_there = 2 * present.clone().count() >= lead.len();
    is_mostly_there && present.next().is_some_and(|first| present.any(|value| value != first))
}

/// Draws a line across every gap, and returns the stretches where no lead has a long one.
fn bridge_gaps(x: &mut Matrix, longest: usize) -> Vec<Range<usize>> {
    let mut whole = vec![true; x.cols()];
    for lead in x.iter_rows_mut() {
        for gap in runs(&lead.iter().map(|value| !value.is_finite()).collect::<Vec<_>>()) {
            let before = lead[gap.start.checked_sub(1).unwrap_or(gap.end)];
            let slope = (lead.get(gap.end).unwrap_or(&before) - before) / (gap.len() + 1) as f64;
            gap.clone().for_each(|t| lead[t] = before + slope * (t + 1 - gap.start) as f64);
            if gap.len() > longest {
                whole[gap].fill(false);
            }
        }
    }
    runs(&whole)
}

fn runs(marks: &[bool]) -> Vec<Range<usize>> {
    let mut end = 0;
    let all = marks.chunk_by(|a, b| a == b).filter_map(|run| {
        end += run.len();
        run[0].then_some(end - run.len()..end)
    });
    all.collect()
}

/// The topography and the wave of each principal component of the wander that exceeds `floor`.
fn wander(x: View<'_>, fs: f64, floor: f64) -> Result<Vec<(Vec<f64>, Vec<f64>)>> {
    let mut slow = bands::below(x, bands::WANDER_HZ, fs)?;
    slow.center_rows();
    let components = symmetric_eigen(covariance(slow.view()).view())?;
    let mut found = Vec::new();
    for (direction, variance) in components.vectors.iter_rows().zip(components.values) {
        if variance.sqrt() * bands::largest(direction) > floor {
            found.push((direction.to_vec(), project(direction, slow.view())?));
        }
    }
    Ok(found)
}
