//! The lines of a text file, whatever its encoding and line ends.

use std::io::{Read, Seek, SeekFrom};
use std::ops::Range;

use crate::blob::Blob;
use crate::decode::Encoding;
use crate::{Error, Result};

const CHUNK: u64 = 1 << 16;
/// Long enough for an hour of one lead in a row.
const MAX_LINE: usize = 24 << 20;

#[derive(Clone)]
pub(super) struct Lines {
    file: Blob,
    encoding: Encoding,
    buffer: Vec<u8>,
    /// Where in the file the buffer starts, and where in the buffer the next line does.
    origin: u64,
    next: usize,
    transcoded: String,
}

impl Lines {
    pub(super) fn new(file: Blob) -> Result<Self> {
        let (encoding, mark) = Encoding::of(&file.head()?);
        let mut lines = Self {
            file,
            encoding,
            buffer: Vec::new(),
            origin: 0,
            next: 0,
            transcoded: String::new(),
        };
        lines.seek(mark as u64)?;
        Ok(lines)
    }

    /// The lines between two offsets, as a file of their own.
    pub(super) fn part(&self, range: Range<u64>) -> Self {
        Self {
            file: self.file.part(range),
            encoding: self.encoding,
            buffer: Vec::new(),
            origin: 0,
            next: 0,
            transcoded: String::new(),
        }
    }

    /// In bytes.
    pub(super) fn size(&self) -> u64 {
        self.file.size()
    }

    /// Where the next line starts.
    pub(super) fn offset(&self) -> u64 {
        self.origin + self.next as u64
    }

    pub(super) fn seek(&mut self, offset: u64) -> Result<()> {
        self.origin = self.file.seek(SeekFrom::Start(offset))?;
        self.buffer.clear();
        self.next = 0;
        Ok(())
    }

    /// The next line without its end, in an encoding that extends ASCII.
    pub(super) fn next_line(&mut self) -> Result<Option<&[u8]>> {
        let (unit, line_feed): (usize, &[u8]) = match self.encoding {
            Encoding::Bytes => (1, b"\n"),
            Encoding::Utf16 { big_endian } => (2, if big_endian { b"\0\n" } else { b"\n\0" }),
        };
        let mut length = 0;
        loop {
            let unseen = &self.buffer[self.next + length..];
            let found = self.line_end(unseen);
            length += found.unwrap_or(unseen.len() / unit * unit);
            // A carriage return is only done with once what follows it is known.
            if found.is_some() && self.next + length + 2 * unit <= self.buffer.len() {
                break;
            } else if length > MAX_LINE {
                return Err(Error::limit(format!("a line exceeds the limit of {MAX_LINE} bytes")));
            }
            self.origin += self.buffer.drain(..self.next).len() as u64;
            self.next = 0;
            self.buffer.reserve(CHUNK as usize);
            if (&mut self.file).take(CHUNK).read_to_end(&mut self.buffer)? == 0 {
                break;
            }
        }
        let (line, after) = self.buffer[self.next..].split_at(length);
        if line.is_empty() && after.is_empty() {
            return Ok(None);
        }
        let pair = !after.starts_with(line_feed) && after.get(unit..2 * unit) == Some(line_feed);
        self.next += length + after.len().min(if pair { 2 * unit } else { unit });
        if unit == 1 {
            return Ok(Some(line));
        }
        self.transcoded = self.encoding.decode(line).into_owned();
        Ok(Some(self.transcoded.as_bytes()))
    }

    fn line_end(&self, bytes: &[u8]) -> Option<usize> {
        let Encoding::Utf16 { big_endian } = self.encoding else {
            return memchr::memchr2(b'\n', b'\r', bytes);
        };
        let low = usize::from(big_endian);
        let ends = |unit: &[u8; 2]| matches!((unit[low], unit[1 - low]), (b'\n' | b'\r', 0));
        bytes.as_chunks().0.iter().position(ends).map(|units| 2 * units)
    }
}
