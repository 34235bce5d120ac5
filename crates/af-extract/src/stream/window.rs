//! One row of the table over time.

use std::ops::Range;

use af_rhythm::Assessment;

use crate::{
    Beat, Episode, Extraction, Measure, Measures, Notice, Result, Rhythm, TrackPoint, TrendPoint,
    Verdict,
};

/// Two windows may place one beat this far apart, and two beats are never as close.
const SAME_BEAT_S: f64 = 0.12;
/// The measures that mean little without their lead.
pub(super) const AMPLITUDES: [Measure; 3] =
    [Measure::AMPLITUDE_RMS, Measure::AMPLITUDE_PEAK_TO_PEAK, Measure::AMPLITUDE_OVER_QRS];
/// The measures that hold whatever the atria do.
const VENTRICULAR: [Measure; 3] = [Measure::HEART_RATE, Measure::IRREGULARITY, Measure::TQ_SHARE];

/// A stretch of a long recording or a stream, with the figures of the window around it.
///
/// The stretches follow each other without gap or overlap.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Window {
    /// The samples that it reports on, from 0.
    pub samples: Range<usize>,
    /// Their start in seconds.
    pub start_s: f64,
    /// Their end in seconds.
    pub end_s: f64,
    /// Whether the measures describe f-waves.
    pub verdict: Verdict,
    /// Why the verdict is not `good`. The code `failed_window` means that the output is missing.
    pub reasons: Vec<Notice>,
    /// The lead in which the amplitudes are measured; none if the verdict is `unusable`. It is the
    /// best lead of the whole result, or in a stream the best so far, unless that one is absent here.
    pub lead: Option<usize>,
    /// If the verdict is `unusable`, only the measures of the ventricles have values.
    pub measures: Measures,
    /// The beats. Their classes are this window's own.
    pub beats: Vec<Beat>,
    /// What the atria do, by this window alone. The episodes weigh its neighbours too.
    pub rhythm: Rhythm,
    /// The probability of fibrillation or flutter; none if the rhythm is unknown.
    pub af_probability: Option<f64>,
    /// The share of it that lies in episodes. A window that is pulled from a stream comes before
    /// they are known, and has 1 or 0 by its own rhythm.
    pub af_burden: Option<f64>,
    pub(crate) pending: Pending,
}

/// What a window keeps until it becomes part of an [`Extraction`].
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Pending {
    tq_intervals: Vec<Range<usize>>,
    track: Vec<TrackPoint>,
    /// The [`AMPLITUDES`] of each lead; empty if the verdict is `unusable`.
    amplitudes: Vec<[Option<f64>; AMPLITUDES.len()]>,
}

/// Every measure, with a value only where the verdict allows its use.
pub(super) fn findings(measures: &Measures, verdict: Verdict) -> Measures {
    let mut findings = Measures::default();
    for &measure in Measure::ALL {
        let holds = verdict != Verdict::Unusable || VENTRICULAR.contains(&measure);
        findings.set(measure, measures.get(measure).filter(|_| holds));
    }
    findings
}

/// A hop that is flat or missing is unusable, however good the window's look-back is.
pub(super) fn judge_own_part(
    found: &mut Extraction,
    assessment: &mut Assessment,
    hop: Range<usize>,
) {
    let absent = found.signal()[hop.clone()].iter().filter(|value| !value.is_normal()).count();
    if 2 * absent > hop.len() {
        found.verdict = Verdict::Unusable;
        found.reasons = vec![Notice::new("no_signal", "the signal is mostly flat or missing")];
        *assessment = Assessment::default();
        found.set_rhythm(assessment);
    }
}

impl Window {
    pub(super) fn new(samples: Range<usize>, fs: f64, outcome: &Result<Extraction>) -> Self {
        let (verdict, reasons, measures) = match outcome {
            Ok(found) => (found.verdict, found.reasons.clone(), &found.measures),
            Err(error) => {
                let reason = Notice::new("failed_window", error.to_string());
                (Verdict::Unusable, vec![reason], &Measures::default())
            }
        };
        let atria = |found: &Extraction| (found.rhythm, found.af_probability, found.af_burden);
        let (rhythm, af_probability, af_burden) = outcome.as_ref().map(atria).unwrap_or_default();
        let found = outcome.as_ref().ok().filter(|_| verdict != Verdict::Unusable);
        let leads = found.iter().flat_map(|found| &found.lead_measures);
        let amplitudes = leads.map(|lead| AMPLITUDES.map(|measure| lead.get(measure))).collect();
        Self {
            start_s: samples.start as f64 / fs,
            end_s: samples.end as f64 / fs,
            samples,
            verdict,
            reasons,
            lead: found.map(|found| found.best_lead),
            measures: findings(measures, verdict),
            beats: Vec::new(),
            rhythm,
            af_probability,
            af_burden,
            pending: Pending { amplitudes, ..Pending::default() },
        }
    }

