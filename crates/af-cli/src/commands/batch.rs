use std::collections::{BTreeMap, HashSet};
use std::fs::File;
use std::io::Read;
use std::num::NonZeroUsize;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use af_extract::{Extractor, Options};
use af_files::table;
use clap::Args;
use rayon::ThreadPoolBuilder;
use rayon::iter::{ParallelBridge, ParallelIterator};

use crate::console::{self, count};
use crate::failure::{Failure, Result};
use crate::input::Reading;
use crate::journal::{Entry, Journal};
use crate::output::{self, Draft};
use crate::process;
use crate::settings::Settings;

#[derive(Debug, Args)]
pub(crate) struct Batch {
    /// Recordings, and folders to search with their subfolders
    #[arg(required = true)]
    paths: Vec<PathBuf>,
    /// The table: one row for each record
    #[arg(short, long, value_name = "TABLE.csv", value_parser = output::ending_in(&["csv"]))]
    output: PathBuf,
    /// The number of records to work on at once [default: all cores]
    #[arg(short, long, value_name = "N")]
    jobs: Option<NonZeroUsize>,
    #[command(flatten)]
    settings: Settings,
    #[command(flatten)]
    reading: Reading,
}

impl Batch {
    pub(crate) fn run(self) -> Result {
        let options = self.settings.options()?;
        self.reading.check()?;
        let records = self.records()?;
        let journal_path = Journal::path_for(&self.output);
        output::check([&self.output, &journal_path], &records)?;
        let mut journal = Journal::open(&journal_path, &self.fingerprint(&options))?;

        let pending: Vec<&PathBuf> = records.iter().filter(|record| !journal.has(record)).collect();
        if pending.len() < records.len() {
            let done = records.len() - pending.len();
            console::tell(format_args!("Resuming: {done} of {} records are done", records.len()));
        }
        self.work(&pending, &options, &mut journal)?;
        let tally = self.write_table(&records, &mut journal)?;
        journal.remove()?;

        let failed = tally.get("").map(|&failed| count(failed, "record"));
        console::warn(failed.map(|failed| format!("{failed} failed; the column `error` says why")));
        let kinds =
            [("good", "good"), ("doubtful", "doubtful"), ("unusable", "unusable"), ("", "failed")];
        let kinds = kinds.map(|(cell, kind)| format!("{} {kind}", tally.get(cell).unwrap_or(&0)));
        let (table, records) = (self.output.display(), count(records.len(), "record"));
        console::print(&format!("Wrote {table}: {records} ({})", kinds.join(", ")))
    }

    /// The paths in the order given, each folder's recordings sorted, and none twice.
    fn records(&self) -> Result<Vec<PathBuf>> {
        let (mut records, replaces_table) = (Vec::new(), is_table(&self.output));
        for path in &self.paths {
            if !path.is_dir() {
                records.push(path.clone());
                continue;
            }
            let mut found = af_io::find_recordings(path)?;
            // An earlier run may have left its table among the recordings.
            found.retain(|file| !(replaces_table && output::same_file(file, &self.output)));
            if found.is_empty() {
                return Err(Failure::in_file(
                    path,
                    "this folder holds no recording; check the path",
                ));
            }
            records.extend(found);
        }
        let mut seen = HashSet::new();
        records.retain(|record| seen.insert(std::path::absolute(record).unwrap_or(record.clone())));
        Ok(records)
    }

    /// All that a row depends on, besides its files.
    fn fingerprint(&self, options: &Options) -> String {
        let (method, mains) = (options.method().name(), options.mains());
        let values: Vec<_> = options.values().collect();
        let version = env!("CARGO_PKG_VERSION");
        format!("{version} {method} {mains} {values:?} {:?}", self.reading)
    }

    fn work(&self, pending: &[&PathBuf], options: &Options, journal: &mut Journal) -> Result {
        let jobs = self.jobs.or_else(|| std::thread::available_parallelism().ok());
        let threads = jobs.map_or(1, NonZeroUsize::get).min(pending.len().max(1));
        let pool = ThreadPoolBuilder::new().num_threads(threads).build();
        let pool = pool.map_err(|error| Failure::Usage(format!("{error}; lower --jobs")))?;
        let (bar, journal) = (console::progress(pending.len(), "{pos}/{len}"), Mutex::new(journal));
        let step = |extractor: &mut Extractor, record: &&PathBuf| {
            let entry = self.entry(record, extractor);
            bar.inc(1);
            journal.lock().unwrap_or_else(PoisonError::into_inner).add(entry)
        };
        // The bridge hands out one record at a time, so that a Holter holds up no other.
        let extractor = || Extractor::new(options.clone());
        pool.install(|| pending.iter().par_bridge().try_for_each_init(extractor, step))
    }

    fn entry(&self, record: &Path, extractor: &mut Extractor) -> Entry {
        let measured = catch_unwind(AssertUnwindSafe(|| {
            let mut input = self.reading.open(record)?;
            let result = process::measure(&mut input, extractor)?;
            Ok(Entry::new(record, &input.files, table::record(record, Ok(&result))))
        }));
        let cause = match measured {
            Ok(Ok(entry)) => return entry,
            Ok(Err(failure)) => Failure::into_cause(failure),
            Err(_) => {
                *extractor = Extractor::new(extractor.options().clone());
                "afx itself failed on this record; please report it".to_owned()
            }
        };
        Entry::new(record, &[], table::record(record, Err(&cause)))
    }

    /// Returns the number of rows with each verdict.
    fn write_table(
        &self,
        records: &[PathBuf],
        journal: &mut Journal,
    ) -> Result<BTreeMap<String, usize>> {
        let (mut draft, mut tally) = (Draft::create(&self.output)?, BTreeMap::new());
        draft.write(|out| {
            let mut table = csv::Writer::from_writer(out);
            table.write_record(table::record_columns())?;
            for record in records {
                let row = journal.row(record)?;
                table.write_record(&row)?;
                *tally.entry(row[1].clone()).or_default() += 1;
            }
            table.flush()
        })?;
        draft.publish().map(|()| tally)
    }
}

/// Whether a file begins as the table of a batch does.
fn is_table(path: &Path) -> bool {
    let heading = table::record_columns()[..3].join(",");
    let mut start = vec![0; heading.len()];
    path.is_file()
        && File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok()
        && start == heading.as_bytes()
}
