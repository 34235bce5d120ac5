//! The summary of all windows, in bounded memory.

use af_dsp::Spectrum;
use af_linalg::View;

use super::median::Medians;
use super::notices::{Notices, clock};
use super::window::{AMPLITUDES, Window, findings};
use crate::{Convergence, Error, Extraction, Measure, Message, Notice, Options, Result, Verdict};

/// The shortest stretch that is called an episode of fibrillation.
const EPISODE_S: f64 = 30.0;
/// A day of default windows has exact medians.
const MEDIAN_WINDOWS: usize = 10_000;
const LEAD_MEDIAN_WINDOWS: usize = 512;
/// Another lead takes over when it has been the best this many times as long, so that the
/// amplitude over time does not jump from lead to lead.
const TAKEOVER: f64 = 1.5;
const VERDICTS: [Verdict; 3] = [Verdict::Good, Verdict::Doubtful, Verdict::Unusable];

#[derive(Debug)]
pub(super) struct Overview {
    /// For each of [`VERDICTS`], the windows that earned it or a better one.
    tiers: [Tier; 3],
    windows: usize,
    seconds: f64,
    /// For each lead, the seconds in which it showed the f-waves best.
    votes: Vec<f64>,
    lead: Option<usize>,
    failure: Option<Error>,
    notes: Vec<Notice>,
    warnings: Notices,
    reasons: Notices,
    missing: Vec<usize>,
    mains_hz: Option<f64>,
    convergence: Convergence,
}

#[derive(Debug)]
struct Tier {
    windows: usize,
    seconds: f64,
    run_s: f64,
    longest_run_s: f64,
    overall: Medians,
    per_lead: Vec<Medians>,
    /// The sum of the windows' spectra.
    density: Vec<f64>,
    resolution: f64,
    drift: Line,
}

/// A least-squares line, by Welford's updates.
#[derive(Debug, Default)]
struct Line {
    count: f64,
    mean: (f64, f64),
    spread: f64,
    cross: f64,
}

impl Line {
    fn add(&mut self, x: f64, y: f64) {
        self.count += 1.0;
        let step = x - self.mean.0;
        self.mean.0 += step / self.count;
        self.mean.1 += (y - self.mean.1) / self.count;
        self.spread += step * (x - self.mean.0);
        self.cross += step * (y - self.mean.1);
    }

    fn slope(&self) -> Option<f64> {
        (self.spread > 0.0).then(|| self.cross / self.spread)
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
            drift: Line::default(),
        }
    }

    fn add(&mut self, window: &Window, found: &Extraction) {
        self.windows += 1;
        self.seconds += window.duration_s();
        self.run_s += window.duration_s();
        self.longest_run_s = self.longest_run_s.max(self.run_s);
        self.overall.add(&window.measures);
        self.per_lead.iter_mut().zip(&found.lead_measures).for_each(|(all, own)| all.add(own));
        // The bins follow from the rate, so all windows have the same.
        self.resolution = found.spectrum.resolution();
        self.density.resize(found.spectrum.density().len(), 0.0);
        self.density.iter_mut().zip(found.spectrum.density()).for_each(|(sum, bin)| *sum += bin);
        if let Some(frequency) = window.measures.get(Measure::DOMINANT_FREQUENCY) {
            self.drift.add(window.middle_s() / 60.0, frequency);
        }
    }

    fn mean_spectrum(&self) -> Spectrum {
        let mean = self.density.iter().map(|sum| sum / self.windows as f64);
        Spectrum::new(mean.collect(), self.resolution)
    }
}

impl Overview {
    pub(super) fn new(leads: usize) -> Self {
        Self {
            tiers: VERDICTS.map(|_| Tier::new(leads)),
            windows: 0,
            seconds: 0.0,
            votes: vec![0.0; leads],
            lead: None,
            failure: None,
            notes: Vec::new(),
            warnings: Notices::default(),
            reasons: Notices::default(),
            missing: vec![0; leads],
            mains_hz: None,
            convergence: Convergence { converged: true, iterations: 0 },
        }
    }

    pub(super) fn note(&mut self, notes: impl IntoIterator<Item = Message>) {
        self.notes.extend(notes.into_iter().map(|note| Notice::new("input", note)));
    }

    /// Windows overlap, so their own counts would not add up.
    pub(super) fn count_missing(&mut self, samples: View<'_>) {
        for (missing, row) in self.missing.iter_mut().zip(samples.iter_rows()) {
            *missing += row.iter().filter(|value| !value.is_finite()).count();
        }
    }

    /// Takes a window into account, and gives it its lead.
    pub(super) fn add(&mut self, window: &mut Window, outcome: &Result<Extraction>) {
        self.windows += 1;
        self.seconds = window.end_s;
        match outcome {
            Ok(found) => self.add_result(window, found),
            Err(error) => {
                window.reasons.iter().for_each(|why| self.warnings.add(why, window.start_s));
                // A flat start says less about the recording than any other failure.
                if matches!(self.failure, None | Some(Error::Constant)) {
                    self.failure = Some(error.clone());
                }
            }
        }
        for (tier, verdict) in self.tiers.iter_mut().zip(VERDICTS) {
            match outcome {
                Ok(found) if found.verdict <= verdict => tier.add(window, found),
                _ => tier.run_s = 0.0,
            }
        }
    }

