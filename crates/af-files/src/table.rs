//! The CSV tables: a row for each record, for each window, or for each episode.

use std::io::{self, Write};
use std::path::Path;
use std::sync::LazyLock;

use af_extract::fields::{self, Data, Field, Output};
use af_extract::{Extraction, Measure, Notice};

/// The released columns of the record table, which keep their places. Any other field follows.
const RELEASED: &str = "file verdict error method fs_hz duration_s lead_count best_lead \
    dominant_frequency_hz fibrillatory_rate_per_min frequency_slope_hz_per_min \
    spectral_concentration harmonic_concentration organisation_index spectral_entropy \
    sample_entropy amplitude_rms_uv amplitude_peak_to_peak_uv harmonic_decay kurtosis \
    ventricular_residue non_dipolar_index atrial_sources heart_rate_per_min rr_irregularity \
    tq_share beat_count converged reason_codes warning_codes reasons warnings";

static RECORD_COLUMNS: LazyLock<Vec<&str>> = LazyLock::new(|| {
    let released = || RELEASED.split(' ');
    let later = Extraction::table_names().into_iter();
    let later = later.filter(|name| !released().any(|known| known == *name));
    released().chain(later).chain(["record"]).collect()
});

/// Text that a spreadsheet will not run as a formula, on one line.
fn text(text: &str) -> String {
    let text = text.replace(char::is_control, " ");
    if text.trim_start().starts_with(['=', '+', '-', '@']) { format!("'{text}") } else { text }
}

fn cell(data: &Data<'_>, row: usize) -> String {
    let joined = |notices: &[Notice], part: fn(&Notice) -> &str, between| {
        text(&notices.iter().map(part).collect::<Vec<_>>().join(between))
    };
    match data {
        Data::Numbers(values) if values[row].is_nan() => String::new(),
        Data::Numbers(values) => values[row].to_string(),
        Data::Counts(values) | Data::Positions(values) => values[row].to_string(),
        Data::Flags(values) => values[row].to_string(),
        Data::Texts(values) => text(values[row]),
        Data::Codes(values) => joined(values[row], |notice| &notice.code, " "),
        Data::Messages(values) => joined(values[row], |notice| &notice.message, " | "),
    }
}

/// The headings of the table with a row for each record.
pub fn record_columns() -> Vec<&'static str> {
    RECORD_COLUMNS.clone()
}

/// The row of a record: its result, or the cause of its failure.
pub fn record(file: &Path, outcome: Result<&Extraction, &str>) -> Vec<String> {
    let fields = outcome.map(|result| result.fields(Output::Table)).unwrap_or_default();
    let value = |&name: &&str| match name {
        "file" => text(&file.to_string_lossy()),
        "error" => text(outcome.err().unwrap_or_default()),
        _ => (fields.iter().find(|field| field.name == name))
            .map_or_else(String::new, |field| cell(&field.data, 0)),
    };
    RECORD_COLUMNS.iter().map(value).collect()
}

/// The measures that each lead has of its own, in the order of [`lead_cells`].
pub(crate) fn lead_measures() -> impl Iterator<Item = &'static Measure> {
    Measure::ALL.iter().filter(|measure| measure.per_lead)
}

/// For each lead in turn, its name and then its figures.
pub(crate) fn lead_cells(result: &Extraction) -> impl Iterator<Item = String> {
    result.leads.iter().zip(&result.lead_measures).flat_map(|(name, own)| {
        let value =
            |&measure: &Measure| own.get(measure).map_or(String::new(), |it| it.to_string());
        std::iter::once(text(name)).chain(lead_measures().map(value))
    })
}

/// A strip is one row. Times are the file's own: `from_s` is where the result begins in it.
pub fn over_time(out: &mut dyn Write, result: &Extraction, from_s: f64) -> io::Result<()> {
    write_spans(out, fields::of_windows(&result.over_time(), &result.leads), from_s)
}

/// A row for each episode. Times are the file's own here too.
pub fn episodes(out: &mut dyn Write, result: &Extraction, from_s: f64) -> io::Result<()> {
    write_spans(out, fields::of_episodes(&result.episodes), from_s)
}

/// A row for each hour of a long recording. Times are the file's own here too.
pub fn hours(out: &mut dyn Write, result: &Extraction, from_s: f64) -> io::Result<()> {
    write_spans(out, fields::of_hours(&result.hours()), from_s)
}

fn write_spans(out: &mut dyn Write, mut columns: Vec<Field<'_>>, from_s: f64) -> io::Result<()> {
    for column in columns.iter_mut().filter(|column| ["start_s", "end_s"].contains(&column.name)) {
        if let Data::Numbers(times) = &mut column.data {
            // To the microsecond, or the sum would show its rounding.
            times
                .to_mut()
                .iter_mut()
                .for_each(|time| *time = (1e6 * (from_s + *time)).round() / 1e6);
        }
    }
    let mut table = csv::Writer::from_writer(out);
    table.write_record(columns.iter().map(|column| column.name))?;
    for row in 0..columns[0].data.count() {
        table.write_record(columns.iter().map(|column| cell(&column.data, row)))?;
    }
    table.flush()
}
