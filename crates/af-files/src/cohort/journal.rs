//! The rows of a batch so far, in a file that survives a kill.
//!
//! Its first line names the settings. Each further line is one finished record as JSON, in the
//! order of finishing. A line that was cut short does not parse, and its record is done again.

use std::collections::HashMap;
use std::fs::{self, File, TryLockError};
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use serde::{Deserialize, Serialize};

use super::records::Record;
use crate::{Cause, Error, Result};

const MAGIC: &str = "afx batch in progress: ";

#[derive(Debug, Deserialize, Serialize)]
pub(super) struct Entry {
    key: String,
    /// The files that the row was computed from; none if it failed.
    sources: Vec<Stamp>,
    row: Vec<String>,
}

/// Tells whether a file has changed.
#[derive(Debug, PartialEq, Deserialize, Serialize)]
struct Stamp(String, u64, SystemTime);

impl Stamp {
    fn of(path: &Path) -> Option<Self> {
        let metadata = fs::metadata(path).ok()?;
        Some(Self(path.to_str()?.to_owned(), metadata.len(), metadata.modified().ok()?))
    }
}

/// Unlike a lossy name, it tells any two records apart.
fn key(record: &Record) -> String {
    let path = record.path.as_os_str().as_encoded_bytes().escape_ascii();
    record.number.map_or_else(|| path.to_string(), |number| format!("{path}\t{number}"))
}

impl Entry {
    pub(super) fn new(record: &Record, sources: &[PathBuf], row: Vec<String>) -> Self {
        let sources = sources.iter().map(|path| Stamp::of(path)).collect::<Option<_>>();
        Self { key: key(record), sources: sources.unwrap_or_default(), row }
    }

    /// A failed record is tried again, since its cause may have been mended.
    fn holds(&self) -> bool {
        let unchanged = |stamp: &Stamp| Stamp::of(Path::new(&stamp.0)).as_ref() == Some(stamp);
        !self.sources.is_empty() && self.sources.iter().all(unchanged)
    }
}

#[derive(Debug)]
pub(super) struct Journal {
    path: PathBuf,
    file: File,
    length: u64,
    /// Where each record's line lies, and its length. The rows of a large cohort stay on disk.
    places: HashMap<String, (u64, usize)>,
}

impl Journal {
    pub(super) fn path_for(table: &Path) -> PathBuf {
        table.with_added_extension("partial")
    }

    /// Starts a journal, or takes up one that was written with the same settings.
    pub(super) fn open(path: &Path, settings: &str) -> Result<Self> {
        let io = |error| Error::system(path, error);
        let file = File::options().read(true).append(true).create(true).open(path).map_err(io)?;
        // Some network file systems have no locks, which is no reason to stop.
        if let Err(TryLockError::WouldBlock) = file.try_lock() {
            return Err(Error::new(path, Cause::JournalInUse));
        }
        let mut journal = Self { path: path.to_owned(), file, length: 0, places: HashMap::new() };
        let heading = format!("{MAGIC}{settings}\n");
        let found = journal.scan().map_err(io)?;
        if !found.starts_with(MAGIC.as_bytes()) && !MAGIC.as_bytes().starts_with(&found) {
            return Err(Error::new(path, Cause::NotAJournal));
        } else if journal.places.is_empty() {
            journal.file.set_len(0).map_err(io)?;
            journal.length = 0;
            journal.append(heading.as_bytes())?;
        } else if found == heading.as_bytes() {
            // Ends a line that was cut short.
            journal.append(b"\n")?;
        } else {
            return Err(Error::new(path, Cause::JournalDiffers));
        }
        Ok(journal)
    }

    /// Finds the entries that still hold, and returns the first line.
    fn scan(&mut self) -> io::Result<Vec<u8>> {
        let (mut lines, mut heading, mut line) = (BufReader::new(&self.file), vec![], vec![]);
        self.length = lines.read_until(b'\n', &mut heading)? as u64;
        while lines.read_until(b'\n', &mut line)? > 0 {
            if let Some(entry) = serde_json::from_slice(&line).ok().filter(Entry::holds) {
                self.places.insert(entry.key, (self.length, line.len()));
            }
            self.length += line.len() as u64;
            line.clear();
        }
        Ok(heading)
    }

    fn append(&mut self, line: &[u8]) -> Result<()> {
        self.file.write_all(line).map_err(|error| Error::system(&self.path, error))?;
        self.length += line.len() as u64;
        Ok(())
    }

    pub(super) fn has(&self, record: &Record) -> bool {
        self.places.contains_key(&key(record))
    }

    pub(super) fn add(&mut self, entry: Entry) -> Result<()> {
        let mut line =
            serde_json::to_vec(&entry).map_err(|error| Error::system(&self.path, error))?;
        line.push(b'\n');
        self.places.insert(entry.key, (self.length, line.len()));
        self.append(&line)
    }

    pub(super) fn row(&mut self, record: &Record) -> io::Result<Vec<String>> {
        let &(start, length) = self.places.get(&key(record)).ok_or(io::ErrorKind::NotFound)?;
        let mut line = vec![0; length];
        self.file.seek(SeekFrom::Start(start))?;
        self.file.read_exact(&mut line)?;
        Ok(serde_json::from_slice::<Entry>(&line)?.row)
    }

    pub(super) fn remove(self) -> Result<()> {
        fs::remove_file(&self.path).map_err(|error| Error::system(&self.path, error))
    }
}
