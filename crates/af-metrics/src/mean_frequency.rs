//! The mean rate of the atrial waves, which repeats better than the highest bin of their spectrum.

use std::ops::Range;

use af_dsp::{Error, Fft};
use af_linalg::{Matrix, View, gram, kernels, stats};

use crate::smoothing::Smoother;
use crate::{ATRIAL_BAND_HZ, filled, finite};

// Chosen on the halves of the public 12-lead strips in fibrillation.
/// The main peak is the highest after smoothing by this much, which joins near-equal peaks.
const SMOOTHING_HZ: f64 = 0.5;
/// The mean is taken over this share of it to either side, well short of the second harmonic.
const REACH: f64 = 0.42;
/// The window is centred on its own mean so many times.
const ROUNDS: usize = 3;
/// The standard error is this times the peak's spread, over the root of the independent sources
/// and this power of the seconds. It is below a half, as the rate itself wanders. Both were fitted
/// on the 12-lead strips and the AF Termination records; `cargo xtask measure measures` checks them.
const ERROR_FACTOR: f64 = 0.59;
const DURATION_POWER: f64 = 0.25;
/// A fundamental is a line within this reach, with this share of the highest line's power, and this
/// many times the median power over the second reach. The highest line lies that near a multiple.
const LINE_REACH_HZ: (f64, f64) = (0.2, 1.5);
const FUNDAMENTAL_SHARE: f64 = 0.05;
const LINE_OVER_FLOOR: f64 = 8.0;

// Numerical.
/// The share of the signal that fades in at each end.
const TAPER: f64 = 0.05;

/// The power-weighted mean frequency of the main spectral peak.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct MeanFrequency {
    /// The mean.
    pub frequency_hz: f64,
    /// Its standard error: how far the mean of another stretch of this length would lie off.
    pub error_hz: f64,
}

/// The periodograms of atrial leads, from which their mean frequencies are taken.
#[derive(Clone, Debug)]
pub struct Periodograms {
    leads: Vec<Lead>,
    resolution_hz: f64,
    /// Of each pair of leads.
    products: Matrix,
}

#[derive(Clone, Debug)]
struct Lead {
    powers: Vec<f64>,
    smooth: Vec<f64>,
    duration_s: f64,
}

impl Periodograms {
    /// Of a strip with one row per lead, without baseline, and NaN where it is missing.
    pub fn of(x: View<'_>, fs: f64) -> Result<Self, Error> {
        if !(fs > 0.0 && fs.is_finite()) {
            return Err(Error::Parameter("the sampling rate must be positive"));
        }
        let fft = Fft::new((x.cols() + x.cols() / 2).next_power_of_two())?;
        let resolution_hz = fs / fft.size() as f64;
        let bins = ((1.0 + REACH) * ATRIAL_BAND_HZ.1 / resolution_hz) as usize;
        let fade = |t: usize| {
            let inside = (t.min(x.cols() - 1 - t) as f64 + 0.5) / (TAPER * x.cols() as f64);
            (std::f64::consts::FRAC_PI_2 * inside.min(1.0)).sin().powi(2)
        };
        let taper: Vec<f64> = (0..x.cols()).map(fade).collect();
        let smoother = Smoother::mean(SMOOTHING_HZ / resolution_hz, bins.min(fft.size() / 2 + 1));
        let mut all = Matrix::zeros(x.rows(), x.cols());
        let lead = |(row, tapered): (&[f64], &mut [f64])| {
            let (whole, share) = filled(row);
            let mean = stats::mean(&whole);
            let values =
                whole.iter().zip(&taper).map(|(x, w)| finite((x - mean) * w).unwrap_or(0.0));
            tapered.iter_mut().zip(values).for_each(|(slot, value)| *slot = value);
            let power = |bin: &af_dsp::Complex| finite(bin.norm_sqr()).unwrap_or(0.0);
            let powers: Vec<f64> = fft.forward(tapered).iter().take(bins).map(power).collect();
            let smooth = smoother.apply(&powers);
            Lead { powers, smooth, duration_s: share * row.len() as f64 / fs }
        };
        let leads = x.iter_rows().zip(all.iter_rows_mut()).map(lead).collect();
        Ok(Self { leads, resolution_hz, products: gram(all.view()) })
    }

    fn bins(&self, (from, to): (f64, f64)) -> Range<usize> {
        let count = self.leads.first().map_or(0, |lead| lead.powers.len());
        let bin = |hz: f64| ((hz / self.resolution_hz).ceil() as usize).min(count);
        bin(from)..bin(to)
    }

