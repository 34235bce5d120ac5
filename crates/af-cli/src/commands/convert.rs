use std::path::PathBuf;

use af_extract::Saved;
use af_files::{Input, check_outputs, pieces};
use af_io::Writer;
use af_record::Recording;
use clap::Args;

use crate::failure::{InFile, Result};
use crate::input::{Reading, load_saved, notes};
use crate::{console, output};

#[derive(Debug, Args)]
pub(crate) struct Convert {
    /// A recording; or a result saved as .afx, which gives its atrial activity
    file: PathBuf,
    /// The file to write, in mV: .csv, .hea or .mat
    #[arg(short, long, value_name = "OUT", value_parser = output::ending_in(output::SIGNALS))]
    output: PathBuf,
    /// For a saved result, write its ECG instead of its atrial activity
    #[arg(long)]
    ecg: bool,
    #[command(flatten)]
    reading: Reading,
}

impl Convert {
    pub(crate) fn run(self) -> Result {
        let selection = self.reading.selection()?;
        let (mut input, what) = match load_saved(&self.file)? {
            Some(saved) if self.ecg => {
                (Input::from_saved(&self.file, saved.input, &selection)?, "the ECG, ")
            }
            Some(Saved { extraction: result, .. }) => {
                let atrial = Recording::new(result.atrial, result.fs_hz);
                let atrial =
                    atrial.and_then(|it| it.with_leads(&result.leads)).in_file(&self.file)?;
                (Input::from_saved(&self.file, atrial, &selection)?, "the atrial activity, ")
            }
            None => (self.reading.open(&self.file)?, ""),
        };
        check_outputs([&self.output], input.files())?;
        console::warn(notes(&input));
        let mut writer = Writer::create(&self.output, input.fs(), input.leads())?;
        writer.check_length(input.sample_count())?;
        for piece in console::tracked(pieces(input.sample_count(), input.leads().len())) {
            writer.push(input.read(piece)?.samples())?;
        }
        writer.finish()?;
        console::print(&format!("Wrote {}: {what}{}", self.output.display(), input.shape()))
    }
}
