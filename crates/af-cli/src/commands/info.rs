use std::path::PathBuf;

use af_extract::Saved;
use clap::Args;
use serde_json::json;

use crate::console::{self, columns, count, duration};
use crate::failure::{Failure, Result};
use crate::input::{Input, Reading, load_saved};
use crate::output::{self, Draft};
use crate::views::Views;

#[derive(Debug, Args)]
pub(crate) struct Info {
    /// A recording, or a result saved as .afx
    file: PathBuf,
    #[command(flatten)]
    views: Views,
    #[command(flatten)]
    reading: Reading,
}

impl Info {
    pub(crate) fn run(self) -> Result {
        if let Some(saved) = load_saved(&self.file)? {
            return self.show(saved);
        } else if self.views.files().next().is_some() {
            return Err(Failure::usage(
                "--report and --table need a saved result; use `afx extract`",
            ));
        }
        let input = self.reading.open(&self.file)?;
        let (samples, seconds) = (input.part.len(), input.duration_s());
        console::warn(input.worded_notes());
        if self.views.json {
            return console::print_json(&json!({
                "format": input.format,
                "fs_hz": input.fs,
                "samples": samples,
                "duration_s": seconds,
                "leads": input.leads,
                "warnings": input.worded_notes(),
            }));
        }
        let facts = [
            ("Format", input.format),
            ("Rate", format!("{} Hz", input.fs)),
            ("Length", format!("{} ({})", duration(seconds), count(samples, "sample"))),
            ("Leads", input.leads.join(", ")),
        ];
        let facts = columns(facts.map(|(label, value)| vec![label.to_owned(), value]));
        console::print(&format!("{}\n{facts}", self.file.display()))
    }

    fn show(&self, saved: Saved) -> Result {
        if self.reading != Reading::default() {
            return Err(Failure::usage(
                "a saved result is shown whole; `afx extract` takes a part of it",
            ));
        }
        let mut input = Input::in_memory(&self.file, saved.input);
        output::check(self.views.files(), &input.files)?;
        self.views
            .drafts(&mut input, &saved.extraction)?
            .into_iter()
            .try_for_each(Draft::publish)?;
        self.views.print(&input, &saved.extraction)
    }
}
