use std::path::PathBuf;

use af_extract::{Extraction, Host, Measure};
use af_files::{Input, Task, check_outputs};
use af_metrics::correlation;
use af_report::Report;
use af_sim::{Simulated, Simulation};
use clap::Args;

use crate::console::{self, columns};
use crate::failure::Result;
use crate::settings::Settings;
use crate::{findings, output};

#[derive(Debug, Args)]
pub(crate) struct Demo {
    /// Where the report goes
    #[arg(long, value_name = "OUT.html", default_value = "afx-demo.html", value_parser = output::ending_in(output::HTML))]
    report: PathBuf,
    /// The random seed, which picks the simulated patient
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
        let input = Input::in_memory("Simulated atrial fibrillation", truth.recording.clone());
        let task = Task::new(self.settings.options()?).host(Host::CommandLine);
        check_outputs([&self.report], &[])?;
        let (mut input, result) = task.start(input)?.finish()?;
        let report = Report::with_truth(&mut input, &result, truth.atrial.view());
        output::report(&self.report, report)?.publish()?;
        console::warn(&result.warnings);
        if self.json {
            return console::print_json(&result.summary());
        }
        console::print(&format!(
            "{}\n{}\nOpen {} for the report. Next, try `afx extract FILE` on an ECG of your own.",
            findings::text(&result, &input),
            beside_truth(&result, &truth),
            self.report.display()
        ))
    }
}

fn beside_truth(result: &Extraction, truth: &Simulated) -> String {
    let figure = |value: Option<f64>| value.map_or("-".to_owned(), |value| format!("{value:.2}"));
    let rows = [
        [String::new(), "Found".to_owned(), "Truth".to_owned()],
        [
            "Dominant frequency (Hz)".to_owned(),
            figure(result.measures.get(Measure::DOMINANT_FREQUENCY)),
            figure(truth.frequency_hz),
        ],
        ["Beats".to_owned(), result.beats.len().to_string(), truth.beats.len().to_string()],
    ];
    format!(
        "{}\nIn {} the correlation of the extracted f-waves with the true ones is {}.\n",
        columns(rows.map(Vec::from)),
        result.leads[result.best_lead],
        figure(correlation(result.signal(), truth.atrial.row(result.best_lead)))
    )
}
