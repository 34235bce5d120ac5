//! What every format hands to the [`Reader`](crate::Reader).

use std::ops::Range;
use std::path::PathBuf;

use af_linalg::Matrix;
use af_record::Unit;

use crate::{Result, limits};

/// What a channel's values measure.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Quantity {
    Voltage(Unit),
    /// The file does not say.
    Unstated,
    /// Something else, in the unit given.
    Other(String),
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
    pub caveat: Option<&'static str>,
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
    pub notes: Vec<String>,
    /// The files that it reads, besides the one that was named.
    pub files: Vec<PathBuf>,
    /// The format mostly holds other signals, so beside a named ECG an unknown channel is none.
    pub polygraphic: bool,
}

impl Contents {
    pub(crate) fn new(
        format: &'static str,
        channels: Vec<Channel>,
        source: impl Source + 'static,
    ) -> Self {
        let source = Box::new(source);
        Self { format, channels, source, notes: Vec::new(), files: Vec::new(), polygraphic: false }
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

/// A source with runs of missing samples put between its own.
pub(crate) struct Gapped {
    inner: Box<dyn Source>,
    /// The stretches of its samples, and where each starts in the recording.
    stretches: Vec<(Range<usize>, usize)>,
    missing: usize,
}

impl Gapped {
    /// Each gap is a position among the `stored` samples, ascending, and the gap's length.
    pub(crate) fn new(
        inner: Box<dyn Source>,
        stored: usize,
        gaps: &[(usize, u64)],
    ) -> Result<Self> {
        let total = gaps.iter().fold(stored as u64, |total, gap| total.saturating_add(gap.1));
        limits::check_samples(total)?;
        let (mut stretches, mut start, mut missing) = (Vec::new(), 0, 0);
        for &(at, length) in gaps.iter().filter(|gap| gap.1 > 0).chain([&(stored, 0)]) {
            stretches.push((start..at, start + missing));
            (start, missing) = (at, missing + length as usize);
        }
        Ok(Self { inner, stretches, missing })
    }

    /// The number of samples, missing ones included.
    pub(crate) fn count(&self) -> usize {
        self.stretches.last().map_or(0, |(stored, start)| start + stored.len())
    }

    pub(crate) fn note(&self) -> Option<String> {
        let (gaps, missing) = (self.stretches.len() - 1, self.missing);
        (gaps > 0).then(|| {
            format!("the file skips {missing} samples in {gaps} gap(s), which are kept as missing")
        })
    }
}

impl Source for Gapped {
    fn read(&mut self, channels: &[usize], range: Range<usize>, out: &mut Matrix) -> Result<()> {
        if self.missing == 0 {
            return self.inner.read(channels, range, out);
        }
        let first =
            self.stretches.partition_point(|(stored, start)| start + stored.len() <= range.start);
        let end = self.stretches.partition_point(|(_, start)| *start < range.end);
        let clip = |(stored, start): &(Range<usize>, usize)| {
            let from = range.start.max(*start);
            let length = range.end.min(start + stored.len()) - from;
            (stored.start + from - start, from - range.start, length)
        };
        let parts: Vec<_> = self.stretches[first..end.max(first)].iter().map(clip).collect();
        out.as_mut_slice().fill(f64::NAN);
        let total: usize = parts.iter().map(|part| part.2).sum();
        let Some(&(origin, ..)) = parts.first().filter(|_| total > 0) else { return Ok(()) };
        let mut stored = limits::allocate(channels.len(), total)?;
        self.inner.read(channels, origin..origin + total, &mut stored)?;
        for (row, stored) in out.iter_rows_mut().zip(stored.iter_rows()) {
            for &(from, to, length) in &parts {
                row[to..][..length].copy_from_slice(&stored[from - origin..][..length]);
            }
        }
        Ok(())
    }
}
