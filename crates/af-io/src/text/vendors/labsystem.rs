//! Boston Scientific's (Bard's) LabSystem Pro: a `[Header]` with some lines for each channel, then
//! `[Data]` in 16-bit counts whose full scale is the channel's range.

use super::{Export, bare, lacks, signal, value_of};
use crate::measure::{Measure, hertz};
use crate::rate::Claim;
use crate::source::{Company, Quantity, Scale};
use crate::{Error, Result};

const FORMAT: &str = "LabSystem Pro";
const FULL_SCALE_COUNTS: f64 = 32_768.0;

pub(super) fn is_export(head: &[String]) -> bool {
    head.iter().any(|line| bare(line) == "[Header]")
        && head.iter().any(|line| value_of(bare(line), "Channels exported").is_some())
}

fn field<'a>(lines: &'a [String], key: &str) -> Option<&'a str> {
    lines.iter().find_map(|line| value_of(bare(line), key))
}

fn rate(lines: &[String]) -> Option<f64> {
    let measure = Measure::leading(field(lines, "Sample rate")?)?;
    measure.rate(hertz(measure.unit()).unwrap_or(1.0))
}

pub(super) fn describe(lines: &[String]) -> Result<Export> {
    let end = lines.iter().position(|line| bare(line) == "[Data]");
    let header = &lines[..end.ok_or_else(|| lacks(FORMAT, "line [Data]"))?];
    let fs = rate(header).ok_or_else(|| lacks(FORMAT, "sample rate"))?;
    let mut columns = Vec::new();
    for channel in header.split(|line| value_of(bare(line), "Channel #").is_some()).skip(1) {
        let range = field(channel, "Range").and_then(Measure::leading);
        let range = range.and_then(|range| Some((range.value(b"")?, range.rest)));
        let (range, unit) = range.ok_or_else(|| lacks(FORMAT, "range for a channel"))?;
        if rate(channel).is_some_and(|own| own != fs) {
            return Err(Error::unsupported(
                "the channels of this LabSystem Pro export differ in rate",
            ));
        }
        let scale = Scale::new(range / FULL_SCALE_COUNTS, 0.0);
        columns.push(signal(
            field(channel, "Label").unwrap_or_default(),
            Quantity::of(unit),
            scale,
        ));
    }
    let count = |key| field(header, key).and_then(|count| count.parse::<usize>().ok());
    if count("Channels exported") != Some(columns.len()) {
        return Err(lacks(FORMAT, "number of channels"));
    }
    Ok(Export {
        format: FORMAT,
        first_line: header.len() + 1,
        columns,
        rate: Some(Claim::new(fs, "the header")),
        rows: count("Samples per channel"),
        company: Company::Catheters,
        unit_origin: Some("each channel's range"),
        ..Export::default()
    })
}
