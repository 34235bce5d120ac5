//! Applies the measures of af-metrics to the atrial activity of every lead.

use std::ops::Range;

use af_beats::Beats;
use af_beats::joint_fit::NoiseModel;
use af_dsp::{Filter, Resampler, Spectrum, Welch};
use af_linalg::{Matrix, View, kernels, stats};
use af_metrics::{self as metrics, Concentration, FrequencyTrend};

use crate::prepare::{Prepared, complement, total};
use crate::{Measure, Measures, Result, TrackPoint, TrendPoint, frequencies};

/// Amplitudes, entropy and sources are taken at about this rate, above this frequency.
const SLOW_HZ: f64 = 100.0;
const BASELINE_HZ: f64 = 2.0;
/// The peak of flutter is sought this near its fundamental: two bins of the spectrum.
const FLUTTER_REACH_HZ: f64 = 0.25;
const TREND_WINDOW_S: f64 = 2.56;
const TREND_STEP_S: f64 = 1.0;
/// A lead of which the noise filter kept less has no amplitude worth restoring.
const LARGEST_CORRECTION: f64 = 2.0;
/// Below this, the noise of a lead counts for more than its size in the choice of the best.
const CLEAR_PROMINENCE: f64 = 8.0;

/// The measures of an atrial signal.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Measurement {
    /// The lead that shows the f-waves best.
    pub best_lead: usize,
    /// The spectrum of that lead, in mV² per Hz.
    pub spectrum: Spectrum,
    /// The measures of that lead and of the whole recording.
    pub measures: Measures,
    /// The measures that each lead has of its own.
    pub lead_measures: Vec<Measures>,
    /// The dominant frequency over time.
    pub trend: Vec<TrendPoint>,
    /// The frequency about four times a second.
    pub frequency_track: Vec<TrackPoint>,
    /// The lead pattern of each atrial source, strongest first: one row of unit length each.
    pub source_topographies: Matrix,
}

/// What is measured.
pub(crate) struct Subject<'a> {
    pub(crate) prepared: &'a Prepared,
    /// In every input lead, without gaps.
    pub(crate) atrial: &'a Matrix,
    /// The same at the low rate; see [`Meter::slow`].
    pub(crate) slow: &'a Matrix,
    /// At the low rate too: the activity before a noise filter shrank it.
    pub(crate) background: Option<&'a Matrix>,
    /// In flutter, the fundamental, which is the dominant frequency even where a harmonic is higher.
    pub(crate) flutter_hz: Option<f64>,
    /// Whether all leads are multiples of one signal.
    pub(crate) one_source: bool,
    pub(crate) beats: Option<&'a Beats>,
    /// The lead that the user wants measured, in place of the best.
    pub(crate) chosen_lead: Option<usize>,
    /// Whether the costly measures are wanted in more leads than that one.
    pub(crate) every_lead: bool,
    /// Made from the prepared leads, or from the one source.
    pub(crate) noise: &'a NoiseModel,
}

impl Subject<'_> {
    pub(crate) fn beat_times(&self) -> Vec<f64> {
        self.beats.iter().flat_map(|beats| beats.iter().map(|beat| beat.time_s)).collect()
    }

    /// A lead at the low rate, before any noise filter: one makes any peak stand out.
    pub(crate) fn unfiltered(&self, lead: usize) -> &[f64] {
        self.background.unwrap_or(self.slow).row(lead)
    }

    /// An input lead as the noise model takes it.
    pub(crate) fn weights(&self, lead: usize) -> &[f64] {
        if self.one_source { &[1.0] } else { self.prepared.expansion.row(lead) }
    }

    /// How well a lead of unit power shows f-waves: a narrow peak that stands clear of the noise.
    fn clarity(&self, lead: usize, measures: &Measures) -> f64 {
        let peak = measures.get(Measure::DOMINANT_FREQUENCY);
        let prominence = peak.map_or(0.0, |peak| self.noise.prominence(self.weights(lead), peak));
        measures.get(Measure::SPECTRAL_CONCENTRATION).unwrap_or(0.0).powi(2)
            / (1.0 + CLEAR_PROMINENCE / prominence).powi(3)
    }

    /// Without beats, the whole signal.
    pub(crate) fn tq_intervals(&self) -> Vec<Range<usize>> {
        let whole = || complement(&[], self.atrial.cols());
        self.beats.map_or_else(whole, |beats| self.prepared.tq_intervals(beats))
    }
}

