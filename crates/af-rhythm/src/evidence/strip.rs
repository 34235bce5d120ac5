//! An ECG at a low rate, with what every feature needs to know of its beats.

use std::ops::Range;

use af_beats::{Beat, Beats};
use af_dsp::{Filter, Resampler};
use af_linalg::{Matrix, View, kernels, stats};

use crate::Result;

const RATE_HZ: f64 = 100.0;
/// QRS complexes are compared over this time to either side.
const QRS_REACH_S: f64 = 0.08;
/// A complex that correlates so well with the commonest was conducted like it, whatever its class.
const USUAL_LIKENESS: f64 = 0.85;
/// Left out before and after a QRS complex, for the error of its boundaries.
const QRS_MARGIN_S: (f64, f64) = (0.01, 0.02);
/// A mean beat reaches this far before the QRS onset and after the T end, and no further than this.
const TEMPLATE_MARGIN_S: (f64, f64) = (0.02, 0.04);
const LONGEST_TEMPLATE_S: f64 = 0.6;
/// The mean of fewer beats would take the atrial waves with it.
const FEWEST_FOR_TEMPLATE: usize = 3;
const REMAINDER_BAND_HZ: (f64, f64) = (2.0, 40.0);

pub(super) struct Strip<'a> {
    pub(super) x: Matrix,
    pub(super) fs: f64,
    pub(super) beats: &'a [Beat],
    /// The seconds before each beat; none before the first, or across a gap.
    pub(super) intervals: Vec<Option<f64>>,
    pub(super) median_interval_s: f64,
    /// Each QRS complex's correlation with the commonest.
    pub(super) qrs_likeness: Vec<f64>,
    /// The height of the commonest QRS complex, over all leads.
    pub(super) qrs_size: f64,
    /// For each sample, whether it lies outside the QRS complexes and the gaps.
    pub(super) open: Vec<bool>,
}

/// The value between samples; beyond the ends, the first or last.
pub(super) fn interpolate(row: &[f64], position: f64) -> f64 {
    let position = position.clamp(0.0, (row.len() - 1) as f64);
    let before = position as u32;
    let (fraction, before) = (position - f64::from(before), before as usize);
    row[before] + fraction * (row[(before + 1).min(row.len() - 1)] - row[before])
}

/// So many such values, one sample apart.
fn between_samples(row: &[f64], start: f64, count: usize) -> Vec<f64> {
    let first = start as usize;
    match row.get(first..first.saturating_add(count + 1)).filter(|_| start >= 0.0) {
        Some(inside) => {
            let fraction = start - first as f64;
            inside.iter().zip(&inside[1..]).map(|(a, b)| a + fraction * (b - a)).collect()
        }
        None => (0..count).map(|k| interpolate(row, start + k as f64)).collect(),
    }
}

fn cosine(a: &[f64], b: &[f64]) -> f64 {
    let norm = (kernels::dot(a, a) * kernels::dot(b, b)).sqrt();
    if norm > 0.0 { kernels::dot(a, b) / norm } else { 0.0 }
}

impl<'a> Strip<'a> {
    pub(super) fn new(x: View<'_>, beats: &'a Beats, gaps: &[Range<usize>]) -> Result<Self> {
        let resampler = Resampler::near(beats.fs(), RATE_HZ)?;
        let interval = |pair: &[Beat]| {
            let between =
                |gap: &Range<usize>| gap.start < pair[1].sample && pair[0].sample < gap.end;
            Some(pair[1].time_s - pair[0].time_s).filter(|&s| s > 0.0 && !gaps.iter().any(between))
        };
        let intervals: Vec<_> = [None].into_iter().chain(beats.windows(2).map(interval)).collect();
        let x = resampler.apply(x);
        let mut strip = Self {
            open: vec![true; x.cols()],
            x,
            fs: beats.fs() * resampler.ratio(),
            beats,
            median_interval_s: stats::median(intervals.iter().flatten().copied()),
            intervals,
            qrs_likeness: Vec::new(),
            qrs_size: 0.0,
        };
        let (before, after) = QRS_MARGIN_S;
        let complexes = beats.iter().map(|it| it.qrs_onset_s - before..it.qrs_end_s + after);
        let gaps = gaps.iter().map(|it| it.start as f64 / beats.fs()..it.end as f64 / beats.fs());
        for span in complexes.chain(gaps) {
            let samples = strip.samples(span);
            strip.open[samples].fill(false);
        }
        strip.compare_complexes();
        Ok(strip)
    }

    fn samples(&self, span_s: Range<f64>) -> Range<usize> {
        let sample = |time: f64| ((time * self.fs).ceil() as usize).min(self.x.cols());
        sample(span_s.start)..sample(span_s.end.max(span_s.start))
    }

    /// A row of the low rate over a span of time.
    pub(super) fn piece(&self, row: &[f64], start_s: f64, length_s: f64) -> Vec<f64> {
        let count = (length_s * self.fs).round() as usize;
        between_samples(row, start_s * self.fs, count)
    }

