//! The noise of a background, as the noise filter and a judge of its result both see it.

use af_linalg::{Matrix, View, kernels, project, stats};

use super::bursts;
use super::interference::{self, Interference};
use super::noise::{self, Noise, WANDER_BAND_HZ};
use super::passband::Passband;
use super::spectra::Spectra;
use crate::Result;

// Tuned.
/// Power above this many times the usual counts as a burst.
const BURST_RATIO: f64 = 1.6;
/// A peak's power is taken this far to either side.
const PEAK_REACH_HZ: f64 = 0.7;
/// The frequency that the band of wander stands for.
const WANDER_AT_HZ: f64 = 2.4;
/// Just above the atrial band. A gentle low-pass cannot be told from quiet muscles, but it leaves
/// noise here.
const SHOULDER_HZ: (f64, f64) = (11.0, 16.0);
/// The plateau below a peak starts here, ends this far below the peak, and is at least this wide.
const PLATEAU_HZ: (f64, f64, f64) = (2.0, 1.3, 1.0);
/// Electrode motion can be level up to a cliff. Its highest bump stays within 2.5 times the plateau,
/// and 97 % of clear fibrillation stands over 3.3 times as high.
const PLATEAU_SHARE: f64 = 0.65;
/// A high-pass makes a peak of such noise, but leaves its slow fall above: these far from the peak.
const SLOPE_HZ: (f64, f64) = (1.3, 3.3);
const SLOPE_SHARE: f64 = 0.8;
/// So much of an electrode's own source may be left where it was taken out.
const LEFT_OVER: f64 = 0.1;
const SHARP_HZ: (f64, f64) = (14.0, 32.0);

// Numerical.
/// A steady line is as wide as so many cycles over the signal's length, or this at the least.
const LINE_CYCLES: f64 = 1.5;
const LINE_REACH_HZ: f64 = 0.15;
/// A line's foot and floor are taken this far to either side; it lies this near the peak given.
const FOOT_REACH_HZ: f64 = 1.5;
const SEARCH_REACH_HZ: f64 = 0.25;

/// What is known of the noise beside the f-waves: its spectrum in each lead, the band in which that
/// could be read, and the electrodes that add a source of their own.
///
/// A lead is given by its `weights` over the rows of the signal that the model was made from.
#[derive(Clone, Debug, PartialEq)]
pub struct NoiseModel {
    /// Of the background without bursts and interference.
    pub(super) spectra: Spectra,
    /// Components by leads, if there were too many leads.
    pub(super) axes: Option<Matrix>,
    duration_s: f64,
    passband: Passband,
    interference: Option<Interference>,
}

/// How much a peak is like one steady sine wave.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Purity {
    /// The share of the power within 1.5 Hz of it that lies in one steady line.
    pub narrowness: f64,
    /// The power of such lines at its second and third harmonics, over its own.
    pub harmonics: f64,
    /// The power of its strongest harmonic at 14-32 Hz, over that of a sawtooth's.
    pub sharpness: f64,
}

/// The mean power of the noise in these bins. The median skips lines, and is ln 2 times that mean.
fn floor(powers: &[f64]) -> f64 {
    stats::median(powers.iter().copied()) / std::f64::consts::LN_2
}

