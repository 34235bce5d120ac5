//! Sources that are not in the heart: tremor, or a moving electrode.
//!
//! The heart's field reaches every electrode, so the others predict what one sees of it. What is
//! left of an electrode's signal after that prediction is its own.

use af_linalg::{Cholesky, Matrix, Result, View, kernels, project, stats};

use super::algebra::{Smoother, add_ridge};
use super::spectra::Spectra;

// Physiology.
/// Where f-waves peak; the prediction is learnt a little beyond.
const PEAK_BAND_HZ: (f64, f64) = (3.0, 12.0);
const PREDICTION_BAND_HZ: (f64, f64) = (3.0, 14.0);
/// The heart's field has three main directions, so fewer leads do not predict an electrode.
const FEWEST_LEADS: usize = 6;

// Tuned, on the real records with and without added tremor.
/// An electrode interferes if its own peak is this share of the highest peak of all leads. In clear
/// fibrillation that of a limb has a median of 0.03, and under tremor one of 0.76.
const LEAST_SHARE: f64 = 0.3;
/// It keeps this many times the power that its own signal has in its quietest quarter of the band.
const ALLOWED: f64 = 4.0;
const QUIETEST: f64 = 0.25;
/// A smaller share will do for a peak that stands this many times above that quarter.
const LEAST_SHARE_OF_LINE: f64 = 0.05;
const LINE: f64 = 36.0;
const MOST_ELECTRODES: usize = 3;

// Numerical.
const PREDICTION_RIDGE: f64 = 1e-4;
const SMOOTHING_HZ: f64 = 0.25;

/// What single electrodes add to a background.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Interference {
    /// Their rows among the electrodes, the worst first.
    pub(super) electrodes: Vec<usize>,
    /// Laid out as the values of the spectra.
    pub(super) values: Matrix,
}

/// Takes it out of the spectra. Only the `distant` electrodes are tried: one that lies on the atria
/// may well see f-waves that no other does.
pub(super) fn remove(
    spectra: &mut Spectra,
    electrodes: View<'_>,
    distant: &[usize],
) -> Result<Option<Interference>> {
    if spectra.values.rows() < FEWEST_LEADS || distant.is_empty() {
        return Ok(None);
    }
    let values = Matrix::zeros(spectra.values.rows(), spectra.values.cols());
    let mut found = Interference { electrodes: Vec::new(), values };
    while found.electrodes.len() < MOST_ELECTRODES {
        let untried = distant.iter().copied().filter(|e| !found.electrodes.contains(e));
        let Some((electrode, excess)) = worst(spectra, electrodes, untried)? else { break };
        for (lead, &weight) in electrodes.row(electrode).iter().enumerate() {
            kernels::add_scaled(spectra.values.row_mut(lead), -weight, &excess);
            kernels::add_scaled(found.values.row_mut(lead), weight, &excess);
        }
        found.electrodes.push(electrode);
    }
    Ok(Some(found).filter(|found| !found.electrodes.is_empty()))
}

/// The electrode that interferes most, with the excess of its own signal.
fn worst(
    spectra: &Spectra,
    electrodes: View<'_>,
    candidates: impl Iterator<Item = usize>,
) -> Result<Option<(usize, Vec<f64>)>> {
    let mut covariance = spectra.covariance(&spectra.bins(PREDICTION_BAND_HZ), &[]);
    add_ridge(&mut covariance, PREDICTION_RIDGE);
    let precision = Cholesky::new(covariance.view())?.inverse();
    let band = spectra.bins(PEAK_BAND_HZ);
    let smoother = Smoother::new(SMOOTHING_HZ / spectra.resolution_hz);
    let peak = |powers: &[f64]| smoother.apply(powers).into_iter().fold(0.0, f64::max);

    let highest = peak(&spectra.total_powers(&band));
    let (mut largest, mut worst) = (0.0, None);
    for electrode in candidates {
        let pattern = electrodes.row(electrode);
        let mut filter = precision.view().mul_vector(pattern)?;
        let gain = kernels::dot(&filter, pattern);
        filter.iter_mut().for_each(|weight| *weight /= gain);
        let mut own = Spectra::powers(&project(&filter, spectra.part(&band))?);
        let (own_peak, usual) = (peak(&own), stats::quantile(&mut own, QUIETEST));
        let share = kernels::dot(pattern, pattern) * own_peak / highest;
        let least = if own_peak > LINE * usual { LEAST_SHARE_OF_LINE } else { LEAST_SHARE };
        if share > least.max(largest) {
            (largest, worst) = (share, Some((electrode, filter, usual)));
        }
    }
    let Some((electrode, filter, usual)) = worst else { return Ok(None) };
    let mut own = project(&filter, spectra.values.view())?;
    let powers = smoother.apply(&Spectra::powers(&own));
    for (bin, power) in own.chunks_exact_mut(2).zip(powers) {
        let kept = (ALLOWED * usual / power).min(1.0);
        bin.iter_mut().for_each(|part| *part *= 1.0 - kept);
    }
    Ok(Some((electrode, own)))
}