    fn add_result(&mut self, window: &mut Window, found: &Extraction) {
        for warning in found.warnings.iter().filter(|warning| warning.code != "missing_samples") {
            self.warnings.add(warning, window.start_s);
        }
        found.reasons.iter().for_each(|reason| self.reasons.add(reason, window.start_s));
        self.mains_hz = self.mains_hz.or(found.mains_hz);
        self.convergence.converged &= found.convergence.converged;
        self.convergence.iterations = self.convergence.iterations.max(found.convergence.iterations);

        let (best, usable) = (found.best_lead, found.verdict != Verdict::Unusable);
        self.votes[best] += if usable { window.duration_s() } else { 0.0 };
        let holds = |&lead: &usize| self.votes[best] <= TAKEOVER * self.votes[lead];
        window.prefer_lead(*self.lead.insert(self.lead.filter(holds).unwrap_or(best)));
    }

    /// It is an error if no window has given a result.
    pub(super) fn check(&self) -> Result<()> {
        match self.lead {
            Some(_) => Ok(()),
            None => Err(self.failure.clone().unwrap_or(Error::NoWindow)),
        }
    }

    /// A verdict must hold for an episode or for half of the time: among the windows of a day, a
    /// few are misjudged.
    fn verdict(&self) -> (Verdict, &Tier) {
        let [good, doubtful, all] = &self.tiers;
        let lasts = |tier: &Tier| {
            tier.longest_run_s.round() >= EPISODE_S || 2.0 * tier.seconds >= self.seconds
        };
        if lasts(good) {
            (Verdict::Good, good)
        } else if lasts(doubtful) || good.windows > 0 {
            (Verdict::Doubtful, doubtful)
        } else {
            (Verdict::Unusable, all)
        }
    }

    fn reasons(&self, verdict: Verdict) -> Vec<Notice> {
        if verdict == Verdict::Good {
            return Vec::new();
        }
        let message = format!("f-waves are never clear for {EPISODE_S} s on end");
        let mut reasons = self.reasons.merged(self.windows);
        let mut codes = std::collections::BTreeSet::new();
        reasons.retain(|reason| codes.insert(reason.code.clone()));
        reasons.push(Notice::new("no_episode", message));
        reasons
    }

    fn warnings(&self, leads: &[String], verdict: Verdict, tier: &Tier) -> Vec<Notice> {
        let mut warnings = self.notes.clone();
        let gapped = leads.iter().zip(&self.missing).filter(|(_, missing)| **missing > 0);
        let names = gapped.map(|(lead, _)| lead.as_str()).collect::<Vec<_>>().join(", ");
        let subject = match self.missing.iter().sum() {
            0_usize => None,
            1 => Some("1 sample is".to_owned()),
            count => Some(format!("{count} samples are")),
        };
        warnings.extend(subject.map(|subject| {
            let message = format!("{subject} missing (in {names}), and so missing in the output");
            Notice::new("missing_samples", message)
        }));
        warnings.extend(self.warnings.merged(self.windows));
        if verdict != Verdict::Unusable && tier.windows < self.windows {
            let (left, whole) = (clock(self.seconds - tier.seconds), clock(self.seconds));
            let message = format!(
                "{left} of {whole} show no clear f-waves, and are left out of the figures; the table over time marks them"
            );
            warnings.push(Notice::new("windows_left_out", message));
        }
        warnings
    }

    /// The summary, without anything that grows with the length.
    pub(super) fn result(
        &self,
        options: &Options,
        fs: f64,
        leads: &[String],
    ) -> Result<Extraction> {
        self.check()?;
        let ((verdict, tier), best_lead) = (self.verdict(), self.lead.unwrap_or(0));
        let mut lead_measures: Vec<_> = tier.per_lead.iter().map(Medians::get).collect();
        let mut measures = tier.overall.get();
        measures.set(Measure::FREQUENCY_SLOPE, tier.drift.slope());
        for amplitude in AMPLITUDES {
            measures.set(amplitude, lead_measures[best_lead].get(amplitude));
        }
        if verdict == Verdict::Unusable {
            for own in &mut lead_measures {
                own.clone().iter().for_each(|(measure, _)| own.set(measure, None));
            }
        }
        Ok(Extraction {
            best_lead,
            mains_hz: self.mains_hz,
            spectrum: tier.mean_spectrum(),
            measures: findings(&measures, verdict),
            lead_measures,
            verdict,
            reasons: self.reasons(verdict),
            warnings: self.warnings(leads, verdict, tier),
            convergence: self.convergence,
            ..Extraction::blank(options.clone(), fs, leads.to_vec())
        })
    }
}
