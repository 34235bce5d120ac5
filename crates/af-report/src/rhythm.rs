//! The rhythm in words, and the table of episodes.

use af_extract::{Episode, Extraction, Measure, Rhythm};
use af_files::words::{count, duration};

use crate::findings::{Finding, percent};
use crate::labels::clock;

/// The leads in which the direction of flutter is read.
const FLUTTER_LEADS: [&str; 4] = ["II", "III", "aVF", "V1"];
/// A page lists so many episodes at most: the longest.
const MOST_LISTED: usize = 20;

/// The name of the rhythm, and a sentence on how certain it is.
pub fn rhythm_in_words(result: &Extraction) -> (&'static str, String) {
    let name = match result.rhythm {
        Rhythm::Fibrillation => "atrial fibrillation",
        Rhythm::Flutter => "atrial flutter",
        Rhythm::Other => "no fibrillation or flutter",
        _ => "unknown",
    };
    let detail = match (result.af_probability, result.af_burden) {
        (_, Some(burden)) if result.rhythm.is_af() && !result.windows.is_empty() => {
            format!("In {} of the time", percent(burden))
        }
        // The model is not so well calibrated as to be certain.
        (Some(0.99..), _) => "Probability of AF over 0.99".to_owned(),
        (Some(..0.01), _) => "Probability of AF under 0.01".to_owned(),
        (Some(probability), _) => format!("Probability of AF {probability:.2}"),
        _ => return (name, "Too noisy or too short to say, or not assessed.".to_owned()),
    };
    (name, format!("{detail}; for research, not a diagnosis."))
}

pub(crate) fn longest(result: &Extraction) -> Option<&Episode> {
    let episodes = result.episodes.iter().filter(|_| !result.windows.is_empty());
    episodes.max_by(|a, b| a.duration_s().total_cmp(&b.duration_s()))
}

/// Of a long recording.
pub(crate) fn burden(result: &Extraction) -> Option<Finding> {
    let burden = result.af_burden.filter(|_| !result.windows.is_empty())?;
    let unknown = result.windows.iter().filter(|window| window.af_burden.is_none());
    let unknown_s = unknown.fold(0.0, |sum, window| sum + window.end_s - window.start_s);
    let mut note = count(result.episodes.len(), "episode");
    note.extend(
        longest(result).map(|it| format!(", longest {}", duration(it.duration_s().round()))),
    );
    note.extend((unknown_s > 0.0).then(|| format!("; {} unknown", duration(unknown_s.round()))));
    Some(Finding { label: "AF burden", value: percent(burden), note })
}

/// The usual leads for flutter that the result has, or else its first ones.
pub(crate) fn flutter_leads(result: &Extraction) -> Vec<usize> {
    let named = |name: &&str| result.leads.iter().position(|lead| lead == name);
    let mut leads: Vec<usize> = FLUTTER_LEADS.iter().filter_map(named).collect();
    if leads.is_empty() {
        leads.extend((0..result.leads.len()).take(FLUTTER_LEADS.len()));
    }
    leads.retain(|&lead| result.flutter_polarity(lead).is_some());
    leads
}

pub(crate) fn conduction(result: &Extraction) -> Option<Finding> {
    let ratio = result.measures.get(Measure::CONDUCTION_RATIO)?;
    let value = format!("{}:1", (10.0 * ratio).round() / 10.0);
    Some(Finding { label: "Conduction", value, note: "flutter waves per beat".to_owned() })
}

/// The rows of a long recording's table of episodes, by the file's own clock.
pub(crate) fn episode_rows(result: &Extraction, from_s: f64) -> Vec<[String; 6]> {
    let mut listed: Vec<_> =
        result.episodes.iter().filter(|_| !result.windows.is_empty()).collect();
    listed.sort_by(|a, b| b.duration_s().total_cmp(&a.duration_s()));
    listed.truncate(MOST_LISTED);
    listed.sort_by(|a, b| a.start_s.total_cmp(&b.start_s));
    let rate =
        |per_min: Option<f64>| per_min.map_or_else(String::new, |it| format!("{it:.0} /min"));
    let row = |it: &Episode| {
        [
            clock(from_s + it.start_s),
            clock(from_s + it.end_s),
            duration(it.duration_s().round()),
            it.rhythm.to_string(),
            rate(it.frequency_hz.map(|hz| 60.0 * hz)),
            rate(it.heart_rate_per_min),
        ]
    };
    listed.into_iter().map(row).collect()
}
