//! Formats 508, 516 and 524: each signal is a channel of a FLAC stream.

use std::fs::File;

use claxon::FlacReader;

use super::signal_file::{SignalFile, Stream};
use crate::{Error, Result, decode};

struct Flac {
    reader: FlacReader<File>,
    block: Vec<i32>,
    /// For each channel, what is decoded and does not yet fill a frame.
    pending: Vec<Vec<i32>>,
    /// In these formats the header's offset counts samples.
    skip: u64,
}

/// The stream, and its length in frames if it states one.
pub(super) fn open(file: &SignalFile) -> Result<(Box<dyn Stream>, Option<u64>)> {
    let options = claxon::FlacReaderOptions { metadata_only: false, read_vorbis_comment: false };
    let reader = FlacReader::new_ext(decode::open_file(&file.path)?.0, options).map_err(invalid)?;
    let (info, first) = (reader.streaminfo(), &file.signals[0]);
    if info.channels as usize != file.signals.len()
        || file.signals.iter().any(|signal| signal.per_frame != first.per_frame)
    {
        return Err(Error::damaged("the FLAC stream's channels are not those of the header"));
    }
    let skip = first.byte_offset;
    let frames = info.samples.map(|count| count.saturating_sub(skip) / first.per_frame as u64);
    let pending = vec![Vec::new(); file.signals.len()];
    Ok((Box::new(Flac { reader, block: Vec::new(), pending, skip }), frames))
}

fn invalid(error: claxon::Error) -> Error {
    match error {
        claxon::Error::IoError(error) => error.into(),
        other => Error::damaged(format!("the FLAC stream cannot be decoded ({other})")),
    }
}

impl Stream for Flac {
    fn advance(&mut self, file: &SignalFile, out: &mut Vec<i32>) -> Result<bool> {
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
        let per_frame = file.signals[0].per_frame;
        let whole = self.pending[0].len() / per_frame * per_frame;
        for start in (0..whole).step_by(per_frame) {
            self.pending.iter().for_each(|channel| out.extend(&channel[start..][..per_frame]));
        }
        self.pending.iter_mut().for_each(|channel| drop(channel.drain(..whole)));
        self.block = block.into_buffer();
        Ok(true)
    }
}
