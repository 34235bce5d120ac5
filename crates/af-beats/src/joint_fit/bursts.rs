//! Takes out what is far stronger for a short while than in the rest of the record.
//!
//! Electrodes have one row each, of their weight in each lead.

use std::f64::consts::FRAC_PI_2;
use std::ops::Range;

use af_dsp::Filter;
use af_linalg::{Cholesky, Matrix, Result, View, gram, kernels, project, stats, symmetric_eigen};

use super::algebra::{add_ridge, add_to_diagonal, scale_columns};

// Tuned.
/// Wander lies below this frequency. It comes and goes at other times than muscle noise.
const WANDER_HZ: f64 = 1.5;
/// The time over which a burst's power is taken, to either side.
const REACH_S: f64 = 0.12;
/// The usual power is this quantile, so that f-waves which fill only part of the record are usual.
const USUAL_QUANTILE: f64 = 0.75;
/// The power, in any direction, that a wave may have over the usual.
const TRANSIENT_RATIO: f64 = 7.0;
/// Moments with over this many times the usual power count less in the usual covariance,
const CALM_RATIO: f64 = 1.5;
/// to which this share of its mean power is added.
const CALM_RIDGE: f64 = 0.01;

// Numerical.
/// The share of the mean power that is added to each lead before one is predicted from the others.
const PREDICTION_RIDGE: f64 = 1e-6;
/// A smoothed power changes so slowly that every so many samples give its quantile.
const QUANTILE_STRIDE: usize = 8;

/// Wherever an electrode's own signal has over `ratio` times its usual power, the excess is noise.
/// So is a transient in any other direction.
pub(super) fn suppress(
    x: &Matrix,
    electrodes: View<'_>,
    fs: f64,
    ratio: f64,
) -> crate::Result<Matrix> {
    let reach = (REACH_S * fs) as usize;
    let mut wander = x.clone();
    Filter::lowpass(2, WANDER_HZ, fs)?.zero_phase(&mut wander, fs as usize);
    let mut rest = x.clone();
    rest.add_scaled(-1.0, wander.view())?;
    shrink_electrodes(&mut wander, electrodes, reach, ratio)?;
    shrink_electrodes(&mut rest, electrodes, reach, ratio)?;
    shrink_transients(&mut rest, reach)?;
    rest.add_scaled(1.0, wander.view())?;
    Ok(rest)
}

/// Replaces each lead in its gaps by what the other leads predict.
pub(super) fn fill_gaps(x: &mut Matrix, gaps: &[Vec<Range<usize>>]) -> Result<()> {
    let precision = factor(x, PREDICTION_RIDGE)?.inverse();
    for (lead, gaps) in gaps.iter().enumerate().filter(|(_, gaps)| !gaps.is_empty()) {
        let own = own_part(x, &precision, Matrix::identity(x.rows()).row(lead))?;
        for gap in gaps {
            kernels::add_scaled(&mut x.row_mut(lead)[gap.clone()], -1.0, &own[gap.clone()]);
        }
    }
    Ok(())
}

fn shrink_electrodes(x: &mut Matrix, electrodes: View<'_>, reach: usize, ratio: f64) -> Result<()> {
    let precision = factor(x, PREDICTION_RIDGE)?.inverse();
    for electrode in electrodes.iter_rows() {
        let mut excess = own_part(x, &precision, electrode)?;
        let squares: Vec<f64> = excess.iter().map(|value| value * value).collect();
        let Some(gains) = limiting_gains(local_mean(&squares, reach), ratio) else { continue };
        excess.iter_mut().zip(gains).for_each(|(value, gain)| *value *= 1.0 - gain);
        for (row, weight) in x.iter_rows_mut().zip(electrode).filter(|(_, weight)| **weight != 0.0)
        {
            kernels::add_scaled(row, -weight, &excess);
        }
    }
    Ok(())
}

/// Shrinks, in whatever direction they point, waves far larger than usual: a beat that was missed or
/// badly fitted, or a jolt to several electrodes.
fn shrink_transients(x: &mut Matrix, reach: usize) -> Result<()> {
    let usual = usual_covariance(x, reach)?;
    let (colour, white) = (usual.factor(), usual.inverse_factor().view().mul(x.view())?);
    // Where two of these overlap, their squares add up to one.
    let window: Vec<f64> =
        (0..2 * reach).map(|k| (FRAC_PI_2 * k as f64 / reach as f64).sin()).collect();
    for centre in (0..x.cols() + reach).step_by(reach) {
        let span = centre.saturating_sub(reach)..(centre + reach).min(x.cols());
        let taper = &window[span.start + reach - centre..][..span.len()];
        let mut piece = white.view().columns(span.clone()).to_matrix();
        scale_columns(&mut piece, taper);
        let allowed = TRANSIENT_RATIO * kernels::dot(taper, taper);
        let products = gram(piece.view());
        if is_within(&products, allowed) {
            continue;
        }
        let axes = symmetric_eigen(products.view())?;
        scale_columns(&mut piece, taper);
        let energies = axes.vectors.iter_rows().zip(axes.values.iter().copied());
        for (axis, energy) in energies.filter(|&(_, energy)| energy > allowed) {
            let (wave, excess) = (project(axis, piece.view())?, 1.0 - allowed / energy);
            for (row, weight) in x.iter_rows_mut().zip(colour.view().mul_vector(axis)?) {
                kernels::add_scaled(&mut row[span.clone()], -weight * excess, &wave);
            }
        }
    }
    Ok(())
}

