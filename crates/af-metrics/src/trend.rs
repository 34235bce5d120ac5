use af_dsp::{Error, Welch};

use crate::{dominant_frequency, present, spectrum_with_gaps};

/// A plan for the dominant frequency over time.
#[derive(Clone, Debug)]
pub struct FrequencyTrend {
    fs: f64,
    window: usize,
    step: usize,
    welch: Welch,
}

/// The dominant frequency of one window.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct TrendPoint {
    /// The middle of the window, in seconds from the first sample.
    pub time_s: f64,
    /// `None` if the window is flat, or more than half of it is missing.
    pub frequency_hz: Option<f64>,
}

impl FrequencyTrend {
    /// Windows of `window_s` seconds, one every `step_s`; 60 and 60 give a figure per minute.
    pub fn new(fs: f64, window_s: f64, step_s: f64) -> Result<Self, Error> {
        let [window, step] = [window_s, step_s].map(|seconds| (seconds * fs).round() as usize);
        let welch = Welch::for_atrial(fs, window)?;
        if step == 0 {
            return Err(Error::Parameter("a trend's step must be at least one sample"));
        }
        Ok(Self { fs, window, step, welch })
    }

    /// A point for each whole window of `x`.
    pub fn measure(&self, x: &[f64]) -> Vec<TrendPoint> {
        let point = |(start, window): (usize, &[f64])| TrendPoint {
            time_s: (start as f64 + 0.5 * self.window as f64) / self.fs,
            frequency_hz: (2 * present(window).len() >= window.len())
                .then(|| dominant_frequency(&spectrum_with_gaps(&self.welch, window)))
                .flatten(),
        };
        x.windows(self.window).enumerate().step_by(self.step).map(point).collect()
    }
}
