//! A stranger's program that depends on af-bss alone.

use af_bss::{FastIca, Matrix};

fn main() -> Result<(), af_bss::Error> {
    let wave = |t: usize| (t as f64 * 0.0754).sin();
    let spikes = |t: usize| f64::from(t % 397 < 12);
    let mixed = Matrix::from_fn(2, 5000, |row, t| wave(t) + [3.0, -5.0][row] * spikes(t));

    let found = FastIca::default().extract(mixed.view(), 500.0)?;
    let product: f64 = found.source.iter().enumerate().map(|(t, value)| value * wave(t)).sum();
    let correlation = product / 5000.0 / 0.5_f64.sqrt();
    assert!(correlation > 0.99, "the wave came back with a correlation of {correlation}");
    Ok(())
}
