//! A Wiener filter over leads and frequency that keeps the f-waves of the background.
//!
//! In each of a few overlapping bands, the leads are turned into sources in which both signal and
//! noise are uncorrelated. Each bin of each source is then scaled by `snr / (1 + snr)`.

use std::ops::Range;

use af_linalg::{Matrix, Result, View, generalized_eigen, kernels, project};

use super::algebra::{Smoother, gaussian};
use super::noise::Noise;
use super::noise_model::NoiseModel;
use super::spectra::Spectra;

// Tuned.
/// F-waves fade out below and above these, with these powers of the frequency.
const LOWEST_HZ: f64 = 3.4;
const HIGHEST_HZ: f64 = 20.0;
const LOW_SLOPE: i32 = 6;
const HIGH_SLOPE: i32 = 2;
/// The bands: the first one's centre, the ratio of each centre to the last, and their number.
const FIRST_CENTRE_HZ: f64 = 2.5;
const BAND_RATIO: f64 = 1.6;
const BANDS: i32 = 6;
/// The spread of the window from which a band's sources are learnt, in natural logarithms of
/// frequency. It is wide, so that the few samples of a short record go further.
const SOURCES_SPREAD: f64 = 0.5;
/// The smoothing of a source's spectrum at this frequency. It grows with the root of the frequency.
const SMOOTHING_HZ: f64 = 0.2;
const SMOOTHING_AT_HZ: f64 = 6.0;
/// The noise's part in a source's power over the noise. It is below one, as the noise is overrated.
const NOISE_PART: f64 = 0.25;
/// A source of this signal-to-noise ratio has most say in the spectrum that all share.
const LOUDEST_VOTE: f64 = 20.0;
/// What is added to that spectrum, whose mean is about 1, at every frequency.
const SHARED_FLOOR: f64 = 0.09;
/// How far a strong source's spectrum is its own, and not the shared one.
const OWN_SHARE: f64 = 0.8;

// Numerical.
/// The window of the sources ends at so many spreads, or where the low-pass has left nothing.
const SOURCES_REACH: f64 = 2.2;
const SOURCES_BELOW_HZ: f64 = 34.0;
/// The smoothing is given this much beyond a band.
const BAND_MARGIN_HZ: f64 = 1.0;
/// Added to the sum of the votes, which is 0 where there is only noise.
const LEAST_VOTES: f64 = 1e-12;

/// The f-waves of the background that the model was made from. Locked flutter is a mean over the
/// beats, and has little noise left. It passes whole, for at slow rates it would be taken for wander.
pub(super) fn denoise(
    model: &NoiseModel,
    electrodes: View<'_>,
    flutter: Option<&Matrix>,
    fs: f64,
) -> crate::Result<Matrix> {
    let mut rest = model.clone();
    if let Some(flutter) = flutter {
        rest.spectra.values.add_scaled(-1.0, Spectra::of(flutter, fs)?.values.view())?;
    }
    let kept = wiener_filter(&rest.spectra, &rest.covariances(electrodes)?)?;
    let mut atrial = rest.spectra.to_signal(&kept)?;
    if let Some(flutter) = flutter {
        atrial.add_scaled(1.0, flutter.view())?;
    }
    Ok(atrial)
}

/// What stands above the noise, laid out as the values of the spectra.
fn wiener_filter(spectra: &Spectra, noise: &Noise) -> Result<Matrix> {
    let mut kept = Matrix::zeros(spectra.values.rows(), spectra.values.cols());
    let all = spectra.bins((0.0, f64::INFINITY));
    let axis = Axis {
        logs: spectra.frequencies(&all).map(f64::ln).collect(),
        plausibility: spectra.frequencies(&all).map(plausibility).collect(),
    };
    for number in 0..BANDS {
        let band = Band::new(spectra, FIRST_CENTRE_HZ * BAND_RATIO.powi(number));
        let sources = Sources::learn(spectra, noise, &axis, band.centre_hz)?;
        let mut values = sources.filters.view().mul(spectra.part(&band.bins))?;
        let excess = band.excess(&values, &noise.powers(&sources.filters, &band.bins)?)?;
        let gains = band.gains(excess, &sources.strengths, &axis)?;
        for ([re, im], gain) in
            values.as_mut_slice().as_chunks_mut().0.iter_mut().zip(gains.as_slice())
        {
            (*re, *im) = (*re * gain, *im * gain);
        }
        let in_leads = sources.topographies.view().transposed_mul(values.view())?;
        for (row, part) in kept.iter_rows_mut().zip(in_leads.iter_rows()) {
            kernels::add_scaled(&mut row[2 * band.bins.start..], 1.0, part);
        }
    }
    Ok(kept)
}

/// How likely f-waves are at a frequency, from 0 to 1.
fn plausibility(hz: f64) -> f64 {
    1.0 / (1.0 + (LOWEST_HZ / hz).powi(LOW_SLOPE)) / (1.0 + (hz / HIGHEST_HZ).powi(HIGH_SLOPE))
}

