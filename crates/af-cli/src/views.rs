//! The ways to look at a result, fresh or saved.

use std::path::PathBuf;

use af_extract::{Extraction, Summary};
use af_files::{Draft, Input, annotate_episodes, table};
use af_report::Report;
use clap::Args;
use serde::Serialize;

use crate::failure::Result;
use crate::{console, findings, output};

#[derive(Debug, Args)]
pub(crate) struct Views {
    /// Write a self-contained report of the result
    #[arg(long, value_name = "OUT.html", value_parser = output::ending_in(output::HTML))]
    report: Option<PathBuf>,
    /// Write the result's table over time: a row for each ten seconds of a long recording
    #[arg(long, value_name = "OUT.csv", value_parser = output::ending_in(&["csv"]))]
    table: Option<PathBuf>,
    /// Write the episodes of fibrillation and flutter: a table (.csv), or WFDB annotations (such as .af)
    #[arg(long, value_name = "OUT", value_parser = output::table_or_annotations())]
    episodes: Option<PathBuf>,
    /// Write an hourly summary of a long recording, by time of day if the file states it
    #[arg(long, value_name = "OUT.csv", value_parser = output::ending_in(&["csv"]))]
    hours: Option<PathBuf>,
    /// Print everything as one JSON object
    #[arg(long)]
    pub(crate) json: bool,
}

#[derive(Serialize)]
struct Json<'a> {
    #[serde(flatten)]
    summary: Summary<'a>,
    /// Where in the file its times and sample numbers count from.
    #[serde(skip_serializing_if = "Option::is_none")]
    from_s: Option<f64>,
}

impl Views {
    pub(crate) fn files(&self) -> impl Iterator<Item = &PathBuf> {
        self.report.iter().chain(&self.table).chain(&self.episodes).chain(&self.hours)
    }

    pub(crate) fn drafts(&self, input: &mut Input, result: &Extraction) -> Result<Vec<Draft>> {
        let mut drafts = Vec::new();
        if let Some(path) = &self.report {
            drafts.push(output::report(path, Report::new(input, result))?);
        }
        if let Some(path) = &self.table {
            drafts.push(Draft::new(path, |out| table::over_time(out, result, input.start_s()))?);
        }
        if let Some(path) = &self.episodes {
            let write =
                if output::extension(path) == "csv" { table::episodes } else { annotate_episodes };
            drafts.push(Draft::new(path, |out| write(out, result, input.start_s()))?);
        }
        if let Some(path) = &self.hours {
            drafts.push(Draft::new(path, |out| table::hours(out, result, input.start_s()))?);
        }
        Ok(drafts)
    }

    pub(crate) fn print(&self, input: &Input, result: &Extraction) -> Result {
        console::warn(&result.warnings);
        if !self.json {
            return console::print(&findings::text(result, input));
        }
        let from_s = (input.part().start > 0).then(|| input.start_s());
        console::print_json(&Json { summary: result.summary(), from_s })
    }
}
