//! Whether the beats have a size and a duration that a heart can have, in the stated unit and rate.

use af_beats::Beats;
use af_beats::joint_fit::Passband;
use af_linalg::{Matrix, View, kernels, stats};

use super::screen::extremes;
use crate::{Message, Notice, Result, Setting};

/// The QRS complex in its largest lead. The public records span 0.26 to 8.2 mV.
const HEIGHTS_MV: (f64, f64) = (0.05, 15.0);
/// The mean beat is taken this far to either side of the QRS complex.
const REACH_S: f64 = 0.15;
const FEWEST_BEATS: usize = 3;
/// The QRS complex lasts for the middle part of its slopes' energy, less this share at each end.
const TAILS: f64 = 0.05;
/// The medians of 507 public 12-lead strips.
const USUAL_QRS_S: f64 = 0.042;
const USUAL_QT_S: f64 = 0.368;
/// The limits on the sum of the two logarithms, halfway between those strips and the same at twice
/// and half the rate. Blocks and pacing widen the QRS complex, so a wide one counts for less.
const TOO_BRIEF: f64 = -0.72;
const TOO_LONG: f64 = 0.6;
const WIDE_QRS_WEIGHT: f64 = 0.4;
/// The end of a flat T wave is uncertain, and a wide QRS common, so neither counts alone.
const BRIEF_QRS_S: f64 = 0.033;
const LONG_QT_S: f64 = 0.5;

/// The usual beat, in the stated unit and rate.
#[derive(Debug)]
pub(super) struct UsualBeat {
    /// The mean of the commonest beats, one row per lead.
    wave: Matrix,
    height_mv: f64,
    qrs_s: f64,
    qt_s: f64,
}

/// Of the middle two thirds of a mean beat, which are clear of the T wave.
fn heights(wave: &Matrix) -> impl Iterator<Item = f64> {
    let middle = wave.view().columns(wave.cols() / 6..wave.cols() - wave.cols() / 6);
    middle.iter_rows().map(extremes).map(|(low, high)| high - low)
}

impl UsualBeat {
    pub(super) fn of(x: View<'_>, beats: &Beats) -> Option<Self> {
        let reach = (REACH_S * beats.fs()) as usize;
        let centre = |beat: &af_beats::Beat| (beat.time_s * beats.fs()).round() as usize;
        let commonest = beats.iter().filter(|beat| beat.class == 0).map(centre);
        let whole: Vec<usize> = commonest.filter(|&t| t >= reach && t + reach < x.cols()).collect();
        if beats.len() < FEWEST_BEATS || whole.is_empty() {
            return None;
        }
        let (mut mean, mut energy) = (Matrix::zeros(x.rows(), 2 * reach), vec![0.0; 2 * reach]);
        for (sum, lead) in mean.iter_rows_mut().zip(x.iter_rows()) {
            for &t in &whole {
                kernels::add_scaled(sum, 1.0 / whole.len() as f64, &lead[t - reach..t + reach]);
            }
            (1..sum.len()).for_each(|t| energy[t] += (sum[t] - sum[t - 1]).powi(2));
        }
        (1..energy.len()).for_each(|t| energy[t] += energy[t - 1]);
        let reaching =
            |share: f64| energy.partition_point(|&sum| sum < share * energy[2 * reach - 1]);
        Some(Self {
            height_mv: heights(&mean).fold(0.0, f64::max),
            qrs_s: (reaching(1.0 - TAILS) - reaching(TAILS)).max(1) as f64 / beats.fs(),
            qt_s: stats::median(beats.iter().map(|beat| beat.t_end_s - beat.qrs_onset_s)),
            wave: mean,
        })
    }

    /// The height of the QRS complex in each of these weighted sums of the leads.
    pub(super) fn heights(&self, sums: View<'_>) -> Result<Vec<f64>> {
        Ok(heights(&sums.mul(self.wave.view())?).collect())
    }

    /// A warning if the samples cannot be millivolts.
    pub(super) fn doubt_of_unit(&self) -> Option<Notice> {
        let fits = |factor: f64| (HEIGHTS_MV.0..=HEIGHTS_MV.1).contains(&(factor * self.height_mv));
        let likely = match () {
            () if fits(1.0) => return None,
            () if fits(1e-3) => "microvolts or the converter's counts",
            () if fits(1e3) => "volts",
            () => "in another unit",
        };
        let digits = (1.0 - self.height_mv.log10().floor()).clamp(0.0, 12.0) as usize;
        let text = format!(
            "the QRS complexes would be {:.digits$} mV high, so the samples are probably {likely}, \
             and no amplitudes are given; state their scale with ",
            self.height_mv
        );
        Some(Notice::new("implausible_size", Message::from(text).then(Setting::Gain)))
    }

    /// A warning if the beats are too brief or too long for the sampling rate to be right.
    pub(super) fn doubt_of_rate(&self, fs: f64) -> Option<Notice> {
        let (qrs, qt) = ((self.qrs_s / USUAL_QRS_S).ln(), (self.qt_s / USUAL_QT_S).ln());
        let (beats, truth) = if self.qrs_s < BRIEF_QRS_S && qrs + qt < TOO_BRIEF {
            ("shorter than an adult's", "lower")
        } else if self.qt_s > LONG_QT_S && WIDE_QRS_WEIGHT * qrs + qt > TOO_LONG {
            ("unusually long", "higher")
        } else {
            return None;
        };
        let text = format!(
            "the QRS complexes and the Q-T interval of {:.0} ms are {beats}, so the sampling rate \
             may be {truth} than {fs} Hz, and every frequency with it; if so, state it with ",
            1e3 * self.qt_s
        );
        Some(Notice::new("implausible_rate", Message::from(text).then(Setting::Rate)))
    }
}

/// A warning if filters have cut into the band of the f-waves.
pub(super) fn doubt_of_band(passband: Passband) -> Option<Notice> {
    let low = "high-passed at about 1.5 Hz or more, which makes the f-waves smaller and can raise \
               their peak";
    let high = format!(
        "low-passed at about {:.0} Hz, which takes away the f-waves' harmonics and hides noise",
        passband.top_hz
    );
    let filters = [(passband.is_high_passed(), low), (passband.is_low_passed(), &high)];
    let found: Vec<&str> = filters.iter().filter(|it| it.0).map(|it| it.1).collect();
    let message =
        format!("the ECG seems to have been {}; use a wider band if you can", found.join(", and "));
    (!found.is_empty()).then(|| Notice::new("narrow_band", message))
}
