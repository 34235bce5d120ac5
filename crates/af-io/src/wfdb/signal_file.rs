//! One signal file, as a sequence of frames.

use std::fs::File;
use std::ops::Range;
use std::path::PathBuf;

use super::header::Signal;
use super::packing::Packing;
use crate::{Error, Result, decode};

/// A signal file and the signals that are interleaved in it.
#[derive(Debug)]
pub(super) struct SignalFile {
    pub path: PathBuf,
    pub size: u64,
    pub packing: Packing,
    pub signals: Vec<Signal>,
}

impl SignalFile {
    /// The samples in a frame.
    pub(super) fn width(&self) -> usize {
        self.signals.iter().map(|signal| signal.per_frame).sum()
    }

    /// The frames that it holds; None for a FLAC stream that does not say.
    pub(super) fn frames(&self) -> Result<Option<u64>> {
        if let Packing::Flac { .. } = self.packing {
            return Ok(open_flac(self)?.1);
        }
        let bytes = self.size.saturating_sub(self.signals[0].byte_offset);
        Ok(Some(self.packing.samples_in(bytes) / self.width() as u64))
    }

    fn stream(&self) -> Result<Box<dyn Stream>> {
        if let Packing::Flac { .. } = self.packing {
            return Ok(open_flac(self)?.0);
        }
        let levels = self.signals.iter().map(|signal| signal.initial).collect();
        Ok(Box::new(Differences { packed: Packed::open(self)?, levels, next: 0 }))
    }
}

#[cfg(feature = "flac")]
fn open_flac(file: &SignalFile) -> Result<(Box<dyn Stream>, Option<u64>)> {
    let (flac, frames) = super::flac::open(&file.path, &file.signals)?;
    Ok((Box::new(flac), frames))
}

#[cfg(feature = "flac")]
impl Stream for super::flac::Flac {
    fn advance(&mut self, _: &SignalFile, out: &mut Vec<i32>) -> Result<bool> {
        self.read_block(out)
    }
}

#[cfg(not(feature = "flac"))]
fn open_flac(_: &SignalFile) -> Result<(Box<dyn Stream>, Option<u64>)> {
    Err(Error::unsupported("FLAC signals need the feature `flac`, which this build lacks"))
}

/// Samples that can only be decoded from the start.
trait Stream: Send {
    /// Appends the next samples in the order of a plain signal file; false at the end.
    fn advance(&mut self, file: &SignalFile, out: &mut Vec<i32>) -> Result<bool>;
}

/// An open signal file.
pub(super) struct Cursor {
    access: Access,
    values: Vec<i32>,
    /// The position in the file of the first of `values`.
    start: u64,
}

enum Access {
    Random(Packed),
    Sequential(Box<dyn Stream>),
}

impl Cursor {
    pub(super) fn open(file: &SignalFile) -> Result<Self> {
        let access = match file.packing {
            Packing::Differences | Packing::Flac { .. } => Access::Sequential(file.stream()?),
            _ => Access::Random(Packed::open(file)?),
        };
        Ok(Self { access, values: Vec::new(), start: 0 })
    }

    /// The samples of `frames`. A stream remembers those from frame `keep` on, so that the next,
    /// overlapping window does not start it again.
    pub(super) fn frames(
        &mut self,
        file: &SignalFile,
        frames: Range<usize>,
        keep: usize,
    ) -> Result<&[i32]> {
        let width = file.width() as u64;
        let wanted = frames.start as u64 * width..frames.end as u64 * width;
        match &mut self.access {
            Access::Random(packed) => {
                self.values.clear();
                self.start = packed.read(file, wanted.clone(), &mut self.values)?;
            }
            Access::Sequential(stream) => {
                if wanted.start < self.start {
                    (*stream, self.start) = (file.stream()?, 0);
                    self.values.clear();
                }
                while self.start + (self.values.len() as u64) < wanted.end {
                    let stale = (keep as u64 * width).saturating_sub(self.start);
                    self.start +=
                        self.values.drain(..self.values.len().min(stale as usize)).len() as u64;
                    if !stream.advance(file, &mut self.values)? {
                        break;
                    }
                }
            }
        }
        (self.values.get((wanted.start - self.start) as usize..(wanted.end - self.start) as usize))
            .ok_or_else(|| Error::damaged("the signal file is truncated"))
    }
}

struct Packed {
    file: File,
    bytes: Vec<u8>,
}

impl Packed {
    fn open(file: &SignalFile) -> Result<Self> {
        Ok(Self { file: decode::open_file(&file.path)?.0, bytes: Vec::new() })
    }

    /// Appends the groups that cover `samples`, and returns the position of their first sample.
    fn read(&mut self, file: &SignalFile, samples: Range<u64>, out: &mut Vec<i32>) -> Result<u64> {
        let (count, size) = file.packing.group();
        let groups = samples.start / count..samples.end.div_ceil(count);
        let offset = file.signals[0].byte_offset + groups.start * size;
        let length = ((groups.end - groups.start) * size).min(file.size.saturating_sub(offset));
        decode::read_at(&mut self.file, offset, length as usize, &mut self.bytes)?;
        self.bytes.resize(length.next_multiple_of(size) as usize, 0);
        file.packing.unpack(&self.bytes, out);
        Ok(groups.start * count)
    }
}

struct Differences {
    packed: Packed,
    levels: Vec<i32>,
    next: u64,
}

impl Stream for Differences {
    fn advance(&mut self, file: &SignalFile, out: &mut Vec<i32>) -> Result<bool> {
        let (width, known) = (file.width(), out.len());
        let end = self.next + 16_384usize.next_multiple_of(width) as u64;
        self.packed.read(file, self.next..end, out)?;
        self.next = end;
        for frame in out[known..].chunks_exact_mut(width) {
            let mut values = frame.iter_mut();
            for (level, signal) in self.levels.iter_mut().zip(&file.signals) {
                for value in values.by_ref().take(signal.per_frame) {
                    *level = level.wrapping_add(*value);
                    *value = *level;
                }
            }
        }
        Ok(out.len() > known)
    }
}
