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
    shape: (f64, usize),
    welch: Welch,
    resampler: Resampler,
    baseline: Filter,
    trend: FrequencyTrend,
}

/// A copy in which the given samples are missing.
fn hidden(row: &[f64], gaps: impl Iterator<Item = Range<usize>>) -> Vec<f64> {
    let mut row = row.to_vec();
    gaps.for_each(|gap| row[gap].fill(f64::NAN));
    row
}

impl Meter {
    /// The kept meter if it fits the recording, or else a new one.
    pub(crate) fn reuse<'a>(kept: &'a mut Option<Self>, prepared: &Prepared) -> Result<&'a Self> {
        let (fs, length) = (prepared.fs, prepared.x.cols());
        if let Some(meter) = kept.take().filter(|meter| meter.shape == (fs, length)) {
            return Ok(kept.insert(meter));
        }
        let resampler = Resampler::near(fs, SLOW_HZ)?;
        let slow_fs = fs * resampler.ratio();
        Ok(kept.insert(Self {
            shape: (fs, length),
            welch: Welch::for_atrial(fs, length)?,
            baseline: Filter::highpass(2, BASELINE_HZ, slow_fs)?,
            trend: FrequencyTrend::new(slow_fs, TREND_WINDOW_S, TREND_STEP_S)?,
            resampler,
        }))
    }

    pub(crate) fn slow_fs(&self) -> f64 {
        self.shape.0 * self.resampler.ratio()
    }

    /// A signal at the low rate, without its baseline.
    pub(crate) fn slow(&self, x: View<'_>) -> Matrix {
        let mut slow = self.resampler.apply(x);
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
            hidden(subject.slow.row(lead), unknown[lead].iter().map(|gap| self.slow_range(gap)))
        };
        let slow = Matrix::from_rows(&(0..leads).map(slow_row).collect::<Vec<_>>())?;
        let periodograms = metrics::Periodograms::of(slow.view(), slow_fs)?;
        let flutter_hz = frequencies::fundamental(subject, &periodograms);
        let (times, quiet) = (subject.beat_times(), subject.tq_intervals());

        let slow_quiet: Vec<Range<usize>> =
            quiet.iter().map(|range| self.slow_range(range)).collect();

        let spectrum = |lead: usize| hidden(atrial.row(lead), unknown[lead].iter().cloned());
        let (mut lead_measures, mut merits) =
            (Vec::with_capacity(leads), Vec::with_capacity(leads));
        let mut shared: Option<(Measures, f64)> = None;
        for (lead, gaps) in unknown.iter().enumerate() {
            let (row, power) = (slow.row(lead), stats::rms(subject.slow.row(lead)).powi(2));
            let alike = subject.one_source && gaps.is_empty() && power > 0.0;
            let (mut measures, clarity) = match &shared {
                Some(shared) if alike => shared.clone(),
                _ => {
                    let measures =
                        self.shape_measures(&spectrum(lead), row, &times, subject.flutter_hz);
                    let clarity = subject.clarity(lead, &measures);
                    (measures, clarity)
                }
            };
            if alike && shared.is_none() {
                shared = Some((measures.clone(), clarity));
            }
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
            merits.push(power * clarity);
            lead_measures.push(measures);
        }
        let live = (0..leads).filter(|&lead| prepared.is_live(lead));
        let better = |&a: &usize, &b: &usize| {
            prepared.is_sound(a).cmp(&prepared.is_sound(b)).then(merits[a].total_cmp(&merits[b]))
        };
        let best_lead = subject.chosen_lead.or(live.max_by(better)).unwrap_or(0);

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
            spectrum: metrics::spectrum_with_gaps(&self.welch, &spectrum(best_lead)),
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

    /// The measures of one lead that do not depend on its scale.
    fn shape_measures(
        &self,
        row: &[f64],
        slow: &[f64],
        beats_s: &[f64],
        flutter_hz: Option<f64>,
    ) -> Measures {
        let spectrum = metrics::spectrum_with_gaps(&self.welch, row);
        let around = |hz: f64| (hz - FLUTTER_REACH_HZ, hz + FLUTTER_REACH_HZ);
        let search_hz = flutter_hz.map_or(metrics::ATRIAL_BAND_HZ, around);
        let concentration = Concentration::new(search_hz, Concentration::BONIZZI.band);
        let peak = concentration.measure(&spectrum);
        let frequency = peak.map(|peak| peak.frequency_hz);
        let residue = metrics::ventricular_residue(slow, self.slow_fs(), beats_s);
        let mut measures = Measures::default();
        for (measure, value) in [
            (Measure::DOMINANT_FREQUENCY, frequency),
            (Measure::FIBRILLATORY_RATE, frequency.map(|hertz| 60.0 * hertz)),
            (Measure::SPECTRAL_CONCENTRATION, peak.map(|peak| peak.concentration)),
            (Measure::HARMONIC_CONCENTRATION, concentration.with_harmonics(&spectrum)),
            (Measure::ORGANISATION_INDEX, metrics::organisation_index(&spectrum)),
            (Measure::SPECTRAL_ENTROPY, metrics::spectral_entropy(&spectrum)),
            (
                Measure::SAMPLE_ENTROPY,
                frequency.and_then(|f| metrics::main_wave_entropy(slow, self.slow_fs(), f)),
            ),
            (Measure::HARMONIC_DECAY, metrics::harmonic_decay(&spectrum)),
            (Measure::KURTOSIS, metrics::kurtosis(slow)),
            (Measure::VENTRICULAR_RESIDUE, residue.map(|residue| residue.rms_ratio)),
        ] {
            measures.set(measure, value);
        }
        measures
    }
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