impl NoiseModel {
    /// Also returns what single electrodes have added to the background, if anything.
    pub(super) fn of(
        background: &Matrix,
        fs: f64,
        (electrodes, distant): (View<'_>, &[usize]),
        passband: Passband,
    ) -> Result<(Self, Option<Matrix>)> {
        let calm = bursts::suppress(background, electrodes, fs, BURST_RATIO)?;
        let mut spectra = Spectra::of(&calm, fs)?;
        let found = interference::remove(&mut spectra, electrodes, distant)?;
        let added = found.as_ref().map(|found| spectra.to_signal(&found.values)).transpose()?;
        Ok((
            Self {
                spectra,
                axes: None,
                duration_s: background.cols() as f64 / fs,
                passband,
                interference: found,
            },
            added,
        ))
    }

    /// The noise over all leads, for the filter.
    pub(super) fn covariances(&self, electrodes: View<'_>) -> Result<Noise> {
        Ok(Noise::estimate(&self.spectra, electrodes, self.passband)?)
    }

    /// The electrodes with a source of their own that rivals the f-waves, the worst first.
    pub fn interfering_electrodes(&self) -> &[usize] {
        self.interference.as_ref().map_or(&[], |found| &found.electrodes)
    }

    /// A lead's power around a peak, over that of its noise there. NaN for the wrong count of weights.
    ///
    /// The noise is read below and above the atrial band, and carried across it by the highest power
    /// law that those readings allow. It is never far below the spectrum on either side of the peak.
    pub fn prominence(&self, weights: &[f64], peak_hz: f64) -> f64 {
        let Some(powers) = self.powers(weights, &self.spectra.values) else { return f64::NAN };
        let within = |band| &powers[self.spectra.bins(band)];
        let bins = self.spectra.bins(WANDER_BAND_HZ);
        let levelled = self.spectra.frequencies(&bins).zip(&powers[bins.clone()]);
        let wander = levelled.map(|(hz, power)| power / noise::wander_level(hz)).sum::<f64>()
            * noise::wander_level(WANDER_AT_HZ)
            / bins.len() as f64;
        let towards = |(from, to): (f64, f64), level: f64| {
            let way = (peak_hz / WANDER_AT_HZ).ln() / (from.midpoint(to) / WANDER_AT_HZ).ln();
            wander * (level / wander).powf(way.clamp(0.0, 1.0))
        };
        let muscle = noise::muscle_band(self.passband);
        let floor = |band| floor(within(band));
        let (start, below, width) = PLATEAU_HZ;
        let noise = towards(muscle, stats::mean(within(muscle)))
            .max(towards(SHOULDER_HZ, floor(SHOULDER_HZ)))
            .max(SLOPE_SHARE * floor((peak_hz + SLOPE_HZ.0, peak_hz + SLOPE_HZ.1)))
            .max(PLATEAU_SHARE * floor((start, (peak_hz - below).max(start + width))));
        let peak = self.spectra.bins((peak_hz - PEAK_REACH_HZ, peak_hz + PEAK_REACH_HZ));
        let removed = self.interference.as_ref().and_then(|it| self.powers(weights, &it.values));
        let left = removed.map_or(0.0, |powers| LEFT_OVER * stats::mean(&powers[peak.clone()]));
        (stats::mean(&powers[peak]) / (noise + left)).max(0.0)
    }

    /// How much a lead's peak is like one steady sine wave; `None` for the wrong count of weights.
    pub fn purity(&self, weights: &[f64], peak_hz: f64) -> Option<Purity> {
        let powers = self.powers(weights, &self.spectra.values)?;
        let bins = |hz: f64, reach: f64| self.spectra.bins((hz - reach, hz + reach));
        let near = bins(peak_hz, SEARCH_REACH_HZ);
        let moment = self.spectra.frequencies(&near).zip(&powers[near.clone()]);
        let line_hz =
            moment.map(|(hz, power)| hz * power).sum::<f64>() / kernels::sum(&powers[near.clone()]);
        let reach = LINE_REACH_HZ.max(LINE_CYCLES / self.duration_s);
        let over_floor = |number: f64| {
            let [line, foot] =
                [number * reach, FOOT_REACH_HZ].map(|it| &powers[bins(number * line_hz, it)]);
            (kernels::sum(line) - line.len() as f64 * floor(foot)).max(0.0)
        };
        let [line, foot] =
            [reach, FOOT_REACH_HZ].map(|it| kernels::sum(&powers[bins(line_hz, it)]));
        let [first, last] =
            [(SHARP_HZ.0 / line_hz).ceil(), SHARP_HZ.1 / line_hz].map(|it| it as u8);
        Some(Purity {
            sharpness: (first..=last)
                .map(|k| over_floor(k.into()) * f64::from(k).powi(2))
                .fold(0.0, f64::max)
                / line,
            narrowness: line / foot,
            harmonics: (over_floor(2.0) + over_floor(3.0)) / line,
        })
    }

    fn powers(&self, weights: &[f64], values: &Matrix) -> Option<Vec<f64>> {
        let along = self.axes.as_ref().map(|axes| axes.view().mul_vector(weights));
        let along = along.transpose().ok()?;
        let lead = project(along.as_deref().unwrap_or(weights), values.view()).ok()?;
        Some(Spectra::powers(&lead))
    }
}
