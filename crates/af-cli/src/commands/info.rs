use std::path::PathBuf;

use af_extract::{Host, Saved};
use af_files::words::{count, duration};
use af_files::{Draft, Input, Selection, check_outputs};
use af_io::Reader;
use clap::Args;
use serde_json::json;

use crate::console::{self, columns};
use crate::failure::{Failure, Result};
use crate::input::{Reading, load_saved, notes};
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
                "--report, --table, --episodes and --hours need a saved result; use `afx extract`",
            ));
        }
        let input = self.reading.open(&self.file)?;
        let (samples, seconds) = (input.sample_count(), input.duration_s());
        console::warn(notes(&input));
        let [rate_origin, unit_origin] = [Reader::rate_origin, Reader::unit_origin].map(|origin| {
            input.reader().map(|it| origin(it).worded(Host::CommandLine)).unwrap_or_default()
        });
        let records = input.reader().map_or(1, Reader::record_count);
        if self.views.json {
            return console::print_json(&json!({
                "format": input.format(),
                "fs_hz": input.fs(),
                "samples": samples,
                "duration_s": seconds,
                "leads": input.leads(),
                "warnings": notes(&input),
                "fs_origin": rate_origin,
                "unit_origin": unit_origin,
                "record_count": records,
            }));
        }
        let facts = [
            ("Format", input.format().to_owned()),
            ("Rate", format!("{} Hz, from {rate_origin}", input.fs())),
            ("Unit", unit_origin),
            ("Length", format!("{} ({})", duration(seconds), count(samples, "sample"))),
            ("Leads", input.leads().join(", ")),
        ];
        let facts = facts
            .into_iter()
            .chain((records > 1).then(|| ("Records", format!("{records} in the file"))));
        let facts = columns(facts.map(|(label, value)| vec![label.to_owned(), value]));
        console::print(&format!("{}\n{facts}", self.file.display()))
    }

    fn show(&self, saved: Saved) -> Result {
        if self.reading != Reading::default() {
            return Err(Failure::usage(
                "a saved result is shown whole; `afx extract` takes a part of it",
            ));
        }
        let mut input = Input::from_saved(&self.file, saved.input, &Selection::default())?;
        check_outputs(self.views.files(), input.files())?;
        self.views
            .drafts(&mut input, &saved.extraction)?
            .into_iter()
            .try_for_each(Draft::publish)?;
        self.views.print(&input, &saved.extraction)
    }
}
