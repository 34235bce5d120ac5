//! The fields of format 1. None is ever renamed or removed, and a new one gets `#[serde(default)]`.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use serde_bytes::ByteBuf;

/// Little-endian doubles, in pieces because MessagePack's byte strings end at 4 GiB.
pub(super) type Doubles = Vec<ByteBuf>;
pub(super) type Measures = BTreeMap<String, Option<f64>>;

#[derive(Deserialize, Serialize)]
pub(super) struct Document {
    pub(super) afx_version: String,
    pub(super) input: Input,
    pub(super) options: Options,
    pub(super) result: Outcome,
}

#[derive(Deserialize, Serialize)]
pub(super) struct Input {
    pub(super) fs_hz: f64,
    pub(super) leads: Vec<String>,
    pub(super) notes: Vec<String>,
    /// One list for each note.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(super) note_remedies: Vec<Vec<Remedy>>,
    pub(super) samples_mv: Matrix,
}

#[derive(Deserialize, Serialize)]
pub(super) struct Options {
    pub(super) method: String,
    pub(super) mains: String,
    pub(super) beats: Option<Vec<usize>>,
    /// Defaults too, since a later release may have others.
    pub(super) values: BTreeMap<String, String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) measure_lead: Option<String>,
}

#[derive(Deserialize, Serialize)]
pub(super) struct Outcome {
    pub(super) atrial_mv: Matrix,
    pub(super) best_lead: usize,
    pub(super) spatial_filter: Option<Vec<f64>>,
    pub(super) topography: Option<Vec<f64>>,
    pub(super) source_topographies: Matrix,
    pub(super) beats: Vec<Beat>,
    pub(super) tq_intervals: Vec<Interval>,
    pub(super) mains_hz: Option<f64>,
    pub(super) spectrum: Spectrum,
    pub(super) measures: Measures,
    pub(super) lead_measures: Vec<Measures>,
    pub(super) trend: Vec<TrendPoint>,
    pub(super) verdict: String,
    pub(super) reasons: Vec<Notice>,
    pub(super) warnings: Vec<Notice>,
    pub(super) converged: bool,
    pub(super) iterations: usize,
    #[serde(default)]
    pub(super) windows: Vec<Window>,
    /// The time in seconds, the frequency in Hz (NaN for none) and the quality of each point.
    #[serde(default)]
    pub(super) frequency_track: Doubles,
    #[serde(default)]
    pub(super) start_clock_s: Option<f64>,
    #[serde(default)]
    pub(super) atria: Option<Atria>,
    #[serde(default)]
    pub(super) episodes: Vec<Episode>,
    #[serde(default)]
    pub(super) flutter_wave_mv: Matrix,
}

#[derive(Deserialize, Serialize)]
pub(super) struct Atria {
    pub(super) rhythm: String,
    pub(super) af_probability: Option<f64>,
    pub(super) af_burden: Option<f64>,
}

#[derive(Deserialize, Serialize)]
pub(super) struct Episode {
    pub(super) start_s: f64,
    pub(super) end_s: f64,
    pub(super) rhythm: String,
    pub(super) frequency_hz: Option<f64>,
    pub(super) heart_rate_per_min: Option<f64>,
}

#[derive(Deserialize, Serialize)]
pub(super) struct Window {
    pub(super) samples: Interval,
    pub(super) verdict: String,
    pub(super) reasons: Vec<Notice>,
    pub(super) lead: Option<usize>,
    pub(super) measures: Measures,
    #[serde(default)]
    pub(super) atria: Option<Atria>,
}

/// Row after row.
#[derive(Default, Deserialize, Serialize)]
pub(super) struct Matrix {
    pub(super) rows: usize,
    pub(super) cols: usize,
    pub(super) values: Doubles,
}

#[derive(Deserialize, Serialize)]
pub(super) struct Beat {
    pub(super) sample: usize,
    pub(super) qrs_onset: usize,
    pub(super) t_end: usize,
    pub(super) class: usize,
}

#[derive(Deserialize, Serialize)]
pub(super) struct Interval {
    pub(super) start: usize,
    pub(super) end: usize,
}

#[derive(Deserialize, Serialize)]
pub(super) struct Spectrum {
    pub(super) resolution_hz: f64,
    pub(super) density: Doubles,
}

#[derive(Deserialize, Serialize)]
pub(super) struct TrendPoint {
    pub(super) time_s: f64,
    pub(super) frequency_hz: Option<f64>,
}

#[derive(Deserialize, Serialize)]
pub(super) struct Notice {
    pub(super) code: String,
    pub(super) message: String,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(super) remedies: Vec<Remedy>,
}

/// The bytes of a text that name a setting. The text itself spells it as the command line does.
#[derive(Deserialize, Serialize)]
pub(super) struct Remedy {
    pub(super) setting: String,
    pub(super) bytes: Interval,
}
