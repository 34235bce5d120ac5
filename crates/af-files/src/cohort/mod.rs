//! Many recordings into one table.

mod journal;
mod per_lead;
mod records;
mod worker;

use std::collections::VecDeque;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};
use std::{panic, thread};

use af_extract::{Options, Verdict};
use af_record::Host;

use crate::{Cause, Draft, Error, Progress, Result, Selection, check_outputs, table};
use journal::Journal;
use per_lead::LeadColumns;
use records::{OpenFile, Record};
use worker::Worker;

/// A step takes up no more work after this time: short enough to answer a key at once, and long
/// enough that its threads seldom wait for each other.
const STEP: Duration = Duration::from_millis(200);

/// What to do with each recording of a cohort.
#[derive(Clone, Debug)]
#[must_use]
pub struct Cohort {
    options: Options,
    selection: Selection,
    jobs: NonZeroUsize,
    host: Host,
    per_lead: bool,
}

impl Cohort {
    /// Measures all of each recording with these options, on the caller's thread.
    pub fn new(options: Options) -> Self {
        let (selection, host) = Default::default();
        Self { options, selection, jobs: NonZeroUsize::MIN, host, per_lead: false }
    }

    /// How to read each recording.
    pub fn selection(self, selection: Selection) -> Self {
        Self { selection, ..self }
    }

    /// The number of records to work on at once. Jobs beyond the records share the windows of long
    /// ones. The table does not depend on it. Each job after the first is a thread, which ends
    /// before the call that started it returns.
    pub fn jobs(self, jobs: NonZeroUsize) -> Self {
        Self { jobs, ..self }
    }

    /// For whom the table's errors, reasons and warnings are worded.
    pub fn host(self, host: Host) -> Self {
        Self { host, ..self }
    }

    /// Whether the table also gets each lead's own figures, as `V1_dominant_frequency_hz` and so on,
    /// for every lead that any record has.
    pub fn per_lead(self, per_lead: bool) -> Self {
        Self { per_lead, ..self }
    }

    /// Lists the records of `paths`, which are recordings and folders to search, for a CSV table
    /// with a row for each. Finished rows go to `TABLE.partial`; if an earlier run with the same
    /// settings left that file, only the records that are missing, had failed or have changed are done.
    pub fn start(
        self,
        paths: impl IntoIterator<Item = impl AsRef<Path>>,
        table: impl AsRef<Path>,
    ) -> Result<CohortRun> {
        let table = table.as_ref().to_owned();
        let (records, journal) = (records::list(paths, &table)?, Journal::path_for(&table));
        check_outputs([&table, &journal], &records)?;
        let journal = Journal::open(&journal, &self.fingerprint())?;
        let records = records::of_files(&records, &self.selection.read);
        let waiting: VecDeque<_> = records.iter().filter(|it| !journal.has(it)).cloned().collect();
        let progress = Progress { done: records.len() - waiting.len(), total: records.len() };
        let file = Arc::new(OpenFile::default());
        let count = self.jobs.get().min(waiting.len());
        let worker = |_| {
            let share = NonZeroUsize::new(self.jobs.get() / count).unwrap_or(NonZeroUsize::MIN);
            Worker::new(self.clone().jobs(share), file.clone())
        };
        let workers = (0..count).map(worker).collect();
        let ledger = Mutex::new(Ledger { waiting, journal, progress, failed: false });
        Ok(CohortRun { table, records, workers, ledger })
    }

    /// All that a row depends on, besides its files.
    fn fingerprint(&self) -> String {
        let Self { options, selection, host, per_lead, .. } = self;
        let (method, mains, beats) = (options.method().name(), options.mains(), options.beats());
        let values = (options.values().collect::<Vec<_>>(), options.measure_lead(), per_lead);
        let (version, columns) = (env!("CARGO_PKG_VERSION"), table::record_columns().join(","));
        format!("{version} {method} {mains} {values:?} {beats:?} {selection:?} {host:?} {columns}")
    }
}

/// A [`Cohort`] under way. To stop it, drop it: the finished rows stay for a later run to resume.
#[derive(Debug)]
#[must_use = "it does nothing unless it is stepped or finished"]
pub struct CohortRun {
    table: PathBuf,
    records: Vec<Record>,
    workers: Vec<Worker>,
    ledger: Mutex<Ledger>,
}

/// What the workers share.
#[derive(Debug)]
struct Ledger {
    /// They are handed out one at a time, so that a Holter holds up no other record.
    waiting: VecDeque<Record>,
    journal: Journal,
    progress: Progress,
    /// A row was lost, so the table can no longer be completed.
    failed: bool,
}

