use std::num::NonZeroUsize;
use std::path::PathBuf;

use af_extract::Host;
use af_files::{Draft, Task, check_outputs};
use clap::Args;

use crate::failure::Result;
use crate::input::{Reading, beats};
use crate::settings::{Settings, jobs};
use crate::views::Views;
use crate::{console, output};

#[derive(Debug, Args)]
pub(crate) struct Extract {
    /// The ECG; for WFDB, the header, the signal file or the name without extension
    file: PathBuf,
    /// Write the atrial activity in mV (.csv, .hea, .mat) or the whole result (.afx); may be repeated
    #[arg(short, long, value_name = "OUT", value_parser = output::ending_in(&["csv", "hea", "mat", "afx"]))]
    output: Vec<PathBuf>,
    #[command(flatten)]
    views: Views,
    /// Use these beats: a WFDB annotation file, or a list of times or of sample numbers from 0
    #[arg(long, value_name = "FILE")]
    beats: Option<PathBuf>,
    /// The number of threads for a long recording [default: all cores]
    #[arg(short, long, value_name = "N")]
    jobs: Option<NonZeroUsize>,
    #[command(flatten)]
    settings: Settings,
    #[command(flatten)]
    reading: Reading,
}

impl Extract {
    pub(crate) fn run(self) -> Result {
        let mut options = self.reading.forcing_leads(self.settings.options()?)?;
        let input = self.reading.open(&self.file)?;
        let in_use = [input.files(), self.beats.as_slice()].concat();
        check_outputs(self.output.iter().chain(self.views.files()), &in_use)?;
        options.set_beats(beats(self.beats.as_deref(), &input)?);

        let task = Task::new(options).jobs(jobs(self.jobs)).host(Host::CommandLine);
        let mut run = self.output.iter().fold(task, Task::output).start(input)?;
        console::follow(&mut run)?;
        let (input, result) = run.result()?;
        let drafts = self.views.drafts(input, result)?;
        let (input, result) = run.finish()?;
        drafts.into_iter().try_for_each(Draft::publish)?;
        self.views.print(&input, &result)
    }
}
