use std::f64::consts::TAU;

use af_linalg::{View, kernels};

use crate::Complex;

/// Short enough to forgive a mains frequency that is 0.2 Hz off.
const BLOCK_S: f64 = 2.0;
const MOST_BLOCKS: usize = 30;
/// How far a line must stand above the spectrum 2 Hz to either side.
const PROMINENCE: f64 = 4.0;

/// The mains frequency, 50 or 60 Hz, if a line stands out there in `x` (one row per channel).
///
/// A line at or above half the sampling rate is not sought.
pub fn detect_mains(x: View<'_>, fs: f64) -> Option<f64> {
    let block = ((BLOCK_S * fs) as usize).min(x.cols());
    if block < 16 {
        return None;
    }
    let hann: Vec<f64> = phasor(1.0 / block as f64, block).map(|z| 0.5 - 0.5 * z.re).collect();
    let hop = block.max(x.cols() / MOST_BLOCKS);
    let power = |frequency: f64| -> f64 {
        let (mut cosine, mut sine): (Vec<f64>, Vec<f64>) =
            phasor(frequency / fs, block).zip(&hann).map(|(z, w)| (z.re * w, z.im * w)).unzip();
        for probe in [&mut cosine, &mut sine] {
            // Blind to an offset, however large.
            let leak = kernels::sum(probe) / kernels::sum(&hann);
            kernels::add_scaled(probe, -leak, &hann);
        }
        let blocks = x.iter_rows().flat_map(|row| row.windows(block).step_by(hop));
        let powers =
            blocks.map(|b| kernels::dot(b, &cosine).powi(2) + kernels::dot(b, &sine).powi(2));
        powers.filter(|power| power.is_finite()).sum()
    };
    let lines = [50.0, 60.0].into_iter().filter(|line| line + 2.0 < fs / 2.0);
    lines
        .map(|line| (line, power(line) / (0.5 * (power(line - 2.0) + power(line + 2.0)))))
        .filter(|&(_, prominence)| prominence > PROMINENCE)
        .max_by(|a, b| a.1.total_cmp(&b.1))
        .map(|(line, _)| line)
}

fn phasor(cycles_per_sample: f64, count: usize) -> impl Iterator<Item = Complex> {
    let step = Complex::from_polar(1.0, TAU * cycles_per_sample);
    std::iter::successors(Some(Complex::new(1.0, 0.0)), move |z| Some(z * step)).take(count)
}
