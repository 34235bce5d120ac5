//! What PhysioNet's tools write: `rdsamp`'s text with the interval in its row of units, and the
//! `.info` beside a MAT file of counts.

use super::super::heading::unbracket;
use super::{Export, Role, cells, lacks, other, separator_of, signal};
use crate::Result;
use crate::measure::{Measure, seconds};
use crate::rate::Claim;
use crate::source::{Quantity, Scale};

const FORMAT: &str = "PhysioNet text";

/// Its other layouts are plain tables with a column of time.
pub(super) fn is_export(head: &[String]) -> bool {
    head.first().is_some_and(|line| cells(line)[0].eq_ignore_ascii_case("sample interval"))
}

pub(super) fn describe(lines: &[String]) -> Result<Export> {
    let [heading, units, ..] = lines else { return Err(lacks(FORMAT, "row of units")) };
    let (names, units) = (cells(heading), cells(units));
    let interval = Measure::leading(unbracket(&units[0]));
    let rate = interval.and_then(|it| it.rate_of_interval(seconds(it.unit())?));
    let rate = rate.ok_or_else(|| lacks(FORMAT, "interval"))?;
    let named = names.iter().zip(&units).skip(1).filter(|(name, _)| !name.is_empty());
    let signals =
        named.map(|(name, unit)| signal(name, Quantity::of(unbracket(unit)), Scale::NONE));
    Ok(Export {
        format: FORMAT,
        first_line: 2,
        columns: [other(Role::Sequence(f64::INFINITY))].into_iter().chain(signals).collect(),
        separator: Some(separator_of(heading)),
        rate: Some(Claim::new(rate, "the header's interval")),
        ..Export::default()
    })
}

/// What an `.info` file says.
#[cfg(feature = "mat")]
pub(crate) struct Info {
    pub fs: Option<f64>,
    pub signals: Vec<(String, Quantity, Scale)>,
}

/// `None` if the text is no `.info` file of PhysioNet's.
#[cfg(feature = "mat")]
pub(crate) fn read_info(text: &str) -> Result<Option<Info>> {
    const MISSING: f64 = -32_768.0;
    let mut rows = text.lines().map(|line| line.split_whitespace().collect::<Vec<_>>());
    if !rows.any(|row| row == ["Row", "Signal", "Gain", "Base", "Units"]) {
        return Ok(None);
    }
    let signal = |row: Vec<&str>| {
        // A name may have blanks.
        let [_, name @ .., gain, base, unit] = &row[..] else { return None };
        let gain = gain.parse().ok().filter(|gain: &f64| gain.is_normal())?;
        let scale = Scale { missing: Some(MISSING), ..Scale::new(1.0 / gain, base.parse().ok()?) };
        Some((name.join(" "), Quantity::of(unit), scale))
    };
    let listed = rows.take_while(|row| row.first().is_some_and(|n| n.parse::<u32>().is_ok()));
    let signals = listed.map(signal).collect::<Option<_>>();
    let rate = text.split_once("Sampling frequency:").and_then(|(_, rate)| Measure::leading(rate));
    let signals = signals.ok_or_else(|| lacks(".info", "gain and base"))?;
    Ok(Some(Info { fs: rate.and_then(|rate| rate.value(b"")), signals }))
}
