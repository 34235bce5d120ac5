//! Live streams and long recordings: the extractor in overlapping windows.
//!
//! ```text
//!          |<------------------ window ------------------>|
//!          | look-back | fade |             | fade | margin |
//!                      |<------- hop ------>|
//!                      |<------------- delay ------------>|
//! ```
//!
//! A window answers for one hop. It fades in over the previous window's output, which needs no
//! care for sign or scale: every method gives the atrial activity of each lead in mV.

mod figures;
mod layout;
mod median;
mod notices;
mod overview;
mod window;

use std::collections::VecDeque;
use std::ops::Range;

use af_linalg::{Matrix, View};
use af_record::{Message, Recording, tidy_lead_names};
use af_rhythm::Assessment;

use crate::contain::contained;
use crate::{Error, Extraction, Extractor, Options, Result};
use layout::Layout;
use overview::Overview;
pub use window::Window;

/// Extracts the atrial activity of an ECG that arrives in chunks.
///
/// Each input sample gives one output sample, at most [`Stream::delay_s`] later, and the output
/// does not depend on how the input was cut. Memory is constant, as long as both the samples and
/// the windows are pulled.
///
/// ```
/// use af_extract::{Options, Stream};
///
/// let ecg = af_sim::Simulation::default().run()?.recording;
/// let mut stream = Stream::with_delay(Options::default(), ecg.fs(), ecg.leads(), 4.0)?;
/// let mut received = 0;
/// for start in (0..ecg.sample_count()).step_by(250) {
///     stream.push(ecg.samples().columns(start..start + 250))?;
///     received += stream.pull(usize::MAX).cols();
///     while let Some(window) = stream.pull_window() {
///         println!("from {} s: {}", window.start_s, window.verdict);
///     }
/// }
/// stream.flush()?;
/// assert_eq!(received + stream.available(), ecg.sample_count());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct Stream {
    options: Options,
    /// With the supplied beats of the current window only.
    extractor: Extractor,
    fs: f64,
    leads: Vec<String>,
    layout: Layout,
    /// Per lead, the latest samples: a window at most.
    input: Vec<VecDeque<f64>>,
    pushed: usize,
    /// Where the next window's hop begins. All output before it is final.
    settled: usize,
    /// The last window's output past its hop, to fade out.
    fading: Option<Matrix>,
    last_beat: Option<usize>,
    output: Vec<VecDeque<f64>>,
    windows: VecDeque<Window>,
    overview: Overview,
    flushed: bool,
}

impl Stream {
    /// The shortest delay, in seconds.
    pub const SHORTEST_DELAY_S: f64 = layout::SHORTEST_DELAY_S;
    /// The delay of [`Stream::new`], in seconds. A longer one would gain nothing.
    pub const DEFAULT_DELAY_S: f64 = layout::LONGEST_DELAY_S;
    /// An [`Extractor`] works in windows on a recording that is longer than this, in seconds.
    pub const LONGEST_STRIP_S: f64 = 30.0;

    /// A stream of these leads at `fs` Hz. Supplied beats count from its first sample.
    pub fn new(options: Options, fs: f64, leads: &[impl AsRef<str>]) -> Result<Self> {
        Self::with_delay(options, fs, leads, Self::DEFAULT_DELAY_S)
    }

    /// The same with a delay of at most `delay_s`. A shorter delay takes more computing.
    pub fn with_delay(
        options: Options,
        fs: f64,
        leads: &[impl AsRef<str>],
        delay_s: f64,
    ) -> Result<Self> {
        check(&options, fs, leads.len())?;
        options.measured_among(&tidy_lead_names(leads))?;
        Ok(Self {
            layout: Layout::new(delay_s, fs)?,
            extractor: Extractor::for_windows(options.clone()),
            options,
            fs,
            input: vec![VecDeque::new(); leads.len()],
            output: vec![VecDeque::new(); leads.len()],
            overview: Overview::new(leads.len()),
            leads: tidy_lead_names(leads),
            pushed: 0,
            settled: 0,
            fading: None,
            last_beat: None,
            windows: VecDeque::new(),
            flushed: false,
        })
    }

    /// Adds things that the user should know, as [`Recording::notes`]. They become warnings.
    pub fn with_notes(self, notes: &[String]) -> Self {
        self.with_messages(notes.iter().map(|note| note.as_str().into()))
    }

    /// Adds notes that may name a remedy, as [`Recording::messages`].
    pub fn with_messages(mut self, messages: impl IntoIterator<Item = Message>) -> Self {
        self.overview.note(messages);
        self
    }

    /// The lead names, in their standard spelling.
    pub fn leads(&self) -> &[String] {
        &self.leads
    }

    /// The most that the output lags the input, in samples.
    pub fn delay_samples(&self) -> usize {
        self.layout.delay()
    }

    /// The most that the output lags the input, in seconds.
    pub fn delay_s(&self) -> f64 {
        self.layout.delay() as f64 / self.fs
    }

    /// Takes any number of samples: mV, one row per lead, NaN where missing.
    ///
    /// A window that cannot be processed is no error. It is marked, and its output is missing.
    pub fn push(&mut self, mut samples: View<'_>) -> Result<()> {
        if self.flushed {
            return Err(Error::Flushed);
        } else if samples.rows() != self.leads.len() {
            return Err(Error::ChunkLeads { found: samples.rows(), expected: self.leads.len() });
        }
        while samples.cols() > 0 {
            let due = self.settled + self.layout.delay();
            let count = samples.cols().min(due - self.pushed);
            for (held, row) in self.input.iter_mut().zip(samples.iter_rows()) {
                held.drain(..(held.len() + count).saturating_sub(self.layout.window));
                held.extend(&row[..count]);
            }
            self.overview.count_missing(samples.columns(0..count));
            self.pushed += count;
            if self.pushed == due {
                self.settle(self.settled + self.layout.hop);
            }
            samples = samples.columns(count..samples.cols());
        }
        Ok(())
    }

