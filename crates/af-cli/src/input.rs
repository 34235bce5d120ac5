//! The flags that say how to read a file, and the part of it that they choose.

use std::ops::Range;
use std::path::{Path, PathBuf};

use af_extract::{Saved, SavedError};
use af_io::{ReadOptions, Reader};
use af_record::{Host, Message, Recording, Unit};
use clap::Args;

use crate::console::{duration, shape};
use crate::failure::{Failure, InFile, Result};
use crate::output::extension;

/// Values read at a time: 2 MB.
const PIECE_VALUES: usize = 1 << 18;
/// Values read at once where pieces will not do. The copies made of them take a few GB.
const WHOLE_VALUES: usize = 1 << 26;

#[derive(Debug, Default, PartialEq, Args)]
#[command(next_help_heading = "Reading")]
pub(crate) struct Reading {
    /// The leads to use, in any case [default: all ECG leads]
    #[arg(long, value_name = "I,II,V1", value_delimiter = ',')]
    leads: Vec<String>,
    /// The sampling rate, for a file that does not state it
    #[arg(long, value_name = "HZ", value_parser = rate)]
    fs: Option<f64>,
    /// The unit of the samples, for a file that does not state it
    #[arg(long, value_name = "mV|uV|V")]
    unit: Option<Unit>,
    /// The variable of a MAT file that holds the ECG
    #[arg(long, value_name = "NAME")]
    variable: Option<String>,
    /// Start this long after the beginning: 90, 90s, 15min, 2h or 1:30:00
    #[arg(long, value_name = "TIME", value_parser = seconds)]
    from: Option<f64>,
    /// Stop this long after the beginning
    #[arg(long, value_name = "TIME", value_parser = seconds)]
    to: Option<f64>,
}

fn rate(text: &str) -> Result<f64, &'static str> {
    let rate = text.parse().ok().filter(|rate: &f64| *rate > 0.0 && rate.is_finite());
    rate.ok_or("give a positive number of hertz")
}

/// A time as seconds, a number with a unit, `MM:SS` or `HH:MM:SS`.
pub(crate) fn seconds(text: &str) -> Result<f64, &'static str> {
    const UNITS: [(&str, f64); 5] =
        [("s", 1.0), ("min", 60.0), ("m", 60.0), ("h", 3600.0), ("d", 86_400.0)];
    let number = |text: &str| text.trim().parse().ok().filter(|n: &f64| *n >= 0.0);
    let with_unit = UNITS.iter().find_map(|(unit, size)| Some((text.strip_suffix(unit)?, size)));
    let time = match with_unit {
        Some((amount, size)) => number(amount).map(|amount| amount * size),
        None => text.splitn(3, ':').try_fold(0.0, |sum, part| Some(60.0 * sum + number(part)?)),
    };
    time.filter(|time| time.is_finite()).ok_or("give a time such as 90, 90s, 15min, 2h or 1:30:00")
}

impl Reading {
    pub(crate) fn check(&self) -> Result {
        match self.to {
            Some(to) if to <= self.from.unwrap_or(0.0) => {
                Err(Failure::usage("--to must be later than --from, and than the beginning"))
            }
            _ => Ok(()),
        }
    }

    /// Opens a recording, or the ECG that a saved result holds.
    pub(crate) fn open(&self, path: &Path) -> Result<Input> {
        self.check()?;
        match load_saved(path)? {
            Some(saved) => self.stored(path, saved.input),
            None => self.cut(self.file(path)?),
        }
    }

    fn cut(&self, mut input: Input) -> Result<Input> {
        let (fs, count) = (input.fs, input.file_samples);
        let sample = |time: f64| ((time * fs).round() as usize).min(count);
        input.part = self.from.map_or(0, sample)..self.to.map_or(count, sample);
        if input.part.is_empty() {
            let length = duration(count as f64 / fs);
            let cause = format!("it lasts {length}, so --from and --to leave no sample of it");
            return Err(Failure::in_file(&input.path, cause));
        }
        Ok(input)
    }

    fn file(&self, path: &Path) -> Result<Input> {
        let mut options = ReadOptions::default();
        (options.fs, options.unit) = (self.fs, self.unit);
        (options.leads, options.variable) = (self.leads.clone(), self.variable.clone());
        let reader = Reader::open(path, &options)?;
        Ok(Input {
            path: path.to_owned(),
            files: reader.files().to_vec(),
            format: reader.format().to_owned(),
            fs: reader.fs(),
            leads: reader.leads().to_vec(),
            notes: reader.messages().to_vec(),
            file_samples: reader.sample_count(),
            part: 0..reader.sample_count(),
            source: Source::File(Box::new(reader)),
        })
    }

