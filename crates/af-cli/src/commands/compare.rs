use std::path::PathBuf;

use af_extract::{Extraction, Extractor, Host, Method, Summary};
use af_files::check_outputs;
use af_report::{Comparison, Report};
use clap::Args;
use serde::Serialize;

use crate::failure::{Failure, Result};
use crate::input::{Reading, beats};
use crate::settings::Tuning;
use crate::{console, output};

#[derive(Debug, Args)]
pub(crate) struct Compare {
    /// The ECG
    file: PathBuf,
    /// Only these methods [default: all]
    #[arg(short, long, value_name = "A,B", value_delimiter = ',', value_parser = Method::find)]
    methods: Vec<&'static Method>,
    /// Write a report that shows each method's signal
    #[arg(long, value_name = "OUT.html", value_parser = output::ending_in(output::HTML))]
    report: Option<PathBuf>,
    /// Print one JSON object that lists each method's result, as `afx extract` gives it
    #[arg(long)]
    json: bool,
    /// Use these beats: a WFDB annotation file, or a list of times or of sample numbers from 0
    #[arg(long, value_name = "FILE")]
    beats: Option<PathBuf>,
    #[command(flatten)]
    tuning: Tuning,
    #[command(flatten)]
    reading: Reading,
}

#[derive(Serialize)]
struct Json<'a> {
    methods: Vec<Entry<'a>>,
}

#[derive(Serialize)]
#[serde(untagged)]
enum Entry<'a> {
    Done(Box<Summary<'a>>),
    Failed { method: &'static str, error: &'a str },
}

impl Compare {
    pub(crate) fn run(mut self) -> Result {
        if self.methods.is_empty() {
            self.methods.extend(Method::all());
        }
        let all_options = self.tuning.for_each(&self.methods)?;
        let mut input = self.reading.open(&self.file)?;
        check_outputs(&self.report, &[input.files(), self.beats.as_slice()].concat())?;
        let beats = beats(self.beats.as_deref(), &input)?;
        let mut comparison = Comparison::default();
        for options in console::tracked(all_options.into_iter()) {
            let mut options = self.reading.forcing_leads(options)?;
            options.set_beats(beats.clone());
            let method = options.method();
            match input.measure(&mut Extractor::new(options)) {
                Ok(mut result) => {
                    result.reword(Host::CommandLine);
                    comparison.add(result);
                }
                Err(error) => comparison.add_failure(method, Failure::from(error).into_cause()),
            }
        }
        if comparison.results().next().is_none()
            && let Some((_, Err(cause))) = comparison.outcomes().next()
        {
            return Err(Failure::in_file(&self.file, cause));
        }
        if let Some(path) = &self.report {
            output::report(path, Report::of_comparison(&mut input, &comparison))?.publish()?;
        }
        console::warn(comparison.warnings());
        if self.json {
            return console::print_json(&Json {
                methods: comparison.outcomes().map(entry).collect(),
            });
        }
        let table = console::columns(comparison.table());
        console::print(&format!("{}: {}\n\n{table}", self.file.display(), input.shape()))
    }
}

fn entry<'a>((method, outcome): (&'static Method, Result<&'a Extraction, &'a str>)) -> Entry<'a> {
    match outcome {
        Ok(result) => Entry::Done(Box::new(result.summary())),
        Err(error) => Entry::Failed { method: method.name(), error },
    }
}
