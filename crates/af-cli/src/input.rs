//! The flags that say how to read a file, and the part of it that they choose.

use std::ops::Range;
use std::path::{Path, PathBuf};

use af_io::{ReadOptions, Reader};
use af_record::{Recording, Unit};
use clap::Args;

use crate::console::{duration, shape};
use crate::failure::{Failure, Result};

/// Values read at a time: 2 MB.
const PIECE_VALUES: usize = 1 << 18;

#[derive(Debug, Default, Args)]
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

    pub(crate) fn open(&self, path: &Path) -> Result<Input> {
        self.check()?;
        let mut options = ReadOptions::default();
        (options.fs, options.unit) = (self.fs, self.unit);
        (options.leads, options.variable) = (self.leads.clone(), self.variable.clone());
        let reader = Reader::open(path, &options)?;
        let (fs, count) = (reader.fs(), reader.sample_count());
        let sample = |time: f64| ((time * fs).round() as usize).min(count);
        let part = self.from.map_or(0, sample)..self.to.map_or(count, sample);
        if part.is_empty() {
            let length = duration(count as f64 / fs);
            let cause = format!("it lasts {length}, so --from and --to leave no sample of it");
            return Err(Failure::in_file(path, cause));
        }
        Ok(Input { path: path.to_owned(), reader, part })
    }
}

/// The chosen leads and stretch of an open file. Positions count from the start of the stretch.
#[derive(Debug)]
pub(crate) struct Input {
    pub(crate) path: PathBuf,
    pub(crate) reader: Reader,
    pub(crate) part: Range<usize>,
}

impl Input {
    pub(crate) fn read(&mut self, range: Range<usize>) -> Result<Recording> {
        let Range { start, end } = self.part;
        Ok(self.reader.read(start + range.start..(start + range.end).min(end))?)
    }

    pub(crate) fn read_all(&mut self) -> Result<Recording> {
        self.read(0..self.part.len())
    }

    /// Ranges that cover it, each small enough for memory.
    pub(crate) fn pieces(&self) -> impl Iterator<Item = Range<usize>> + use<> {
        pieces(self.part.len(), self.reader.leads().len())
    }

    /// Where the stretch begins in the file.
    pub(crate) fn start_s(&self) -> f64 {
        self.part.start as f64 / self.reader.fs()
    }

    pub(crate) fn shape(&self) -> String {
        let shape = shape(self.reader.leads().len(), self.part.len(), self.reader.fs());
        match self.part.start {
            0 => shape,
            _ => format!("{shape}, from {}", duration(self.start_s())),
        }
    }
}

pub(crate) fn pieces(samples: usize, leads: usize) -> impl Iterator<Item = Range<usize>> {
    let step = PIECE_VALUES.div_ceil(leads);
    (0..samples).step_by(step).map(move |start| start..(start + step).min(samples))
}
