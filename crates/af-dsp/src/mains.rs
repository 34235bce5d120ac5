use af_linalg::{Matrix, View, kernels};

use crate::fft::phasor;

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
    let hann: Vec<f64> =
        phasor(1.0 / block as f64, block).iter().map(|z| 0.5 - 0.5 * z.re).collect();
    let lines: Vec<f64> = [50.0, 60.0].into_iter().filter(|line| line + 2.0 < fs / 2.0).collect();
    let frequencies = lines.iter().flat_map(|line| [line - 2.0, *line, line + 2.0]);
    let mut probes = Matrix::zeros(6 * lines.len(), block);
    for (k, frequency) in frequencies.enumerate() {
        let (cosine, sine) = probes.row_pair_mut(2 * k, 2 * k + 1);
        for (t, (z, weight)) in phasor(frequency / fs, block).iter().zip(&hann).enumerate() {
            (cosine[t], sine[t]) = (z.re * weight, z.im * weight);
        }
    }
    for probe in probes.iter_rows_mut() {
        // Blind to an offset, however large.
        let leak = kernels::sum(probe) / kernels::sum(&hann);
        kernels::add_scaled(probe, -leak, &hann);
    }
    let mut powers = vec![0.0; 3 * lines.len()];
    for start in (0..=x.cols() - block).step_by(block.max(x.cols() / MOST_BLOCKS)) {
        let products = probes.view().mul_transposed(x.columns(start..start + block)).ok()?;
        for (k, row) in products.iter_rows().enumerate() {
            powers[k / 2] +=
                row.iter().map(|p| p * p).filter(|power| power.is_finite()).sum::<f64>();
        }
    }
    let prominences = powers.chunks_exact(3).map(|near| near[1] / (0.5 * (near[0] + near[2])));
    let clear =
        lines.into_iter().zip(prominences).filter(|&(_, prominence)| prominence > PROMINENCE);
    clear.max_by(|a, b| a.1.total_cmp(&b.1)).map(|(line, _)| line)
}
