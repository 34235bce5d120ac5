//! The chosen leads and stretch of a recording, in a file or in memory.

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use af_extract::{Saved, SavedError};
use af_io::{ReadOptions, Reader};
use af_record::{Message, Recording};

use crate::output::names_saved;
use crate::words::{duration, shape};
use crate::{Cause, Error, Result};

/// Values read at a time: 2 MB.
const PIECE_VALUES: usize = 1 << 18;
/// Values read at once where pieces will not do. The copies made of them take a few GB.
const WHOLE_VALUES: usize = 1 << 26;

/// How to read a recording, and which part of it. The default is all of it.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Selection {
    /// The leads, and what a file may leave unsaid.
    pub read: ReadOptions,
    /// Where the part begins, in seconds from the beginning of the recording.
    pub from_s: Option<f64>,
    /// Where it ends, on the same clock.
    pub to_s: Option<f64>,
}

impl Selection {
    /// All of a recording, read with these options.
    pub fn new(read: ReadOptions) -> Self {
        Self { read, ..Self::default() }
    }

    /// Begins the part at this time.
    #[must_use]
    pub fn starting_at(self, seconds: f64) -> Self {
        Self { from_s: Some(seconds), ..self }
    }

    /// Ends the part at this time, or with the recording if that comes first.
    #[must_use]
    pub fn ending_at(self, seconds: f64) -> Self {
        Self { to_s: Some(seconds), ..self }
    }
}

/// The saved result in a file, whatever its name; `None` if the file is of another kind.
pub fn load_saved(path: impl AsRef<Path>) -> Result<Option<Saved>> {
    let path = path.as_ref();
    let by_name = names_saved(path);
    // An empty file could be the start of anything.
    if !by_name && !path.metadata().is_ok_and(|file| file.is_file() && file.len() > 0) {
        return Ok(None);
    }
    match Saved::load(path) {
        Err(SavedError::NotSaved | SavedError::Io(_)) if !by_name => Ok(None),
        loaded => loaded.map(Some).map_err(|error| Error::new(path, Cause::Saved(error))),
    }
}

/// Ranges that cover so many samples of so many leads, each small enough for memory.
pub fn pieces(samples: usize, leads: usize) -> impl ExactSizeIterator<Item = Range<usize>> {
    let step = piece_samples(leads);
    (0..samples).step_by(step).map(move |start| start..(start + step).min(samples))
}

pub(crate) fn piece_samples(leads: usize) -> usize {
    PIECE_VALUES.div_ceil(leads.max(1))
}

/// The chosen leads and stretch of a recording. Positions count from the start of the stretch.
#[derive(Debug)]
pub struct Input {
    path: PathBuf,
    files: Vec<PathBuf>,
    part: Range<usize>,
    source: Source,
}

#[derive(Debug)]
enum Source {
    File(Box<Reader>),
    Memory(Arc<Recording>),
}

impl Input {
    /// Opens a recording of any format, or the ECG that a saved result holds.
    pub fn open(path: impl AsRef<Path>, selection: &Selection) -> Result<Self> {
        let path = path.as_ref();
        if let Some(saved) = load_saved(path)? {
            return Self::from_saved(path, saved.input, selection);
        }
        Self::from_reader(path, Reader::open(path, &selection.read)?, selection)
    }

    pub(crate) fn from_reader(path: &Path, reader: Reader, selection: &Selection) -> Result<Self> {
        let (files, part) = (reader.files().to_vec(), 0..reader.sample_count());
        Self { path: path.to_owned(), files, part, source: Source::File(Box::new(reader)) }
            .cut(selection)
    }

    /// All of a recording in memory. Errors and reports call it by `name`.
    pub fn in_memory(name: impl AsRef<Path>, recording: impl Into<Arc<Recording>>) -> Self {
        let (path, recording) = (name.as_ref().to_owned(), recording.into());
        let part = 0..recording.sample_count();
        Self { path, files: Vec::new(), part, source: Source::Memory(recording) }
    }

    /// A selection of signals that were loaded from the saved result at `path`.
    pub fn from_saved(
        path: impl AsRef<Path>,
        mut signals: Recording,
        selection: &Selection,
    ) -> Result<Self> {
        let (path, read) = (path.as_ref(), &selection.read);
        if read.fs.is_some()
            || read.unit.is_some()
            || read.variable.is_some()
            || read.record.is_some()
        {
            return Err(Error::new(path, Cause::NothingToState));
        } else if !read.leads.is_empty() {
            let chosen = signals.select(&read.leads);
            signals = chosen.map_err(|error| Error::new(path, Cause::Recording(error)))?;
        }
        Self { files: vec![path.to_owned()], ..Self::in_memory(path, signals) }.cut(selection)
    }

