//! The Rust side of `cargo xtask bench`. Each call prints one time in milliseconds.
//!
//! ```text
//! timing atrial METHOD FOLDER     per record, from samples in memory to the atrial signal
//! timing extract METHOD FOLDER    the same with beats, measures and the verdict
//! timing ica FILE ROWS OUT        FastICA of a matrix of doubles; OUT gets the unmixing matrix
//! ```

use std::error::Error;
use std::hint::black_box;
use std::time::Instant;

use af_bss::{FastIca, Matrix};
use af_extract::{Extractor, Options, Recording};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// The best of so many runs.
fn milliseconds(runs: usize, mut work: impl FnMut() -> Result<()>) -> Result<f64> {
    (0..runs).try_fold(f64::INFINITY, |best, _| {
        let start = Instant::now();
        work()?;
        Ok(best.min(1e3 * start.elapsed().as_secs_f64()))
    })
}

fn per_record(whole: bool, method: &str, folder: &str) -> Result<f64> {
    let (mut extractor, paths) =
        (Extractor::new(Options::for_method(method)?), af_io::find_recordings(folder)?);
    let mut total = 0.0;
    for path in &paths {
        let recording = af_io::read(path, &Default::default())?;
        // As often as the other side of each comparison: the hosts run thrice, and NumPy once.
        total += milliseconds(if whole { 3 } else { 1 }, || {
            black_box(if whole {
                // From the caller's own array, as in the other hosts.
                let copy = Recording::new(recording.samples().to_matrix(), recording.fs())?;
                extractor.extract(&copy.with_leads(recording.leads())?)?.atrial
            } else {
                extractor.atrial(&recording)?
            });
            Ok(())
        })?;
    }
    Ok(total / paths.len() as f64)
}

fn ica(input: &str, rows: usize, output: &str) -> Result<f64> {
    let values: Vec<f64> = std::fs::read(input)?
        .as_chunks()
        .0
        .iter()
        .map(|&bytes| f64::from_le_bytes(bytes))
        .collect();
    let (x, mut unmixing) =
        (Matrix::from_vec(rows, values.len() / rows, values)?, Matrix::default());
    let time = milliseconds(3, || {
        unmixing = FastIca::default().separate(x.view())?.unmixing;
        Ok(())
    })?;
    std::fs::write(
        output,
        unmixing.as_slice().iter().flat_map(|value| value.to_le_bytes()).collect::<Vec<u8>>(),
    )?;
    Ok(time)
}

fn main() -> Result<()> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let time = match arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        [stage @ ("atrial" | "extract"), method, folder] => {
            per_record(stage == "extract", method, folder)?
        }
        ["ica", input, rows, output] => ica(input, rows.parse()?, output)?,
        _ => return Err("usage: timing atrial|extract METHOD FOLDER, or ica FILE ROWS OUT".into()),
    };
    println!("{time:.4}");
    Ok(())
}
