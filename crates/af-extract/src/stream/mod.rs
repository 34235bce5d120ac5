//! Live streams and long recordings: the extractor in overlapping windows.
//!
//! ```text
//!          |<------------------ window ------------------>|
//!          | look-back | fade |             | fade | margin |
//!                      |<------- hop ------>|
//!                      |<------------- delay ------------>|
//! ```
//!
//! A window gives one hop of output. It fades in over the previous window's output, which needs no
//! care for sign or scale: every method gives the atrial activity of each lead in mV.

mod figures;
mod layout;
mod median;
mod notices;
mod overview;
mod splice;
mod window;
mod workers;

use std::collections::VecDeque;
use std::ops::Range;

use af_linalg::{Matrix, View};
use af_record::{Message, Recording, tidy_lead_names};

use crate::{Error, Extraction, Extractor, Options, Result};
use layout::Layout;
use splice::{Place, Splice};
pub use window::Window;
use workers::{Strip, Workers};

/// Each job gets about this many windows at a time, so that it seldom waits for another,
const WINDOWS_PER_JOB: usize = 12;
/// as long as all of them hold no more than this many samples.
const MOST_VALUES: usize = 1 << 21;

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
    workers: Workers,
    fs: f64,
    leads: Vec<String>,
    layout: Layout,
    /// Per lead, the latest samples: a window at most.
    input: Vec<VecDeque<f64>>,
    pushed: usize,
    splice: Splice,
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
        Self::of(&Extractor::new(options), fs, leads, delay_s)
    }

    fn of(extractor: &Extractor, fs: f64, leads: &[impl AsRef<str>], delay_s: f64) -> Result<Self> {
        let options = extractor.options();
        check(options, fs, leads.len())?;
        options.measured_among(&tidy_lead_names(leads))?;
        let layout = Layout::new(delay_s, fs)?;
        Ok(Self {
            layout,
            workers: Workers::like(extractor),
            fs,
            input: vec![VecDeque::new(); leads.len()],
            splice: Splice::new(leads.len(), fs, layout.fade),
            leads: tidy_lead_names(leads),
            pushed: 0,
            flushed: false,
        })
    }

    /// Adds things that the user should know, as [`Recording::notes`]. They become warnings.
    pub fn with_notes(self, notes: &[String]) -> Self {
        self.with_messages(notes.iter().map(|note| note.as_str().into()))
    }

    /// Adds notes that may name a remedy, as [`Recording::messages`].
    pub fn with_messages(mut self, messages: impl IntoIterator<Item = Message>) -> Self {
        self.splice.overview.note(messages);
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

    /// The samples in a chunk that keeps every job busy: those of one window, if there is one job.
    pub fn chunk_samples(&self) -> usize {
        self.windows_at_once() * self.layout.hop
    }

    fn windows_at_once(&self) -> usize {
        let fitting = MOST_VALUES / (self.leads.len() * self.layout.window);
        match self.workers.jobs() {
            1 => 1,
            jobs => jobs.saturating_mul(WINDOWS_PER_JOB).min(fitting.max(2)),
        }
    }

    /// Takes any number of samples: mV, one row per lead, NaN where missing.
    ///
    /// A window that cannot be processed is no error. It is marked, and its output is missing.
    pub fn push(&mut self, samples: View<'_>) -> Result<()> {
        self.push_while(samples, || ())
    }

    /// The same, but this thread first does `meanwhile` while the other jobs begin: the time to
    /// write the last output and to read the next chunk.
    pub fn push_while<T>(
        &mut self,
        mut samples: View<'_>,
        meanwhile: impl FnOnce() -> T,
    ) -> Result<T> {
        if self.flushed {
            return Err(Error::Flushed);
        } else if samples.rows() != self.leads.len() {
            return Err(Error::ChunkLeads { found: samples.rows(), expected: self.leads.len() });
        }
        let mut due = Vec::new();
        while samples.cols() > 0 {
            let start = self.splice.settled + due.len() * self.layout.hop;
            let count = samples.cols().min(start + self.layout.delay() - self.pushed);
            for (held, row) in self.input.iter_mut().zip(samples.iter_rows()) {
                held.drain(..(held.len() + count).saturating_sub(self.layout.window));
                held.extend(&row[..count]);
            }
            self.splice.overview.count_missing(samples.columns(0..count));
            self.pushed += count;
            if self.pushed == start + self.layout.delay() {
                if due.len() == self.windows_at_once() {
                    self.work(std::mem::take(&mut due), || ());
                }
                due.push(self.latest_strip(start..start + self.layout.hop, due.len()));
            }
            samples = samples.columns(count..samples.cols());
        }
        Ok(self.work(due, meanwhile))
    }

    /// Ends the input, and makes the rest of the output available.
    ///
    /// If no window at all could be processed, the error says why.
    pub fn flush(&mut self) -> Result<()> {
        if self.splice.settled < self.pushed {
            self.work(vec![self.latest_strip(self.splice.settled..self.pushed, 0)], || ());
        }
        self.flushed = true;
        self.splice.overview.check()
    }

    /// The number of samples in each lead that can be pulled.
    pub fn available(&self) -> usize {
        self.splice.output[0].len()
    }

    /// Takes the next atrial samples, up to `most`: mV, one row per lead.
    pub fn pull(&mut self, most: usize) -> Matrix {
        let count = most.min(self.available());
        let samples = oldest(&self.splice.output, count);
        self.splice.output.iter_mut().for_each(|held| drop(held.drain(..count)));
        samples
    }

    /// Takes the next row of the table over time.
    pub fn pull_window(&mut self) -> Option<Window> {
        self.splice.windows.pop_front()
    }

    /// Sums up the stream so far, and takes the windows that wait, with their beats and trend.
    ///
    /// The result has no samples: those come from [`Stream::pull`].
    pub fn pull_result(&mut self) -> Result<Extraction> {
        let mut result =
            self.splice.overview.result(self.workers.options(), self.fs, &self.leads)?;
        result.sample_count = self.splice.settled;
        window::attach(std::mem::take(&mut self.splice.windows).into(), &mut result);
        Ok(result)
    }

    /// The window that ends with the input, before which so many others are waiting.
    fn latest_strip(&self, hop: Range<usize>, waiting: usize) -> Strip {
        let samples = oldest(&self.input, self.input[0].len());
        Strip {
            place: Place { span: self.pushed - samples.cols()..self.pushed, hop },
            samples,
            in_full_up_to: self.splice.overview.leads_count_up_to(waiting),
        }
    }

    fn work<T>(&mut self, strips: Vec<Strip>, meanwhile: impl FnOnce() -> T) -> T {
        let deliver = |place, outcome| self.splice.add(place, outcome);
        self.workers.extract(strips, (self.fs, &self.leads), meanwhile, deliver)
    }
}

impl Extractor {
    /// A stream that works as this extractor does on a long recording, with as many jobs.
    pub fn stream(&self, fs: f64, leads: &[impl AsRef<str>]) -> Result<Stream> {
        Stream::of(self, fs, leads, Stream::DEFAULT_DELAY_S)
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
        let (front, back) = held.as_slices();
        let (early, late) = row.split_at_mut(front.len().min(count));
        early.copy_from_slice(&front[..early.len()]);
        late.copy_from_slice(&back[..late.len()]);
    }
    samples
}

/// The result of a recording that is too long for one strip; `None` for any other.
pub(crate) fn in_windows(
    recording: &Recording,
    extractor: &Extractor,
) -> Result<Option<Extraction>> {
    if recording.duration_s() <= Stream::LONGEST_STRIP_S {
        return Ok(None);
    }
    let (samples, length) = (recording.samples(), recording.sample_count());
    let stream = extractor.stream(recording.fs(), recording.leads())?;
    let mut stream = stream.with_messages(recording.messages().to_vec());
    let (mut atrial, mut filled) = (Matrix::zeros(samples.rows(), length), 0);
    let step = stream.chunk_samples();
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
