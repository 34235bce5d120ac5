//! From the internal types to the wire's.

use af_linalg::View;
use af_record::{Host, Message, Recording, Setting};
use serde_bytes::ByteBuf;

use super::wire;
use crate::{
    Beat, Episode, Extraction, Measures, Notice, Options, Rhythm, TrackPoint, TrendPoint, Window,
};

const PIECE_VALUES: usize = 1 << 24;
/// Whichever host saves it, a file reads the same in a release that knows no remedies.
const WORDING: Host = Host::CommandLine;

pub(super) fn document(version: &str, input: &Recording, result: &Extraction) -> wire::Document {
    wire::Document {
        afx_version: version.to_owned(),
        input: wire::Input {
            fs_hz: input.fs(),
            leads: input.leads().to_vec(),
            notes: input.messages().iter().map(|note| note.worded(WORDING)).collect(),
            note_remedies: input.messages().iter().map(remedies).collect(),
            samples_mv: matrix(input.samples()),
        },
        options: options(&result.options),
        result: outcome(result),
    }
}

fn options(options: &Options) -> wire::Options {
    wire::Options {
        method: options.method().name().to_owned(),
        mains: options.mains().to_string(),
        beats: options.beats().map(<[usize]>::to_vec),
        measure_lead: options.measure_lead().map(str::to_owned),
        values: options.values().map(|(name, value)| (name.into(), value.into())).collect(),
    }
}

fn outcome(result: &Extraction) -> wire::Outcome {
    let beat =
        |&Beat { sample, qrs_onset, t_end, class }| wire::Beat { sample, qrs_onset, t_end, class };
    let point = |&TrendPoint { time_s, frequency_hz }| wire::TrendPoint { time_s, frequency_hz };
    let numbers = |it: &TrackPoint| [it.time_s, it.frequency_hz.unwrap_or(f64::NAN), it.quality];
    let track: Vec<f64> = result.frequency_track.iter().flat_map(numbers).collect();
    wire::Outcome {
        atrial_mv: matrix(result.atrial.view()),
        best_lead: result.best_lead,
        spatial_filter: result.spatial_filter.clone(),
        topography: result.topography.clone(),
        source_topographies: matrix(result.source_topographies.view()),
        beats: result.beats.iter().map(beat).collect(),
        tq_intervals: (result.tq_intervals.iter())
            .map(|range| wire::Interval { start: range.start, end: range.end })
            .collect(),
        mains_hz: result.mains_hz,
        spectrum: wire::Spectrum {
            resolution_hz: result.spectrum.resolution(),
            density: pieces(result.spectrum.density()).collect(),
        },
        measures: measures(&result.measures),
        lead_measures: result.lead_measures.iter().map(measures).collect(),
        trend: result.trend.iter().map(point).collect(),
        verdict: result.verdict.name().to_owned(),
        reasons: result.reasons.iter().map(notice).collect(),
        warnings: result.warnings.iter().map(notice).collect(),
        converged: result.convergence.converged,
        iterations: result.convergence.iterations,
        frequency_track: pieces(&track).collect(),
        start_clock_s: result.start_clock_s,
        windows: result.windows.iter().map(window).collect(),
        atria: atria(result.rhythm, result.af_probability, result.af_burden),
        episodes: result.episodes.iter().map(episode).collect(),
        flutter_wave_mv: matrix(result.flutter_wave.view()),
    }
}

fn atria(
    rhythm: Rhythm,
    af_probability: Option<f64>,
    af_burden: Option<f64>,
) -> Option<wire::Atria> {
    Some(wire::Atria { rhythm: rhythm.name().to_owned(), af_probability, af_burden })
}

fn episode(episode: &Episode) -> wire::Episode {
    let Episode { start_s, end_s, rhythm, frequency_hz, heart_rate_per_min, .. } = *episode;
    let rhythm = rhythm.name().to_owned();
    wire::Episode { start_s, end_s, rhythm, frequency_hz, heart_rate_per_min }
}

fn window(window: &Window) -> wire::Window {
    wire::Window {
        samples: wire::Interval { start: window.samples.start, end: window.samples.end },
        verdict: window.verdict.name().to_owned(),
        reasons: window.reasons.iter().map(notice).collect(),
        lead: window.lead,
        measures: measures(&window.measures),
        atria: atria(window.rhythm, window.af_probability, window.af_burden),
    }
}

fn pieces(values: &[f64]) -> impl Iterator<Item = ByteBuf> {
    let bytes = |piece: &[f64]| piece.iter().flat_map(|value| value.to_le_bytes()).collect();
    values.chunks(PIECE_VALUES).map(bytes).map(|bytes: Vec<u8>| bytes.into())
}

fn matrix(view: View<'_>) -> wire::Matrix {
    let values = view.iter_rows().flat_map(pieces).collect();
    wire::Matrix { rows: view.rows(), cols: view.cols(), values }
}

fn measures(measures: &Measures) -> wire::Measures {
    measures.iter().map(|(measure, value)| (measure.name.to_owned(), value)).collect()
}

fn notice(notice: &Notice) -> wire::Notice {
    let remedies = remedies(&notice.unworded);
    let message =
        if remedies.is_empty() { notice.message.clone() } else { notice.unworded.worded(WORDING) };
    wire::Notice { code: notice.code.clone(), message, remedies }
}

fn remedies(message: &Message) -> Vec<wire::Remedy> {
    let mut end = 0;
    let remedy = |(text, setting): (&str, Option<Setting>)| {
        let (setting, start) = (setting?, end + text.len());
        end = start + setting.spelling(WORDING).len();
        Some(wire::Remedy {
            setting: setting.name().to_owned(),
            bytes: wire::Interval { start, end },
        })
    };
    message.parts().filter_map(remedy).collect()
}
