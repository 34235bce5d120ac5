//! The bytes of a file, of a part of one, or of what was unpacked from one.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::ops::Range;
use std::path::Path;
use std::sync::{Arc, Mutex, PoisonError};

use crate::{Error, Result, decode};

/// Enough of a file's start to recognise it.
const HEAD_BYTES: u64 = 8192;

/// Each clone has a position of its own, so the records of one file can be read side by side.
#[derive(Clone, Debug)]
pub(crate) struct Blob {
    file: Arc<Mutex<File>>,
    range: Range<u64>,
    position: u64,
}

impl Blob {
    pub(crate) fn open(path: &Path) -> Result<Self> {
        let (file, size) = decode::open_file(path)?;
        Ok(Self::new(file, size))
    }

    fn new(file: File, size: u64) -> Self {
        Self { file: Arc::new(Mutex::new(file)), range: 0..size, position: 0 }
    }

    /// What `fill` writes, in a temporary file that has no name and that only its owner may read.
    #[cfg(any(feature = "gzip", feature = "numpy", feature = "xlsx"))]
    pub(crate) fn spool(fill: impl FnOnce(&mut dyn io::Write) -> Result<()>) -> Result<Self> {
        #[cfg_attr(not(unix), expect(unused_mut))]
        let mut options = File::options();
        #[cfg(unix)]
        std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
        let folder = std::env::temp_dir();
        let (file, name) = crate::write::create_hidden(&folder.join("spool"), options)
            .map_err(|error| Error::from(error).in_file(&folder))?;
        std::fs::remove_file(name)?;
        let mut out = io::BufWriter::new(file);
        fill(&mut out)?;
        let mut file = out.into_inner().map_err(io::Error::from)?;
        let size = file.stream_position()?;
        Ok(Self::new(file, size))
    }

    pub(crate) fn size(&self) -> u64 {
        self.range.end - self.range.start
    }

    /// The bytes in `range`, as far as they exist.
    pub(crate) fn part(&self, range: Range<u64>) -> Self {
        let place = |offset: u64| self.range.start + offset.min(self.size());
        let range = place(range.start)..place(range.end.max(range.start));
        Self { file: self.file.clone(), range, position: 0 }
    }

    pub(crate) fn head(&self) -> Result<Vec<u8>> {
        self.part(0..HEAD_BYTES).whole(HEAD_BYTES)
    }

    /// All of it, for a format that is parsed in memory.
    pub(crate) fn whole(&self, limit: u64) -> Result<Vec<u8>> {
        let (size, mut bytes) = (self.size(), Vec::new());
        if size > limit {
            return Err(Error::limit(format!(
                "{size} bytes exceed the limit of {limit} for this format"
            )));
        }
        decode::read_at(&mut self.clone(), 0, size as usize, &mut bytes)?;
        Ok(bytes)
    }
}

impl Read for Blob {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.size().saturating_sub(self.position).min(buffer.len() as u64) as usize;
        if length == 0 {
            return Ok(0);
        }
        let mut file = self.file.lock().unwrap_or_else(PoisonError::into_inner);
        file.seek(SeekFrom::Start(self.range.start + self.position))?;
        let count = file.read(&mut buffer[..length])?;
        self.position += count as u64;
        Ok(count)
    }
}

impl Seek for Blob {
    fn seek(&mut self, target: SeekFrom) -> io::Result<u64> {
        let position = match target {
            SeekFrom::Start(offset) => Some(offset),
            SeekFrom::Current(offset) => self.position.checked_add_signed(offset),
            SeekFrom::End(offset) => self.size().checked_add_signed(offset),
        };
        self.position = position.ok_or(io::ErrorKind::InvalidInput)?;
        Ok(self.position)
    }
}
