//! The table of weights: which features each column uses, and what each column is fitted on.

use std::fmt;
use std::str::FromStr;

use af_rhythm::Rhythm::{self, Fibrillation, Flutter, Other, Unknown};

use crate::Result;
use crate::cases::{Case, Piece};
use crate::regression::{self, Example};

/// Flutter is rare among the labels, and so counts for this many times as much.
const FLUTTER_WEIGHT: f64 = 2.0;
/// The log odds of a column that must never speak.
const NEVER: f64 = -99.0;

#[derive(Clone)]
pub(crate) struct Table {
    comments: String,
    columns: Vec<String>,
    /// None where a column does not use the feature.
    rows: Vec<(String, Vec<Option<f64>>)>,
}

impl FromStr for Table {
    type Err = Box<dyn std::error::Error>;

    fn from_str(text: &str) -> Result<Self> {
        text.parse::<af_rhythm::Model>()?;
        let (comments, lines): (Vec<_>, Vec<_>) = text.lines().partition(|it| it.starts_with('#'));
        let mut lines = lines.into_iter().map(str::split_whitespace);
        let columns = lines.next().into_iter().flatten().skip(1).map(str::to_owned).collect();
        let rows = lines.filter_map(|mut cells| {
            Some((cells.next()?.to_owned(), cells.map(|cell| cell.parse().ok()).collect()))
        });
        Ok(Self { comments: comments.join("\n"), columns, rows: rows.collect() })
    }
}

impl fmt::Display for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}\n{:29}", self.comments, "feature")?;
        self.columns.iter().try_for_each(|name| write!(f, "{name:>13}"))?;
        for (name, weights) in &self.rows {
            write!(f, "\n{name:29}")?;
            let cell =
                |weight: &Option<f64>| weight.map_or(".".to_owned(), |it| format!("{it:.3}"));
            weights.iter().try_for_each(|weight| write!(f, "{:>13}", cell(weight)))?;
        }
        writeln!(f)
    }
}

/// Whether a strip of this rhythm is for or against a column; none if it has no say in it.
fn side(column: &str, truth: Rhythm, is_regular: bool) -> Option<bool> {
    match (column, truth) {
        ("noise", _) => Some(truth == Unknown),
        ("organised", Flutter) => Some(true),
        ("flutter", Flutter) if !is_regular => Some(true),
        ("fixed_ratio", Flutter) if is_regular => Some(true),
        // That leaves the paced simulations as a test of `atria_alone`.
        ("fibrillation" | "atria_alone", Fibrillation) if !is_regular => Some(true),
        ("organised", Fibrillation) => Some(false),
        ("fibrillation" | "atria_alone" | "flutter" | "fixed_ratio", Other | Unknown) => {
            Some(false)
        }
        _ => None,
    }
}

impl Table {
    /// The same model for a detector that sees nothing but the times of the beats.
    pub(crate) fn intervals_only(&self) -> Self {
        let mut table = self.clone();
        table.rows.retain(|(name, _)| name == "constant" || name.starts_with("rr_"));
        for (name, weights) in &mut table.rows {
            for (column, weight) in self.columns.iter().zip(weights) {
                *weight = match (column.as_str(), name.as_str()) {
                    ("atria_alone", "constant") => Some(NEVER),
                    ("atria_alone", _) => None,
                    _ => Some(0.0),
                };
            }
        }
        table
    }

    pub(crate) fn refitted(&self, cases: &[&Case]) -> Result<Self> {
        let mut table = self.clone();
        for (index, column) in self.columns.iter().enumerate() {
            let is_free = |weights: &[Option<f64>]| weights[index].is_some_and(|it| it != NEVER);
            let used: Vec<_> = table.rows.iter_mut().filter(|row| is_free(&row.1)).collect();
            if used.is_empty() {
                continue;
            }
            let example = |case: &Case, piece: &Piece| {
                let (truth, known) = (piece.truth?, piece.evidence.features());
                let value = |name: &str| match name {
                    "constant" => known.first().map(|_| 1.0),
                    _ => known.iter().find(|(own, _)| *own == name).map(|(_, value)| *value),
                };
                let rarity = if truth == Flutter { FLUTTER_WEIGHT } else { 1.0 };
                Some(Example {
                    features: used.iter().map(|row| value(&row.0)).collect::<Option<_>>()?,
                    is_positive: side(column, truth, value("rr_plainly_regular")? > 0.0)?,
                    weight: rarity * case.weight / case.pieces.len() as f64,
                })
            };
            let pieces =
                cases.iter().flat_map(|case| case.pieces.iter().map(move |it| (*case, it)));
            let examples: Vec<_> =
                pieces.filter_map(|(case, piece)| example(case, piece)).collect();
            let weights = regression::fit(&examples).map_err(|why| format!("{column}: {why}"))?;
            used.into_iter().zip(weights).for_each(|(row, weight)| row.1[index] = Some(weight));
        }
        Ok(table)
    }
}
