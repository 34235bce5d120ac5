//! Prints what is read from a file: `summary FILE [FS [RECORD]]`.

use std::process::ExitCode;

use af_io::{ReadOptions, Reader};

fn summarise(path: &str, options: &ReadOptions) -> af_io::Result<()> {
    const WINDOW: usize = 30_000;
    let mut reader = Reader::open(path, options)?;
    let count = reader.sample_count();
    let mut totals = vec![(0usize, 0.0, 0.0); reader.leads().len()];
    for start in (0..count).step_by(WINDOW) {
        let window = reader.read(start..start + WINDOW)?;
        for (lead, (present, sum, squares)) in window.samples().iter_rows().zip(&mut totals) {
            for value in lead.iter().filter(|value| value.is_finite()) {
                (*present, *sum, *squares) = (*present + 1, *sum + value, *squares + value * value);
            }
        }
    }
    println!("{}: {count} samples at {} Hz", reader.format(), reader.fs());
    for (name, (present, sum, squares)) in reader.leads().iter().zip(totals) {
        let (mean, rms) = (sum / present as f64, (squares / present as f64).sqrt());
        println!("{name}: mean {mean:.6} mV, RMS {rms:.6} mV, {} missing", count - present);
    }
    reader.notes().iter().for_each(|note| eprintln!("note: {note}"));
    Ok(())
}

fn main() -> ExitCode {
    let mut arguments = std::env::args().skip(1);
    let path = arguments.next().unwrap_or_default();
    let mut options = ReadOptions::default();
    options.fs = arguments.next().and_then(|fs| fs.parse().ok());
    options.record = arguments.next().and_then(|record| record.parse().ok());
    summarise(&path, &options).map_or_else(
        |error| {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        },
        |()| ExitCode::SUCCESS,
    )
}
