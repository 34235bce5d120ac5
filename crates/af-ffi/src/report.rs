//! Results of extractions, with the fields that af-extract declares.

use std::path::Path;
use std::sync::Arc;

use af_extract::fields::Output;
use af_extract::{Extraction, Measurement, Saved};
use af_files::Selection;
use af_record::Recording;

use crate::fields::Fields;
use crate::result::{Source, afx_result};

impl afx_result {
    pub(crate) fn of_measurement(found: &Measurement, leads: &[String]) -> Self {
        let mut fields = Fields::default();
        fields.copy_declared(found.fields(leads));
        fields.into()
    }

    pub(crate) fn of_run(extraction: Extraction, input: Arc<Recording>) -> Self {
        let fields = fields(&extraction, env!("CARGO_PKG_VERSION"));
        Self { fields, source: Source::Run(Box::new(extraction), input) }
    }

    pub(crate) fn of_figures(extraction: Extraction) -> Self {
        let fields = fields(&extraction, env!("CARGO_PKG_VERSION"));
        Self { fields, source: Source::Figures(Box::new(extraction)) }
    }

    pub(crate) fn of_file(extraction: Extraction, file: &Path, selection: Selection) -> Self {
        let fields = fields(&extraction, env!("CARGO_PKG_VERSION"));
        // The caller may change its working folder before it asks for a report.
        let file = std::path::absolute(file).unwrap_or_else(|_| file.to_owned());
        Self { fields, source: Source::File(Box::new(extraction), file, selection) }
    }

    pub(crate) fn of_saved(saved: Saved) -> Self {
        let fields = fields(&saved.extraction, &saved.version);
        Self { fields, source: Source::Saved(Box::new(saved)) }
    }
}

fn fields(result: &Extraction, version: &str) -> Fields {
    let mut fields = Fields::default();
    fields.lend_declared(result.fields(Output::Hosts));
    fields.text("version", version);
    fields
}