/// What all bands need of each bin's frequency.
struct Axis {
    logs: Vec<f64>,
    plausibility: Vec<f64>,
}

/// The generalised eigenvectors of the background's covariance against the noise's.
struct Sources {
    /// Sources by leads: from the leads to the sources, and back.
    filters: Matrix,
    topographies: Matrix,
    /// The signal-to-noise ratio of each.
    strengths: Vec<f64>,
}

impl Sources {
    fn learn(spectra: &Spectra, noise: &Noise, axis: &Axis, centre_hz: f64) -> Result<Self> {
        let centre = centre_hz.ln();
        let weight =
            |k: usize| gaussian((axis.logs[k] - centre) / SOURCES_SPREAD) * axis.plausibility[k];
        let reach = (SOURCES_REACH * SOURCES_SPREAD).exp();
        let bins = spectra.bins((centre_hz / reach, (centre_hz * reach).min(SOURCES_BELOW_HZ)));
        let weights: Vec<f64> = bins.clone().map(weight).collect();
        let noise = noise.covariance(&bins, &weights)?;
        let eigen = generalized_eigen(spectra.covariance(&bins, &weights).view(), noise.view())?;
        Ok(Self {
            topographies: eigen.vectors.view().mul(noise.view())?,
            strengths: eigen.values.iter().map(|ratio| (ratio - NOISE_PART).max(0.0)).collect(),
            filters: eigen.vectors,
        })
    }
}

/// The frequencies from the centre of the band before to that of the band after.
struct Band {
    centre_hz: f64,
    resolution_hz: f64,
    bins: Range<usize>,
}

impl Band {
    fn new(spectra: &Spectra, centre_hz: f64) -> Self {
        let (low, high) = (centre_hz / BAND_RATIO, centre_hz * BAND_RATIO);
        let bins = spectra.bins((low - BAND_MARGIN_HZ, high + BAND_MARGIN_HZ));
        Self { centre_hz, resolution_hz: spectra.resolution_hz, bins }
    }

    /// The band's share of each of its bins: a triangle, so that neighbours add up to 1.
    fn shares(&self, axis: &Axis) -> Vec<f64> {
        let (centre, width) = (self.centre_hz.ln(), BAND_RATIO.ln());
        let share = |log: &f64| (1.0 - ((log - centre) / width).abs()).max(0.0);
        axis.logs[self.bins.clone()].iter().map(share).collect()
    }

    /// Each source's smoothed power over that of its noise, less 1: sources by frequencies.
    fn excess(&self, values: &Matrix, noise: &Matrix) -> Result<Matrix> {
        let spread = SMOOTHING_HZ * (self.centre_hz / SMOOTHING_AT_HZ).sqrt() / self.resolution_hz;
        let smoother = Smoother::new(spread);
        let excess = |(values, noise): (&[f64], &[f64])| {
            let mut ratios = Spectra::powers(values);
            ratios.iter_mut().zip(noise).for_each(|(power, noise)| *power = *power / noise - 1.0);
            smoother.apply(&ratios)
        };
        Matrix::from_rows(
            &values.iter_rows().zip(noise.iter_rows()).map(excess).collect::<Vec<_>>(),
        )
    }

    /// The Wiener gains times the band's share: sources by frequencies.
    fn gains(&self, mut excess: Matrix, strengths: &[f64], axis: &Axis) -> Result<Matrix> {
        let (shared, shares) = (shared_spectrum(&excess, strengths)?, self.shares(axis));
        let weights = shared.iter().zip(&shares).zip(&axis.plausibility[self.bins.clone()]);
        kernels::vectorized(
            #[inline(always)]
            || {
                for (row, strength) in excess.iter_rows_mut().zip(strengths) {
                    for (value, ((shared, share), plausibility)) in
                        row.iter_mut().zip(weights.clone())
                    {
                        let (expected, seen) = (strength * shared, value.max(0.0));
                        let trust = OWN_SHARE * expected / (expected + 1.0);
                        let snr = plausibility * ((1.0 - trust) * expected + trust * seen);
                        *value = share * snr / (1.0 + snr);
                    }
                }
            },
        );
        Ok(excess)
    }
}

/// The spectrum of an atrial source of strength 1. All have much the same, which the strong ones
/// show best.
fn shared_spectrum(excess: &Matrix, strengths: &[f64]) -> Result<Vec<f64>> {
    let vote = |strength: &f64| strength / (1.0 + strength / LOUDEST_VOTE).powi(2);
    let votes: Vec<f64> = strengths.iter().map(vote).collect();
    let total = kernels::dot(&votes, strengths) + LEAST_VOTES;
    let sums = project(&votes, excess.view())?;
    Ok(sums.iter().map(|sum| (sum / total).max(0.0) + SHARED_FLOOR).collect())
}
