//! Several methods on one input, side by side.

use af_extract::{Extraction, Measure, Method, Notice, Verdict};

/// The heading, measure and decimals of each column of figures.
const FIGURES: [(&str, Measure, usize); 5] = [
    ("Frequency (Hz)", Measure::DOMINANT_FREQUENCY, 2),
    ("Height (µV)", Measure::AMPLITUDE_PEAK_TO_PEAK, 0),
    ("Concentration", Measure::SPECTRAL_CONCENTRATION, 2),
    ("Kurtosis", Measure::KURTOSIS, 1),
    ("QRS residue", Measure::VENTRICULAR_RESIDUE, 2),
];

/// What each of several methods made of one input.
#[derive(Clone, Debug, Default)]
pub struct Comparison {
    outcomes: Vec<(&'static Method, Result<Extraction, String>)>,
}

impl Comparison {
    /// Adds the result of a method.
    pub fn add(&mut self, result: Extraction) {
        self.outcomes.push((result.options.method(), Ok(result)));
    }

    /// Adds a method that failed, with the cause in words.
    pub fn add_failure(&mut self, method: &'static Method, cause: impl Into<String>) {
        self.outcomes.push((method, Err(cause.into())));
    }

    /// Each method with its result or the cause of its failure, in the order of adding.
    pub fn outcomes(&self) -> impl Iterator<Item = (&'static Method, Result<&Extraction, &str>)> {
        self.outcomes.iter().map(|(method, it)| (*method, it.as_ref().map_err(String::as_str)))
    }

    /// The results alone.
    pub fn results(&self) -> impl Iterator<Item = &Extraction> {
        self.outcomes().filter_map(|(_, outcome)| outcome.ok())
    }

    /// Once what all methods say, then what only some do, under their names.
    pub fn warnings(&self) -> Vec<String> {
        let shared =
            |warning: &&Notice| self.results().all(|result| result.warnings.contains(warning));
        let common = self.results().take(1).flat_map(|result| &result.warnings).filter(shared);
        let own = self.results().flat_map(|result| {
            let own = result.warnings.iter().filter(|warning| !shared(warning));
            own.map(|warning| format!("{}: {warning}", result.options.method().name()))
        });
        common.map(Notice::to_string).chain(own).collect()
    }

    /// The headings, and then a row of text for each method. Under the verdict `unusable` it gives
    /// the first reason in place of figures, and for a failure its cause.
    pub fn table(&self) -> Vec<Vec<String>> {
        let headings = ["Method", "Verdict", "Lead"].into_iter().chain(FIGURES.map(|it| it.0));
        let row = |(method, result): (&Method, Result<&Extraction, &str>)| {
            let mut row = vec![method.name().to_owned()];
            match result {
                Err(error) => row.push(format!("failed: {error}")),
                Ok(result) if result.verdict == Verdict::Unusable => {
                    row.push(result.verdict.to_string());
                    row.extend(result.reasons.first().map(Notice::to_string));
                }
                Ok(result) => {
                    row.extend([
                        result.verdict.to_string(),
                        result.leads[result.best_lead].clone(),
                    ]);
                    row.extend(FIGURES.map(|(_, measure, decimals)| {
                        let value = result.measures.get(measure);
                        value.map_or("-".to_owned(), |value| format!("{value:.decimals$}"))
                    }));
                }
            }
            row
        };
        [headings.map(str::to_owned).collect()]
            .into_iter()
            .chain(self.outcomes().map(row))
            .collect()
    }
}