    /// The chosen leads of signals from a saved result.
    pub(crate) fn stored(&self, path: &Path, mut recording: Recording) -> Result<Input> {
        if self.fs.is_some() || self.unit.is_some() || self.variable.is_some() {
            return Err(Failure::usage(
                "--fs, --unit and --variable do not apply to a saved result",
            ));
        } else if !self.leads.is_empty() {
            recording = recording.select(&self.leads).in_file(path)?;
        }
        self.cut(Input::in_memory(path, recording))
    }
}

/// The saved result in a file; `None` if the file is of another kind.
pub(crate) fn load_saved(path: &Path) -> Result<Option<Saved>> {
    let by_name = extension(path) == "afx";
    // An empty file could be the start of anything.
    if !by_name && !path.metadata().is_ok_and(|file| file.is_file() && file.len() > 0) {
        return Ok(None);
    }
    match Saved::load(path) {
        Err(SavedError::NotSaved | SavedError::Io(_)) if !by_name => Ok(None),
        loaded => {
            let mut saved = loaded.in_file(path)?;
            saved.extraction.reword(Host::CommandLine);
            Ok(Some(saved))
        }
    }
}

/// The chosen leads and stretch of a recording. Positions count from the start of the stretch.
#[derive(Debug)]
pub(crate) struct Input {
    pub(crate) path: PathBuf,
    /// Every file that belongs to it.
    pub(crate) files: Vec<PathBuf>,
    pub(crate) format: String,
    pub(crate) fs: f64,
    pub(crate) leads: Vec<String>,
    pub(crate) notes: Vec<Message>,
    pub(crate) file_samples: usize,
    pub(crate) part: Range<usize>,
    source: Source,
}

#[derive(Debug)]
enum Source {
    File(Box<Reader>),
    Memory(Recording),
}

impl Input {
    pub(crate) fn in_memory(path: &Path, recording: Recording) -> Self {
        Self {
            path: path.to_owned(),
            files: vec![path.to_owned()],
            format: "saved result".to_owned(),
            fs: recording.fs(),
            leads: recording.leads().to_vec(),
            notes: recording.messages().to_vec(),
            file_samples: recording.sample_count(),
            part: 0..recording.sample_count(),
            source: Source::Memory(recording),
        }
    }

    pub(crate) fn read(&mut self, range: Range<usize>) -> Result<Recording> {
        let Range { start, end } = self.part;
        let range = start + range.start..(start + range.end).min(end);
        match &mut self.source {
            Source::File(reader) => Ok(reader.read(range)?),
            Source::Memory(recording) => recording.slice(range).in_file(&self.path),
        }
    }

    pub(crate) fn worded_notes(&self) -> Vec<String> {
        self.notes.iter().map(|note| note.worded(Host::CommandLine)).collect()
    }

    pub(crate) fn duration_s(&self) -> f64 {
        self.part.len() as f64 / self.fs
    }

    /// All of it at once, for a purpose that cannot work in pieces.
    pub(crate) fn read_whole(&mut self, purpose: &str) -> Result<Recording> {
        let most = WHOLE_VALUES / self.leads.len();
        if self.part.len() > most {
            let cause = format!(
                "{purpose} needs it whole in memory, and takes up to {} of it; choose a part with --from and --to",
                duration(most as f64 / self.fs)
            );
            return Err(Failure::in_file(&self.path, cause));
        }
        self.read(0..self.part.len())
    }

    /// Ranges that cover it, each small enough for memory.
    pub(crate) fn pieces(&self) -> impl ExactSizeIterator<Item = Range<usize>> + use<> {
        pieces(self.part.len(), self.leads.len())
    }

    /// Where the stretch begins in the file.
    pub(crate) fn start_s(&self) -> f64 {
        self.part.start as f64 / self.fs
    }

    pub(crate) fn shape(&self) -> String {
        let shape = shape(self.leads.len(), self.part.len(), self.fs);
        match self.part.start {
            0 => shape,
            _ => format!("{shape}, from {}", duration(self.start_s())),
        }
    }
}

pub(crate) fn pieces(samples: usize, leads: usize) -> impl ExactSizeIterator<Item = Range<usize>> {
    let step = PIECE_VALUES.div_ceil(leads);
    (0..samples).step_by(step).map(move |start| start..(start + step).min(samples))
}
