use std::num::NonZeroUsize;
use std::path::PathBuf;

use af_extract::Host;
use af_files::words::count;
use af_files::{Cohort, Progress, Tally};
use clap::Args;

use crate::failure::Result;
use crate::input::Reading;
use crate::settings::{Settings, jobs};
use crate::{console, output};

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
    /// Add each lead's own figures, as V1_mean_frequency_hz and so on
    #[arg(long)]
    per_lead: bool,
    #[command(flatten)]
    settings: Settings,
    #[command(flatten)]
    reading: Reading,
}

impl Batch {
    pub(crate) fn run(self) -> Result {
        let run = Cohort::new(self.reading.forcing_leads(self.settings.options()?)?)
            .selection(self.reading.selection()?)
            .jobs(jobs(self.jobs))
            .per_lead(self.per_lead)
            .host(Host::CommandLine)
            .start(&self.paths, &self.output)?;
        let Progress { done, total, .. } = run.progress();
        if done > 0 {
            console::tell(format_args!("Resuming: {done} of {total} records are done"));
        }
        let bar = console::progress(total - done, "{pos}/{len}");
        let Tally { good, doubtful, unusable, failed, .. } =
            run.finish_with(move |_| bar.inc(1))?;

        let failures = (failed > 0).then(|| count(failed, "record"));
        console::warn(failures.map(|them| format!("{them} failed; the column `error` says why")));
        console::print(&format!(
            "Wrote {}: {} ({good} good, {doubtful} doubtful, {unusable} unusable, {failed} failed)",
            self.output.display(),
            count(total, "record")
        ))
    }
}
