//! A cohort's own options, and its table as fields.

use std::num::NonZeroUsize;
use std::path::Path;

use af_extract::Extraction;
use af_extract::fields::Data;
use af_files::Cohort;

use crate::fields::Fields;
use crate::status::{Failure, LIBAFX_ERROR_FILE, Result};

#[derive(Clone, Default)]
pub(crate) struct Batching {
    pub(crate) jobs: Option<NonZeroUsize>,
    pub(crate) per_lead: bool,
}

impl Batching {
    pub(crate) fn apply(self, cohort: Cohort) -> Cohort {
        self.jobs.into_iter().fold(cohort, Cohort::jobs).per_lead(self.per_lead)
    }
}

/// Each column with the kind of its field, so that none depends on what its cells happen to hold.
pub(crate) fn read(path: &Path) -> Result<Fields> {
    let failed = |cause| Failure::new(LIBAFX_ERROR_FILE, cause).in_file(path);
    let mut table = csv::Reader::from_path(path).map_err(failed)?;
    let headings = table.headers().map_err(failed)?.clone();
    let rows: Vec<_> = table.records().collect::<csv::Result<_>>().map_err(failed)?;
    let (kinds, mut fields) = (Extraction::table_columns(), Fields::default());
    for (column, name) in headings.iter().enumerate() {
        let cells = rows.iter().map(|row| &row[column]);
        match kinds.iter().find(|(known, _)| *known == name).map(|(_, kind)| kind) {
            Some(Data::Texts(_)) => fields.texts(name, cells),
            None if ["file", "error"].contains(&name) => fields.texts(name, cells),
            Some(Data::Flags(_)) => fields.flags(name, cells.map(|cell| cell.parse::<bool>().ok())),
            _ => fields.numbers(name, cells.map(|cell| cell.parse::<f64>().ok())),
        }
    }
    Ok(fields)
}
