//! BIOPAC's AcqKnowledge: the interval, the number of channels, a line each for a channel's name
//! and unit, the columns' headings, and their lengths. The first line may name the patient.

use super::{Export, Role, bare, cells, lacks, other, separator_of, signal};
use crate::Result;
use crate::measure::{Measure, seconds};
use crate::rate::Claim;
use crate::source::{Company, Quantity, Scale};

const FORMAT: &str = "BIOPAC text";

fn rate(line: &str) -> Option<f64> {
    let interval = Measure::leading(bare(line))?;
    interval.rate_of_interval(seconds(interval.rest.strip_suffix("/sample")?)?)
}

/// The index of the line that counts the channels, and their number.
fn channel_count(lines: &[String]) -> Option<(usize, usize)> {
    lines.iter().enumerate().find_map(|(index, line)| {
        let (count, word) = bare(line).split_once(' ')?;
        Some((index, count.parse().ok().filter(|_| matches!(word, "channel" | "channels"))?))
    })
}

pub(super) fn is_export(head: &[String]) -> bool {
    channel_count(head).is_some_and(|(index, _)| head[..index].iter().any(|l| rate(l).is_some()))
}

pub(super) fn describe(lines: &[String]) -> Result<Export> {
    let (index, count) = channel_count(lines).ok_or_else(|| lacks(FORMAT, "number of channels"))?;
    let rate = lines.iter().find_map(|line| rate(line)).ok_or_else(|| lacks(FORMAT, "interval"))?;
    let mut first_line = count.saturating_mul(2).saturating_add(index + 1);
    let channels = lines.get(index + 1..first_line).ok_or_else(|| lacks(FORMAT, "channels"))?;
    let column =
        |[name, unit]: &[String; 2]| signal(bare(name), Quantity::of(bare(unit)), Scale::NONE);
    let mut export = Export {
        format: FORMAT,
        columns: channels.as_chunks().0.iter().map(column).collect(),
        rate: Some(Claim::new(rate, "the header's interval")),
        company: Company::Polygraphic,
        ..Export::default()
    };
    let is_channel =
        |cell: &String| cell.strip_prefix("CH").is_some_and(|n| n.parse::<u32>().is_ok());
    match lines.get(first_line).filter(|line| cells(line).iter().any(is_channel)) {
        Some(headings) => {
            export.separator = Some(separator_of(headings));
            if let Some(time) = cells(headings).first().filter(|cell| !is_channel(cell)) {
                export.columns.insert(0, other(Role::Time(seconds(time))));
            }
            first_line +=
                1 + usize::from(lines.get(first_line + 1).is_some_and(|l| are_lengths(l)));
        }
        None => export.optional_times = 1,
    }
    Ok(Export { first_line, ..export })
}

/// As in `2000 samples` or `2000` for each channel.
fn are_lengths(line: &str) -> bool {
    let is_length = |cell: &String| {
        cell.trim_end_matches("samples").trim().parse::<u64>().is_ok_and(|length| length > 1)
    };
    cells(line).iter().filter(|cell| !cell.is_empty()).all(is_length)
}
