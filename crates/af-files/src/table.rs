//! The two CSV tables: a row for each record, and a row for each window.

use std::io::{self, Write};
use std::path::Path;

use af_extract::{Extraction, Measure, Measures, Notice, Verdict};

const BEFORE_MEASURES: [&str; 8] =
    ["file", "verdict", "error", "method", "fs_hz", "duration_s", "lead_count", "best_lead"];
const AFTER_MEASURES: [&str; 6] =
    ["beat_count", "converged", "reason_codes", "warning_codes", "reasons", "warnings"];

/// Text that a spreadsheet will not run as a formula, on one line.
fn text(text: &str) -> String {
    let text = text.replace(char::is_control, " ");
    if text.trim_start().starts_with(['=', '+', '-', '@']) { format!("'{text}") } else { text }
}

fn codes(notices: &[Notice]) -> String {
    text(&notices.iter().map(|notice| notice.code.as_str()).collect::<Vec<_>>().join(" "))
}

fn messages(notices: &[Notice]) -> String {
    text(&notices.iter().map(|notice| notice.message.as_str()).collect::<Vec<_>>().join(" | "))
}

fn measure_names() -> impl Iterator<Item = &'static str> {
    Measure::ALL.iter().map(|measure| measure.name)
}

fn numbers(measures: &Measures) -> impl Iterator<Item = String> {
    let cell = |&measure| measures.get(measure).map(|value| value.to_string()).unwrap_or_default();
    Measure::ALL.iter().map(cell)
}

/// The headings of the table with a row for each record.
pub fn record_columns() -> Vec<&'static str> {
    BEFORE_MEASURES.into_iter().chain(measure_names()).chain(AFTER_MEASURES).collect()
}

/// The row of a record: its result, or the cause of its failure.
pub fn record(file: &Path, outcome: Result<&Extraction, &str>) -> Vec<String> {
    let mut row = vec![text(&file.to_string_lossy())];
    match outcome {
        Err(cause) => row.extend([String::new(), text(cause)]),
        Ok(result) => {
            row.extend([
                result.verdict.to_string(),
                String::new(),
                result.options.method().name().to_owned(),
                result.fs_hz.to_string(),
                (result.sample_count as f64 / result.fs_hz).to_string(),
                result.leads.len().to_string(),
                text(&result.leads[result.best_lead]),
            ]);
            row.extend(numbers(&result.measures));
            row.extend([
                result.beats.len().to_string(),
                result.convergence.converged.to_string(),
                codes(&result.reasons),
                codes(&result.warnings),
                messages(&result.reasons),
                messages(&result.warnings),
            ]);
        }
    }
    row.resize(BEFORE_MEASURES.len() + Measure::ALL.len() + AFTER_MEASURES.len(), String::new());
    row
}

/// A strip is one row. Times are the file's own: `from_s` is where the result begins in it.
pub fn over_time(out: &mut dyn Write, result: &Extraction, from_s: f64) -> io::Result<()> {
    let mut table = csv::Writer::from_writer(out);
    let columns = ["start_s", "end_s", "verdict", "reason_codes", "lead"];
    table.write_record(columns.into_iter().chain(measure_names()))?;
    let time =
        |sample: usize| ((1e6 * (from_s + sample as f64 / result.fs_hz)).round() / 1e6).to_string();
    let mut row = |start, end, verdict: Verdict, reasons, lead: Option<usize>, measures| {
        let lead = lead.map(|lead| text(&result.leads[lead])).unwrap_or_default();
        let cells = [time(start), time(end), verdict.to_string(), codes(reasons), lead];
        table.write_record(cells.into_iter().chain(numbers(measures)))
    };
    for it in &result.windows {
        row(it.samples.start, it.samples.end, it.verdict, &it.reasons, it.lead, &it.measures)?;
    }
    if result.windows.is_empty() {
        let lead = Some(result.best_lead);
        row(0, result.sample_count, result.verdict, &result.reasons, lead, &result.measures)?;
    }
    table.flush()
}
