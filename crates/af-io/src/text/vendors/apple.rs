//! The Apple Watch, as the Health app exports it. Its words and numbers are in the phone's
//! language, so it is known by its shape: a rate near 512 Hz, the lead, µV, and one column.
//! The lines above the rate name the patient.

use af_record::{Unit, standard_lead};

use super::{Export, bare, lacks, signal};
use crate::Result;
use crate::measure::{Measure, voltage};
use crate::rate::Claim;
use crate::source::{Quantity, Scale};

const FORMAT: &str = "Apple Watch";
/// The watch states the rate that it measured, which lies within a few hertz of 512.
const RATES_HZ: std::ops::Range<f64> = 490.0..535.0;

pub(super) fn is_export(head: &[String]) -> bool {
    describe(head).is_ok()
}

fn value(line: &str) -> Option<&str> {
    Some(bare(bare(line).split_once([',', ';', '\t'])?.1))
}

/// As in `Lead I`, `Dérivation DI`, `リードI` or `I. elvezetés`.
fn lead(value: &str) -> Option<&'static str> {
    let is_mark = |c: char| c.is_whitespace() || c.is_ascii_punctuation() || c >= '\u{2e80}';
    let named = |word| {
        if matches!(word, "1" | "Ⅰ" | "І" | "Ι") { Some("I") } else { standard_lead(word) }
    };
    value.split(is_mark).find_map(named)
}

pub(super) fn describe(lines: &[String]) -> Result<Export> {
    let filled: Vec<(usize, &String)> = lines
        .iter()
        .enumerate()
        .take(super::SIGNATURE_LINES)
        .filter(|(_, line)| !bare(line).is_empty())
        .collect();
    let export =
        filled.array_windows().find_map(|[(_, rate), (_, name), (index, unit), (_, row)]| {
            let unit = voltage(value(unit)?).filter(|&unit| unit == Unit::Microvolt)?;
            // Some languages put the unit before the number.
            let rate =
                Measure::leading(value(rate)?.trim_start_matches(|c: char| !c.is_ascii_digit()))?;
            let rate = rate.value(b"").filter(|rate| RATES_HZ.contains(rate))?;
            let name = lead(value(name)?).filter(|_| !row.contains(char::is_alphabetic))?;
            Some(Export {
                format: FORMAT,
                first_line: index + 1,
                columns: vec![signal(name, Quantity::Voltage(unit), Scale::NONE)],
                rate: Some(Claim::new(rate, "the header")),
                ..Export::default()
            })
        });
    export.ok_or_else(|| lacks(FORMAT, "rate, lead and unit"))
}
