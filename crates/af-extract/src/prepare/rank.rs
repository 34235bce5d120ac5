//! Which leads hold a signal of their own.
//!
//! Twelve leads hold eight signals, but rounding hides that from a numerical test. A lead is known
//! to be derived if it is a limb lead, a sum with simple weights, or a sum but for its rounding.

use af_linalg::{Cholesky, Matrix, View, project, stats};

use super::bridge;
use super::montage::{DERIVED_SHARE, LIMB_LEADS, Montage};
use super::ranges::{merged, widened};
use super::screen::{Lead, State};
use crate::{Error, Result};

/// Leads are derived with weights that are multiples of a half or a third, to within this.
const SIMPLE_WEIGHT: f64 = 1.0 / 6.0;
const WEIGHT_TOLERANCE: f64 = 0.01;
/// A lead that was set aside has an output if the others predict all but this share of its usual
/// change. That is of the f-waves' size, as QRS complexes are rare.
const UNPREDICTED: f64 = 0.3;
/// Filters spread damage over this long.
const DAMAGE_MARGIN_S: f64 = 0.06;
/// Less than this share is the rounding of floating-point numbers.
const NUMERICAL_SHARE: f64 = 1e-10;
/// How far a lead's own part must exceed the power of its rounding.
const ROUNDING_MARGIN: f64 = 2.5;

/// The leads that a method works on.
#[derive(Debug)]
pub(super) struct Basis {
    pub(super) x: Matrix,
    /// The input lead of each row.
    pub(super) kept: Vec<usize>,
    /// How many of the rows are independent.
    pub(super) rank: usize,
    /// Each input lead as a weighted sum of the rows.
    pub(super) expansion: Matrix,
}

impl Basis {
    pub(super) fn new(
        all: View<'_>,
        covariance: &Matrix,
        leads: &[Lead],
        montage: &Montage,
        passband: f64,
        reduce: bool,
    ) -> Result<Self> {
        let mut kept = independent_leads(covariance, leads, &montage.roles, passband);
        if kept.is_empty() {
            return Err(Error::Constant);
        }
        let (rank, mut expansion) = (kept.len(), expansion(covariance.view(), &kept)?);
        if !reduce {
            let repeated =
                (0..leads.len()).filter(|i| leads[*i].state == State::Live && !kept.contains(i));
            kept.extend(repeated.collect::<Vec<_>>());
            expansion =
                Matrix::from_fn(leads.len(), kept.len(), |lead, k| match kept.contains(&lead) {
                    true => f64::from(kept[k] == lead),
                    false => expansion.row(lead).get(k).copied().unwrap_or(0.0),
                });
        }
        Ok(Self { x: all.select_rows(&kept), kept, rank, expansion })
    }

    /// A lead that was set aside gets an output only if the others predict it where it is whole.
    pub(super) fn relate_damaged_leads(&mut self, all: View<'_>, leads: &mut [Lead], fs: f64) {
        for index in 0..leads.len() {
            let weights = match leads[index].state {
                State::Live => continue,
                State::Dead => Some(vec![0.0; self.kept.len()]),
                State::Foreign => None,
                State::CopyOf(original) => {
                    leads[original].has_output.then(|| self.expansion.row(original).to_vec())
                }
                State::Clipped | State::Sparse => self.prediction(all, index, &leads[index], fs),
            };
            leads[index].has_output = weights.is_some();
            let weights = weights.unwrap_or_else(|| vec![0.0; self.kept.len()]);
            self.expansion.row_mut(index).copy_from_slice(&weights);
        }
    }

    fn prediction(&self, all: View<'_>, index: usize, lead: &Lead, fs: f64) -> Option<Vec<f64>> {
        let margin = (DAMAGE_MARGIN_S * fs) as usize;
        let damage = lead.clipped.iter().chain(&lead.absent);
        let damage = merged(damage.map(|range| widened(range, margin, all.cols())).collect());
        let weights = bridge::predictor(all, index, &self.kept, &damage, fs)?;
        let both =
            Matrix::from_rows(&[all.row(index), &project(&weights, self.x.view()).ok()?]).ok()?;
        let changes = bridge::changes(both.view(), &damage, fs)?;
        let (seen, predicted) = (changes.row(0), changes.row(1));
        let error = stats::median(seen.iter().zip(predicted).map(|(a, b)| (a - b).abs()));
        (error < UNPREDICTED * stats::median(seen.iter().map(|a| a.abs()))).then_some(weights)
    }
}

fn are_simple(weights: &[f64]) -> bool {
    let off = |weight: &f64| (weight - SIMPLE_WEIGHT * (weight / SIMPLE_WEIGHT).round()).abs();
    weights.iter().all(|weight| off(weight) < WEIGHT_TOLERANCE)
}

/// The independent live leads, in an order that does not depend on the input's.
///
/// `passband` is the share of white noise that the conditioning lets through.
fn independent_leads(
    covariance: &Matrix,
    leads: &[Lead],
    roles: &[Option<usize>],
    passband: f64,
) -> Vec<usize> {
    let mut order: Vec<usize> =
        (0..leads.len()).filter(|&i| leads[i].state == State::Live).collect();
    order.sort_by(|&a, &b| {
        let position = |i: usize| roles[i].unwrap_or(usize::MAX);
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
        let floor = match roles[lead] {
            Some(position) if position < LIMB_LEADS && kept.len() >= 2 => DERIVED_SHARE * power,
            Some(_) => 0.0,
            None if kept.len() >= 2 && are_simple(&weights) => DERIVED_SHARE * power,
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
fn expansion(covariance: View<'_>, kept: &[usize]) -> Result<Matrix> {
    let cross = covariance.select_rows(kept);
    let among = Matrix::from_fn(kept.len(), kept.len(), |i, j| cross[(i, kept[j])]);
    let mut weights = Cholesky::new(among.view())?.solve(cross.view())?.transposed();
    for (column, &lead) in kept.iter().enumerate() {
        weights.row_mut(lead).fill(0.0);
        weights[(lead, column)] = 1.0;
    }
    Ok(weights)
}