fn lock(ledger: &Mutex<Ledger>) -> MutexGuard<'_, Ledger> {
    ledger.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The number of a table's rows with each outcome.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Tally {
    /// With the verdict `good`.
    pub good: usize,
    /// With the verdict `doubtful`.
    pub doubtful: usize,
    /// With the verdict `unusable`.
    pub unusable: usize,
    /// Without a result. The column `error` says why.
    pub failed: usize,
}

impl Tally {
    fn count(&mut self, verdict: &str) {
        *match verdict {
            name if name == Verdict::Good.name() => &mut self.good,
            name if name == Verdict::Doubtful.name() => &mut self.doubtful,
            name if name == Verdict::Unusable.name() => &mut self.unusable,
            _ => &mut self.failed,
        } += 1;
    }
}

impl CohortRun {
    /// The records that are done, those of an earlier run included.
    pub fn progress(&self) -> Progress {
        lock(&self.ledger).progress
    }

    /// Works for a fifth of a second, and then to the end of the strip or window that each job has
    /// in hand. A record that fails is no error: its row says why.
    pub fn step(&mut self) -> Result<Progress> {
        self.work(Some(Instant::now() + STEP), &|_| {})?;
        Ok(self.progress())
    }

    /// Does the records that are left, writes the table, and removes the journal.
    pub fn finish(self) -> Result<Tally> {
        self.finish_with(|_| {})
    }

    /// The same, and calls `watch` after each record, from the thread that did it. Unlike with
    /// steps, no job waits for another.
    pub fn finish_with(mut self, watch: impl Fn(Progress) + Sync) -> Result<Tally> {
        self.work(None, &watch)?;
        let mut journal = self.ledger.into_inner().unwrap_or_else(PoisonError::into_inner).journal;
        let (columns, mut tally) = (table::record_columns(), Tally::default());
        let draft = Draft::new(&self.table, |out| {
            let mut table = csv::Writer::from_writer(out);
            let mut leads = LeadColumns::after(columns.len());
            for record in &self.records {
                leads.note(&journal.row(record)?);
            }
            table.write_record(columns.iter().map(|&it| it.to_owned()).chain(leads.headings()))?;
            for record in &self.records {
                let row = leads.arrange(journal.row(record)?);
                table.write_record(&row)?;
                let verdict = columns.iter().zip(&row).find(|(column, _)| **column == "verdict");
                tally.count(verdict.map_or("", |(_, cell)| cell));
            }
            table.flush()
        })?;
        draft.publish()?;
        journal.remove().map(|()| tally)
    }

    /// Runs the first worker on this thread, and each other on one of its own.
    fn work(&mut self, until: Option<Instant>, watch: &(dyn Fn(Progress) + Sync)) -> Result<()> {
        let (ledger, table) = (&self.ledger, &self.table);
        if lock(ledger).failed {
            return Err(Error::new(table, Cause::AlreadyFailed));
        }
        let run = |worker: &mut Worker| work_until(worker, ledger, until, watch);
        match &mut self.workers[..] {
            [] => Ok(()),
            [only] => run(only),
            [first, others @ ..] => thread::scope(|scope| {
                let spawn =
                    |worker| thread::Builder::new().spawn_scoped(scope, move || run(worker));
                let threads: std::io::Result<Vec<_>> = others.iter_mut().map(spawn).collect();
                let threads = threads.map_err(|error| {
                    lock(ledger).failed = true;
                    Error::new(table, Cause::Threads(error))
                })?;
                let own = run(first);
                let joined = threads.into_iter().map(|thread| thread.join());
                let joined =
                    joined.map(|it| it.unwrap_or_else(|cause| panic::resume_unwind(cause)));
                joined.collect::<Vec<_>>().into_iter().chain([own]).collect()
            }),
        }
    }
}

/// Takes one step at least, if there is work, and goes on until the time is up.
fn work_until(
    worker: &mut Worker,
    ledger: &Mutex<Ledger>,
    until: Option<Instant>,
    watch: &(dyn Fn(Progress) + Sync),
) -> Result<()> {
    while !lock(ledger).failed {
        if worker.is_idle() {
            let Some(record) = lock(ledger).waiting.pop_front() else { break };
            worker.take(record);
        }
        if let Some(entry) = worker.step() {
            let mut ledger = lock(ledger);
            ledger.journal.add(entry).inspect_err(|_| ledger.failed = true)?;
            ledger.progress.done += 1;
            // Under the lock, so that the counts arrive in order.
            watch(ledger.progress);
        }
        if until.is_some_and(|until| Instant::now() >= until) {
            break;
        }
    }
    Ok(())
}
