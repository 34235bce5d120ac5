use std::path::PathBuf;

use clap::Args;
use serde_json::json;

use crate::console::{self, columns, count, duration};
use crate::failure::Result;
use crate::input::Reading;

#[derive(Debug, Args)]
pub(crate) struct Info {
    /// The recording
    file: PathBuf,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    reading: Reading,
}

impl Info {
    pub(crate) fn run(self) -> Result {
        let input = self.reading.open(&self.file)?;
        let (reader, samples) = (&input.reader, input.part.len());
        let seconds = samples as f64 / reader.fs();
        console::warn(reader.notes());
        if self.json {
            return console::print_json(&json!({
                "format": reader.format(),
                "fs_hz": reader.fs(),
                "samples": samples,
                "duration_s": seconds,
                "leads": reader.leads(),
                "warnings": reader.notes(),
            }));
        }
        let facts = [
            ("Format", reader.format().to_owned()),
            ("Rate", format!("{} Hz", reader.fs())),
            ("Length", format!("{} ({})", duration(seconds), count(samples, "sample"))),
            ("Leads", reader.leads().join(", ")),
        ];
        let facts = columns(facts.map(|(label, value)| vec![label.to_owned(), value]));
        console::print(&format!("{}\n{facts}", self.file.display()))
    }
}
