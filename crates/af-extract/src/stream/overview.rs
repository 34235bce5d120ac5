//! The summary of all windows, in bounded memory.

use af_linalg::{Matrix, View};
use af_rhythm::Assessment;

use super::figures::{Figures, Tier};
use super::median::Medians;
use super::notices::{Notices, clock};
use super::window::{AMPLITUDES, Window, findings};
use crate::prepare::total;
use crate::{
    Convergence, Error, Extraction, Measure, Message, Notice, Options, Result, Rhythm, Verdict,
};

/// The shortest stretch that is called an episode of fibrillation.
const EPISODE_S: f64 = 30.0;
/// Another lead takes over when it has been the best this many times as long, so that the
/// amplitude over time does not jump from lead to lead.
const TAKEOVER: f64 = 1.5;

#[derive(Debug)]
pub(super) struct Overview {
    figures: Figures,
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

impl Overview {
    pub(super) fn new(leads: usize) -> Self {
        Self {
            figures: Figures::new(leads),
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

    /// See [`Figures::leads_count_up_to`]; `ahead` is 0 for the next window that will be added.
    pub(super) fn leads_count_up_to(&self, ahead: usize) -> Option<Verdict> {
        self.figures.leads_count_up_to(self.windows + ahead)
    }

    pub(super) fn note(&mut self, notes: impl IntoIterator<Item = Message>) {
        self.notes.extend(notes.into_iter().map(|note| Notice::new("input", note)));
    }

    /// Windows overlap, so their own counts would not add up.
    pub(super) fn count_missing(&mut self, samples: View<'_>) {
        for (missing, row) in self.missing.iter_mut().zip(samples.iter_rows()) {
            *missing += total(&af_record::gaps(row));
        }
    }

    /// Takes a window into account, and gives it its lead. Its strip starts at `origin_s`.
    pub(super) fn add(
        &mut self,
        window: &mut Window,
        outcome: &Result<Extraction>,
        assessment: &Assessment,
        origin_s: f64,
    ) {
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
        self.figures.add(window, outcome.as_ref().ok(), assessment, origin_s);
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
    fn verdict<'a>(&self, [good, doubtful, all]: &'a [Tier; 3]) -> (Verdict, &'a Tier) {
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
        let message = format!("f-waves are never clear for {EPISODE_S} s in a row");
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
        let (tiers, course) = self.figures.clone().finish();
        let ((verdict, tier), best_lead) = (self.verdict(&tiers), self.lead.unwrap_or(0));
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
        let is_flutter = course.rhythm == Rhythm::Flutter;
        let ratio = measures.get(Measure::CONDUCTION_RATIO);
        measures.set(Measure::CONDUCTION_RATIO, ratio.filter(|_| is_flutter));
        Ok(Extraction {
            rhythm: course.rhythm,
            af_probability: course.af_probability,
            af_burden: course.af_burden,
            episodes: course.episodes,
            flutter_wave: if is_flutter { tier.flutter_wave.1.clone() } else { Matrix::default() },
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