/// The plans for one rate and length.
#[derive(Debug)]
pub(crate) struct Meter {
    shape: (f64, usize, bool),
    welch: Welch,
    /// The same bins from every so many samples, as far as a lead has power in them.
    sparse_welch: (usize, Welch),
    resampler: Resampler,
    /// Every so many samples are the low rate's, if nothing lies above its band.
    slow_step: Option<usize>,
    baseline: Filter,
    trend: FrequencyTrend,
}

/// A copy of every `step`th sample, in which those in the gaps are missing.
fn hidden(row: &[f64], step: usize, gaps: impl Iterator<Item = Range<usize>>) -> Vec<f64> {
    let mut row: Vec<f64> = (0..row.len().div_ceil(step)).map(|t| row[t * step]).collect();
    gaps.for_each(|gap| row[gap.start.div_ceil(step)..gap.end.div_ceil(step)].fill(f64::NAN));
    row
}

impl Meter {
    /// The kept meter if it fits the recording, or else a new one. An activity that
    /// `is_band_limited` has nothing from half the low rate up, so samples can be skipped.
    pub(crate) fn reuse<'a>(
        kept: &'a mut Option<Self>,
        prepared: &Prepared,
        is_band_limited: bool,
    ) -> Result<&'a Self> {
        let shape @ (fs, length, _) = (prepared.fs, prepared.x.cols(), is_band_limited);
        if let Some(meter) = kept.take().filter(|meter| meter.shape == shape) {
            return Ok(kept.insert(meter));
        }
        let (resampler, welch) = (Resampler::near(fs, SLOW_HZ)?, Welch::for_atrial(fs, length)?);
        let slow_fs = fs * resampler.ratio();
        let steps = (2..=if is_band_limited { (fs / SLOW_HZ).round() as usize } else { 1 }).rev();
        let sparse = |step: usize| {
            let sparse = Welch::for_atrial(fs / step as f64, length.div_ceil(step)).ok()?;
            (fs / step as f64 >= SLOW_HZ && is_same(sparse.resolution(), welch.resolution()))
                .then_some((step, sparse))
        };
        Ok(kept.insert(Self {
            shape,
            sparse_welch: steps.clone().find_map(sparse).unwrap_or((1, welch.clone())),
            slow_step: steps.clone().find(|&step| is_same(fs / step as f64, slow_fs)),
            baseline: Filter::highpass(2, BASELINE_HZ, slow_fs)?,
            trend: FrequencyTrend::new(slow_fs, TREND_WINDOW_S, TREND_STEP_S)?,
            welch,
            resampler,
        }))
    }

    pub(crate) fn slow_fs(&self) -> f64 {
        self.shape.0 * self.resampler.ratio()
    }

    /// A signal at the low rate, without its baseline.
    pub(crate) fn slow(&self, x: View<'_>) -> Matrix {
        let mut slow = match self.slow_step {
            Some(step) => {
                let mut slow = Matrix::zeros(x.rows(), x.cols().div_ceil(step));
                for (slow, row) in slow.iter_rows_mut().zip(x.iter_rows()) {
                    slow.iter_mut().enumerate().for_each(|(t, value)| *value = row[t * step]);
                }
                slow
            }
            None => self.resampler.apply(x),
        };
        self.baseline.zero_phase_mirrored(&mut slow, self.slow_fs() as usize);
        slow
    }

    /// The samples of the low rate that lie in a range of the full one.
    pub(crate) fn slow_range(&self, range: &Range<usize>) -> Range<usize> {
        let slow = |sample: usize| (sample as f64 * self.resampler.ratio() - 1e-6).ceil() as usize;
        slow(range.start)..slow(range.end)
    }

    pub(crate) fn measure(&self, subject: &Subject<'_>) -> Result<Measurement> {
        let Subject { prepared, atrial, .. } = *subject;
        let (leads, slow_fs) = (atrial.rows(), self.slow_fs());
        let unknown: Vec<Vec<Range<usize>>> =
            (0..leads).map(|lead| prepared.unknown(lead)).collect();
        let slow_row = |lead: usize| {
            hidden(subject.slow.row(lead), 1, unknown[lead].iter().map(|gap| self.slow_range(gap)))
        };
        let slow = Matrix::from_rows(&(0..leads).map(slow_row).collect::<Vec<_>>())?;
        let periodograms = metrics::Periodograms::of(slow.view(), slow_fs)?;
        let flutter_hz = frequencies::fundamental(subject, &periodograms);
        let (times, quiet) = (subject.beat_times(), subject.tq_intervals());

        let slow_quiet: Vec<Range<usize>> =
            quiet.iter().map(|range| self.slow_range(range)).collect();

        let spectrum = |lead: usize, (step, welch): (usize, &Welch)| {
            let row = hidden(atrial.row(lead), step, unknown[lead].iter().cloned());
            metrics::spectrum_with_gaps(welch, &row)
        };
        let powers: Vec<f64> =
            subject.slow.iter_rows().map(|row| stats::rms(row).powi(2)).collect();
        // Multiples of one signal have the shape of the first of them.
        let is_multiple =
            |&lead: &usize| subject.one_source && unknown[lead].is_empty() && powers[lead] > 0.0;
        let first_multiple = (0..leads).find(is_multiple);
        let model = |lead: usize| first_multiple.filter(|_| is_multiple(&lead)).unwrap_or(lead);
        let mut shapes: Vec<(Measures, f64)> = Vec::with_capacity(leads);
        for lead in 0..leads {
            shapes.push(shapes.get(model(lead)).cloned().unwrap_or_else(|| {
                let spectrum = spectrum(lead, (self.sparse_welch.0, &self.sparse_welch.1));
                let measures =
                    self.shape_measures(&spectrum, slow.row(lead), &times, subject.flutter_hz);
                let clarity = subject.clarity(lead, &measures);
                (measures, clarity)
            }));
        }
        let (mut lead_measures, clarities): (Vec<Measures>, Vec<f64>) = shapes.into_iter().unzip();
        for (lead, measures) in lead_measures.iter_mut().enumerate() {
            let row = slow.row(lead);
            let gain = subject
                .background
                .map_or(1.0, |all| correction(subject.slow.row(lead), all.row(lead)));
            // Without a T-Q interval, as in fast flutter, the whole signal must do.
            let amplitude = metrics::amplitude(row, slow_fs, &slow_quiet)
                .or_else(|| metrics::amplitude(row, slow_fs, &complement(&[], row.len())));
            let (rms, height) = amplitude.map(|it| (gain * it.rms, gain * it.peak_to_peak)).unzip();
            let microvolts =
                |mv: Option<f64>| Some(1000.0 * mv?).filter(|_| prepared.is_calibrated);
            measures.set(Measure::AMPLITUDE_RMS, microvolts(rms));
            measures.set(Measure::AMPLITUDE_PEAK_TO_PEAK, microvolts(height));
            let relative = height.zip(prepared.qrs_heights.get(lead)).map(|(f, qrs)| f / qrs);
            measures.set(Measure::AMPLITUDE_OVER_QRS, relative);
        }
        let merit = |lead: usize| powers[lead] * clarities[lead];
        let live = (0..leads).filter(|&lead| prepared.is_live(lead));
        let better = |&a: &usize, &b: &usize| {
            prepared.is_sound(a).cmp(&prepared.is_sound(b)).then(merit(a).total_cmp(&merit(b)))
        };
        let best_lead = subject.chosen_lead.or(live.max_by(better)).unwrap_or(0);
        let mut entropies = vec![None; leads];
        for lead in (0..leads).filter(|&lead| subject.every_lead || lead == best_lead) {
            let peak_hz = lead_measures[lead].get(Measure::DOMINANT_FREQUENCY);
            let entropy = || metrics::main_wave_entropy(slow.row(model(lead)), slow_fs, peak_hz?);
            let entropy = *entropies[model(lead)].get_or_insert_with(entropy);
            lead_measures[lead].set(Measure::SAMPLE_ENTROPY, entropy);
        }

        let mut measures = lead_measures[best_lead].clone();
        let points = self.trend.measure(slow.row(best_lead));
        let trend: Vec<TrendPoint> = points
            .iter()
            .map(|p| TrendPoint { time_s: p.time_s, frequency_hz: p.frequency_hz })
            .collect();
        let known = trend.iter().filter_map(|point| Some((point.time_s, point.frequency_hz?)));
        measures.set(Measure::FREQUENCY_SLOPE, frequencies::drift(&known.collect::<Vec<_>>()));
        let sources = metrics::atrial_sources(slow.view());
        measures.set(
            Measure::NON_DIPOLAR_INDEX,
            sources.as_ref().and_then(|sources| sources.non_dipolar_index),
        );
        measures.set(Measure::ATRIAL_SOURCES, sources.as_ref().map(|sources| sources.count as f64));
        let blank = prepared.blank();
        let rate = metrics::heart_rate(&with_gap_marks(&times, &blank, prepared.fs));
        measures.set(Measure::HEART_RATE, rate.map(|rate| rate.rate_bpm));
        measures.set(Measure::IRREGULARITY, rate.and_then(|rate| rate.irregularity));
        let share = total(&quiet) as f64 / (atrial.cols() - total(&blank)) as f64;
        measures.set(Measure::TQ_SHARE, (!times.is_empty()).then_some(share));
        let mut measured = Measurement {
            best_lead,
            spectrum: spectrum(best_lead, (1, &self.welch)),
            measures,
            lead_measures,
            trend,
            frequency_track: Vec::new(),
            source_topographies: sources
                .map_or_else(Matrix::default, |sources| unit_rows(sources.topographies)),
        };
        frequencies::add(subject, self, &periodograms, flutter_hz, &mut measured)?;
        Ok(measured)
    }

    /// The measures of one lead that do not depend on its scale, but for the sample entropy.
    fn shape_measures(
        &self,
        spectrum: &Spectrum,
        slow: &[f64],
        beats_s: &[f64],
        flutter_hz: Option<f64>,
    ) -> Measures {
        let around = |hz: f64| (hz - FLUTTER_REACH_HZ, hz + FLUTTER_REACH_HZ);
        let search_hz = flutter_hz.map_or(metrics::ATRIAL_BAND_HZ, around);
        let concentration = Concentration::new(search_hz, Concentration::BONIZZI.band);
        let peak = concentration.measure(spectrum);
        let frequency = peak.map(|peak| peak.frequency_hz);
        let residue = metrics::ventricular_residue(slow, self.slow_fs(), beats_s);
        let mut measures = Measures::default();
        for (measure, value) in [
            (Measure::DOMINANT_FREQUENCY, frequency),
            (Measure::FIBRILLATORY_RATE, frequency.map(|hertz| 60.0 * hertz)),
            (Measure::SPECTRAL_CONCENTRATION, peak.map(|peak| peak.concentration)),
            (Measure::HARMONIC_CONCENTRATION, concentration.with_harmonics(spectrum)),
            (Measure::ORGANISATION_INDEX, metrics::organisation_index(spectrum)),
            (Measure::SPECTRAL_ENTROPY, metrics::spectral_entropy(spectrum)),
            (Measure::HARMONIC_DECAY, metrics::harmonic_decay(spectrum)),
            (Measure::KURTOSIS, metrics::kurtosis(slow)),
            (Measure::VENTRICULAR_RESIDUE, residue.map(|residue| residue.rms_ratio)),
        ] {
            measures.set(measure, value);
        }
        measures
    }
}

