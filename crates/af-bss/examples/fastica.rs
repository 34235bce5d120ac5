//! Plain FastICA of a matrix, timed: `fastica CHANNELS RUNS < matrix`.
//!
//! The input is little-endian 64-bit floats, channel after channel. The output is the best time
//! in seconds, the iterations, and then the unmixing matrix, a row per line.

use std::error::Error;
use std::io::Read;
use std::time::Instant;

use af_bss::{FastIca, View};

fn main() -> Result<(), Box<dyn Error>> {
    let counts: Result<Vec<usize>, _> = std::env::args().skip(1).map(|text| text.parse()).collect();
    let Ok(&[channels @ 1..=usize::MAX, runs]) = counts.as_deref() else {
        return Err("usage: fastica CHANNELS RUNS < matrix".into());
    };
    let mut bytes = Vec::new();
    std::io::stdin().read_to_end(&mut bytes)?;
    let values: Vec<f64> = bytes.as_chunks().0.iter().copied().map(f64::from_le_bytes).collect();
    let x = View::new(&values, channels, values.len() / channels)?;

    let run = || {
        let start = Instant::now();
        let found = FastIca::default().separate(x)?;
        Ok::<_, af_bss::Error>((start.elapsed(), found.iterations, found.unmixing))
    };
    let (mut best, iterations, unmixing) = run()?;
    for _ in 1..runs {
        best = best.min(run()?.0);
    }
    println!("{}\n{iterations}", best.as_secs_f64());
    for row in unmixing.iter_rows() {
        println!("{}", row.iter().map(f64::to_string).collect::<Vec<_>>().join(" "));
    }
    Ok(())
}
