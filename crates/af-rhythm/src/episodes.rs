//! From the rhythm of successive stretches to episodes, in one pass.
//!
//! The stretches are labelled by the Viterbi path of two states, in an episode or not, with a cost
//! for each change. With two states only the difference of their scores matters. Once that exceeds
//! the cost, no later stretch can alter the path so far, and the stretches that waited are decided.

use std::collections::{BTreeMap, VecDeque};
use std::ops::Range;

use crate::border::{Border, Cue};
use crate::{Assessment, Rhythm};

// Chosen on the annotated Holters of the public data.
/// A stretch of this length counts with its log odds, up to this size.
const UNIT_S: f64 = 10.0;
const MOST_LOG_ODDS: f64 = 5.0;
/// Taken off the log odds, as a day gives a false episode more chances than a strip does.
const DOUBT: f64 = 0.4;
/// The log odds that a change of state costs, where the beats show none and where they show a plain
/// one, and the gain of a [`Border`] in those two cases. An episode has to pay for two changes.
const CHANGE_COST: (f64, f64) = (5.0, 1.5);
const ABRUPT_GAIN: (f64, f64) = (0.3, 0.8);
/// A border may move this far to a beat, judged by the beats this far around it.
const BORDER_REACH_S: f64 = 10.0;
const BORDER_CONTEXT_S: f64 = 15.0;

/// An unknown rhythm ends an episode when it lasts as long as a clinical episode does.
const LONGEST_UNKNOWN_S: f64 = 30.0;
/// No stretch waits longer for its decision, which bounds the memory.
const LONGEST_WAIT_S: f64 = 120.0;
/// Frequencies are counted in bins of this width, for their median.
const BIN_HZ: f64 = 0.001;

/// A time of fibrillation or flutter.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Episode {
    /// Seconds from the start of the recording.
    pub start_s: f64,
    /// Likewise.
    pub end_s: f64,
    /// Fibrillation or flutter: that of most of its time.
    pub rhythm: Rhythm,
    /// The median dominant frequency, where f-waves could be measured.
    pub frequency_hz: Option<f64>,
    /// The mean ventricular rate.
    pub heart_rate_per_min: Option<f64>,
}

impl Episode {
    /// An episode without figures.
    pub fn new(span_s: Range<f64>, rhythm: Rhythm) -> Self {
        let Range { start: start_s, end: end_s } = span_s;
        Self { start_s, end_s, rhythm, frequency_hz: None, heart_rate_per_min: None }
    }

    /// Its length.
    pub fn duration_s(&self) -> f64 {
        self.end_s - self.start_s
    }
}

/// The rhythm of a whole recording.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Course {
    /// That of most of the episodes' time. Without any, other or unknown, whichever lasts longer.
    pub rhythm: Rhythm,
    /// The mean over the episodes; without any, over the time whose rhythm is known.
    pub af_probability: Option<f64>,
    /// The time in episodes, over the time whose rhythm is known.
    pub af_burden: Option<f64>,
    /// In order.
    pub episodes: Vec<Episode>,
}

#[derive(Clone, Debug)]
struct Stretch {
    span_s: Range<f64>,
    rhythm: Rhythm,
    af_probability: Option<f64>,
    frequency_hz: Option<f64>,
}

/// A mean, weighted by time.
#[derive(Clone, Copy, Debug, Default)]
struct Mean {
    sum: f64,
    seconds: f64,
}

impl Mean {
    fn add(&mut self, value: Option<f64>, seconds: f64) {
        if let Some(value) = value {
            (self.sum, self.seconds) = (self.sum + value * seconds, self.seconds + seconds);
        }
    }

    fn get(self) -> Option<f64> {
        (self.seconds > 0.0).then(|| self.sum / self.seconds)
    }
}

/// The episode that is under way.
#[derive(Clone, Debug, Default)]
struct Open {
    start_s: f64,
    flutter_share: Mean,
    heart_rate: Mean,
    /// The seconds at each frequency, by its bin.
    frequencies: BTreeMap<i64, f64>,
}

impl Open {
    fn add(&mut self, stretch: &Stretch, seconds: f64) {
        let is_flutter = f64::from(stretch.rhythm == Rhythm::Flutter);
        self.flutter_share.add(stretch.rhythm.is_af().then_some(is_flutter), seconds);
        if let Some(hz) = stretch.frequency_hz {
            *self.frequencies.entry((hz / BIN_HZ).round() as i64).or_default() += seconds;
        }
    }

