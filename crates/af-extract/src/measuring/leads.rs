//! The measures that each lead has of its own, and the choice of the best lead.

use std::cell::OnceCell;
use std::ops::Range;
use std::rc::Rc;

use af_dsp::Spectrum;
use af_linalg::{Matrix, kernels, stats};
use af_metrics::{self as metrics, Concentration, Peak};

use super::{Meter, Subject};
use crate::prepare::complement;
use crate::{Measure, Measures, Result};

/// The peak of flutter is sought this near its fundamental: two bins of the spectrum.
const FLUTTER_REACH_HZ: f64 = 0.25;
/// A lead of which the noise filter kept less has no amplitude worth restoring.
const LARGEST_CORRECTION: f64 = 2.0;
/// Below this, the noise of a lead counts for more than its size in the choice of the best.
const CLEAR_PROMINENCE: f64 = 8.0;

pub(super) struct Leads<'a> {
    subject: &'a Subject<'a>,
    /// At the low rate, with NaN where they are unknown.
    pub(super) slow: Matrix,
    slow_fs: f64,
    beats_s: &'a [f64],
    /// The T-Q intervals at the low rate.
    quiet: Vec<Range<usize>>,
    concentration: Concentration,
    powers: Vec<f64>,
    /// Leads that are multiples of one signal share theirs.
    shapes: Vec<Rc<Shape>>,
}

/// What does not depend on a lead's scale.
struct Shape {
    lead: usize,
    spectrum: Spectrum,
    peak: Option<Peak>,
    /// How well it shows f-waves: a narrow peak that stands clear of the noise.
    clarity: f64,
    measures: OnceCell<Vec<(Measure, Option<f64>)>>,
}

impl<'a> Leads<'a> {
    pub(super) fn new(
        subject: &'a Subject<'a>,
        meter: &Meter,
        beats_s: &'a [f64],
        quiet: &[Range<usize>],
    ) -> Result<Self> {
        let around = |hz: f64| (hz - FLUTTER_REACH_HZ, hz + FLUTTER_REACH_HZ);
        let search_hz = subject.flutter_hz.map_or(metrics::ATRIAL_BAND_HZ, around);
        let concentration = Concentration::new(search_hz, Concentration::BONIZZI.band);
        let powers: Vec<f64> =
            subject.slow.iter_rows().map(|row| stats::rms(row).powi(2)).collect();
        let (mut slow, mut shapes, mut shared) = (Vec::new(), Vec::new(), None);
        for (lead, &power) in powers.iter().enumerate() {
            let gaps = subject.prepared.unknown(lead);
            slow.push(meter.with_gaps(subject.slow.row(lead), &gaps));
            let own = || {
                let spectrum = meter.short_spectrum(subject.atrial.row(lead), &gaps);
                let peak = concentration.measure(&spectrum);
                let clarity = peak.map_or(0.0, |peak| {
                    let prominence =
                        subject.noise.prominence(subject.weights(lead), peak.frequency_hz);
                    peak.concentration.powi(2) / (1.0 + CLEAR_PROMINENCE / prominence).powi(3)
                });
                Rc::new(Shape { lead, spectrum, peak, clarity, measures: OnceCell::new() })
            };
            let is_multiple = subject.one_source && gaps.is_empty() && power > 0.0;
            shapes.push(if is_multiple { shared.get_or_insert_with(own).clone() } else { own() });
        }
        Ok(Self {
            subject,
            slow: Matrix::from_rows(&slow)?,
            slow_fs: meter.slow_fs(),
            beats_s,
            quiet: quiet.iter().map(|range| meter.slow_range(range)).collect(),
            concentration,
            powers,
            shapes,
        })
    }

    /// The lead that the user has chosen, or else the one that shows the f-waves best.
    pub(super) fn best(&self) -> usize {
        let prepared = self.subject.prepared;
        let merit = |lead: usize| self.powers[lead] * self.shapes[lead].clarity;
        let live = (0..self.shapes.len()).filter(|&lead| prepared.is_live(lead));
        let better = |&a: &usize, &b: &usize| {
            prepared.is_sound(a).cmp(&prepared.is_sound(b)).then(merit(a).total_cmp(&merit(b)))
        };
        self.subject.chosen_lead.or(live.max_by(better)).unwrap_or(0)
    }

    pub(super) fn amplitudes(&self, lead: usize) -> Measures {
        let (Subject { prepared, slow, background, .. }, mut measures) =
            (self.subject, Measures::default());
        let gain = background.map_or(1.0, |all| correction(slow.row(lead), all.row(lead)));
        let over = |intervals: &[Range<usize>]| {
            metrics::amplitude(self.slow.row(lead), self.slow_fs, intervals)
        };
        // Without a T-Q interval, as in fast flutter, the whole signal must do.
        let amplitude = over(&self.quiet).or_else(|| over(&complement(&[], slow.cols())));
        let (rms, height) = amplitude.map(|it| (gain * it.rms, gain * it.peak_to_peak)).unzip();
        let microvolts = |mv: Option<f64>| Some(1000.0 * mv?).filter(|_| prepared.is_calibrated);
        measures.set(Measure::AMPLITUDE_RMS, microvolts(rms));
        measures.set(Measure::AMPLITUDE_PEAK_TO_PEAK, microvolts(height));
        let relative = height.zip(prepared.qrs_heights.get(lead)).map(|(f, qrs)| f / qrs);
        measures.set(Measure::AMPLITUDE_OVER_QRS, relative);
        measures
    }

    /// Adds the measures that do not depend on a lead's scale.
    pub(super) fn add_shape(&self, lead: usize, measures: &mut Measures) {
        let shape = &self.shapes[lead];
        let own = shape.measures.get_or_init(|| self.of_shape(shape));
        own.iter().for_each(|&(measure, value)| measures.set(measure, value));
    }

    fn of_shape(&self, Shape { lead, spectrum, peak, .. }: &Shape) -> Vec<(Measure, Option<f64>)> {
        let (slow, frequency) = (self.slow.row(*lead), peak.map(|peak| peak.frequency_hz));
        let residue = metrics::ventricular_residue(slow, self.slow_fs, self.beats_s);
        let entropy = frequency.and_then(|hz| metrics::main_wave_entropy(slow, self.slow_fs, hz));
        vec![
            (Measure::DOMINANT_FREQUENCY, frequency),
            (Measure::FIBRILLATORY_RATE, frequency.map(|hertz| 60.0 * hertz)),
            (Measure::SPECTRAL_CONCENTRATION, peak.map(|peak| peak.concentration)),
            (Measure::HARMONIC_CONCENTRATION, self.concentration.with_harmonics(spectrum)),
            (Measure::ORGANISATION_INDEX, metrics::organisation_index(spectrum)),
            (Measure::SPECTRAL_ENTROPY, metrics::spectral_entropy(spectrum)),
            (Measure::SAMPLE_ENTROPY, entropy),
            (Measure::HARMONIC_DECAY, metrics::harmonic_decay(spectrum)),
            (Measure::KURTOSIS, metrics::kurtosis(slow)),
            (Measure::VENTRICULAR_RESIDUE, residue.map(|residue| residue.rms_ratio)),
        ]
    }
}

/// The factor that undoes a Wiener filter's loss of amplitude.
///
/// The filter's output has less power than the truth, but its product with its input has as much.
fn correction(filtered: &[f64], input: &[f64]) -> f64 {
    let ratio = kernels::dot(filtered, input) / kernels::dot(filtered, filtered);
    if ratio > 1.0 { ratio.sqrt().min(LARGEST_CORRECTION) } else { 1.0 }
}
