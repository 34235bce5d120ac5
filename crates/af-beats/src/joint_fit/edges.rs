//! Beats whose QRS complex lies beyond an end of the record, but whose other waves reach into it.

use af_linalg::{Cholesky, Matrix, Result};

use super::class::Class;

const RIDGE: f64 = 0.05;
/// The squared error that a beat must save, in variances of the residual.
const LEAST_SAVING: f64 = 8.0;

/// No beat follows another sooner.
const REFRACTORY_S: f64 = 0.24;
const SEARCH_STEP_S: f64 = 0.002;

/// The changes from one row to the next, which wander hardly has.
fn changes(x: &Matrix) -> Matrix {
    Matrix::from_fn(x.rows() - 1, x.cols(), |t, lead| x[(t + 1, lead)] - x[(t, lead)])
}

/// The times of such beats: where the commonest template explains much of what the fit has left.
///
/// `residual` has one row per sample, and `known` holds the times of the first and the last beat.
pub(super) fn hidden_beats(
    class: &Class,
    residual: &Matrix,
    known: (f64, f64),
    fs: f64,
) -> Result<Vec<f64>> {
    let (steps, leads) = (changes(residual), residual.cols());
    let mut covariance = steps.view().transposed_mul(steps.view())?;
    let ridge = RIDGE * covariance.trace() / leads as f64 + f64::MIN_POSITIVE.sqrt();
    (0..leads).for_each(|lead| covariance[(lead, lead)] += ridge);
    covariance.scale(1.0 / steps.rows() as f64);
    let whitener = Cholesky::new(covariance.view())?.inverse_factor();
    let steps = steps.view().mul_transposed(whitener.view())?;

    // The template's changes over one sample, on a grid much finer than the samples.
    let (start, end) = class.basis.span();
    let phases = (1.0 / (fs * SEARCH_STEP_S)).round().max(1.0) as usize;
    let (rate, template) =
        (fs * phases as f64, class.template.view().mul_transposed(whitener.view())?);
    let mut wave = Matrix::zeros(((end - start) * rate) as usize, leads);
    for (k, frame) in wave.iter_rows_mut().enumerate() {
        let time = start + k as f64 / rate;
        for (sign, time) in [(-1.0, time), (1.0, time + 1.0 / fs)] {
            for (spline, weight) in class.basis.at(time).iter() {
                frame
                    .iter_mut()
                    .zip(template.row(spline))
                    .for_each(|(sum, value)| *sum += sign * weight * value);
            }
        }
    }
    // The squared error saved by a beat at this time.
    let saving = |time: f64| -> f64 {
        let offset = ((time + start) * rate).round() as isize;
        let first = (offset.max(0) as usize).div_ceil(phases);
        let rows = (first..steps.rows()).map(|t| (t, ((t * phases) as isize - offset) as usize));
        let gain = |(t, k): (usize, usize)| {
            steps.row(t).iter().zip(wave.row(k)).map(|(r, w)| w * (2.0 * r - w)).sum::<f64>()
        };
        rows.take_while(|&(_, k)| k < wave.rows()).map(gain).sum()
    };
    let duration = steps.rows() as f64 / fs;
    let searches = [
        (-end, (known.0 - REFRACTORY_S).min(0.06)),
        ((known.1 + REFRACTORY_S).max(duration - 0.06), duration - start),
    ];
    let best = |(from, to): (f64, f64)| {
        let grid = (((from + start) * rate).ceil() as isize..((to + start) * rate) as isize)
            .map(|k| k as f64 / rate - start);
        let (time, saved) =
            grid.map(|time| (time, saving(time))).max_by(|a, b| a.1.total_cmp(&b.1))?;
        (saved > LEAST_SAVING).then_some(time)
    };
    Ok(searches.into_iter().filter_map(best).collect())
}
