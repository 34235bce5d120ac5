//! Formats 508, 516 and 524: each signal is a channel of a FLAC stream.

use std::fs::File;
use std::path::Path;

use claxon::FlacReader;

use super::header::Signal;
use crate::{Error, Result, decode};

pub(super) struct Flac {
    reader: FlacReader<File>,
    block: Vec<i32>,
    /// For each channel, what is decoded and does not yet fill a frame.
    pending: Vec<Vec<i32>>,
    /// In these formats the header's offset counts samples.
    skip: u64,
    /// The samples of each channel in a frame.
    per_frame: usize,
}

/// The stream, and its length in frames if it states one.
pub(super) fn open(path: &Path, signals: &[Signal]) -> Result<(Flac, Option<u64>)> {
    let options = claxon::FlacReaderOptions { metadata_only: false, read_vorbis_comment: false };
    let reader = FlacReader::new_ext(decode::open_file(path)?.0, options).map_err(invalid)?;
    let (info, first) = (reader.streaminfo(), &signals[0]);
    if info.channels as usize != signals.len()
        || signals.iter().any(|signal| signal.per_frame != first.per_frame)
    {
        return Err(Error::damaged("the FLAC stream's channels are not those of the header"));
    }
    let skip = first.byte_offset;
    let frames = info.samples.map(|count| count.saturating_sub(skip) / first.per_frame as u64);
    let pending = vec![Vec::new(); signals.len()];
    Ok((Flac { reader, block: Vec::new(), pending, skip, per_frame: first.per_frame }, frames))
}

fn invalid(error: claxon::Error) -> Error {
    match error {
        claxon::Error::IoError(error) => error.into(),
        other => Error::damaged(format!("the FLAC stream cannot be decoded ({other})")),
    }
}

impl Flac {
    /// Appends the whole frames that the next block completes; false at the end.
    pub(super) fn read_block(&mut self, out: &mut Vec<i32>) -> Result<bool> {
        let buffer = std::mem::take(&mut self.block);
        let Some(block) = self.reader.blocks().read_next_or_eof(buffer).map_err(invalid)? else {
            return Ok(false);
        };
        if block.channels() as usize != self.pending.len() {
            return Err(Error::damaged("the FLAC stream changes its number of channels"));
        }
        let skipped = self.skip.min(block.duration().into());
        self.skip -= skipped;
        for (channel, pending) in (0..).zip(&mut self.pending) {
            pending.extend_from_slice(&block.channel(channel)[skipped as usize..]);
        }
        let per_frame = self.per_frame;
        let whole = self.pending[0].len() / per_frame * per_frame;
        for start in (0..whole).step_by(per_frame) {
            self.pending.iter().for_each(|channel| out.extend(&channel[start..][..per_frame]));
        }
        self.pending.iter_mut().for_each(|channel| drop(channel.drain(..whole)));
        self.block = block.into_buffer();
        Ok(true)
    }
}
