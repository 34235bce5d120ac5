//! Reruns the experiments of the five papers: `reproduce [--data FOLDER] [--out FOLDER]`.
//!
//! Prints Markdown tables and writes SVG plots. The data folder holds any of `af/` and `sinus/`
//! (12-lead records), `mitdb/` and `noise/`; what is missing is simulated. Its default is `data/`
//! under `AFX_DATA`.

mod barros;
mod bonizzi;
mod cleaning;
mod data;
mod kurtic;
mod maxvit;
mod output;
mod rieta;

use std::path::PathBuf;
use std::process::ExitCode;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

fn run() -> Result<()> {
    let shared = std::env::var_os("AFX_DATA").map_or("../shared".into(), PathBuf::from);
    let (mut folder, mut out) = (shared.join("data"), PathBuf::from("target/reproduce"));
    let mut arguments = std::env::args_os().skip(1);
    while let Some(flag) = arguments.next() {
        match (flag.to_str(), arguments.next().map(PathBuf::from)) {
            (Some("--data"), Some(path)) if path.is_dir() => folder = path,
            (Some("--data"), Some(path)) => {
                return Err(format!("{} is not a folder", path.display()).into());
            }
            (Some("--out"), Some(path)) => out = path,
            _ => return Err("usage: reproduce [--data FOLDER] [--out FOLDER]".into()),
        }
    }
    std::fs::create_dir_all(&out)?;
    let data = data::Data::load(&folder)?;
    bonizzi::table_1(&data)?;
    rieta::sources_and_weights(&data, &out)?;
    maxvit::figure_2(&data, &out)?;
    maxvit::figure_3(&data, &out)?;
    kurtic::table_2(&data)?;
    kurtic::mixture()?;
    barros::figures_3_and_5(&data, &out)?;
    cleaning::benefit_and_harm(&data)?;
    println!("The plots are in {}.", out.display());
    Ok(())
}

fn main() -> ExitCode {
    run().map_or_else(
        |error| {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        },
        |()| ExitCode::SUCCESS,
    )
}
