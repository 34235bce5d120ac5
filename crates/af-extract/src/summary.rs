//! The fields of `afx extract --json`.

use std::collections::BTreeMap;

use serde::Serialize;

use crate::stream::Row;
use crate::{Extraction, Measures, Notice};

/// An [`Extraction`] without its signals, to serialise. Its field names stay in every release.
#[derive(Clone, Debug, Serialize)]
pub struct Summary<'a> {
    method: &'static str,
    fs_hz: f64,
    duration_s: f64,
    leads: &'a [String],
    best_lead: &'a str,
    verdict: &'static str,
    reasons: Vec<&'a str>,
    reason_codes: Vec<&'a str>,
    warnings: Vec<&'a str>,
    warning_codes: Vec<&'a str>,
    #[serde(flatten)]
    measures: &'a Measures,
    per_lead: Vec<Lead<'a>>,
    trend: Vec<Moment>,
    windows: Vec<Row<'a>>,
    beats: Vec<usize>,
    qrs_onsets: Vec<usize>,
    t_ends: Vec<usize>,
    beat_classes: Vec<usize>,
    spatial_filter: Option<&'a [f64]>,
    topography: Option<&'a [f64]>,
    source_topographies: Vec<&'a [f64]>,
    mains_hz: Option<f64>,
    converged: bool,
    iterations: usize,
    options: BTreeMap<&'static str, String>,
}

#[derive(Clone, Debug, Serialize)]
struct Lead<'a> {
    lead: &'a str,
    #[serde(flatten)]
    measures: &'a Measures,
}

#[derive(Clone, Debug, Serialize)]
struct Moment {
    time_s: f64,
    dominant_frequency_hz: Option<f64>,
}

fn messages(notices: &[Notice]) -> Vec<&str> {
    notices.iter().map(|notice| notice.message.as_str()).collect()
}

fn codes(notices: &[Notice]) -> Vec<&str> {
    notices.iter().map(|notice| notice.code.as_str()).collect()
}

impl Extraction {
    /// Everything but the signals and the spectrum, for JSON and the like.
    pub fn summary(&self) -> Summary<'_> {
        let options = self.options.values().map(|(name, value)| (name, value.to_owned()));
        let per_lead = self.leads.iter().zip(&self.lead_measures);
        let trend = self.trend.iter();
        Summary {
            method: self.options.method().name(),
            fs_hz: self.fs_hz,
            duration_s: self.sample_count as f64 / self.fs_hz,
            leads: &self.leads,
            best_lead: &self.leads[self.best_lead],
            verdict: self.verdict.name(),
            reasons: messages(&self.reasons),
            reason_codes: codes(&self.reasons),
            warnings: messages(&self.warnings),
            warning_codes: codes(&self.warnings),
            measures: &self.measures,
            per_lead: per_lead.map(|(lead, measures)| Lead { lead, measures }).collect(),
            trend: trend
                .map(|p| Moment { time_s: p.time_s, dominant_frequency_hz: p.frequency_hz })
                .collect(),
            windows: self.windows.iter().map(|window| window.row(&self.leads)).collect(),
            beats: self.beats.iter().map(|beat| beat.sample).collect(),
            qrs_onsets: self.beats.iter().map(|beat| beat.qrs_onset).collect(),
            t_ends: self.beats.iter().map(|beat| beat.t_end).collect(),
            beat_classes: self.beats.iter().map(|beat| beat.class).collect(),
            spatial_filter: self.spatial_filter.as_deref(),
            topography: self.topography.as_deref(),
            source_topographies: self.source_topographies.iter_rows().collect(),
            mains_hz: self.mains_hz,
            converged: self.convergence.converged,
            iterations: self.convergence.iterations,
            options: options.chain([("mains", self.options.mains().to_string())]).collect(),
        }
    }
}
