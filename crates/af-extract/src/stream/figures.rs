//! The figures of a long recording, gathered from the windows of its episodes.

use std::collections::VecDeque;

use af_dsp::Spectrum;
use af_linalg::Matrix;
use af_rhythm::{Assessment, Course, EpisodeFinder};

use super::median::Medians;
use super::window::Window;
use crate::{Extraction, Measure, Rhythm, Verdict};

/// A day of default windows has exact medians.
const MEDIAN_WINDOWS: usize = 10_000;
const LEAD_MEDIAN_WINDOWS: usize = 512;
const VERDICTS: [Verdict; 3] = [Verdict::Good, Verdict::Doubtful, Verdict::Unusable];

#[derive(Clone, Debug)]
pub(super) struct Figures {
    /// One for each of [`VERDICTS`]. Outside an episode, a window counts as unusable.
    tiers: [Tier; 3],
    finder: EpisodeFinder,
    /// The windows of which the finder has not yet said whether they are in an episode.
    waiting: VecDeque<Option<(Window, Extraction)>>,
    /// The windows before those.
    counted: usize,
}

impl Figures {
    pub(super) fn new(leads: usize) -> Self {
        let tiers = VERDICTS.map(|_| Tier::new(leads));
        Self { tiers, finder: EpisodeFinder::default(), waiting: VecDeque::new(), counted: 0 }
    }

    /// The worst verdict under which each lead's measures in a window can still reach a median.
    /// An `unusable` result shows none.
    pub(super) fn leads_count_up_to(&self, number: usize) -> Option<Verdict> {
        let usable =
            self.tiers.iter().zip(VERDICTS).filter(|&(_, verdict)| verdict != Verdict::Unusable);
        usable.filter(|(tier, _)| tier.per_lead[0].takes(number)).map(|(_, verdict)| verdict).max()
    }

    /// `found` is the result of the strip that starts at `origin_s`, unless that failed.
    pub(super) fn add(
        &mut self,
        window: &Window,
        found: Option<&Extraction>,
        assessment: &Assessment,
        origin_s: f64,
    ) {
        let without_samples =
            |found: &Extraction| Extraction { atrial: Matrix::default(), ..found.clone() };
        self.waiting.push_back(found.map(|found| (window.clone(), without_samples(found))));
        let frequency = window.measures.get(Measure::MEAN_FREQUENCY);
        let span_s = window.start_s..window.end_s;
        let decisions = self.finder.push(span_s, origin_s, assessment, frequency);
        self.count(decisions);
    }

    fn count(&mut self, decisions: Vec<bool>) {
        for (waiting, in_episode) in self.waiting.drain(..decisions.len()).zip(decisions) {
            for (tier, verdict) in self.tiers.iter_mut().zip(VERDICTS) {
                let earned =
                    |window: &Window| if in_episode { window.verdict } else { Verdict::Unusable };
                match &waiting {
                    Some((window, found)) if earned(window) <= verdict => {
                        tier.add(self.counted, window, found)
                    }
                    _ => tier.run_s = 0.0,
                }
            }
            self.counted += 1;
        }
    }

    /// The tiers from good to unusable and the course, if the recording ended here.
    pub(super) fn finish(mut self) -> ([Tier; 3], Course) {
        let (decisions, course) = std::mem::take(&mut self.finder).finish();
        self.count(decisions);
        (self.tiers, course)
    }
}

/// The sums over the windows that earned one verdict or a better one.
#[derive(Clone, Debug)]
pub(super) struct Tier {
    pub(super) windows: usize,
    pub(super) seconds: f64,
    run_s: f64,
    pub(super) longest_run_s: f64,
    pub(super) overall: Medians,
    pub(super) per_lead: Vec<Medians>,
    /// The sum of the windows' spectra.
    density: Vec<f64>,
    resolution: f64,
    pub(super) drift: Drift,
    /// That of the surest window in flutter, with its probability.
    pub(super) flutter_wave: (Option<f64>, Matrix),
}

/// The windows' frequencies over time. Beyond its capacity it keeps every second, then every fourth, ...
#[derive(Clone, Debug, Default)]
pub(super) struct Drift {
    points: Vec<(f64, f64)>,
    seen: usize,
    halvings: u32,
}

impl Drift {
    /// The slope takes every pair of points.
    const CAPACITY: usize = 512;

    fn add(&mut self, time_s: f64, frequency_hz: f64) {
        if self.seen == Self::CAPACITY << self.halvings {
            self.points = self.points.iter().copied().step_by(2).collect();
            self.halvings += 1;
        }
        if self.seen.is_multiple_of(1 << self.halvings) {
            self.points.push((time_s, frequency_hz));
        }
        self.seen += 1;
    }

    pub(super) fn slope(&self) -> Option<f64> {
        crate::frequencies::drift(&self.points)
    }
}

impl Tier {
    fn new(leads: usize) -> Self {
        let all = || Measure::ALL.iter().copied();
        let per_lead = Medians::new(all().filter(|measure| measure.per_lead), LEAD_MEDIAN_WINDOWS);
        Self {
            windows: 0,
            seconds: 0.0,
            run_s: 0.0,
            longest_run_s: 0.0,
            overall: Medians::new(all(), MEDIAN_WINDOWS),
            per_lead: vec![per_lead; leads],
            density: Vec::new(),
            resolution: 0.0,
            drift: Drift::default(),
            flutter_wave: Default::default(),
        }
    }

    fn add(&mut self, number: usize, window: &Window, found: &Extraction) {
        self.windows += 1;
        self.seconds += window.duration_s();
        self.run_s += window.duration_s();
        self.longest_run_s = self.longest_run_s.max(self.run_s);
        self.overall.add(number, &window.measures);
        self.per_lead
            .iter_mut()
            .zip(&found.lead_measures)
            .for_each(|(all, own)| all.add(number, own));
        // The bins follow from the rate, so all windows have the same.
        self.resolution = found.spectrum.resolution();
        self.density.resize(found.spectrum.density().len(), 0.0);
        self.density.iter_mut().zip(found.spectrum.density()).for_each(|(sum, bin)| *sum += bin);
        if let Some(frequency) = window.measures.get(Measure::DOMINANT_FREQUENCY) {
            self.drift.add(window.middle_s(), frequency);
        }
        if found.rhythm == Rhythm::Flutter && found.af_probability > self.flutter_wave.0 {
            self.flutter_wave = (found.af_probability, found.flutter_wave.clone());
        }
    }

    pub(super) fn mean_spectrum(&self) -> Spectrum {
        let mean = self.density.iter().map(|sum| sum / self.windows as f64);
        Spectrum::new(mean.collect(), self.resolution)
    }
}
