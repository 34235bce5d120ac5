//! The share of one source in each lead.

use std::ops::Range;

use af_linalg::{kernels, stats};

use super::Input;
use crate::Values::Choice;
use crate::prepare::{complement, merged};
use crate::{Parameter, Result};

/// An option of every method that finds one source.
pub(super) const PROJECTION: Parameter = Parameter::new(
    "projection",
    "quiet",
    Choice(&["quiet", "mixing"]),
    "Scale the source to the leads between the beats (quiet), or throughout as the papers do",
);
/// About one f-wave, and short enough to lie between two beats.
const BLOCK_S: f64 = 0.2;

/// Refits a topography with each block weighed by the inverse square of its power.
///
/// The mixing column is the plain regression of the leads on the source. The trace of QRS in a
/// source meets complexes thirty times its size there, which can even turn a lead's f-waves over.
pub(super) fn refit(input: &Input<'_>, source: &[f64], topography: &mut [f64]) -> Result<()> {
    if input.options.get::<String>(&PROJECTION)? == "mixing" {
        return Ok(());
    }
    let (x, length) = (&input.prepared.x, (BLOCK_S * input.prepared.fs) as usize);
    let whole = complement(&merged(input.prepared.guessed().concat()), x.cols());
    let cut = |part: Range<usize>| (0..part.len() / length).map(move |k| part.start + k * length);
    let starts: Vec<usize> = whole.into_iter().flat_map(cut).collect();
    let product = |a: &[f64], b: &[f64], start: usize| {
        let (a, b) = (&a[start..][..length], &b[start..][..length]);
        kernels::dot(a, b) - kernels::sum(a) * kernels::sum(b) / length as f64
    };
    let power = |&start: &usize| x.iter_rows().map(|lead| product(lead, lead, start)).sum();
    let powers: Vec<f64> = starts.iter().map(power).collect();
    let floor = stats::quantile(&mut powers.clone(), 0.25);
    let weighted = |lead: &[f64]| -> f64 {
        let weights = powers.iter().map(|power| (floor / power.max(floor)).powi(2));
        weights.zip(&starts).map(|(weight, &start)| weight * product(source, lead, start)).sum()
    };
    let energy = weighted(source);
    if energy.is_normal() {
        let leads = topography.iter_mut().zip(x.iter_rows());
        leads.for_each(|(share, lead)| *share = weighted(lead) / energy);
    }
    Ok(())
}