    fn compare_complexes(&mut self) {
        let complex = |beat: &Beat| -> Vec<f64> {
            let mut complex = Vec::new();
            for row in self.x.iter_rows() {
                let piece = self.piece(row, beat.time_s - QRS_REACH_S, 2.0 * QRS_REACH_S);
                let level = stats::mean(&piece);
                complex.extend(piece.iter().map(|value| value - level));
            }
            complex
        };
        let complexes: Vec<_> = self.beats.iter().map(complex).collect();
        let commonest: Vec<_> =
            complexes.iter().zip(self.beats).filter(|(_, beat)| beat.class == 0).collect();
        let template: Vec<f64> = (0..complexes[0].len())
            .map(|k| stats::median(commonest.iter().map(|(complex, _)| complex[k])))
            .collect();
        let height = |lead: &[f64]| {
            super::largest(lead.iter().copied()) + super::largest(lead.iter().map(|value| -value))
        };
        let leads = template.chunks(template.len() / self.x.rows());
        self.qrs_size = leads.map(|lead| height(lead).powi(2)).sum::<f64>().sqrt();
        self.qrs_likeness = complexes.iter().map(|complex| cosine(complex, &template)).collect();
    }

    /// Whether a beat has the commonest shape, and so is no ventricular one or artefact.
    pub(super) fn is_usual(&self, beat: usize) -> bool {
        self.beats[beat].class == 0 || self.qrs_likeness[beat] > USUAL_LIKENESS
    }

    pub(super) fn filtered(&self, mut x: Matrix, (low, high): (f64, f64)) -> Result<Matrix> {
        Filter::bandpass(2, low, high, self.fs)?.zero_phase_mirrored(&mut x, self.fs as usize);
        Ok(x)
    }

    /// Zero wherever the strip is not open.
    pub(super) fn masked(&self, mut x: Matrix) -> Matrix {
        for row in x.iter_rows_mut() {
            row.iter_mut().zip(&self.open).for_each(|(value, &open)| *value *= f64::from(open));
        }
        x
    }

    /// The ECG with a straight line in place of each QRS complex.
    pub(super) fn bridged(&self) -> Matrix {
        let mut x = self.x.clone();
        let open: Vec<usize> = (0..x.cols()).filter(|&t| self.open[t]).collect();
        for row in x.iter_rows_mut() {
            for pair in open.windows(2) {
                let (from, to) = (pair[0], pair[1]);
                let slope = (row[to] - row[from]) / (to - from) as f64;
                (from + 1..to).for_each(|t| row[t] = row[from] + slope * (t - from) as f64);
            }
            if let (Some(&first), Some(&last)) = (open.first(), open.last()) {
                let (head, tail) = (row[first], row[last]);
                row[..first].fill(head);
                row[last..].fill(tail);
            }
        }
        x
    }

    /// What the mean beat of each class leaves outside the QRS complexes. It is cruder than a
    /// method's output, but the same for all methods, and no noise filter has shaped it.
    pub(super) fn remainder(&self) -> Result<Matrix> {
        let ecg = self.filtered(self.x.clone(), REMAINDER_BAND_HZ)?;
        let mut remainder = ecg.clone();
        let (before, after) = TEMPLATE_MARGIN_S;
        for class in 0..=self.beats.iter().map(|beat| beat.class).max().unwrap_or(0) {
            let span = |k: usize| {
                let beat = &self.beats[k];
                let next = self.beats.get(k + 1).map_or(f64::MAX, |it| it.qrs_onset_s - before);
                let end = (beat.t_end_s + after).min(beat.time_s + LONGEST_TEMPLATE_S).min(next);
                (beat.time_s * self.fs, self.samples(beat.qrs_onset_s - before..end))
            };
            let members = (0..self.beats.len()).filter(|&k| self.beats[k].class == class);
            let spans: Vec<_> = members.map(span).collect();
            for (row, left) in ecg.iter_rows().zip(remainder.iter_rows_mut()) {
                subtract_mean_beat(row, &spans, left);
            }
        }
        Ok(self.masked(remainder))
    }
}

/// `spans` holds the position of each beat of one class, and its samples.
fn subtract_mean_beat(row: &[f64], spans: &[(f64, Range<usize>)], left: &mut [f64]) {
    /// Points of the mean beat for each sample, as beats fall between samples.
    const FINENESS: usize = 2;
    if spans.len() < FEWEST_FOR_TEMPLATE {
        return spans.iter().for_each(|(_, span)| left[span.clone()].fill(0.0));
    }
    let first = -super::largest(spans.iter().map(|(at, span)| at - span.start as f64));
    let last = super::largest(spans.iter().map(|(at, span)| span.end as f64 - at));
    let points = ((last - first) * FINENESS as f64) as usize + 1;
    let (mut sums, mut counts) = (vec![0.0; points], vec![0.0_f64; points]);
    for (at, span) in spans {
        for phase in 0..FINENESS {
            let start = at + first + phase as f64 / FINENESS as f64;
            let values = between_samples(row, start, (span.end as f64 - start).ceil() as usize);
            for (point, value) in (phase..points).step_by(FINENESS).zip(values) {
                sums[point] += value;
                counts[point] += 1.0;
            }
        }
    }
    let template: Vec<f64> =
        sums.iter().zip(counts).map(|(sum, count)| sum / count.max(1.0)).collect();
    for (at, span) in spans {
        for t in span.clone() {
            left[t] -= interpolate(&template, (t as f64 - at - first) * FINENESS as f64);
        }
    }
}
