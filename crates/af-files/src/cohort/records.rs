//! Which records a cohort has.

use std::collections::HashSet;
use std::fs::File;
use std::io::Read;
use std::panic::catch_unwind;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use af_extract::Extraction;
use af_io::{ReadOptions, Reader, Records};

use crate::output::same_file;
use crate::{Cause, Error, Input, Result, Selection, table};

/// A row of the table: a file, or one of the records of a file.
#[derive(Clone, Debug)]
pub(super) struct Record {
    pub path: Arc<Path>,
    /// Counted from 1, in a file of several.
    pub number: Option<usize>,
}

impl Record {
    pub(super) fn row(&self, outcome: Result<&Extraction, &str>) -> Vec<String> {
        let mut row = table::record(&self.path, outcome);
        let column = table::record_columns().iter().position(|&name| name == "record");
        if let Some((column, number)) = column.zip(self.number) {
            row[column] = number.to_string();
        }
        row
    }
}

/// The records of these files, or the one that the options name. A file that cannot be opened is
/// one record, whose row will say why.
pub(super) fn of_files(files: &[PathBuf], options: &ReadOptions) -> Vec<Record> {
    let mut records = Vec::new();
    for file in files {
        let count = || Some(Records::open(file, options).ok()??.count());
        let count = options.record.is_none().then(|| catch_unwind(count).ok()?).flatten();
        let record = Record { path: file.as_path().into(), number: options.record };
        match count {
            Some(count) => records.extend(
                (1..=count).map(|number| Record { number: Some(number), ..record.clone() }),
            ),
            None => records.push(record),
        }
    }
    records
}

/// The file of several records that was opened last, so that the jobs open it once between them.
#[derive(Debug, Default)]
pub(super) struct OpenFile(Mutex<Option<(Arc<Path>, Arc<Records>)>>);

impl OpenFile {
    pub(super) fn input(&self, record: &Record, selection: &Selection) -> Result<Input> {
        let (Some(number), None) = (record.number, selection.read.record) else {
            return Input::open(&record.path, selection);
        };
        let mut open = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        // The earlier file is closed before the next takes memory.
        open.take_if(|(path, _)| *path != record.path);
        if open.is_none() {
            let records = Records::open(&record.path, &selection.read)?;
            *open = records.map(|records| (record.path.clone(), Arc::new(records)));
        }
        let records = open.as_ref().map(|(_, records)| records.clone());
        drop(open);
        let reader = match records {
            Some(records) => records.reader(number)?,
            // The file has changed since it was listed.
            None => Reader::open(&record.path, &selection.read.clone().with_record(number))?,
        };
        Input::from_reader(&record.path, reader, selection)
    }
}

/// The paths in the order given, each folder's recordings sorted, and none twice.
pub(super) fn list(
    paths: impl IntoIterator<Item = impl AsRef<Path>>,
    table: &Path,
) -> Result<Vec<PathBuf>> {
    let (mut records, replaces_table) = (Vec::new(), is_table(table));
    for path in paths {
        let path = path.as_ref();
        if !path.is_dir() {
            records.push(path.to_owned());
            continue;
        }
        let mut found = af_io::find_recordings(path)?;
        // An earlier run may have left its table among the recordings.
        found.retain(|file| !(replaces_table && same_file(file, table)));
        if found.is_empty() {
            return Err(Error::new(path, Cause::EmptyFolder));
        }
        records.extend(found);
    }
    let mut seen = HashSet::new();
    records.retain(|record| seen.insert(std::path::absolute(record).unwrap_or(record.clone())));
    Ok(records)
}

/// Whether a file begins as the table of a cohort does.
fn is_table(path: &Path) -> bool {
    let heading = table::record_columns()[..3].join(",");
    let mut start = vec![0; heading.len()];
    path.is_file()
        && File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok()
        && start == heading.as_bytes()
}