fn is_same(a: f64, b: f64) -> bool {
    (a / b - 1.0).abs() < 1e-9
}

/// The factor that undoes a Wiener filter's loss of amplitude.
///
/// The filter's output has less power than the truth, but its product with its input has as much.
fn correction(filtered: &[f64], input: &[f64]) -> f64 {
    let ratio = kernels::dot(filtered, input) / kernels::dot(filtered, filtered);
    if ratio > 1.0 { ratio.sqrt().min(LARGEST_CORRECTION) } else { 1.0 }
}

/// The times of the beats with a NaN wherever the signal is absent, and may hide a beat.
fn with_gap_marks(times: &[f64], gaps: &[Range<usize>], fs: f64) -> Vec<f64> {
    let mut marked = times.to_vec();
    for gap in gaps.iter().rev() {
        marked.insert(times.partition_point(|&time| time < gap.start as f64 / fs), f64::NAN);
    }
    marked
}

fn unit_rows(mut patterns: Matrix) -> Matrix {
    for row in patterns.iter_rows_mut() {
        row.iter_mut().filter(|weight| weight.is_nan()).for_each(|weight| *weight = 0.0);
        let length = kernels::dot(row, row).sqrt();
        row.iter_mut().for_each(|weight| *weight /= length);
    }
    patterns
}
