//! Fills gaps, so that filters and methods see a plausible signal and no step.

use std::ops::Range;

use af_linalg::{Cholesky, Matrix, View, gram, least_squares, project};

use super::ranges::{complement, merged, total, widened};
use super::screen::{Lead, State};

/// A gap up to this long is interpolated from its own lead.
const SHORT_GAP_S: f64 = 0.006;
/// The fewest samples per lead from which one lead is predicted by others.
const SAMPLES_PER_REGRESSOR: usize = 20;
const MOST_REGRESSORS: usize = 16;
/// A bridge is fitted to this share of its gap's length on each side, chosen on real ECGs with
/// added spikes at 128-500 Hz. Two samples on each side determine a cubic.
const FLANK_SHARE: f64 = 2.0 / 3.0;
const SHORTEST_FLANK: usize = 2;
/// Changes over this time weigh the atrial band most, and ignore offsets and wander.
const LAG_S: f64 = 0.04;

pub(crate) fn is_long(gap: &Range<usize>, fs: f64) -> bool {
    gap.len() > 1 && gap.len() as f64 > SHORT_GAP_S * fs
}

/// Fills every absent sample of `x`: from the other leads where they are there, else by a line.
pub(crate) fn bridge(x: &mut Matrix, leads: &[Lead], fs: f64) {
    let long = |gap: &Range<usize>| is_long(gap, fs);
    for (row, lead) in x.iter_rows_mut().zip(leads) {
        if lead.state == State::Dead {
            row.fill(0.0);
            continue;
        }
        for gap in &lead.absent {
            join(row, gap.clone(), |_| 0.0);
        }
        lead.absent.iter().filter(|gap| !long(gap)).for_each(|gap| curve(row, gap.clone()));
    }
    let long_gaps: Vec<Vec<Range<usize>>> = leads
        .iter()
        .map(|lead| lead.absent.iter().filter(|gap| long(gap)).cloned().collect())
        .collect();
    for target in (0..leads.len()).filter(|&i| leads[i].state == State::Live) {
        let mut model: Option<(Vec<usize>, Option<Vec<f64>>)> = None;
        for gap in &long_gaps[target] {
            let covers = |i: &usize| {
                let next = long_gaps[*i].partition_point(|other| other.end <= gap.start);
                leads[*i].state == State::Live
                    && long_gaps[*i].get(next).is_none_or(|o| o.start >= gap.end)
            };
            let mut others: Vec<usize> = (0..leads.len()).filter(covers).collect();
            others.sort_by_key(|other| other.abs_diff(target));
            others.truncate(MOST_REGRESSORS);
            if model.as_ref().is_none_or(|(known, _)| *known != others) {
                let unknown = others.iter().chain([&target]).flat_map(|&i| long_gaps[i].clone());
                let weights = predictor(x.view(), target, &others, &merged(unknown.collect()), fs);
                model = Some((others, weights));
            }
            if let Some((others, Some(weights))) = &model {
                let start = gap.start.saturating_sub(1);
                let around = x.view().columns(start..gap.end + 1).select_rows(others);
                if let Ok(guess) = project(weights, around.view()) {
                    join(x.row_mut(target), gap.clone(), |t| guess[t - start]);
                }
            }
        }
    }
}

/// Fills a gap with `shape`, tilted to meet the samples on both sides.
fn join(x: &mut [f64], gap: Range<usize>, shape: impl Fn(usize) -> f64) {
    let offset = |t: usize| x.get(t).map(|value| value - shape(t));
    let (before, after) = (offset(gap.start.wrapping_sub(1)), offset(gap.end));
    let (before, after) = (before.or(after).unwrap_or(0.0), after.or(before).unwrap_or(0.0));
    for (k, t) in gap.clone().enumerate() {
        x[t] = shape(t) + before + (after - before) * (k + 1) as f64 / (gap.len() + 1) as f64;
    }
}

/// Bends a short bridge to the cubic that fits its two flanks: a line would blunt an R wave.
///
/// A cubic through only four samples would magnify their noise, and the ringing beside a spike,
/// into a wave as large as the spike's own.
pub(super) fn curve(x: &mut [f64], gap: Range<usize>) {
    let reach = ((FLANK_SHARE * gap.len() as f64).ceil() as usize).max(SHORTEST_FLANK);
    let all = widened(&gap, reach, x.len());
    let finite = |flank: Range<usize>| flank.filter(|&t| x[t].is_finite()).collect::<Vec<_>>();
    let flanks = [finite(all.start..gap.start), finite(gap.end..all.end)];
    if flanks.iter().any(|flank| flank.len() < SHORTEST_FLANK) {
        return;
    }
    let (known, time) = (flanks.concat(), |t| (t - all.start) as f64 / all.len() as f64 - 0.5);
    let powers = Matrix::from_fn(4, known.len(), |power, k| time(known[k]).powi(power as i32));
    let values: Vec<f64> = known.iter().map(|&t| x[t]).collect();
    let Ok(cubic) = least_squares(View::from_row(&values), powers.view()) else { return };
    for t in gap {
        x[t] = cubic.row(0).iter().rfold(0.0, |sum, coefficient| sum * time(t) + coefficient);
    }
}

/// The change of each row over a short lag, outside the `unknown` samples, if there is any.
pub(super) fn changes(x: View<'_>, unknown: &[Range<usize>], fs: f64) -> Option<Matrix> {
    let lag = ((LAG_S * fs) as usize).max(1);
    let known = complement(unknown, x.cols());
    let spans = known.iter().filter(|range| range.len() > lag);
    let earlier: Vec<Range<usize>> = spans.map(|range| range.start..range.end - lag).collect();
    let count = total(&earlier);
    let mut changes = Vec::with_capacity(x.rows() * count);
    for row in x.iter_rows() {
        for span in &earlier {
            changes
                .extend(row[span.start + lag..].iter().zip(&row[span.clone()]).map(|(a, b)| a - b));
        }
    }
    Matrix::from_vec(x.rows(), count, changes).ok().filter(|_| count > 0)
}

/// The weights that best give one row from others, outside the `unknown` samples.
pub(crate) fn predictor(
    x: View<'_>,
    target: usize,
    others: &[usize],
    unknown: &[Range<usize>],
    fs: f64,
) -> Option<Vec<f64>> {
    let changes = changes(x.select_rows(&[others, &[target]].concat()).view(), unknown, fs)?;
    if others.is_empty() || changes.cols() < SAMPLES_PER_REGRESSOR * others.len() {
        return None;
    }
    let (products, count) = (gram(changes.view()), others.len());
    // The ridge shares the weight among limb leads that repeat each other.
    let normal = Matrix::from_fn(count, count, |i, j| {
        products[(i, j)] * if i == j { 1.0 + 1e-6 } else { 1.0 }
    });
    let right = products.view().row_range(0..count).columns(count..count + 1);
    Some(Cholesky::new(normal.view()).ok()?.solve(right).ok()?.into_vec())
}
