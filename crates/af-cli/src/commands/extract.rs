use std::path::PathBuf;

use af_extract::Extractor;
use af_io::Writer;
use clap::Args;

use crate::failure::{InFile, Result};
use crate::input::Reading;
use crate::settings::Settings;
use crate::{beats, console, findings, output};

#[derive(Debug, Args)]
pub(crate) struct Extract {
    /// The ECG; a WFDB record by its header, its signal file or its stem
    file: PathBuf,
    /// Write the atrial activity of every lead in mV: .csv, .hea or .mat
    #[arg(short, long, value_name = "OUT", value_parser = output::ending_in(output::SIGNALS))]
    output: Vec<PathBuf>,
    /// Print every figure as one JSON object
    #[arg(long)]
    json: bool,
    /// Use these beats: a WFDB annotation file, or a list of sample numbers from 0
    #[arg(long, value_name = "FILE")]
    beats: Option<PathBuf>,
    #[command(flatten)]
    settings: Settings,
    #[command(flatten)]
    reading: Reading,
}

impl Extract {
    pub(crate) fn run(self) -> Result {
        let mut options = self.settings.options()?;
        let mut input = self.reading.open(&self.file)?;
        output::check(&self.output, &[input.reader.files(), self.beats.as_slice()].concat())?;
        options.set_beats(self.beats.map(|path| beats::read(&path, &input)).transpose()?);
        let result = Extractor::new(options).extract(&input.read_all()?).in_file(&self.file)?;
        for path in &self.output {
            let mut writer = Writer::create(path, result.fs_hz, &result.leads)?;
            writer.push(result.atrial.view())?;
            writer.finish()?;
        }
        console::warn(&result.warnings);
        if self.json {
            return console::print_json(&result.summary());
        }
        let source = format!("{}: {}", input.path.display(), input.shape());
        console::print(&findings::text(&result, &source))
    }
}
