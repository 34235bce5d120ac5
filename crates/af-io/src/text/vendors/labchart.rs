//! ADInstruments' LabChart: blocks, each under lines such as `Interval=` and `ChannelTitle=`.
//! Date, time and comments are columns that the user may export or not.

use super::{
    Export, HEAD_LINES, Lines, Role, cells, first_lines, lacks, other, separator_of, signal,
};
use crate::measure::{Measure, seconds};
use crate::rate::Claim;
use crate::source::{Company, Found, Quantity, Scale};
use crate::{Error, ReadOptions, Result, limits};

const FORMAT: &str = "LabChart text";

fn starts_block(line: &[u8]) -> bool {
    line.strip_prefix(b"\"").unwrap_or(line).starts_with(b"Interval=")
}

pub(super) fn is_export(head: &[String]) -> bool {
    head.iter().any(|line| starts_block(line.as_bytes())) && field(head, "ChannelTitle=").is_some()
}

/// The cells after `key` in its line.
fn field(lines: &[String], key: &str) -> Option<Vec<String>> {
    let line = lines.iter().find(|line| line.trim_start_matches('"').starts_with(key))?;
    Some(cells(line).split_off(1))
}

/// Each block is a record: the recording stopped between them, and its settings may have changed.
pub(super) fn open(lines: &Lines, options: &ReadOptions) -> Result<Found> {
    let (mut scan, mut blocks) = (lines.clone(), Vec::new());
    for number in 0.. {
        let offset = scan.offset();
        let Some(line) = scan.next_line()? else { break };
        if starts_block(line) {
            blocks.push((offset, number));
            limits::check_records(blocks.len())?;
        }
    }
    let (lines, options, count) = (lines.clone(), options.clone(), blocks.len());
    if count == 0 {
        return Err(Error::no_signal("the file is empty: it has no samples"));
    }
    Ok(Found::many(count, format!("{count} blocks of a LabChart export"), move |index| {
        let (start, lines_before) = blocks[index];
        let block = lines.part(start..blocks.get(index + 1).map_or(u64::MAX, |next| next.0));
        describe(&first_lines(&block, HEAD_LINES)?)?.read(block, lines_before, &options)
    }))
}

fn describe(lines: &[String]) -> Result<Export> {
    let is_field = |line: &&String| {
        line.trim().is_empty() || cells(line).first().is_some_and(|key| key.ends_with('='))
    };
    let header = &lines[..lines.iter().take_while(is_field).count()];
    let rate = field(header, "Interval=").and_then(|cells| {
        let interval = Measure::leading(cells.first()?)?;
        interval.rate_of_interval(seconds(interval.unit())?)
    });
    let rate = rate.ok_or_else(|| lacks(FORMAT, "interval"))?;
    let mut titles = field(header, "ChannelTitle=").ok_or_else(|| lacks(FORMAT, "titles"))?;
    while titles.pop_if(|title| title.is_empty()).is_some() {}
    let [ranges, units] = ["Range=", "UnitName="].map(|key| field(header, key).unwrap_or_default());
    let column = |(index, title): (usize, &String)| {
        // A channel whose unit was not converted has `*`, and the unit of its range.
        let converted =
            units.get(index).map(|unit| &**unit).filter(|unit| !matches!(*unit, "*" | ""));
        let ranged = ranges.get(index).and_then(|range| Measure::leading(range));
        let unit = converted.or(ranged.map(|range| range.rest)).unwrap_or_default();
        signal(title, Quantity::of(unit), Scale::NONE)
    };
    let comments = other(Role::Ignored);
    Ok(Export {
        format: FORMAT,
        first_line: header.len(),
        columns: titles.iter().enumerate().map(column).chain([comments]).collect(),
        optional_times: 2,
        separator: header.first().map(|line| separator_of(line)),
        rate: Some(Claim::new(rate, "the header's interval")),
        company: Company::Polygraphic,
        ..Export::default()
    })
}
