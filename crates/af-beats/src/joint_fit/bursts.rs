//! Takes out what is far stronger for a short while than in the rest of the record.

use std::f64::consts::FRAC_PI_2;
use std::ops::Range;

use af_dsp::Filter;
use af_linalg::{Cholesky, Matrix, Result, View, gram, kernels, project, stats, symmetric_eigen};

/// Wander lies below this frequency. It comes and goes at other times than muscle noise.
const WANDER_HZ: f64 = 1.5;
/// The time over which a burst's power is taken, to either side.
const REACH_S: f64 = 0.12;
const TRANSIENT_REACH_S: f64 = 0.12;
/// The power, in any direction, that a wave may have over the usual.
const TRANSIENT_RATIO: f64 = 7.0;

/// The factor of the products of the leads, with a share of their mean power added to each.
fn factor(x: &Matrix, ridge: f64) -> Result<Cholesky> {
    let mut products = gram(x.view());
    let ridge = ridge * products.trace() / x.rows() as f64 + f64::MIN_POSITIVE.sqrt();
    (0..x.rows()).for_each(|lead| products[(lead, lead)] += ridge);
    Cholesky::new(products.view())
}

/// The inverse covariance of the leads, up to a factor.
fn precision(x: &Matrix) -> Result<Matrix> {
    Ok(factor(x, 1e-6)?.inverse())
}

/// The part of `x` in the given direction that the other directions do not predict.
fn own_part(x: &Matrix, precision: &Matrix, direction: &[f64]) -> Result<Vec<f64>> {
    let mut filter = precision.view().mul_vector(direction)?;
    let gain = kernels::dot(&filter, direction);
    filter.iter_mut().for_each(|weight| *weight /= gain);
    project(&filter, x.view())
}

/// The mean around each sample, under a triangle of `2 * reach` samples to either side.
fn local_mean(x: &[f64], reach: usize) -> Vec<f64> {
    let share = 1.0 / (2 * reach + 1) as f64;
    let smooth = |x: &[f64]| -> Vec<f64> {
        let mut sums = [&x[..=reach], x, &x[x.len() - reach..]].concat();
        sums[..=reach].reverse();
        sums[reach + 1 + x.len()..].reverse();
        let mut total = 0.0;
        for value in &mut sums {
            total += *value;
            *value = share * total;
        }
        sums.iter().zip(&sums[2 * reach + 1..]).map(|(before, after)| after - before).collect()
    };
    smooth(&smooth(x))
}

/// The upper quartile, so that f-waves which fill only part of the record are still usual.
fn usual(power: &[f64]) -> f64 {
    stats::quantile(&mut power.iter().copied().step_by(8).collect::<Vec<_>>(), 0.75)
        + f64::MIN_POSITIVE
}

/// Shrinks, in whatever direction they point, waves far larger than usual: a beat that was missed or
/// badly fitted, or a jolt to several electrodes.
fn shrink_transients(x: &mut Matrix, fs: f64) -> Result<()> {
    let hop = ((TRANSIENT_REACH_S * fs) as usize).max(2);
    let ones = vec![1.0; x.rows()];
    let strength = |x: &Matrix| {
        let squares = Matrix::from_fn(x.rows(), x.cols(), |lead, t| x[(lead, t)].powi(2));
        project(&ones, squares.view()).map(|sums| local_mean(&sums, hop))
    };
    let power = strength(x)?;
    let limit = 1.5 * usual(&power);
    let weights: Vec<f64> = power.iter().map(|power| limit / power.max(limit)).collect();
    let mut calm = Matrix::from_fn(x.rows(), x.cols(), |lead, t| weights[t] * x[(lead, t)]);
    calm.scale(1.0 / kernels::dot(&weights, &weights).sqrt());
    let factor = factor(&calm, 0.01)?;
    let colour = factor.factor();
    let white = factor.inverse_factor().view().mul(x.view())?;
    let allowed = TRANSIENT_RATIO;
    // Where two of these overlap, their squares add up to one.
    let window: Vec<f64> =
        (0..2 * hop).map(|k| (FRAC_PI_2 * k as f64 / hop as f64).sin()).collect();
    for centre in (0..x.cols() + hop).step_by(hop) {
        let span = centre.saturating_sub(hop)..(centre + hop).min(x.cols());
        let taper = &window[span.start + hop - centre..][..span.len()];
        let piece = Matrix::from_fn(x.rows(), span.len(), |lead, k| {
            taper[k] * white[(lead, span.start + k)]
        });
        let most = allowed * kernels::dot(taper, taper).max(0.5);
        if kernels::dot(piece.as_slice(), piece.as_slice()) <= most {
            continue;
        }
        let axes = symmetric_eigen(gram(piece.view()).view())?;
        for (axis, &energy) in
            axes.vectors.iter_rows().zip(&axes.values).filter(|(_, energy)| **energy > most)
        {
            let wave: Vec<f64> = project(axis, piece.view())?
                .iter()
                .zip(taper)
                .map(|(value, taper)| value * taper)
                .collect();
            for (row, weight) in x.iter_rows_mut().zip(colour.view().mul_vector(axis)?) {
                kernels::add_scaled(&mut row[span.clone()], -weight * (1.0 - most / energy), &wave);
            }
        }
    }
    Ok(())
}

/// Wherever an electrode's own signal has over `threshold` times its usual power, the excess is noise.
///
/// `x` has one row per lead, and `electrodes` one row per electrode, of its weight in each lead.
pub(super) fn suppress(
    x: &Matrix,
    electrodes: View<'_>,
    fs: f64,
    threshold: f64,
) -> crate::Result<Matrix> {
    let mut slow = x.clone();
    Filter::lowpass(2, WANDER_HZ, fs)?.zero_phase(&mut slow, fs as usize);
    let mut fast = x.clone();
    fast.add_scaled(-1.0, slow.view())?;
    for band in [&mut slow, &mut fast] {
        let precision = precision(band)?;
        for electrode in electrodes.iter_rows() {
            let mut own = own_part(band, &precision, electrode)?;
            let squares: Vec<f64> = own.iter().map(|value| value * value).collect();
            let power = local_mean(&squares, (REACH_S * fs) as usize);
            let allowed = threshold * usual(&power);
            own.iter_mut()
                .zip(power)
                .for_each(|(value, power)| *value *= 1.0 - allowed / power.max(allowed));
            for (row, weight) in band.iter_rows_mut().zip(electrode) {
                kernels::add_scaled(row, -weight, &own);
            }
        }
    }
    shrink_transients(&mut fast, fs)?;
    fast.add_scaled(1.0, slow.view())?;
    Ok(fast)
}

/// Replaces each lead in its gaps by what the other leads predict.
pub(super) fn fill_gaps(x: &mut Matrix, gaps: &[Vec<Range<usize>>]) -> Result<()> {
    let precision = precision(x)?;
    for (lead, gaps) in gaps.iter().enumerate().filter(|(_, gaps)| !gaps.is_empty()) {
        let own = own_part(x, &precision, Matrix::identity(x.rows()).row(lead))?;
        gaps.iter().for_each(|gap| {
            kernels::add_scaled(&mut x.row_mut(lead)[gap.clone()], -1.0, &own[gap.clone()])
        });
    }
    Ok(())
}