    fn add_beat(&mut self, cue: &Cue) {
        let rate = (cue.time_s > self.start_s).then(|| 60.0 / cue.interval_s());
        self.heart_rate.add(rate, cue.interval_s());
    }

    /// `cues` are the beats that it has not had yet.
    fn close(mut self, end_s: f64, cues: &VecDeque<Cue>) -> Episode {
        cues.iter().filter(|cue| cue.time_s <= end_s).for_each(|cue| self.add_beat(cue));
        let mut to_middle = self.frequencies.values().sum::<f64>() / 2.0;
        let middle = self.frequencies.iter().find(|(_, seconds)| {
            to_middle -= *seconds;
            to_middle <= 0.0
        });
        let is_flutter = self.flutter_share.get() > Some(0.5);
        let rhythm = if is_flutter { Rhythm::Flutter } else { Rhythm::Fibrillation };
        Episode {
            frequency_hz: middle.map(|(&bin, _)| bin as f64 / BIN_HZ.recip()),
            heart_rate_per_min: self.heart_rate.get(),
            ..Episode::new(self.start_s..end_s, rhythm)
        }
    }
}

/// Joins the stretches of a recording into episodes. Its memory grows only with their number.
#[derive(Clone, Debug, Default)]
pub struct EpisodeFinder {
    /// The score of being in an episode after the latest stretch, less that of not being in one.
    lead: f64,
    waiting: VecDeque<Stretch>,
    /// The beats of the waiting stretches, and of those just before.
    cues: VecDeque<Cue>,
    /// For how long the latest stretches have been unknown.
    unknown_run_s: f64,
    /// The end of the decided stretches, and the last border.
    decided_s: f64,
    border_s: f64,
    last_was_known: bool,
    open: Option<Open>,
    episodes: Vec<Episode>,
    /// The time of unknown rhythm outside the episodes.
    unknown_s: f64,
    /// The probability outside the episodes, and inside.
    probability: [Mean; 2],
}

impl EpisodeFinder {
    /// Takes the next stretch, which begins where the last one ended, or at 0. It was assessed on
    /// a strip that starts at `origin_s`, and has this atrial frequency.
    ///
    /// For each of the oldest stretches that are now decided, it returns whether it is in an episode.
    pub fn push(
        &mut self,
        span_s: Range<f64>,
        origin_s: f64,
        assessment: &Assessment,
        frequency_hz: Option<f64>,
    ) -> Vec<bool> {
        let Assessment { rhythm, af_probability, .. } = *assessment;
        let seconds = span_s.end - span_s.start;
        for mut cue in assessment.cues.iter().copied() {
            cue.time_s += origin_s;
            self.cues.extend(Some(cue).filter(|cue| span_s.contains(&cue.time_s)));
        }
        let cost = self.change_cost(span_s.start);
        let is_certain = self.lead.abs() > cost && self.unknown_run_s == 0.0;
        let is_due = span_s.start - self.decided_s >= LONGEST_WAIT_S;
        let mut decisions = if is_certain || is_due { self.decide(false) } else { Vec::new() };

        let log_odds = af_probability.map_or(0.0, |p| (p / (1.0 - p)).ln() - DOUBT);
        self.lead = self.lead.clamp(-cost, cost)
            + log_odds.clamp(-MOST_LOG_ODDS, MOST_LOG_ODDS) * seconds / UNIT_S;
        self.unknown_run_s = af_probability.map_or(self.unknown_run_s + seconds, |_| 0.0);
        self.waiting.push_back(Stretch { span_s, rhythm, af_probability, frequency_hz });
        if self.unknown_run_s.round() >= LONGEST_UNKNOWN_S {
            decisions.extend(self.decide(true));
        }
        decisions
    }

    /// The likeliest border in `allowed_s`, by the beats around `near_s`.
    fn border(&self, near_s: f64, allowed_s: Range<f64>) -> Option<Border> {
        let is_near = |cue: &&Cue| {
            (cue.time_s - near_s).abs() < BORDER_CONTEXT_S && cue.time_s >= self.border_s
        };
        Border::find(&self.cues.iter().filter(is_near).copied().collect::<Vec<_>>(), allowed_s)
    }

