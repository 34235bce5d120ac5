//! Brings a signal to the small form in which it is fitted, and the result back.

use std::ops::Range;

use af_dsp::{Filter, Resampler};
use af_linalg::{Matrix, View, gram, stats, symmetric_eigen};

use crate::downsampled::{Downsampled, HIGHEST_CUTOFF};
use crate::{Beats, Result, require};

// Physiology.
/// F-waves have next to nothing above this, so the fit can run at a low rate.
const BANDWIDTH_HZ: f64 = 32.0;
/// Below this lies wander, which must not choose the principal axes.
const AXES_HIGHPASS_HZ: f64 = 2.0;

// Numerical.
const RATE_HZ: f64 = 100.0;
const LOWPASS_ORDER: usize = 4;
/// The low-pass settles within this time.
const LOWPASS_PADDING_S: f64 = 0.1;
/// Shorter signals do not fill the windows of the background's model and the noise filter.
const SHORTEST_S: f64 = 1.0;
/// The cost grows with the cube of the leads, so more are reduced to this many components.
const MOST_LEADS: usize = 12;
/// In choosing those, the T-Q intervals count this many times as much as the whole signal,
const TQ_WEIGHT: f64 = 4.0;
/// unless they hold less than this share of its power.
const LEAST_TQ_POWER: f64 = 1e-6;
/// The low-pass smears a gap over this many samples of the low rate to either side.
const GAP_SMEAR: usize = 1;

/// What was done to a signal, so that it can be undone.
pub(super) struct Reduction {
    resampler: Resampler,
    /// Components by leads, if there were too many leads.
    pub(super) axes: Option<Matrix>,
    scale: f64,
    /// Of the input.
    samples: usize,
}

/// The band of the f-waves, at the rate of the fit.
fn downsample(x: View<'_>, fs: f64) -> Result<(Resampler, Downsampled)> {
    require(
        x.cols() as f64 >= SHORTEST_S * fs && x.rows() > 0,
        "the signal must be at least a second long",
    )?;
    let resampler = Resampler::near(fs, RATE_HZ)?;
    let mut smooth = x.to_matrix();
    Filter::lowpass(LOWPASS_ORDER, BANDWIDTH_HZ.min(HIGHEST_CUTOFF * fs), fs)?
        .zero_phase(&mut smooth, (LOWPASS_PADDING_S * fs) as usize);
    let signal = Downsampled { leads: resampler.apply(smooth.view()), fs: fs * resampler.ratio() };
    Ok((resampler, signal))
}

/// The same, along its principal axes if it has too many leads.
pub(super) fn in_few_leads(
    x: View<'_>,
    beats: &Beats,
) -> Result<(Resampler, Option<Matrix>, Downsampled)> {
    let (resampler, mut signal) = downsample(x, beats.fs())?;
    let axes = (x.rows() > MOST_LEADS).then(|| axes_of(&signal, beats, MOST_LEADS)).transpose()?;
    if let Some(axes) = &axes {
        signal.leads = axes.view().mul(signal.leads.view())?;
    }
    Ok((resampler, axes, signal))
}

impl Reduction {
    /// Also returns the signal: at the low rate, in few enough leads, and with an RMS of 1.
    pub(super) fn new(x: View<'_>, beats: &Beats) -> Result<(Self, Downsampled)> {
        let (resampler, axes, mut signal) = in_few_leads(x, beats)?;
        let scale = stats::rms(signal.leads.as_slice());
        if !scale.is_normal() {
            return Err(af_linalg::Error::Constant.into());
        }
        signal.leads.scale(1.0 / scale);
        Ok((Self { resampler, axes, scale, samples: x.cols() }, signal))
    }

    /// A reduced signal in the input's leads, rate and unit.
    pub(super) fn restore(&self, mut x: Matrix) -> Result<Matrix> {
        x.scale(self.scale);
        if let Some(axes) = &self.axes {
            x = axes.view().transposed_mul(x.view())?;
        }
        Ok(self.resampler.inverse().apply_to_length(x.view(), self.samples))
    }

    /// The electrodes' weights in the reduced leads, without any that these do not see, as that of
    /// a flat lead.
    pub(super) fn electrodes(&self, electrodes: Matrix) -> Result<Matrix> {
        let Some(axes) = &self.axes else { return Ok(electrodes) };
        let along = electrodes.view().mul_transposed(axes.view())?;
        let is_seen =
            |&e: &usize| stats::rms(along.row(e)) > f64::EPSILON * stats::rms(electrodes.row(e));
        Ok(along.view().select_rows(&(0..along.rows()).filter(is_seen).collect::<Vec<_>>()))
    }

    /// Each lead's gaps in a reduced signal of so many samples. Components have none.
    pub(super) fn gaps(
        &self,
        gaps: &[Vec<Range<usize>>],
        samples: usize,
    ) -> Vec<Vec<Range<usize>>> {
        if self.axes.is_some() {
            return Vec::new();
        }
        let sample = |t: usize| (t as f64 * self.resampler.ratio()) as usize;
        let reduce = |gap: &Range<usize>| {
            let end = sample(gap.end).saturating_add(1 + GAP_SMEAR).min(samples);
            sample(gap.start).saturating_sub(GAP_SMEAR).min(end)..end
        };
        gaps.iter().map(|gaps| gaps.iter().map(reduce).collect()).collect()
    }
}

/// The orthonormal axes, up to `count`, that hold most of the signal at 2-32 Hz: one row each, of a
/// weight for each lead. The T-Q intervals count more than the rest, so that the f-waves are kept.
pub fn principal_axes(x: View<'_>, beats: &Beats, count: usize) -> Result<Matrix> {
    axes_of(&downsample(x, beats.fs())?.1, beats, count)
}

fn axes_of(signal: &Downsampled, beats: &Beats, count: usize) -> Result<Matrix> {
    let (mut band, fs) = (signal.leads.clone(), signal.fs);
    Filter::highpass(2, AXES_HIGHPASS_HZ, fs)?.zero_phase_mirrored(&mut band, fs as usize);
    let sample = |t: usize| (t as f64 * fs / beats.fs()) as usize;
    let intervals: Vec<Range<usize>> =
        beats.tq_intervals().iter().map(|tq| sample(tq.start)..sample(tq.end)).collect();
    let (mut whole, quiet) = (gram(band.view()), gram(band.view().join_columns(&intervals).view()));
    let quiet_power = quiet.trace().max(LEAST_TQ_POWER * whole.trace());
    if !quiet_power.is_normal() {
        return Err(af_linalg::Error::Constant.into());
    }
    whole.add_scaled(TQ_WEIGHT * whole.trace() / quiet_power, quiet.view())?;
    Ok(symmetric_eigen(whole.view())?.vectors.view().row_range(0..count).to_matrix())
}
