//! The fields of an extraction. What `afx extract --json` also has is named as it is there.

use std::sync::Arc;

use af_extract::{
    Beat, Extraction, Measure, Measurement, Measures, Notice, Options, Saved, Window,
};
use af_record::Recording;

use crate::about::host;
use crate::fields::Fields;
use crate::result::{Source, afx_result};

/// The fields that an extraction shares with a measurement, which names them alike.
macro_rules! measured {
    ($fields:ident, $found:ident, $leads:expr) => {
        $fields.texts("leads", $leads);
        $fields.text("best_lead", &$leads[$found.best_lead]);
        $fields.position("best_lead_index", $found.best_lead);
        measures(&mut $fields, &$found.measures, &$found.lead_measures, $leads);
        $fields.numbers("trend.time_s", $found.trend.iter().map(|point| point.time_s));
        let frequencies = $found.trend.iter().map(|point| point.frequency_hz);
        $fields.numbers("trend.dominant_frequency_hz", frequencies);
        let (density, step) = ($found.spectrum.density(), $found.spectrum.resolution());
        $fields.numbers("spectrum.frequency_hz", (0..density.len()).map(|bin| bin as f64 * step));
        $fields.numbers("spectrum.density", density.iter().copied());
        $fields.matrix("source_topographies", $found.source_topographies.clone());
    };
}

impl afx_result {
    pub(crate) fn of_measurement(found: &Measurement, leads: &[String]) -> Self {
        let mut fields = Fields::default();
        measured!(fields, found, leads);
        fields.into()
    }

    pub(crate) fn of_run(extraction: Extraction, input: Arc<Recording>) -> Self {
        let fields = fields(&extraction, env!("CARGO_PKG_VERSION"));
        Self { fields, source: Source::Run(Box::new(extraction), input) }
    }

    pub(crate) fn of_figures(extraction: Extraction) -> Self {
        let fields = fields(&extraction, env!("CARGO_PKG_VERSION"));
        Self { fields, source: Source::Figures(Box::new(extraction)) }
    }

    pub(crate) fn of_saved(saved: Saved) -> Self {
        let fields = fields(&saved.extraction, &saved.version);
        Self { fields, source: Source::Saved(Box::new(saved)) }
    }
}

fn fields(result: &Extraction, version: &str) -> Fields {
    let mut fields = Fields::default();
    fields.text("method", result.options.method().name());
    fields.text("verdict", result.verdict.name());
    notices(&mut fields, "reason", &result.reasons);
    notices(&mut fields, "warning", &result.warnings);
    fields.lend_matrix("atrial", result.atrial.view());
    fields.lend_list("signal", result.signal());
    fields.number("fs_hz", result.fs_hz);
    fields.number("duration_s", result.sample_count as f64 / result.fs_hz);
    measured!(fields, result, &result.leads);
    beats(&mut fields, &result.beats);
    fields.intervals("tq", &result.tq_intervals);
    windows(&mut fields, &result.windows, &result.leads);
    fields.numbers("spatial_filter", result.spatial_filter.iter().flatten().copied());
    fields.numbers("topography", result.topography.iter().flatten().copied());
    fields.number("mains_hz", result.mains_hz);
    fields.flag("converged", result.convergence.converged);
    fields.number("iterations", result.convergence.iterations as f64);
    options(&mut fields, &result.options);
    fields.text("version", version);
    fields
}

fn notices(fields: &mut Fields, sort: &str, notices: &[Notice]) {
    fields
        .texts(&format!("{sort}s"), notices.iter().map(|notice| notice.unworded().worded(host())));
    fields.texts(&format!("{sort}_codes"), notices.iter().map(|notice| &notice.code));
}

fn measures(fields: &mut Fields, overall: &Measures, per_lead: &[Measures], leads: &[String]) {
    for &measure in Measure::ALL {
        fields.number(measure.name, overall.get(measure));
    }
    fields.texts("per_lead.lead", leads);
    for &measure in Measure::ALL.iter().filter(|measure| measure.per_lead) {
        let values = per_lead.iter().map(|lead| lead.get(measure));
        fields.numbers(&format!("per_lead.{}", measure.name), values);
    }
}

pub(crate) fn windows(fields: &mut Fields, windows: &[Window], leads: &[String]) {
    let windows = || windows.iter();
    let codes = |window: &Window| {
        window.reasons.iter().map(|reason| reason.code.as_str()).collect::<Vec<_>>().join(" ")
    };
    fields.numbers("windows.start_s", windows().map(|window| window.start_s));
    fields.numbers("windows.end_s", windows().map(|window| window.end_s));
    fields.texts("windows.verdict", windows().map(|window| window.verdict.name()));
    fields.texts("windows.reason_codes", windows().map(codes));
    fields.texts("windows.lead", windows().map(|window| window.lead.map_or("", |k| &leads[k])));
    for &measure in Measure::ALL {
        let values = windows().map(|window| window.measures.get(measure));
        fields.numbers(&format!("windows.{}", measure.name), values);
    }
}

pub(crate) fn beats(fields: &mut Fields, beats: &[Beat]) {
    let beats = || beats.iter();
    fields.positions("beats", beats().map(|beat| beat.sample));
    fields.positions("qrs_onsets", beats().map(|beat| beat.qrs_onset));
    fields.positions("t_ends", beats().map(|beat| beat.t_end));
    fields.numbers("beat_classes", beats().map(|beat| beat.class as f64));
}

fn options(fields: &mut Fields, options: &Options) {
    fields.text("options.mains", &options.mains().to_string());
    for (name, value) in options.values() {
        fields.text(&format!("options.{name}"), value);
    }
    if let Some(beats) = options.beats() {
        fields.positions("options.beats", beats.iter().copied());
    }
}
