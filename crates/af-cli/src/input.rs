//! The flags that say how to read a file, and the part of it that they choose.

use std::path::Path;

use af_extract::{Host, Options, Saved};
use af_files::{BeatList, Input, Selection};
use af_record::Unit;
use clap::Args;

use crate::console;
use crate::failure::{Failure, Result};

#[derive(Debug, Default, PartialEq, Args)]
#[command(next_help_heading = "Reading")]
pub(crate) struct Reading {
    /// The leads to use, in upper or lower case [default: all ECG leads]
    #[arg(long, value_name = "I,II,V1", value_delimiter = ',')]
    leads: Vec<String>,
    /// The sampling rate, if the file states none or a wrong one
    #[arg(long, value_name = "HZ", value_parser = rate)]
    fs: Option<f64>,
    /// The unit of the samples, if the file states none or a wrong one
    #[arg(long, value_name = "mV|uV|V")]
    unit: Option<Unit>,
    /// The array of a MAT, HDF5 or .npz file that holds the ECG
    #[arg(long, value_name = "NAME")]
    variable: Option<String>,
    /// One record of a file that holds several, counted from 1 [default in a batch: all]
    #[arg(long, value_name = "N")]
    record: Option<usize>,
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
    pub(crate) fn selection(&self) -> Result<Selection> {
        if self.to.is_some_and(|to| to <= self.from.unwrap_or(0.0)) {
            return Err(Failure::usage("--to must be later than --from, and later than 0"));
        }
        let mut selection = Selection::default();
        (selection.from_s, selection.to_s) = (self.from, self.to);
        let read = &mut selection.read;
        (read.fs, read.unit, read.record) = (self.fs, self.unit, self.record);
        (read.leads, read.variable) = (self.leads.clone(), self.variable.clone());
        Ok(selection)
    }

    /// Leads that were asked for by name are used, even if screening would exclude them.
    pub(crate) fn forcing_leads(&self, mut options: Options) -> Result<Options> {
        if !self.leads.is_empty() {
            options.set("keep-leads", "true").map_err(Failure::usage)?;
        }
        Ok(options)
    }

    /// Opens a recording, or the ECG that a saved result holds.
    pub(crate) fn open(&self, path: &Path) -> Result<Input> {
        Ok(Input::open(path, &self.selection()?)?)
    }
}

/// The saved result in a file; `None` if the file is of another kind.
pub(crate) fn load_saved(path: &Path) -> Result<Option<Saved>> {
    let mut saved = af_files::load_saved(path)?;
    saved.iter_mut().for_each(|saved| saved.extraction.reword(Host::CommandLine));
    Ok(saved)
}

/// What the user should know about how an input is read.
pub(crate) fn notes(input: &Input) -> Vec<String> {
    input.notes().iter().map(|note| note.worded(Host::CommandLine)).collect()
}

/// The beats of `--beats`, if it was given.
pub(crate) fn beats(path: Option<&Path>, input: &Input) -> Result<Option<Vec<usize>>> {
    let Some(path) = path else { return Ok(None) };
    let BeatList { samples, beyond_end, .. } = BeatList::read(path, input)?;
    console::warn((beyond_end > 0).then(|| {
        format!("{}: {beyond_end} of its beats lie beyond the end of the recording", path.display())
    }));
    Ok(Some(samples))
}