/// Whether no eigenvalue exceeds a limit, for far less than it costs to find them.
fn is_within(products: &Matrix, limit: f64) -> bool {
    let room = || {
        let mut room = products.clone();
        room.scale(-1.0);
        add_to_diagonal(&mut room, limit);
        room
    };
    // None exceeds the root of the sum of the squares.
    kernels::dot(products.as_slice(), products.as_slice()) <= limit * limit
        || Cholesky::of_upper(room()).is_ok()
}

/// The factor of the leads' covariance, with the loud moments turned down.
fn usual_covariance(x: &Matrix, reach: usize) -> Result<Cholesky> {
    let mut powers = vec![0.0; x.cols()];
    for row in x.iter_rows() {
        powers.iter_mut().zip(row).for_each(|(power, value)| *power += value * value);
    }
    let gains = limiting_gains(local_mean(&powers, reach), CALM_RATIO);
    let gains = gains.unwrap_or_else(|| vec![1.0; x.cols()]);
    let mut calm = x.clone();
    scale_columns(&mut calm, &gains);
    calm.scale(1.0 / kernels::dot(&gains, &gains).sqrt());
    factor(&calm, CALM_RIDGE)
}

/// The factor of the products of the leads, with a share of their mean power added to each.
fn factor(x: &Matrix, ridge: f64) -> Result<Cholesky> {
    let mut products = gram(x.view());
    add_ridge(&mut products, ridge);
    Cholesky::new(products.view())
}

/// The part of `x` in the given direction that the other directions do not predict.
fn own_part(x: &Matrix, precision: &Matrix, direction: &[f64]) -> Result<Vec<f64>> {
    let mut filter = precision.view().mul_vector(direction)?;
    let gain = kernels::dot(&filter, direction);
    filter.iter_mut().for_each(|weight| *weight /= gain);
    project(&filter, x.view())
}

/// At each moment `allowed / power`, and at most 1, where `ratio` times the usual power is allowed.
/// `None` if that is 1 throughout.
fn limiting_gains(mut power: Vec<f64>, ratio: f64) -> Option<Vec<f64>> {
    let mut sparse: Vec<f64> = power.chunks(QUANTILE_STRIDE).map(|near| near[0]).collect();
    let allowed = ratio * (stats::quantile(&mut sparse, USUAL_QUANTILE) + f64::MIN_POSITIVE);
    kernels::vectorized(
        #[inline(always)]
        || {
            let exceeds = power.iter().fold(false, |any, &power| any | (power > allowed));
            exceeds.then(|| power.iter_mut().for_each(|it| *it = allowed / it.max(allowed)))
        },
    )?;
    Some(power)
}

/// The mean around each sample of a power, under a triangle of `2 * reach` samples to either side.
/// The ends are mirrored, so `x` must be at least that long.
fn local_mean(x: &[f64], reach: usize) -> Vec<f64> {
    let (side, width) = (2 * reach, 2 * reach + 1);
    let mut padded = [&vec![0.0; 2 * width], &x[..side], x, &x[x.len() - side..]].concat();
    padded[2 * width..][..side].reverse();
    padded[2 * width + side + x.len()..].reverse();
    // A triangle is three spikes, summed twice.
    let spikes = padded.iter().zip(&padded[width..]).zip(&padded[2 * width..]);
    let mut means: Vec<f64> =
        spikes.map(|((oldest, middle), newest)| (oldest - middle) + (newest - middle)).collect();
    let (mut slope, mut sum, share) = (0.0, 0.0_f64, 1.0 / (width * width) as f64);
    for value in &mut means {
        slope += *value;
        sum += slope;
        // Rounding may leave less than nothing after a burst.
        *value = share * sum.abs();
    }
    means.drain(..2 * side);
    means
}

#[cfg(test)]
mod tests {
    use af_linalg::Random;

    use super::*;

    #[test]
    fn the_local_mean_is_that_under_a_triangle_with_mirrored_ends() {
        let mut random = Random::new(1);
        let x: Vec<f64> = (0..50).map(|_| random.normal().powi(2)).collect();
        let mirrored = |t: i32| x[t.max(-1 - t).min(99 - t) as usize];
        let means = local_mean(&x, 3);
        assert_eq!(means.len(), x.len());
        for (t, found) in (0..).zip(means) {
            let sum: f64 = (-6..=6_i32).map(|k| f64::from(7 - k.abs()) * mirrored(t + k)).sum();
            assert!((found - sum / 49.0).abs() < 1e-12, "{t}");
        }
    }

    #[test]
    fn a_limit_holds_from_the_largest_eigenvalue_on() {
        let mut random = Random::new(1);
        let products = gram(Matrix::from_fn(8, 24, |_, _| random.normal()).view());
        let largest = symmetric_eigen(products.view()).unwrap().values[0];
        let holds = [0.5, 0.999, 1.001, 10.0].map(|share| is_within(&products, share * largest));
        assert_eq!(holds, [false, false, true, true]);
    }
}
