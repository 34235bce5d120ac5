//! A result in words, for the terminal and the report alike.

use af_extract::{Extraction, Measure, Verdict};
use af_files::words::count;
use serde::Serialize;

use crate::rhythm;

/// One key figure.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Finding {
    /// What it is, such as `Atrial rate`.
    pub label: &'static str,
    /// The figure with its unit.
    pub value: String,
    /// How to read it.
    pub note: String,
}

/// What the verdict means for the reader.
pub fn meaning(result: &Extraction) -> &'static str {
    match result.verdict {
        Verdict::Good if !result.windows.is_empty() => {
            "The figures are medians over the parts of the episodes that have clear f-waves."
        }
        Verdict::Good => "The f-waves are distinct from noise and from ventricular activity.",
        Verdict::Doubtful => "There may be f-waves. Look at the signal before you use a figure.",
        _ => "No f-waves could be measured, so no atrial figures are given.",
    }
}

/// The key figures. If the verdict is `unusable`, the atrial ones are left out.
pub fn key_figures(result: &Extraction) -> Vec<Finding> {
    let usable = result.verdict != Verdict::Unusable;
    let atrial = |measure| result.measures.get(measure).filter(|_| usable);
    let lead = &result.leads[result.best_lead];
    let figures = [
        rhythm::burden(result),
        time_with_f_waves(result),
        atrial_rate(result).filter(|_| usable),
        rhythm::conduction(result).filter(|_| usable),
        atrial(Measure::AMPLITUDE_PEAK_TO_PEAK).map(|height| Finding {
            label: "f-wave height",
            value: format!("{height:.0} µV"),
            note: format!("peak to peak, in {lead}"),
        }),
        atrial(Measure::ORGANISATION_INDEX).map(|index| Finding {
            label: "Organisation",
            value: format!("{index:.2}"),
            note: "0 is chaotic, 1 is periodic".to_owned(),
        }),
        atrial(Measure::SPECTRAL_CONCENTRATION).map(|share| Finding {
            label: "Spectral concentration",
            value: format!("{share:.2}"),
            note: "power near the spectral peak".to_owned(),
        }),
        result.measures.get(Measure::HEART_RATE).map(|rate| Finding {
            label: "Ventricular rate",
            value: format!("{rate:.0} /min"),
            note: match result.windows.is_empty() {
                true => count(result.beats.len(), "beat"),
                false => format!("{} in all", count(result.beats.len(), "beat")),
            },
        }),
    ];
    figures.into_iter().flatten().collect()
}

/// The mean frequency with its error. A result from before those were measured has its peak.
fn atrial_rate(result: &Extraction) -> Option<Finding> {
    let get = |measure| result.measures.get(measure);
    let hz = get(Measure::MEAN_FREQUENCY).or(get(Measure::DOMINANT_FREQUENCY))?;
    let error = |factor: f64, digits: i32| {
        let rounded_up = |it: f64| (factor * it * 10_f64.powi(digits)).ceil() / 10_f64.powi(digits);
        let text = |it| format!(" ± {:.*}", digits as usize, rounded_up(it));
        get(Measure::MEAN_FREQUENCY_ERROR).map_or(String::new(), text)
    };
    Some(Finding {
        label: "Atrial rate",
        value: format!("{:.0}{} /min", 60.0 * hz, error(60.0, 0)),
        note: format!("{hz:.2}{} Hz, cycle {:.0} ms", error(1.0, 2), 1e3 / hz),
    })
}

/// Never rounds a short episode to 0 %, or a short break in one to 100 %.
pub(crate) fn percent(share: f64) -> String {
    match 100.0 * share {
        share if share > 0.0 && share < 1.0 => "<1 %".to_owned(),
        share if share > 99.0 && share < 100.0 - 1e-6 => ">99 %".to_owned(),
        share => format!("{share:.0} %"),
    }
}

fn time_with_f_waves(result: &Extraction) -> Option<Finding> {
    let whole = result.windows.last()?.end_s;
    let seconds = |verdict| {
        let windows = result.windows.iter().filter(|window| window.verdict == verdict);
        windows.fold(0.0, |sum, window| sum + window.end_s - window.start_s)
    };
    let percent = |verdict| percent(seconds(verdict) / whole);
    Some(Finding {
        label: "Clear f-waves",
        value: percent(Verdict::Good),
        note: format!("of the time; doubtful {}", percent(Verdict::Doubtful)),
    })
}
