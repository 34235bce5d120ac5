//! One job of a cohort: it turns a record into its row, step by step, whatever goes wrong.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use af_extract::Extractor;

use super::Cohort;
use super::journal::Entry;
use super::records::{OpenFile, Record};
use crate::pass::Pass;
use crate::{Input, Result, table};

#[derive(Debug)]
pub(super) struct Worker {
    cohort: Cohort,
    extractor: Extractor,
    file: Arc<OpenFile>,
    record: Option<Record>,
    /// The record, once it is open.
    open: Option<(Input, Pass)>,
}

fn extractor(cohort: &Cohort) -> Extractor {
    Extractor::new(cohort.options.clone())
        .with_jobs(cohort.jobs)
        .with_figures_only(!cohort.per_lead)
}

impl Worker {
    /// The cohort's jobs are this worker's own share.
    pub(super) fn new(cohort: Cohort, file: Arc<OpenFile>) -> Self {
        Self { extractor: extractor(&cohort), cohort, file, record: None, open: None }
    }

    pub(super) fn is_idle(&self) -> bool {
        self.record.is_none()
    }

    pub(super) fn take(&mut self, record: Record) {
        self.record = Some(record);
    }

    /// The last step of a record gives its entry, and leaves the worker idle.
    pub(super) fn step(&mut self) -> Option<Entry> {
        let record = self.record.take()?;
        let cause = match catch_unwind(AssertUnwindSafe(|| self.advance(&record))) {
            Ok(Ok(None)) => {
                self.record = Some(record);
                return None;
            }
            Ok(Ok(entry)) => return entry,
            Ok(Err(error)) => error.message().worded(self.cohort.host),
            Err(_) => {
                self.extractor = extractor(&self.cohort);
                "afx itself failed on this record; please report it".to_owned()
            }
        };
        Some(Entry::new(&record, &[], record.row(Err(&cause))))
    }

    fn advance(&mut self, record: &Record) -> Result<Option<Entry>> {
        let (mut input, mut pass) = match self.open.take() {
            Some(open) => open,
            None => (self.file.input(record, &self.cohort.selection)?, Pass::default()),
        };
        let Some(mut result) = pass.step(&mut input, &mut self.extractor, |_| Ok(()))? else {
            self.open = Some((input, pass));
            return Ok(None);
        };
        result.reword(self.cohort.host);
        let mut row = record.row(Ok(&result));
        if self.cohort.per_lead {
            row.extend(table::lead_cells(&result));
        }
        Ok(Some(Entry::new(record, input.files(), row)))
    }
}
