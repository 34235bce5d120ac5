use std::path::PathBuf;

use af_io::Writer;
use clap::Args;

use crate::failure::Result;
use crate::input::Reading;
use crate::{console, output};

#[derive(Debug, Args)]
pub(crate) struct Convert {
    /// The recording
    file: PathBuf,
    /// The file to write, in mV: .csv, .hea or .mat
    #[arg(short, long, value_name = "OUT", value_parser = output::ending_in(output::SIGNALS))]
    output: PathBuf,
    #[command(flatten)]
    reading: Reading,
}

impl Convert {
    pub(crate) fn run(self) -> Result {
        let mut input = self.reading.open(&self.file)?;
        output::check([&self.output], input.reader.files())?;
        console::warn(input.reader.notes());
        let mut writer = Writer::create(&self.output, input.reader.fs(), input.reader.leads())?;
        for piece in input.pieces() {
            writer.push(input.read(piece)?.samples())?;
        }
        writer.finish()?;
        console::print(&format!("Wrote {}: {}", self.output.display(), input.shape()))
    }
}
