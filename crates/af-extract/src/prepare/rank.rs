//! Which leads hold a signal of their own.
//!
//! Twelve leads hold eight signals, but rounding hides that. The names of the limb leads reveal
//! it; without names, the rounding step does.

use af_linalg::{Cholesky, Matrix, View};
use af_record::STANDARD_LEADS;

use super::screen::{Lead, State};
use crate::Result;

const LIMB_LEADS: usize = 6;
/// A limb lead is derived if two others leave less than this share of its power.
const DERIVED_SHARE: f64 = 0.02;
/// Less than this share is the rounding of floating-point numbers.
const NUMERICAL_SHARE: f64 = 1e-10;
/// How far a lead's own part must exceed the power of its rounding.
const ROUNDING_MARGIN: f64 = 2.5;

pub(crate) fn standard_position(name: &str) -> Option<usize> {
    STANDARD_LEADS.iter().position(|&lead| lead == name)
}

/// The independent live leads, in an order that does not depend on the input's.
///
/// `passband` is the share of white noise that the conditioning lets through.
pub(crate) fn independent_leads(
    covariance: &Matrix,
    leads: &[Lead],
    names: &[String],
    passband: f64,
) -> Vec<usize> {
    let mut order: Vec<usize> =
        (0..leads.len()).filter(|&i| leads[i].state == State::Live).collect();
    order.sort_by(|&a, &b| {
        let position = |i: usize| standard_position(&names[i]).unwrap_or(usize::MAX);
        position(a).cmp(&position(b)).then(covariance[(b, b)].total_cmp(&covariance[(a, a)]))
    });
    // The rows of the inverse Cholesky factor of the kept leads, grown one lead at a time.
    let (mut kept, mut whitener): (Vec<usize>, Vec<Vec<f64>>) = (Vec::new(), Vec::new());
    for lead in order {
        let power = covariance[(lead, lead)];
        let (mut weights, mut own) = (vec![0.0; kept.len()], power);
        for row in &whitener {
            let along: f64 =
                row.iter().zip(&kept).map(|(w, &other)| w * covariance[(lead, other)]).sum();
            weights.iter_mut().zip(row).for_each(|(weight, w)| *weight += along * w);
            own -= along * along;
        }
        let floor = match standard_position(&names[lead]) {
            Some(position) if position < LIMB_LEADS && kept.len() >= 2 => DERIVED_SHARE * power,
            Some(_) => 0.0,
            None => {
                let inherited =
                    weights.iter().zip(&kept).map(|(w, &other)| (w * leads[other].step).powi(2));
                let rounding = (leads[lead].step.powi(2) + inherited.sum::<f64>()) / 12.0;
                (ROUNDING_MARGIN * passband * rounding).min(DERIVED_SHARE * power)
            }
        };
        if own > floor.max(NUMERICAL_SHARE * power) {
            whitener
                .push(weights.iter().map(|w| -w).chain([1.0]).map(|w| w / own.sqrt()).collect());
            kept.push(lead);
        }
    }
    kept
}

/// Each lead as a weighted sum of the `kept` ones: leads by kept leads.
pub(crate) fn expansion(covariance: View<'_>, kept: &[usize]) -> Result<Matrix> {
    let cross = covariance.select_rows(kept);
    let among = Matrix::from_fn(kept.len(), kept.len(), |i, j| cross[(i, kept[j])]);
    let mut weights = Cholesky::new(among.view())?.solve(cross.view())?.transposed();
    for (column, &lead) in kept.iter().enumerate() {
        weights.row_mut(lead).fill(0.0);
        weights[(lead, column)] = 1.0;
    }
    Ok(weights)
}
