//! Files that hold many records.

use std::fmt;
use std::path::{Path, PathBuf};

use af_record::{Message, Setting};

use crate::source::{Contents, Found, Many};
use crate::{Error, ErrorKind, ReadOptions, Reader, Result, detect};

/// An open file of several records: an array with three dimensions, the blocks of a LabChart
/// export, the sheets of a workbook or the rows of a Withings export. Threads can share it.
pub struct Records {
    path: PathBuf,
    options: ReadOptions,
    many: Many,
}

impl Records {
    /// Opens a file once for all of its records. `None` if it holds one, which [`Reader`] reads;
    /// that is quickly known of a format that never holds more. [`ReadOptions::record`] is ignored.
    pub fn open(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Option<Self>> {
        let path = path.as_ref();
        if !detect::may_hold_many(path) {
            return Ok(None);
        }
        Ok(match detect::open(path, options).map_err(|error| error.in_file(path))? {
            Found::Many(many) if many.count > 1 => {
                Some(Self { path: path.to_owned(), options: options.clone(), many })
            }
            _ => None,
        })
    }

    /// The number of records.
    pub fn count(&self) -> usize {
        self.many.count
    }

    /// Opens the record of this number, counted from 1.
    pub fn reader(&self, number: usize) -> Result<Reader> {
        (self.many.pick(Some(number)))
            .and_then(|contents| Reader::new(&self.path, contents, &self.options))
            .map_err(|error| error.in_file(&self.path))
    }
}

impl fmt::Debug for Records {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Records").field("count", &self.many.count).finish_non_exhaustive()
    }
}

fn check_number(number: usize, count: usize) -> Result<()> {
    if (1..=count).contains(&number) {
        return Ok(());
    }
    let range = if count == 1 { "only 1".to_owned() } else { format!("1 to {count}") };
    let reason = Message::from(format!("there is no record {number}; in this file "));
    let reason = reason.then(Setting::Record).then(format!(" takes {range}"));
    Err(Error::new(ErrorKind::InvalidArgument, reason))
}

impl Many {
    fn pick(&self, number: Option<usize>) -> Result<Contents> {
        let Some(number) = number.or((self.count == 1).then_some(1)) else {
            let reason =
                format!("the file holds several recordings: {}; choose one with ", self.what);
            let range = format!(" (1 to {}), or take them all in a batch", self.count);
            let reason = Message::from(reason).then(Setting::Record).then(range);
            return Err(Error::new(ErrorKind::NeedsOption, reason));
        };
        check_number(number, self.count)?;
        Ok(Contents { record_count: self.count, ..(self.open)(number - 1)? })
    }
}

impl Found {
    /// The record of this number, or the only one.
    pub(crate) fn pick(self, number: Option<usize>) -> Result<Contents> {
        match self {
            Self::One(contents) => check_number(number.unwrap_or(1), 1).map(|()| *contents),
            Self::Many(many) => many.pick(number),
        }
    }
}
