use std::path::Path;

use af_extract::{Extraction, Extractor, Measure};
use af_metrics::correlation;
use af_sim::{Simulated, Simulation};
use clap::Args;

use crate::console::{self, columns, shape};
use crate::failure::{InFile, Result};
use crate::findings;
use crate::settings::Settings;

#[derive(Debug, Args)]
pub(crate) struct Demo {
    /// Picks the simulated patient
    #[arg(long, default_value_t = Simulation::default().seed)]
    seed: u64,
    /// Print every figure as one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    settings: Settings,
}

impl Demo {
    pub(crate) fn run(self) -> Result {
        let mut simulation = Simulation::default();
        simulation.seed = self.seed;
        let truth = simulation.run()?;
        let (recording, name) = (&truth.recording, "Simulated atrial fibrillation");
        let mut extractor = Extractor::new(self.settings.options()?);
        let result = extractor.extract(recording).in_file(Path::new(name))?;
        console::warn(&result.warnings);
        if self.json {
            return console::print_json(&result.summary());
        }
        let shape = shape(result.leads.len(), recording.sample_count(), recording.fs());
        let summary = findings::text(&result, &format!("{name}: {shape}"));
        console::print(&format!("{summary}\n{}", beside_truth(&result, &truth)))
    }
}

fn beside_truth(result: &Extraction, truth: &Simulated) -> String {
    let figure = |value: Option<f64>| value.map_or("-".to_owned(), |value| format!("{value:.2}"));
    let rows = [
        [String::new(), "Found".to_owned(), "Truth".to_owned()],
        [
            "Atrial frequency (Hz)".to_owned(),
            figure(result.measures.get(Measure::DOMINANT_FREQUENCY)),
            figure(truth.frequency_hz),
        ],
        ["Beats".to_owned(), result.beats.len().to_string(), truth.beats.len().to_string()],
    ];
    format!(
        "{}\nIn {} the extracted f-waves correlate {} with the true ones.\n",
        columns(rows.map(Vec::from)),
        result.leads[result.best_lead],
        figure(correlation(result.signal(), truth.atrial.row(result.best_lead)))
    )
}
