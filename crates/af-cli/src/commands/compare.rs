use std::path::PathBuf;

use af_extract::{Extraction, Extractor, Measure, Method, Notice, Summary, Verdict};
use clap::Args;
use serde::Serialize;

use crate::failure::{Failure, Result};
use crate::input::Reading;
use crate::report::Page;
use crate::settings::Tuning;
use crate::{beats, console, output, process};

#[derive(Debug, Args)]
pub(crate) struct Compare {
    /// The ECG
    file: PathBuf,
    /// Only these methods [default: all]
    #[arg(short, long, value_name = "A,B", value_delimiter = ',', value_parser = Method::find)]
    methods: Vec<&'static Method>,
    /// Write a report that sets the methods' signals under each other
    #[arg(long, value_name = "OUT.html", value_parser = output::ending_in(output::HTML))]
    report: Option<PathBuf>,
    /// Print one JSON object, with that of `afx extract` for each method
    #[arg(long)]
    json: bool,
    /// Use these beats: a WFDB annotation file, or a list of sample numbers from 0
    #[arg(long, value_name = "FILE")]
    beats: Option<PathBuf>,
    #[command(flatten)]
    tuning: Tuning,
    #[command(flatten)]
    reading: Reading,
}

type Outcome = (&'static Method, Result<Extraction, String>);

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

/// The heading, measure and decimals of each column of figures.
const FIGURES: [(&str, Measure, usize); 5] = [
    ("Frequency (Hz)", Measure::DOMINANT_FREQUENCY, 2),
    ("Height (µV)", Measure::AMPLITUDE_PEAK_TO_PEAK, 0),
    ("Concentration", Measure::SPECTRAL_CONCENTRATION, 2),
    ("Kurtosis", Measure::KURTOSIS, 1),
    ("QRS residue", Measure::VENTRICULAR_RESIDUE, 2),
];

impl Compare {
    pub(crate) fn run(mut self) -> Result {
        if self.methods.is_empty() {
            self.methods.extend(Method::all());
        }
        let all_options = self.tuning.for_each(&self.methods)?;
        let mut input = self.reading.open(&self.file)?;
        output::check(&self.report, &[&input.files, self.beats.as_slice()].concat())?;
        let beats = self.beats.map(|path| beats::read(&path, &input)).transpose()?;
        let mut outcomes: Vec<Outcome> = Vec::new();
        for mut options in console::tracked(all_options.into_iter()) {
            options.set_beats(beats.clone());
            let method = options.method();
            let result = process::measure(&mut input, &mut Extractor::new(options));
            outcomes.push((method, result.map_err(Failure::into_cause)));
        }
        if let [(_, Err(error)), rest @ ..] = &outcomes[..]
            && rest.iter().all(|(_, result)| result.is_err())
        {
            return Err(Failure::in_file(&self.file, error));
        }
        let warnings = warnings(&outcomes);
        if let Some(path) = &self.report {
            let results: Vec<_> = outcomes.iter().filter_map(|it| it.1.as_ref().ok()).collect();
            Page::comparison(&mut input, &results, table(&outcomes), &warnings)?
                .draft(path)?
                .publish()?;
        }
        console::warn(warnings);
        if self.json {
            return console::print_json(&Json { methods: outcomes.iter().map(entry).collect() });
        }
        let table = console::columns(table(&outcomes));
        console::print(&format!("{}: {}\n\n{table}", self.file.display(), input.shape()))
    }
}

fn entry((method, result): &Outcome) -> Entry<'_> {
    match result {
        Ok(result) => Entry::Done(Box::new(result.summary())),
        Err(error) => Entry::Failed { method: method.name(), error },
    }
}

/// Once what all methods say, then what only some do, under their names.
fn warnings(outcomes: &[Outcome]) -> Vec<String> {
    let results = || outcomes.iter().filter_map(|(_, result)| result.as_ref().ok());
    let shared = |warning: &&Notice| results().all(|result| result.warnings.contains(warning));
    let common = results().take(1).flat_map(|result| &result.warnings).filter(shared);
    let own = results().flat_map(|result| {
        let own = result.warnings.iter().filter(|warning| !shared(warning));
        own.map(|warning| format!("{}: {warning}", result.options.method().name()))
    });
    common.map(Notice::to_string).chain(own).collect()
}

fn table(outcomes: &[Outcome]) -> Vec<Vec<String>> {
    let headings = ["Method", "Verdict", "Lead"].into_iter().chain(FIGURES.map(|it| it.0));
    let row = |(method, result): &Outcome| {
        let mut row = vec![method.name().to_owned()];
        match result {
            Err(error) => row.push(format!("failed: {error}")),
            Ok(result) if result.verdict == Verdict::Unusable => {
                row.push(result.verdict.to_string());
                row.extend(result.reasons.first().map(Notice::to_string));
            }
            Ok(result) => {
                row.extend([result.verdict.to_string(), result.leads[result.best_lead].clone()]);
                row.extend(FIGURES.map(|(_, measure, decimals)| {
                    let value = result.measures.get(measure);
                    value.map_or("-".to_owned(), |value| format!("{value:.decimals$}"))
                }));
            }
        }
        row
    };
    [headings.map(str::to_owned).collect()].into_iter().chain(outcomes.iter().map(row)).collect()
}