    /// A whole strip as one row, with every figure whatever its verdict.
    pub(crate) fn of_strip(strip: &Extraction) -> Self {
        Self {
            samples: 0..strip.sample_count,
            start_s: 0.0,
            end_s: strip.sample_count as f64 / strip.fs_hz,
            verdict: strip.verdict,
            reasons: strip.reasons.clone(),
            lead: Some(strip.best_lead),
            measures: strip.measures.clone(),
            beats: strip.beats.clone(),
            rhythm: strip.rhythm,
            af_probability: strip.af_probability,
            af_burden: strip.af_burden,
            pending: Pending::default(),
        }
    }

    /// Gives its amplitudes in this lead, if the lead has any.
    pub(super) fn prefer_lead(&mut self, lead: usize) {
        let values = self.pending.amplitudes.get(lead).copied();
        if let Some(values) = values.filter(|values| values.iter().any(Option::is_some)) {
            self.lead = Some(lead);
            AMPLITUDES.into_iter().zip(values).for_each(|(it, value)| self.measures.set(it, value));
        }
    }

    fn take_burden_from(&mut self, episodes: &[Episode]) {
        let later = &episodes[episodes.partition_point(|it| it.end_s <= self.start_s)..];
        let inside = later.iter().take_while(|it| it.start_s < self.end_s);
        let overlap = |it: &Episode| it.end_s.min(self.end_s) - it.start_s.max(self.start_s);
        let share = inside.map(overlap).fold(0.0, |sum, s| sum + s) / self.duration_s();
        self.af_burden = (share > 0.0 || self.rhythm != Rhythm::Unknown).then_some(share.min(1.0));
    }

    pub(super) fn duration_s(&self) -> f64 {
        self.end_s - self.start_s
    }

    pub(super) fn middle_s(&self) -> f64 {
        self.start_s.midpoint(self.end_s)
    }

    /// Takes its beats from a result that starts at sample `origin`. One on the border is neither
    /// lost nor repeated, whichever side the previous window saw it on.
    pub(super) fn place_beats(
        &mut self,
        found: &Extraction,
        origin: usize,
        last: &mut Option<usize>,
    ) {
        let (Range { start, end }, slack) =
            (self.samples.clone(), (SAME_BEAT_S * found.fs_hz) as usize);
        for beat in &found.beats {
            let sample = origin + beat.sample;
            let known = last.is_some_and(|last| last < start && sample <= last + slack);
            if sample + slack / 2 >= start && sample < end && !known {
                let sample = sample.max(start);
                let (qrs_onset, t_end) = (origin + beat.qrs_onset, sample.max(origin + beat.t_end));
                self.beats.push(Beat { sample, qrs_onset, t_end, ..*beat });
            }
        }
        *last = self.beats.last().map(|beat| beat.sample).or(*last);
        let clipped =
            |tq: &Range<usize>| (origin + tq.start).max(start)..(origin + tq.end).min(end);
        self.pending.tq_intervals =
            found.tq_intervals.iter().map(clipped).filter(|tq| !tq.is_empty()).collect();
    }

    /// Takes its part of the track of a result that starts at `origin_s`.
    pub(super) fn place_track(&mut self, found: &Extraction, origin_s: f64) {
        let moved =
            |it: &TrackPoint| TrackPoint::new(origin_s + it.time_s, it.frequency_hz, it.quality);
        let is_own = |point: &TrackPoint| (self.start_s..self.end_s).contains(&point.time_s);
        if self.verdict != Verdict::Unusable {
            self.pending.track = found.frequency_track.iter().map(moved).filter(is_own).collect();
        }
    }
}

/// Gives a result its table, and with it the beats, the T-Q intervals and the trend.
pub(super) fn attach(mut windows: Vec<Window>, result: &mut Extraction) {
    windows.iter_mut().for_each(|window| window.prefer_lead(result.best_lead));
    windows.iter_mut().for_each(|window| window.take_burden_from(&result.episodes));
    result.frequency_track = windows.iter().flat_map(|it| &it.pending.track).copied().collect();
    let intervals =
        windows.iter_mut().flat_map(|window| std::mem::take(&mut window.pending).tq_intervals);
    result.tq_intervals = crate::prepare::merged(intervals.collect());
    result.beats = windows.iter().flat_map(|window| &window.beats).copied().collect();
    let point = |window: &Window| TrendPoint {
        time_s: window.middle_s(),
        frequency_hz: window.measures.get(Measure::DOMINANT_FREQUENCY),
    };
    result.trend = windows.iter().map(point).collect();
    result.windows = windows;
}
