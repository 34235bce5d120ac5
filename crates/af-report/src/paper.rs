//! Traces on standard ECG paper. Lengths are in millimetres, from the top left.

use std::fmt::Write;
use std::ops::Range;

use af_extract::Extraction;
use af_linalg::stats::{median, quantile};
use serde::Serialize;

use crate::labels::clock;

pub(crate) const LINE_S: f64 = 10.0;
const MM_PER_S: f64 = 25.0;
const STANDARD_MM_PER_MV: f64 = 10.0;
/// Room for the calibration pulse.
const LEFT: f64 = 15.0;
/// The heavy lines of the grid are this far apart, and every baseline lies on one.
const BOX: f64 = 5.0;
/// The most that an ECG may reach from its baseline before its gain is halved.
const ECG_REACH: f64 = 30.0;
const WAVE_REACH: f64 = 10.0;
/// Paths are in whole steps, so many to the millimetre.
const STEPS: f64 = 40.0;
/// Above this many points a second, only the extremes of each group are drawn.
const MOST_POINTS_PER_S: f64 = 600.0;

#[derive(Debug, Serialize)]
pub(crate) struct Paper {
    width: f64,
    height: f64,
    steps: f64,
    #[serde(skip)]
    fs: f64,
    beats: Vec<f64>,
    /// The left edge and the width of each T-Q interval.
    tq_intervals: Vec<(f64, f64)>,
    ticks: Vec<(f64, String)>,
    /// Where the rhythm changes.
    mark: Option<f64>,
    traces: Vec<Trace>,
}

#[derive(Debug, Serialize)]
struct Trace {
    class: &'static str,
    label: String,
    gain: String,
    top: f64,
    baseline: f64,
    /// The height and the label of the calibration pulse.
    pulse: (f64, String),
    path: String,
    truth: Option<String>,
}

/// Millimetres for each millivolt.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Scale(f64);

fn finite(samples: &[f64]) -> impl Iterator<Item = f64> {
    samples.iter().copied().filter(|value| value.is_finite())
}

impl Scale {
    /// The largest round scale at which nearly all of the waves fit. Noise is not blown up to
    /// look like waves.
    pub(crate) fn for_waves<'a>(signals: impl Iterator<Item = &'a [f64]>, usable: bool) -> Self {
        let size = |signal| quantile(&mut finite(signal).map(f64::abs).collect::<Vec<_>>(), 0.99);
        let largest = signals.map(size).fold(0.0, f64::max);
        let enlarged = if usable { &[100.0, 50.0, 20.0][..] } else { &[20.0] };
        let scales = enlarged.iter().copied().chain(Self::standard_and_less());
        Self::first(scales, largest, 0.8 * WAVE_REACH)
    }

    fn standard_and_less() -> impl Iterator<Item = f64> {
        (0..12).flat_map(|power| {
            [1.0, 0.5, 0.25].map(|step| step * STANDARD_MM_PER_MV / 10_f64.powi(power))
        })
    }

    fn first(mut scales: impl Iterator<Item = f64>, size: f64, reach: f64) -> Self {
        Self(scales.find(|scale| scale * size <= reach).unwrap_or(STANDARD_MM_PER_MV))
    }

    fn pulse(self, height: f64) -> (f64, String) {
        let microvolts = (1e3 * height / self.0).round();
        let label = if microvolts < 1e3 {
            format!("{microvolts} µV")
        } else {
            format!("{} mV", microvolts / 1e3)
        };
        (height, label)
    }
}

impl Paper {
    /// A sheet for these samples of a result that starts `from_s` into its file.
    pub(crate) fn new(result: &Extraction, line: Range<usize>, from_s: f64) -> Self {
        let fs = result.fs_hz;
        let hundredths = |length: f64| (100.0 * length).round() / 100.0;
        let length = |samples: usize| hundredths(samples as f64 / fs * MM_PER_S);
        let x = |sample: usize| hundredths(LEFT + length(sample - line.start));
        let beats = result.beats.iter().filter(|beat| line.contains(&beat.sample));
        let intervals =
            result.tq_intervals.iter().map(|tq| tq.start.max(line.start)..tq.end.min(line.end));
        let start_s = from_s + line.start as f64 / fs;
        let tick = |second: f64| {
            let label = if start_s < 60.0 { format!("{second} s") } else { clock(second) };
            (hundredths(LEFT + (second - start_s) * MM_PER_S), label)
        };
        let seconds = (0..LINE_S as u8).map(|step| (start_s - 0.01).ceil().abs() + f64::from(step));
        Self {
            width: LEFT + LINE_S * MM_PER_S,
            height: 0.0,
            steps: STEPS,
            fs,
            beats: beats.map(|beat| x(beat.sample)).collect(),
            tq_intervals: intervals
                .filter(|tq| !tq.is_empty())
                .map(|tq| (x(tq.start), length(tq.len())))
                .collect(),
            ticks: seconds.map(tick).collect(),
            mark: None,
            traces: Vec::new(),
        }
    }