    /// Ends the input, and makes the rest of the output available.
    ///
    /// If no window at all could be processed, the error says why.
    pub fn flush(&mut self) -> Result<()> {
        if self.settled < self.pushed {
            self.settle(self.pushed);
        }
        self.flushed = true;
        self.overview.check()
    }

    /// The number of samples in each lead that can be pulled.
    pub fn available(&self) -> usize {
        self.output[0].len()
    }

    /// Takes the next atrial samples, up to `most`: mV, one row per lead.
    pub fn pull(&mut self, most: usize) -> Matrix {
        let count = most.min(self.available());
        let samples = oldest(&self.output, count);
        self.output.iter_mut().for_each(|held| drop(held.drain(..count)));
        samples
    }

    /// Takes the next row of the table over time.
    pub fn pull_window(&mut self) -> Option<Window> {
        self.windows.pop_front()
    }

    /// Sums up the stream so far, and takes the windows that wait, with their beats and trend.
    ///
    /// The result has no samples: those come from [`Stream::pull`].
    pub fn pull_result(&mut self) -> Result<Extraction> {
        let mut result = self.overview.result(&self.options, self.fs, &self.leads)?;
        result.sample_count = self.settled;
        window::attach(std::mem::take(&mut self.windows).into(), &mut result);
        Ok(result)
    }

    /// Runs the window that ends with the input, and makes the output final up to `end`.
    fn settle(&mut self, end: usize) {
        let (hop, origin) = (self.settled..end, self.pushed - self.input[0].len());
        let (mut outcome, mut assessment) = match self.extract(origin..self.pushed) {
            Ok((found, assessment)) => (Ok(found), assessment),
            Err(error) => (Err(error), Assessment::default()),
        };
        if let Ok(found) = &mut outcome {
            window::judge_own_part(found, &mut assessment, hop.start - origin..hop.end - origin);
        }
        let mut window = Window::new(hop.clone(), self.fs, &outcome);
        self.overview.add(&mut window, &outcome, &assessment, origin as f64 / self.fs);
        if let Ok(found) = &outcome {
            window.place_beats(found, origin, &mut self.last_beat);
            window.place_track(found, origin as f64 / self.fs);
        }
        self.windows.push_back(window);

        let own = outcome.as_ref().ok().map(|found| found.atrial.view());
        let part = |range: Range<usize>| {
            own.map(|own| own.columns(range.start - origin..range.end - origin).to_matrix())
        };
        let missing = || Matrix::from_fn(self.leads.len(), hop.len(), |_, _| f64::NAN);
        let mut samples = part(hop.clone()).unwrap_or_else(missing);
        if let Some(fading) = &self.fading {
            layout::cross_fade(fading, &mut samples);
        }
        self.fading = part(end..(end + self.layout.fade).min(self.pushed));
        self.output.iter_mut().zip(samples.iter_rows()).for_each(|(held, row)| held.extend(row));
        self.settled = end;
    }

    fn extract(&mut self, span: Range<usize>) -> Result<(Extraction, Assessment)> {
        if let Some(beats) = self.options.beats() {
            let later = &beats[beats.partition_point(|&beat| beat < span.start)..];
            let inside = later.iter().take_while(|&&beat| beat < span.end);
            self.extractor.options.set_beats(Some(inside.map(|beat| beat - span.start).collect()));
        }
        let recording = Recording::new(oldest(&self.input, span.len()), self.fs)?;
        let recording = recording.with_leads(&self.leads)?;
        contained(|| self.extractor.extract_strip(&recording))
    }
}

/// Refuses at once what would make every window fail.
fn check(options: &Options, fs: f64, leads: usize) -> Result<()> {
    Recording::new(Matrix::zeros(leads, 1), fs)?;
    crate::prepare::check(fs, leads)?;
    let (method, needed) = (options.method().name(), options.method().fewest_leads());
    if leads < needed { Err(Error::TooFewLeads { method, found: leads, needed }) } else { Ok(()) }
}

fn oldest(leads: &[VecDeque<f64>], count: usize) -> Matrix {
    let mut samples = Matrix::zeros(leads.len(), count);
    for (row, held) in samples.iter_rows_mut().zip(leads) {
        row.iter_mut().zip(held).for_each(|(sample, value)| *sample = *value);
    }
    samples
}

/// The result of a recording that is too long for one strip; `None` for any other.
pub(crate) fn in_windows(recording: &Recording, options: &Options) -> Result<Option<Extraction>> {
    if recording.duration_s() <= Stream::LONGEST_STRIP_S {
        return Ok(None);
    }
    let (samples, length) = (recording.samples(), recording.sample_count());
    let stream = Stream::new(options.clone(), recording.fs(), recording.leads())?;
    let mut stream = stream.with_messages(recording.messages().to_vec());
    let (mut atrial, mut filled) = (Matrix::zeros(samples.rows(), length), 0);
    let step = stream.layout.hop;
    for start in (0..length).step_by(step) {
        stream.push(samples.columns(start..start + step))?;
        if start + step >= length {
            stream.flush()?;
        }
        let part = stream.pull(usize::MAX);
        for (row, part) in atrial.iter_rows_mut().zip(part.iter_rows()) {
            row[filled..][..part.len()].copy_from_slice(part);
        }
        filled += part.cols();
    }
    Ok(Some(Extraction { atrial, ..stream.pull_result()? }))
}
