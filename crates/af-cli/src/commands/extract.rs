use std::path::PathBuf;

use af_extract::{Extraction, Extractor, Host};
use af_io::Writer;
use af_linalg::View;
use clap::Args;

use crate::console;
use crate::failure::{Failure, InFile, Result};
use crate::input::{Input, Reading};
use crate::output::{self, Draft};
use crate::settings::Settings;
use crate::views::Views;
use crate::{beats, process};

#[derive(Debug, Args)]
pub(crate) struct Extract {
    /// The ECG; a WFDB record by its header, its signal file or its stem
    file: PathBuf,
    /// Write the atrial activity in mV (.csv, .hea, .mat) or the whole result (.afx); may be repeated
    #[arg(short, long, value_name = "OUT", value_parser = output::ending_in(&["csv", "hea", "mat", "afx"]))]
    output: Vec<PathBuf>,
    #[command(flatten)]
    views: Views,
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
        let in_use = [&input.files, self.beats.as_slice()].concat();
        output::check(self.output.iter().chain(self.views.files()), &in_use)?;
        options.set_beats(self.beats.map(|path| beats::read(&path, &input)).transpose()?);
        let mut extractor = Extractor::new(options);

        let (saves, signals): (Vec<_>, Vec<_>) =
            self.output.iter().partition(|path| output::extension(path) == "afx");
        let writers = signals.iter().map(|path| Writer::create(path, input.fs, &input.leads));
        let mut writers = writers.collect::<af_io::Result<Vec<_>>>()?;
        let mut write =
            |atrial: View<'_>| Ok(writers.iter_mut().try_for_each(|it| it.push(atrial))?);
        let (result, mut drafts) = if saves.is_empty() {
            let pieces = console::tracked(input.pieces());
            (process::extract(&mut input, pieces, &mut extractor, write)?, Vec::new())
        } else {
            let (result, drafts) = extract_and_save(&mut input, &mut extractor, &saves)?;
            write(result.atrial.view())?;
            (result, drafts)
        };
        drafts.extend(self.views.drafts(&mut input, &result)?);
        writers.into_iter().try_for_each(Writer::finish)?;
        drafts.into_iter().try_for_each(Draft::publish)?;
        self.views.print(&input, &result)
    }
}

fn extract_and_save(
    input: &mut Input,
    extractor: &mut Extractor,
    paths: &[&PathBuf],
) -> Result<(Extraction, Vec<Draft>)> {
    let recording = input.read_whole("a saved result")?;
    let mut result = extractor
        .extract(&recording)
        .map_err(|error| Failure::of_extraction(&input.path, &error))?;
    result.reword(Host::CommandLine);
    let bytes = result.to_bytes(&recording).in_file(paths[0])?;
    let draft = |path: &&PathBuf| {
        let mut draft = Draft::create(path)?;
        draft.write(|out| out.write_all(&bytes)).map(|()| draft)
    };
    Ok((result, paths.iter().map(draft).collect::<Result<_>>()?))
}