    fn cut(mut self, selection: &Selection) -> Result<Self> {
        let (fs, count) = (self.fs(), self.file_samples());
        let sample = |time: f64| ((time * fs).round() as usize).min(count);
        self.part = selection.from_s.map_or(0, sample)..selection.to_s.map_or(count, sample);
        if self.part.is_empty() || selection.from_s.is_some_and(f64::is_nan) {
            return Err(self.error(Cause::EmptyPart { duration_s: count as f64 / fs }));
        }
        Ok(self)
    }

    pub(crate) fn error(&self, cause: Cause) -> Error {
        Error::new(&self.path, cause)
    }

    /// The path or name that it was given.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Every file that belongs to it, which no output may replace.
    pub fn files(&self) -> &[PathBuf] {
        &self.files
    }

    /// The format's name, for people.
    pub fn format(&self) -> &str {
        match &self.source {
            Source::File(reader) => reader.format(),
            Source::Memory(_) if self.files.is_empty() => "samples in memory",
            Source::Memory(_) => "saved result",
        }
    }

    /// The time of day at which the stretch begins, in seconds from midnight, if the file says.
    pub fn start_clock_s(&self) -> Option<f64> {
        let Source::File(reader) = &self.source else { return None };
        Some((reader.start_clock_s()? + self.start_s()).rem_euclid(24.0 * 3600.0))
    }

    /// The sampling rate in Hz.
    pub fn fs(&self) -> f64 {
        match &self.source {
            Source::File(reader) => reader.fs(),
            Source::Memory(recording) => recording.fs(),
        }
    }

    /// The rate that the file states, or else the one in use.
    pub(crate) fn stated_fs(&self) -> f64 {
        self.reader().and_then(Reader::stated_fs).unwrap_or(self.fs())
    }

    /// The file's reader, which knows where the rate and the unit came from, and how many records
    /// the file holds. `None` for samples in memory and saved results.
    pub fn reader(&self) -> Option<&Reader> {
        match &self.source {
            Source::File(reader) => Some(reader),
            Source::Memory(_) => None,
        }
    }

    /// The names of the chosen leads.
    pub fn leads(&self) -> &[String] {
        match &self.source {
            Source::File(reader) => reader.leads(),
            Source::Memory(recording) => recording.leads(),
        }
    }

    /// What the user should know about how it is read. These become a result's warnings.
    pub fn notes(&self) -> &[Message] {
        match &self.source {
            Source::File(reader) => reader.messages(),
            Source::Memory(recording) => recording.messages(),
        }
    }

    /// The length of the whole recording.
    pub(crate) fn file_samples(&self) -> usize {
        match &self.source {
            Source::File(reader) => reader.sample_count(),
            Source::Memory(recording) => recording.sample_count(),
        }
    }

    /// Where the stretch lies in the whole recording, in samples. It is never empty.
    pub fn part(&self) -> Range<usize> {
        self.part.clone()
    }

    /// The number of samples in each lead of the stretch.
    pub fn sample_count(&self) -> usize {
        self.part.len()
    }

    /// Where the stretch begins in the whole recording.
    pub fn start_s(&self) -> f64 {
        self.part.start as f64 / self.fs()
    }

    /// The length of the stretch.
    pub fn duration_s(&self) -> f64 {
        self.part.len() as f64 / self.fs()
    }

    /// As in `12 leads, 10 s at 500 Hz, from 2 h`.
    pub fn shape(&self) -> String {
        let shape = shape(self.leads().len(), self.part.len(), self.fs());
        match self.part.start {
            0 => shape,
            _ => format!("{shape}, from {}", duration(self.start_s())),
        }
    }

    /// The samples in `range`, as far as the stretch has them.
    pub fn read(&mut self, range: Range<usize>) -> Result<Recording> {
        let place = |sample: usize| self.part.start + sample.min(self.part.len());
        let range = place(range.start)..place(range.end.max(range.start));
        match &mut self.source {
            Source::File(reader) => Ok(reader.read(range)?),
            Source::Memory(recording) => {
                recording.slice(range).map_err(|error| self.error(Cause::Recording(error)))
            }
        }
    }

    /// All of it at once, for a `purpose` that cannot work in pieces. It takes up to 2²⁶ values.
    pub fn read_whole(&mut self, purpose: &'static str) -> Result<Recording> {
        self.check_fits(purpose)?;
        self.read(0..self.part.len())
    }

    pub(crate) fn check_fits(&self, purpose: &'static str) -> Result<()> {
        let most = WHOLE_VALUES / self.leads().len();
        if self.part.len() > most {
            return Err(self.error(Cause::TooLong { purpose, longest_s: most as f64 / self.fs() }));
        }
        Ok(())
    }
}
