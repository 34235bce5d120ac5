use std::path::PathBuf;

use af_bss::{Artefact, Cleaner, Removed};
use af_files::words::{count, duration};
use af_files::{Input, check_outputs};
use af_io::Writer;
use clap::Args;
use serde_json::{Value, json};

use crate::console::{self, columns};
use crate::failure::{InFile, Result};
use crate::input::{Reading, notes};
use crate::output;

#[derive(Debug, Args)]
pub(crate) struct Clean {
    /// The ECG, of two leads or more
    file: PathBuf,
    /// The cleaned ECG in mV: .csv, .hea or .mat
    #[arg(short, long, value_name = "OUT", value_parser = output::ending_in(output::SIGNALS))]
    output: PathBuf,
    /// Print each source that was removed, as one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    reading: Reading,
}

impl Clean {
    pub(crate) fn run(self) -> Result {
        let mut input = self.reading.open(&self.file)?;
        check_outputs([&self.output], input.files())?;
        let recording = input.read_whole("cleaning")?;
        let cleaned =
            Cleaner::default().clean(recording.samples(), input.fs()).in_file(&self.file)?;
        let mut writer = Writer::create(&self.output, input.fs(), input.leads())?;
        writer.check_length(input.sample_count())?;
        writer.push(cleaned.leads.view())?;
        writer.finish()?;

        let own = cleaned.warnings.iter().map(ToString::to_string);
        let warnings: Vec<String> = notes(&input).into_iter().chain(own).collect();
        console::warn(&warnings);
        if self.json {
            let source = |source: &Removed| {
                json!({
                    "kind": source.kind.to_string(),
                    "start_s": source.samples.start as f64 / input.fs(),
                    "end_s": source.samples.end as f64 / input.fs(),
                    "strongest_lead": input.leads()[source.strongest_lead()],
                    "topography_mv": source.topography,
                })
            };
            let removed: Value = cleaned.removed.iter().map(source).collect();
            let (fs, leads) = (input.fs(), input.leads());
            return console::print_json(
                &json!({"fs_hz": fs, "leads": leads, "removed": removed, "warnings": warnings}),
            );
        }
        let account = match &cleaned.removed[..] {
            [] => "Nothing was removed: the ECG is written as it was.\n".to_owned(),
            removed => format!("Removed:\n{}", columns(by_kind(removed, &input))),
        };
        console::print(&format!("{account}\nWrote {}: {}", self.output.display(), input.shape()))
    }
}

/// One row for each kind of artefact: for how long, and how large at its worst.
fn by_kind(removed: &[Removed], input: &Input) -> Vec<Vec<String>> {
    let mut kinds: Vec<Artefact> = Vec::new();
    for source in removed {
        kinds.extend(Some(source.kind).filter(|kind| !kinds.contains(kind)));
    }
    let size = |source: &Removed| source.topography[source.strongest_lead()].abs();
    let row = |kind: Artefact| {
        let sources = || removed.iter().filter(move |source| source.kind == kind);
        // They come in order of time, and may overlap.
        let (covered, _) = sources().fold((0, 0), |(covered, end), source| {
            (
                covered + source.samples.end.saturating_sub(source.samples.start.max(end)),
                source.samples.end.max(end),
            )
        });
        let worst = sources().max_by(|a, b| size(a).total_cmp(&size(b)))?;
        Some(vec![
            kind.to_string(),
            format!(
                "{} over {}",
                count(sources().count(), "source"),
                duration(covered as f64 / input.fs())
            ),
            format!(
                "up to {:.0} µV RMS, in {}",
                1e3 * size(worst),
                input.leads()[worst.strongest_lead()]
            ),
        ])
    };
    kinds.into_iter().filter_map(row).collect()
}