    /// Draws a line at this sample of the sheet.
    pub(crate) fn mark(&mut self, sample: usize) {
        self.mark = Some(LEFT + (10.0 * sample as f64 / self.fs * MM_PER_S).round() / 10.0);
    }

    /// The ECG as it was recorded, less its offset, in as many boxes as it needs.
    pub(crate) fn add_ecg(&mut self, lead: &str, samples: &[f64]) {
        let level = median(finite(samples));
        let centred: Vec<f64> = samples.iter().map(|value| value - level).collect();
        let reach = |sign: f64| finite(&centred).fold(0.0, |most, value| (sign * value).max(most));
        let scale =
            Scale::first(Scale::standard_and_less(), reach(1.0).max(reach(-1.0)), ECG_REACH);
        let boxes = |sign| BOX * (scale.0 * reach(sign) / BOX).min(ECG_REACH / BOX).ceil();
        let room = (boxes(1.0).max(2.0 * BOX) + BOX, boxes(-1.0).max(BOX));
        self.add("ecg", lead, &centred, scale, room, scale.pulse(2.0 * BOX));
    }

    pub(crate) fn add_waves(
        &mut self,
        label: &str,
        samples: &[f64],
        truth: Option<&[f64]>,
        scale: Scale,
        usable: bool,
    ) {
        let class = if usable { "waves" } else { "remainder" };
        let truth = truth.map(|truth| self.path(truth, scale));
        self.add(class, label, samples, scale, (WAVE_REACH + BOX, WAVE_REACH), scale.pulse(BOX))
            .truth = truth;
    }

    fn add(
        &mut self,
        class: &'static str,
        label: &str,
        samples: &[f64],
        scale: Scale,
        (above, below): (f64, f64),
        pulse: (f64, String),
    ) -> &mut Trace {
        let (top, path) = (self.height, self.path(samples, scale));
        self.height += above + below;
        let (label, gain) = (label.to_owned(), format!("{} mm/mV", scale.0));
        self.traces.push_mut(Trace {
            class,
            label,
            gain,
            top,
            baseline: top + above,
            pulse,
            path,
            truth: None,
        })
    }

    /// SVG path data about a baseline at zero, broken where samples are missing.
    fn path(&self, samples: &[f64], scale: Scale) -> String {
        let group = if self.fs > MOST_POINTS_PER_S {
            (2.0 * self.fs / MOST_POINTS_PER_S).ceil() as usize
        } else {
            1
        };
        let (mut path, mut pen) = (String::new(), None);
        for (index, values) in samples.chunks(group).enumerate() {
            let order = |a: &usize, b: &usize| values[*a].total_cmp(&values[*b]);
            let present = || (0..values.len()).filter(|&at| values[at].is_finite());
            let Some((low, high)) = present().min_by(order).zip(present().max_by(order)) else {
                pen = None;
                continue;
            };
            for at in [low.min(high), low.max(high)] {
                let x = (STEPS * (LEFT + (index * group + at) as f64 / self.fs * MM_PER_S)).round()
                    as i64;
                let y =
                    (STEPS * (-scale.0 * values[at]).clamp(-ECG_REACH, ECG_REACH)).round() as i64;
                // Writing to a string cannot fail.
                let _ = match pen.replace((x, y)) {
                    None => write!(path, "M{x} {y}l0 0"),
                    Some(last) if last == (x, y) => Ok(()),
                    Some(last) => write!(path, " {} {}", x - last.0, y - last.1),
                };
            }
        }
        path
    }
}
