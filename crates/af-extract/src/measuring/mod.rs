//! Applies the measures of af-metrics to the atrial activity of every lead.

mod leads;
mod meter;

use std::ops::Range;

use af_beats::Beats;
use af_beats::joint_fit::NoiseModel;
use af_dsp::Spectrum;
use af_linalg::{Matrix, kernels};
use af_metrics as metrics;

use crate::prepare::{Prepared, complement, total};
use crate::{Measure, Measures, Result, TrackPoint, TrendPoint, frequencies};
use leads::Leads;
pub(crate) use meter::Meter;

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
    pub(crate) wants_track: bool,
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

    /// Without beats, the whole signal.
    pub(crate) fn tq_intervals(&self) -> Vec<Range<usize>> {
        let whole = || complement(&[], self.atrial.cols());
        self.beats.map_or_else(whole, |beats| self.prepared.tq_intervals(beats))
    }
}

impl Meter {
    /// Leads other than the best get only their amplitudes, unless `wants_every_lead` asks for more
    /// once it has seen the rest.
    pub(crate) fn measure(
        &self,
        subject: &Subject<'_>,
        wants_every_lead: impl FnOnce(&Measurement) -> Result<bool>,
    ) -> Result<Measurement> {
        let Subject { prepared, atrial, .. } = *subject;
        let (times, quiet) = (subject.beat_times(), subject.tq_intervals());
        let leads = Leads::new(subject, self, &times, &quiet)?;
        let (slow, best_lead) = (&leads.slow, leads.best());
        let periodograms = metrics::Periodograms::of(slow.view(), self.slow_fs())?;
        let flutter_hz = frequencies::fundamental(subject, &periodograms);
        let complete = |lead: usize, own: &mut Measures| {
            leads.add_shape(lead, own);
            frequencies::set(own, periodograms.mean_frequency(&[lead], flutter_hz));
        };
        let mut lead_measures: Vec<Measures> =
            (0..atrial.rows()).map(|lead| leads.amplitudes(lead)).collect();
        complete(best_lead, &mut lead_measures[best_lead]);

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
            spectrum: self.spectrum(atrial.row(best_lead), &prepared.unknown(best_lead)),
            measures,
            lead_measures,
            trend,
            frequency_track: Vec::new(),
            source_topographies: sources
                .map_or_else(Matrix::default, |sources| unit_rows(sources.topographies)),
        };
        frequencies::add(subject, self, &periodograms, flutter_hz, &mut measured)?;
        if wants_every_lead(&measured)? {
            let all = measured.lead_measures.iter_mut().enumerate();
            all.filter(|&(lead, _)| lead != best_lead).for_each(|(lead, own)| complete(lead, own));
        }
        Ok(measured)
    }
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