    /// A true change shows in the beats at once, and a drift of the log odds by noise does not.
    fn change_cost(&self, at_s: f64) -> f64 {
        let border = self.border(at_s, at_s - UNIT_S / 2.0..at_s + UNIT_S / 2.0);
        let ((none, plain), (most, least)) = (ABRUPT_GAIN, CHANGE_COST);
        let abruptness =
            border.map_or(0.0, |it| ((it.gain - none) / (plain - none)).clamp(0.0, 1.0));
        most + abruptness * (least - most)
    }

    /// Decides all that wait, as the scores stand. No episode starts with an unknown one, and if
    /// the rhythm is lost, none ends with one.
    fn decide(&mut self, is_lost: bool) -> Vec<bool> {
        let waiting = std::mem::take(&mut self.waiting);
        let unknown = waiting.iter().rev().take_while(|it| is_lost && it.af_probability.is_none());
        let known = waiting.len() - unknown.count();
        let unknown =
            waiting.iter().take_while(|it| self.open.is_none() && it.af_probability.is_none());
        let known = unknown.count()..known;
        // A score that is left from before a lost time starts no episode by itself.
        let has_af = self.open.is_some() || waiting.iter().any(|it| it.rhythm.is_af());
        let in_episode = |k: usize| self.lead > 0.0 && has_af && known.contains(&k);
        let decisions: Vec<bool> = (0..waiting.len()).map(in_episode).collect();
        for (stretch, &in_episode) in waiting.iter().zip(&decisions) {
            let is_known = stretch.af_probability.is_some();
            if in_episode != self.open.is_some() {
                // Where the recording starts or the rhythm is unknown, no change is seen.
                let is_seen = self.last_was_known && is_known;
                self.change(stretch.span_s.start, waiting[waiting.len() - 1].span_s.end, is_seen);
            }
            let seconds = stretch.span_s.end - stretch.span_s.start;
            self.probability[usize::from(in_episode)].add(stretch.af_probability, seconds);
            match &mut self.open {
                Some(open) => open.add(stretch, seconds),
                None if !is_known => self.unknown_s += seconds,
                None => {}
            }
            (self.decided_s, self.last_was_known) = (stretch.span_s.end, is_known);
        }
        let recent_s = self.decided_s - BORDER_CONTEXT_S;
        while let Some(cue) = self.cues.pop_front_if(|cue| cue.time_s < recent_s) {
            self.open.iter_mut().for_each(|open| open.add_beat(&cue));
        }
        decisions
    }

    /// Opens or closes an episode near `near_s`, and before `latest_s`.
    fn change(&mut self, near_s: f64, latest_s: f64, is_seen: bool) {
        let allowed_s =
            self.border_s.max(near_s - BORDER_REACH_S)..latest_s.min(near_s + BORDER_REACH_S);
        let beat = |it: Border| if self.open.is_some() { it.last_s } else { it.first_s };
        let beat = self.border(near_s, allowed_s).filter(|_| is_seen).map(beat);
        self.border_s = beat.unwrap_or(near_s.max(self.border_s));
        match self.open.take() {
            Some(open) if open.start_s < self.border_s => {
                self.episodes.push(open.close(self.border_s, &self.cues))
            }
            Some(_) => {}
            None => self.open = Some(Open { start_s: self.border_s, ..Open::default() }),
        }
    }

    /// Ends the recording: the decisions for the stretches that wait, and the whole course.
    pub fn finish(mut self) -> (Vec<bool>, Course) {
        let decisions = self.decide(true);
        let mut episodes = self.episodes;
        episodes.extend(self.open.map(|open| open.close(self.decided_s, &self.cues)));
        let time = |rhythm| {
            let own = episodes.iter().filter(|episode| episode.rhythm == rhythm);
            own.fold(0.0, |sum, episode| sum + episode.duration_s())
        };
        let (fibrillation_s, flutter_s) = (time(Rhythm::Fibrillation), time(Rhythm::Flutter));
        let known_s = self.decided_s - self.unknown_s;
        let rhythm = match episodes.is_empty() {
            false if flutter_s > fibrillation_s => Rhythm::Flutter,
            false => Rhythm::Fibrillation,
            true if known_s > 0.0 && known_s >= self.unknown_s => Rhythm::Other,
            true => Rhythm::Unknown,
        };
        let is_known = rhythm != Rhythm::Unknown;
        let course = Course {
            rhythm,
            af_probability: self.probability[usize::from(rhythm.is_af())]
                .get()
                .filter(|_| is_known),
            af_burden: is_known.then(|| ((fibrillation_s + flutter_s) / known_s).min(1.0)),
            episodes,
        };
        (decisions, course)
    }
}
