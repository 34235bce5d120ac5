//! Withings' `signal.csv`: a row for each recording, with its rate and all its samples in one cell.

use super::{Dialect, Lines, bare, cells, separator_of};
use crate::decode::Encoding;
use crate::source::{Channel, Contents, Found, Quantity};
use crate::{Error, Result, decode, limits};

const COLUMNS: [&str; 6] = ["date", "type", "frequency", "duration", "wearposition", "signal"];

pub(super) fn is_export(head: &[String]) -> bool {
    head.first().is_some_and(|line| cells(line).iter().take(COLUMNS.len()).eq(COLUMNS))
}

pub(super) fn open(lines: &Lines) -> Result<Found> {
    let (mut scan, mut rows) = (lines.clone(), Vec::new());
    let separator = separator_of(&Encoding::Bytes.decode(scan.next_line()?.unwrap_or_default()));
    loop {
        let offset = scan.offset();
        let Some(line) = scan.next_line()? else { break };
        if line.iter().any(u8::is_ascii_digit) {
            rows.push(offset..scan.offset());
            limits::check_records(rows.len())?;
        }
    }
    let (lines, count) = (lines.clone(), rows.len());
    if count == 0 {
        return Err(Error::no_signal("this Withings export is empty: it has no recordings"));
    }
    Ok(Found::many(count, format!("{count} rows of a Withings export"), move |index| {
        let mut row = lines.part(rows[index].clone());
        let cells =
            Dialect { separator, grouping: b"" }.texts(row.next_line()?.unwrap_or_default());
        read(&cells).ok_or_else(|| {
            Error::damaged(format!(
                "recording {} of this Withings export is truncated or malformed",
                index + 1
            ))
        })
    }))
}

fn read(cells: &[String]) -> Option<Contents> {
    let [_, _, fs, _, _, signal, ..] = cells else { return None };
    let samples = bare(signal.trim_matches(['[', ']'])).split(',').map(decode::real);
    let samples: Vec<f64> = samples.collect::<Option<_>>().filter(|_| !signal.starts_with('"'))?;
    // The file states neither the lead nor the unit.
    let channel = Channel::new("ECG", Quantity::Unstated, Some(decode::real(fs)?), samples.len());
    let contents = Contents::new("Withings", vec![channel], vec![samples]);
    Some(Contents { rate_origin: "the column frequency".into(), ..contents })
}
