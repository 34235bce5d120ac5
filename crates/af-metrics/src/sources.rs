use af_linalg::{Matrix, View, covariance, symmetric_eigen};

use crate::present;

/// The sources are the fewest principal components that hold this share of the power.
const EXPLAINED: f64 = 0.95;

/// How the atrial activity is spread over the leads.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Sources {
    /// The fewest principal components that hold 95 % of the power.
    pub count: usize,
    /// Each principal component's share of the power, largest first.
    pub shares: Vec<f64>,
    /// For each of the `count` sources, a row with its signed RMS in each lead; NaN in a lead
    /// that was left out.
    pub topographies: Matrix,
    /// The share of the power outside the first three components, which one dipole cannot give.
    /// `None` with three leads or fewer.
    pub non_dipolar_index: Option<f64>,
}

/// The principal components of the atrial activity, one row per lead.
///
/// A lead that is missing for more than half the time is left out, and then each instant at
/// which one of the others is missing.
pub fn atrial_sources(x: View<'_>) -> Option<Sources> {
    let leads: Vec<usize> =
        (0..x.rows()).filter(|&lead| 2 * present(x.row(lead)).len() >= x.cols()).collect();
    let covariance = if x.is_finite() {
        covariance(x)
    } else {
        let whole = |&t: &usize| leads.iter().all(|&lead| x.row(lead)[t].is_finite());
        let times: Vec<usize> = (0..x.cols()).filter(whole).collect();
        covariance(
            Matrix::from_fn(leads.len(), times.len(), |i, j| x.row(leads[i])[times[j]]).view(),
        )
    };
    let total = Some(covariance.trace()).filter(|total| total.is_normal())?;
    let eigen = symmetric_eigen(covariance.view()).ok()?;
    let shares: Vec<f64> = eigen.values.iter().map(|value| value.max(0.0) / total).collect();
    let beyond = |count: usize| shares[count..].iter().sum::<f64>();
    let count =
        (1..shares.len()).find(|&count| beyond(count) <= 1.0 - EXPLAINED).unwrap_or(shares.len());
    let topographies = Matrix::from_fn(count, x.rows(), |source, lead| {
        let weight = leads.binary_search(&lead).map_or(f64::NAN, |k| eigen.vectors[(source, k)]);
        weight * eigen.values[source].sqrt()
    });
    let non_dipolar_index = (shares.len() > 3).then(|| beyond(3));
    Some(Sources { count, shares, topographies, non_dipolar_index })
}
