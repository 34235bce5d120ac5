//! What every method returns.

use std::borrow::Cow;
use std::fmt;
use std::ops::Range;

use af_dsp::Spectrum;
use af_linalg::Matrix;
use af_record::{Host, Message};

use crate::{Episode, Measures, Options, Rhythm, TrackPoint, Window};

/// The atrial activity of a recording, its measures, and how far to trust them.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Extraction {
    /// The method and options used.
    pub options: Options,
    /// The sampling rate in Hz.
    pub fs_hz: f64,
    /// The input's lead names.
    pub leads: Vec<String>,
    /// The length of the input.
    pub sample_count: usize,
    /// The atrial activity in mV, one row per input lead; NaN where the input was missing.
    pub atrial: Matrix,
    /// The row of `atrial` that shows the f-waves best; see [`Extraction::signal`].
    pub best_lead: usize,
    /// Of a method that finds one source: the weights that give the signal from the conditioned leads.
    pub spatial_filter: Option<Vec<f64>>,
    /// Of a method that finds one source: its size in each lead, 1 in the best one.
    pub topography: Option<Vec<f64>>,
    /// The lead pattern of each atrial source, strongest first: one row of unit length each.
    pub source_topographies: Matrix,
    /// The beats, in order.
    pub beats: Vec<Beat>,
    /// The samples between the end of a T wave and the next QRS complex.
    pub tq_intervals: Vec<Range<usize>>,
    /// The mains frequency that was filtered out.
    pub mains_hz: Option<f64>,
    /// The spectrum of the signal, in mV² per Hz.
    pub spectrum: Spectrum,
    /// The measures of the signal and of the whole recording.
    pub measures: Measures,
    /// The measures that each lead has of its own.
    pub lead_measures: Vec<Measures>,
    /// The dominant frequency over time.
    pub trend: Vec<TrendPoint>,
    /// The frequency about four times a second. A long recording has none in unusable windows.
    pub frequency_track: Vec<TrackPoint>,
    /// The time of day of the first sample, in seconds from midnight, if its file states one.
    pub start_clock_s: Option<f64>,
    /// The table over time, of a recording longer than
    /// [`Stream::LONGEST_STRIP_S`](crate::Stream::LONGEST_STRIP_S). The measures are then medians
    /// over the windows of its episodes that have f-waves, and there is no spatial filter or topography.
    pub windows: Vec<Window>,
    /// Whether the measures describe f-waves.
    pub verdict: Verdict,
    /// Why the verdict is not `good`.
    pub reasons: Vec<Notice>,
    /// What was wrong with the input or the run.
    pub warnings: Vec<Notice>,
    /// How the method's iteration ended.
    pub convergence: Convergence,
    /// What the atria do. Of a long recording: the rhythm of most of its episodes' time.
    pub rhythm: Rhythm,
    /// The probability of fibrillation or flutter; none if the rhythm is unknown.
    pub af_probability: Option<f64>,
    /// The time in fibrillation or flutter, over the time whose rhythm is known.
    pub af_burden: Option<f64>,
    /// The times of fibrillation or flutter, in order. A strip is one episode, or none.
    pub episodes: Vec<Episode>,
    /// In flutter, one mean cycle in mV: one row per input lead. Otherwise it is empty.
    pub flutter_wave: Matrix,
}

impl Extraction {
    /// The single best atrial signal, in mV.
    pub fn signal(&self) -> &[f64] {
        self.atrial.row(self.best_lead)
    }

    /// The rows of the table over time: the windows, or one for the whole of a strip.
    pub fn over_time(&self) -> Cow<'_, [Window]> {
        if self.windows.is_empty() {
            vec![Window::of_strip(self)].into()
        } else {
            (&self.windows).into()
        }
    }

    /// A result of no samples, in which nothing was found.
    pub(crate) fn blank(options: Options, fs_hz: f64, leads: Vec<String>) -> Self {
        Self {
            options,
            fs_hz,
            sample_count: 0,
            atrial: Matrix::zeros(leads.len(), 0),
            best_lead: 0,
            spatial_filter: None,
            topography: None,
            source_topographies: Matrix::default(),
            beats: Vec::new(),
            tq_intervals: Vec::new(),
            mains_hz: None,
            spectrum: Spectrum::new(Vec::new(), 1.0),
            measures: Measures::default(),
            lead_measures: vec![Measures::default(); leads.len()],
            trend: Vec::new(),
            frequency_track: Vec::new(),
            start_clock_s: None,
            windows: Vec::new(),
            verdict: Verdict::Unusable,
            reasons: Vec::new(),
            warnings: Vec::new(),
            convergence: Convergence { converged: true, iterations: 0 },
            rhythm: Rhythm::Unknown,
            af_probability: None,
            af_burden: None,
            episodes: Vec::new(),
            flutter_wave: Matrix::default(),
            leads,
        }
    }
}

/// One heartbeat. Positions are sample indices from 0, kept inside the recording.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Beat {
    /// The main deflection of the QRS complex.
    pub sample: usize,
    /// The start of the QRS complex.
    pub qrs_onset: usize,
    /// The end of the T wave.
    pub t_end: usize,
    /// Beats of one shape share a class; 0 is the commonest.
    pub class: usize,
}

/// The dominant frequency around one moment.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct TrendPoint {
    /// Seconds from the start.
    pub time_s: f64,
    /// Missing where there is no signal.
    pub frequency_hz: Option<f64>,
}

/// How a method's iteration ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Convergence {
    /// False if it stopped at its bound.
    pub converged: bool,
    /// Zero for a method that does not iterate.
    pub iterations: usize,
}

/// Whether the measures describe f-waves. Any input has some peak between 3 and 12 Hz.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Verdict {
    /// The f-waves are distinct from noise and from ventricular activity.
    Good,
    /// There may be f-waves; look at the signal before using a figure.
    Doubtful,
    /// The atrial measures must not be used.
    Unusable,
}

impl Verdict {
    /// `good`, `doubtful` or `unusable`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Good => "good",
            Self::Doubtful => "doubtful",
            Self::Unusable => "unusable",
        }
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// A warning, or a reason for the verdict.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Notice {
    /// For programs: a lower-case word with underscores that stays the same in every release.
    pub code: String,
    /// For people. It names settings as Rust does, unless [`Extraction::reword`] was called.
    pub message: String,
    pub(crate) unworded: Message,
}

impl Notice {
    pub(crate) fn new(code: &str, message: impl Into<Message>) -> Self {
        let unworded = message.into();
        Self { code: code.to_owned(), message: unworded.to_string(), unworded }
    }

    /// The same as a message, whose settings each interface can spell in its own way.
    pub fn unworded(&self) -> &Message {
        &self.unworded
    }
}

impl Extraction {
    /// Spells the settings that its reasons and warnings name as a user of `host` writes them.
    /// Whatever is made from the result afterwards, such as JSON, has that wording.
    pub fn reword(&mut self, host: Host) {
        let of_windows = self.windows.iter_mut().flat_map(|window| &mut window.reasons);
        for notice in self.reasons.iter_mut().chain(&mut self.warnings).chain(of_windows) {
            if notice.unworded.settings().next().is_some() {
                notice.message = notice.unworded.worded(host);
            }
        }
    }
}

impl fmt::Display for Notice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}
