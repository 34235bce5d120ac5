//! What every format hands to the [`Reader`](crate::Reader).

use std::ops::Range;
use std::path::PathBuf;

use af_linalg::Matrix;
use af_record::{Message, Unit};

use crate::{Result, measure};

/// What a channel's values measure.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Quantity {
    Voltage(Unit),
    /// The file does not say.
    Unstated,
    /// Something else, in the unit given.
    Other(String),
    /// Declared, but without samples or without a scale.
    Unused,
}

impl Quantity {
    pub(crate) fn of(unit: &str) -> Self {
        match measure::voltage(unit) {
            Some(unit) => Self::Voltage(unit),
            None if unit.trim().is_empty() => Self::Unstated,
            None => Self::Other(unit.trim().to_owned()),
        }
    }
}

/// One signal of a file, ECG or not.
#[derive(Clone, Debug)]
pub(crate) struct Channel {
    pub name: String,
    pub quantity: Quantity,
    pub fs: Option<f64>,
    pub count: usize,
    /// When it starts, on any clock that the file's channels share.
    pub start_s: f64,
    /// What to say if the channel is used, after "lead NAME: ".
    pub caveat: Option<Message>,
}

impl Channel {
    pub(crate) fn new(
        name: impl Into<String>,
        quantity: Quantity,
        fs: Option<f64>,
        count: usize,
    ) -> Self {
        Self { name: name.into(), quantity, fs, count, start_s: 0.0, caveat: None }
    }
}

/// Random access to the samples of an open file.
pub(crate) trait Source: Send {
    /// Fills row `i` of `out` with `range` of `channels[i]`, in that channel's own unit. The
    /// channels have one rate and length, and the range lies within them and is not empty.
    fn read(&mut self, channels: &[usize], range: Range<usize>, out: &mut Matrix) -> Result<()>;
}

/// Which channels are leads, where their names leave doubt.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Company {
    /// Any that is not named as another signal.
    #[default]
    Leads,
    /// The format mostly holds other signals, so beside a named ECG an unknown channel is none.
    Polygraphic,
    /// An electrophysiology lab's: an unknown channel is a catheter.
    Catheters,
}

/// What a file holds.
pub(crate) enum Found {
    One(Box<Contents>),
    Many(Many),
}

/// Records that are opened one by one.
pub(crate) struct Many {
    pub count: usize,
    /// As in `3 blocks of a LabChart export`.
    pub what: String,
    /// Opens the record of this index.
    pub open: Box<dyn Fn(usize) -> Result<Contents> + Send + Sync>,
}

impl Found {
    pub(crate) fn many(
        count: usize,
        what: String,
        open: impl Fn(usize) -> Result<Contents> + Send + Sync + 'static,
    ) -> Self {
        Self::Many(Many { count, what, open: Box::new(open) })
    }
}

impl From<Contents> for Found {
    fn from(contents: Contents) -> Self {
        Self::One(Box::new(contents))
    }
}

/// An open record.
pub(crate) struct Contents {
    pub format: &'static str,
    pub channels: Vec<Channel>,
    pub source: Box<dyn Source>,
    pub notes: Vec<Message>,
    /// The files that it reads, besides the one that was named.
    pub files: Vec<PathBuf>,
    pub company: Company,
    /// The time of day of the first sample, in seconds from midnight.
    pub clock_s: Option<f64>,
    /// Where the rate and the unit are stated, if they are.
    pub rate_origin: String,
    pub unit_origin: String,
    /// The records of its file.
    pub record_count: usize,
    /// People write its unit by hand, so it is checked against the amplitude.
    pub doubts_unit: bool,
    /// Where no unit is stated, the format is one whose values are mV.
    pub implies_millivolts: bool,
}

impl Contents {
    pub(crate) fn new(
        format: &'static str,
        channels: Vec<Channel>,
        source: impl Source + 'static,
    ) -> Self {
        let source = Box::new(source);
        Self {
            format,
            channels,
            source,
            notes: Vec::new(),
            files: Vec::new(),
            company: Company::Leads,
            clock_s: None,
            rate_origin: "the header".into(),
            unit_origin: "the header".into(),
            record_count: 1,
            doubts_unit: false,
            implies_millivolts: false,
        }
    }
}

/// What turns a stored number into a value: `(stored - zero) * gain`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Scale {
    pub gain: f64,
    pub zero: f64,
    /// The number that marks a missing sample.
    pub missing: Option<f64>,
}

impl Scale {
    pub(crate) const NONE: Self = Self::new(1.0, 0.0);

    pub(crate) const fn new(gain: f64, zero: f64) -> Self {
        Self { gain, zero, missing: None }
    }
}

/// A source with a scale for each channel.
pub(crate) struct Scaled(pub Vec<Scale>, pub Box<dyn Source>);

impl Source for Scaled {
    fn read(&mut self, channels: &[usize], range: Range<usize>, out: &mut Matrix) -> Result<()> {
        self.1.read(channels, range, out)?;
        for (row, &channel) in out.iter_rows_mut().zip(channels) {
            let Scale { gain, zero, missing } = self.0[channel];
            for value in row {
                *value = if Some(*value) == missing { f64::NAN } else { (*value - zero) * gain };
            }
        }
        Ok(())
    }
}

/// Channels that are in memory already.
impl Source for Vec<Vec<f64>> {
    fn read(&mut self, channels: &[usize], range: Range<usize>, out: &mut Matrix) -> Result<()> {
        for (row, &channel) in out.iter_rows_mut().zip(channels) {
            row.copy_from_slice(&self[channel][range.clone()]);
        }
        Ok(())
    }
}
