//! Refits the weights of af-rhythm, and prints figures for patients that a fit has not seen.
//!
//! `fit-rhythm DATA WEIGHTS [--features OUT.tsv]`, which `cargo xtask fit-rhythm` runs.

mod cases;
mod figures;
mod intervals_only;
mod regression;
mod table;
mod variants;

use std::path::Path;

use af_rhythm::Model;

use cases::Case;
use figures::{Call, print_figures};
use table::Table;

type Result<T, E = Box<dyn std::error::Error>> = std::result::Result<T, E>;

const FOLDS: u32 = 10;

/// The call on each case by a fit that has not seen its patient.
fn cross_validated(table: &Table, cases: &[Case]) -> Result<Vec<Call>> {
    let fold = |case: &Case| crc32fast::hash(case.patient.as_bytes()) % FOLDS;
    let fit_without = |held_out| {
        let others: Vec<&Case> = cases.iter().filter(|case| fold(case) != held_out).collect();
        Ok(table.refitted(&others)?.to_string().parse()?)
    };
    let models: Vec<Model> = (0..FOLDS).map(fit_without).collect::<Result<_>>()?;
    Ok(cases.iter().map(|case| Call::by(&models[fold(case) as usize], case)).collect())
}

fn main() -> Result<()> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let (data, weights, features) = match &arguments[..] {
        [data, weights] => (data, weights, None),
        [data, weights, flag, out] if flag == "--features" => (data, weights, Some(out)),
        _ => return Err("usage: fit-rhythm DATA WEIGHTS [--features OUT.tsv]".into()),
    };
    let table: Table = std::fs::read_to_string(weights)?.parse()?;
    let cases = cases::load(Path::new(data))?;
    if let Some(out) = features {
        std::fs::write(out, cases::feature_table(&cases))?;
    }

    let fitted = table.refitted(&cases.iter().collect::<Vec<_>>())?.to_string();
    let model: Model = fitted.parse()?;
    let detectors = [
        ("held out", cross_validated(&table, &cases)?),
        ("fitted on", cases.iter().map(|case| Call::by(&model, case)).collect()),
        ("R-R model", cross_validated(&table.intervals_only(), &cases)?),
        ("R-R rule", cases.iter().map(intervals_only::call).collect()),
    ];
    print_figures(&cases, &detectors);
    std::fs::write(weights, fitted)?;
    println!("Wrote {weights}");
    Ok(())
}
