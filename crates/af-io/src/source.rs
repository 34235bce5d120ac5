//! What every format hands to the [`Reader`](crate::Reader).

use std::ops::Range;
use std::path::PathBuf;

use af_linalg::Matrix;
use af_record::{Message, Unit};

use crate::Result;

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
        match unit.parse() {
            Ok(unit) => Self::Voltage(unit),
            Err(_) if unit.trim().is_empty() => Self::Unstated,
            Err(_) => Self::Other(unit.trim().to_owned()),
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
        Self { name: name.into(), quantity, fs, count, caveat: None }
    }
}

/// Random access to the samples of an open file.
pub(crate) trait Source: Send {
    /// Fills row `i` of `out` with `range` of `channels[i]`, in that channel's own unit. The
    /// channels have one rate and length, and the range lies within them and is not empty.
    fn read(&mut self, channels: &[usize], range: Range<usize>, out: &mut Matrix) -> Result<()>;
}

/// An open file.
pub(crate) struct Contents {
    pub format: &'static str,
    pub channels: Vec<Channel>,
    pub source: Box<dyn Source>,
    pub notes: Vec<Message>,
    /// The files that it reads, besides the one that was named.
    pub files: Vec<PathBuf>,
    /// The format mostly holds other signals, so beside a named ECG an unknown channel is none.
    pub polygraphic: bool,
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
            polygraphic: false,
            implies_millivolts: false,
        }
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
