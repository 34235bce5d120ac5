//! From the evidence to the rhythm: six logistic regressions, whose weights are one table.

use std::str::FromStr;
use std::sync::LazyLock;

use crate::border::Cue;
use crate::{Evidence, Rhythm};

/// The columns of the table, each the log odds of the first thing against the second.
///
/// - `fibrillation`: fibrillation, and neither it nor flutter.
/// - `atria_alone`: the same without the intervals, for when a pacemaker or a block sets them.
/// - `flutter`: flutter with irregular beats, and neither it nor fibrillation.
/// - `fixed_ratio`: the same with regular beats, where the mean beat holds the flutter waves.
/// - `organised`: flutter, and fibrillation.
/// - `noise`: a strip too noisy to read, and any other.
const COLUMNS: [&str; 6] =
    ["fibrillation", "atria_alone", "flutter", "fixed_ratio", "organised", "noise"];
/// What `atria_alone` counts for, as regular beats are rare in fibrillation. The data has no labels
/// to fit it on, so it was chosen to find simulated paced fibrillation at little cost in false calls.
const ATRIA_ALONE_WEIGHT: f64 = 0.1;

/// The weights of the features.
#[derive(Clone, Debug, PartialEq)]
pub struct Model {
    rows: Vec<(String, [f64; COLUMNS.len()])>,
}

/// What a [`Model`] makes of a strip.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Assessment {
    /// The likeliest rhythm.
    pub rhythm: Rhythm,
    /// The probability of fibrillation or flutter; none if the rhythm is unknown.
    pub af_probability: Option<f64>,
    /// In flutter, the fundamental frequency of its waves.
    pub flutter_hz: Option<f64>,
    pub(crate) cues: Vec<Cue>,
}

/// A line that does not belong in a table of weights.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("a table of weights cannot hold the line '{0}'")]
pub struct TableError(String);

/// Reads a table in the form of this crate's `src/weights.txt`.
impl FromStr for Model {
    type Err = TableError;

    fn from_str(table: &str) -> Result<Self, TableError> {
        let mut lines =
            table.lines().filter(|line| !line.trim().is_empty() && !line.starts_with('#'));
        let heading = lines.next().unwrap_or_default();
        if !heading.split_whitespace().skip(1).eq(COLUMNS) {
            return Err(TableError(heading.to_owned()));
        }
        let weight = |cell: &str| match cell {
            "." => Some(0.0),
            _ => cell.parse().ok().filter(|weight: &f64| weight.is_finite()),
        };
        let row = |line: &str| {
            let mut cells = line.split_whitespace();
            let name = cells.next()?.to_owned();
            Some((name, cells.map(weight).collect::<Option<Vec<_>>>()?.try_into().ok()?))
        };
        let rows = lines.map(|line| row(line).ok_or_else(|| TableError(line.to_owned())));
        Ok(Self { rows: rows.collect::<Result<_, _>>()? })
    }
}

impl Model {
    /// The model that was fitted on public data.
    pub fn fitted() -> &'static Self {
        static FITTED: LazyLock<Model> =
            LazyLock::new(|| include_str!("weights.txt").parse().expect("a test reads the table"));
        &FITTED
    }

    /// The sum of each column; none if the evidence lacks a feature.
    fn log_odds(&self, evidence: &Evidence) -> Option<[f64; COLUMNS.len()]> {
        let mut sums = [0.0; COLUMNS.len()];
        for (name, weights) in &self.rows {
            let value = match name.as_str() {
                "constant" => 1.0,
                _ => evidence.features().iter().find(|(own, _)| own == name)?.1,
            };
            sums.iter_mut().zip(weights).for_each(|(sum, weight)| *sum += weight * value);
        }
        Some(sums)
    }

    /// The rhythm of a strip.
    pub fn assess(&self, evidence: &Evidence) -> Assessment {
        let Some([fibrillation, atria_alone, flutter, fixed_ratio, organised, noise]) =
            self.log_odds(evidence)
        else {
            return Assessment::default();
        };
        // The four are different ways to be AF, so their odds add.
        let odds = fibrillation.exp()
            + ATRIA_ALONE_WEIGHT * atria_alone.exp()
            + flutter.exp()
            + fixed_ratio.exp();
        let rhythm = match (odds > 1.0, organised > 0.0) {
            _ if noise > 0.0 => Rhythm::Unknown,
            (false, _) => Rhythm::Other,
            (true, false) => Rhythm::Fibrillation,
            (true, true) => Rhythm::Flutter,
        };
        Assessment {
            rhythm,
            af_probability: (rhythm != Rhythm::Unknown).then(|| 1.0 / (1.0 + 1.0 / odds)),
            flutter_hz: (rhythm == Rhythm::Flutter).then_some(evidence.flutter_hz),
            cues: evidence.cues.clone(),
        }
    }
}