    /// The bin of the highest peak in the atrial band. The flank of wander below it is no peak, and
    /// counts only if there is none.
    fn main_peak(&self, smooth: &[f64]) -> Option<usize> {
        let rises = |bin: usize| bin > 0 && smooth[bin] > smooth[bin - 1];
        self.bins(ATRIAL_BAND_HZ)
            .max_by(|&a, &b| rises(a).cmp(&rises(b)).then(smooth[a].total_cmp(&smooth[b])))
    }

    /// The leads that hold any power, each with its weight.
    fn weighted(&self, leads: &[usize]) -> Vec<(usize, f64)> {
        let band = self.bins(ATRIAL_BAND_HZ);
        let weight = |&index: &usize| {
            let lead = self.leads.get(index)?;
            let total = kernels::sum(&lead.powers[band.clone()]);
            let peak = lead.smooth[self.main_peak(&lead.smooth)?];
            Some((index, finite((peak / total).powi(2) / total.sqrt())?))
        };
        leads.iter().filter_map(weight).collect()
    }

    fn pooled(&self, weighted: &[(usize, f64)]) -> Lead {
        let zeros = vec![0.0; self.leads.first().map_or(0, |lead| lead.powers.len())];
        let mut all = Lead { powers: zeros.clone(), smooth: zeros, duration_s: 0.0 };
        for (lead, weight) in weighted.iter().map(|&(index, weight)| (&self.leads[index], weight)) {
            kernels::add_scaled(&mut all.powers, weight, &lead.powers);
            kernels::add_scaled(&mut all.smooth, weight, &lead.smooth);
            all.duration_s = all.duration_s.max(lead.duration_s);
        }
        all
    }

    /// How many equal, independent sources the leads are worth: 1 if they all show the same.
    fn sources(&self, weighted: &[(usize, f64)]) -> f64 {
        let trace: f64 = weighted.iter().map(|&(i, weight)| weight * self.products[(i, i)]).sum();
        let pairs = weighted.iter().flat_map(|a| weighted.iter().map(move |b| (a, b)));
        trace * trace
            / pairs.map(|(a, b)| a.1 * b.1 * self.products[(a.0, b.0)].powi(2)).sum::<f64>()
    }

    /// Whether these leads confirm a flutter of this frequency: it is a line of its own, and the
    /// highest line is that or one of its harmonics.
    pub fn has_fundamental(&self, leads: &[usize], hz: f64) -> bool {
        let (powers, (near, far)) = (self.pooled(&self.weighted(leads)).powers, LINE_REACH_HZ);
        let highest = |band| self.bins(band).max_by(|&a, &b| powers[a].total_cmp(&powers[b]));
        let band = (ATRIAL_BAND_HZ.0.min(hz - near), ATRIAL_BAND_HZ.1);
        let Some((own, top)) = highest((hz - near, hz + near)).zip(highest(band)) else {
            return false;
        };
        let (top_hz, floor) =
            (top as f64 * self.resolution_hz, &powers[self.bins((hz - far, hz + far))]);
        (top_hz / (top_hz / hz).round() - hz).abs() <= near
            && powers[own] > FUNDAMENTAL_SHARE * powers[top]
            && powers[own] > LINE_OVER_FLOOR * stats::median(floor.iter().copied())
    }

    /// The mean frequency of these leads together; `None` if they hold no power.
    ///
    /// A lead counts by its amplitude and by the square of its peak's share of its power. In
    /// flutter, `fundamental_hz` says which peak is meant.
    pub fn mean_frequency(
        &self,
        leads: &[usize],
        fundamental_hz: Option<f64>,
    ) -> Option<MeanFrequency> {
        let weighted = self.weighted(leads);
        let Lead { powers, smooth, duration_s } = self.pooled(&weighted);
        let top = self.main_peak(&smooth)?;
        let (mut mean, mut spread) =
            (fundamental_hz.unwrap_or(top as f64 * self.resolution_hz), 0.0);
        for _ in 0..ROUNDS {
            let mut moments = [0.0; 3];
            let near = self.bins(((1.0 - REACH) * mean, (1.0 + REACH) * mean));
            for (bin, power) in near.clone().zip(powers.get(near).unwrap_or_default()) {
                let offset = bin as f64 * self.resolution_hz - mean;
                let weight = power * (1.0 - (offset / (REACH * mean)).powi(4)).max(0.0);
                let terms = [1.0, offset, offset * offset];
                moments.iter_mut().zip(terms).for_each(|(sum, term)| *sum += weight * term);
            }
            let shift = finite(moments[1] / moments[0])?;
            (mean, spread) =
                (mean + shift, (moments[2] / moments[0] - shift * shift).max(0.0).sqrt());
        }
        let evidence = self.sources(&weighted).sqrt() * duration_s.powf(DURATION_POWER);
        Some(MeanFrequency {
            frequency_hz: mean,
            error_hz: finite(ERROR_FACTOR * spread / evidence)?,
        })
    }
}
