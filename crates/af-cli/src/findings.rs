//! A result in words, for the terminal.

use af_extract::Extraction;
use af_files::Input;
use af_report::{key_figures, meaning, rhythm_in_words};

use crate::console::columns;

/// The rhythm, the verdict with its reasons, the key figures, and what they were taken from.
pub(crate) fn text(result: &Extraction, input: &Input) -> String {
    let (rhythm, detail) = rhythm_in_words(result);
    let mut text = format!("Rhythm: {rhythm}. {detail}\n");
    text += &format!("Verdict: {}. {}\n", result.verdict, meaning(result));
    text.extend(result.reasons.iter().map(|reason| format!("  - {reason}\n")));
    let figures = key_figures(result).into_iter();
    let figures = columns(figures.map(|it| vec![it.label.to_owned(), it.value, it.note]));
    if !figures.is_empty() {
        text += &format!("\n{figures}");
    }
    let method = result.options.method().name();
    text + &format!("\n{}: {}; method {method}\n", input.path().display(), input.shape())
}
