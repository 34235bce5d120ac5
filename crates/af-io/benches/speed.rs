//! The best time to write and to read 10 seconds of 12 leads at 500 Hz: `cargo bench -p af-io`.

use std::time::Instant;

use af_io::ReadOptions;
use af_linalg::{Matrix, Random};
use af_record::{Recording, STANDARD_LEADS};

fn report<T>(what: &str, mut run: impl FnMut() -> af_io::Result<T>) -> af_io::Result<()> {
    let mut best = f64::INFINITY;
    for _ in 0..200 {
        let start = Instant::now();
        std::hint::black_box(run()?);
        best = best.min(start.elapsed().as_secs_f64());
    }
    println!("{what:24}{:.3} ms", 1e3 * best);
    Ok(())
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let (folder, options) = (tempfile::tempdir()?, ReadOptions::default());
    let mut random = Random::new(1);
    let samples = Matrix::from_fn(12, 5000, |_, _| 0.2 * random.normal());

    let frames = samples.transposed().into_vec();
    let bytes: Vec<u8> = frames.iter().flat_map(|mv| ((mv * 1e3) as i16).to_le_bytes()).collect();
    let signals = STANDARD_LEADS.map(|lead| format!("in.dat 16 1000/mV 16 0 0 0 0 {lead}\n"));
    let header = folder.path().join("in.hea");
    std::fs::write(&header, format!("in 12 500 5000\n{}", signals.concat()))?;
    std::fs::write(header.with_extension("dat"), bytes)?;
    report("read WFDB format 16", || af_io::read(&header, &options))?;

    let recording = Recording::new(samples, 500.0)?.with_leads(&STANDARD_LEADS)?;
    for extension in ["hea", "csv", "mat"] {
        let path = folder.path().join("out").with_extension(extension);
        report(&format!("write .{extension}"), || af_io::write(&path, &recording))?;
        report(&format!("read that .{extension}"), || af_io::read(&path, &options))?;
    }
    Ok(())
}
