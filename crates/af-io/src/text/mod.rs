//! Text: the exports of devices, each by a reader of its own, and any other table of numbers.

pub(crate) mod beats;
mod cells;
mod columns;
mod heading;
mod layout;
mod lines;
mod rows;
mod statements;
mod table;
pub(crate) mod vendors;

use std::path::Path;

use af_record::Message;

use self::columns::{Column, Role};
use self::layout::Layout;
use self::lines::Lines;
use self::table::Table;
use crate::blob::Blob;
use crate::gaps::Gaps;
use crate::select::names_ecg;
use crate::source::{Channel, Contents, Found, Quantity, Source};
use crate::timing::Timing;
use crate::{ReadOptions, Result, limits, rate};

#[cfg(feature = "mat")]
pub(crate) use self::heading::{names_time, split_unit};

/// The rows of a table, and what became of them.
struct Body {
    source: Box<dyn Source>,
    rows: usize,
    timing: Option<Timing>,
    /// Runs of missing samples that blank rows or a counter show.
    gaps: Vec<(usize, u64)>,
}

pub(crate) fn open(blob: Blob, path: &Path, options: &ReadOptions) -> Result<Found> {
    let lines = Lines::new(blob)?;
    match vendors::open(&lines, path, options)? {
        Some(found) => Ok(found),
        None => Ok(read_general(lines, options)?.into()),
    }
}

/// Reads a table of no known device.
#[cfg(feature = "xlsx")]
pub(crate) fn open_table(blob: Blob, options: &ReadOptions) -> Result<Contents> {
    read_general(Lines::new(blob)?, options)
}

fn read_general(mut lines: Lines, options: &ReadOptions) -> Result<Contents> {
    let layout = Layout::find(&mut lines)?;
    // So begins what this crate writes.
    let implies_millivolts = layout.heading.names.first().is_some_and(|name| name == "time_s");
    let unit_origin = match &layout.heading.stated.unit {
        Some((_, line)) => format!("line {line}"),
        None => "the columns".to_owned(),
    };
    let (contents, _) = read_table(lines, layout, options)?;
    Ok(Contents { implies_millivolts, unit_origin, doubts_unit: true, ..contents })
}

/// The table's signals, and the number of its rows.
fn read_table(
    mut lines: Lines,
    mut layout: Layout,
    options: &ReadOptions,
) -> Result<(Contents, usize)> {
    let size = lines.size();
    lines.seek(layout.start.0)?;
    let mut notes = std::mem::take(&mut layout.heading.stated.notes);
    let (columns, body) = match layout.columns.take() {
        Some(columns) => {
            let body = Table::scan(lines, &layout, &columns, &mut notes)?;
            (columns, body)
        }
        None => rows::read(lines, &layout)?,
    };
    let is_timed = body.timing.is_some();
    let times = body.timing.map(|timing| (timing, "the time column".to_owned()));
    let rate = rate::weigh(layout.heading.stated.rates, times, options.fs, &mut notes)?;
    let gaps = Gaps::new(body.rows, if is_timed { &rate.gaps } else { &body.gaps })?;
    notes.extend(gaps.note().map(Into::into));
    let channel = |column: &Column| match &column.role {
        Role::Signal(quantity) => {
            Some(Channel::new(&column.name, quantity.clone(), rate.fs, gaps.count()))
        }
        _ => None,
    };
    let channels: Vec<Channel> = columns.iter().filter_map(channel).collect();
    limits::check_expansion(gaps.count() as u64 * channels.len() as u64, size)?;
    notes.extend(columns.iter().enumerate().filter_map(passed_over));
    if let Some((unit, line)) = layout.heading.stated.unit {
        let differs = |c: &Channel| matches!(c.quantity, Quantity::Voltage(own) if own != unit);
        if channels.iter().any(differs) {
            let note = format!("line {line} states {unit}, but a column's own unit was followed");
            notes.push(note.into());
        }
    }
    let contents = Contents::new("CSV", channels, (gaps, body.source));
    Ok((Contents { notes, rate_origin: rate.origin, ..contents }, body.rows))
}

/// What to say of a column that might have been a lead.
fn passed_over((index, column): (usize, &Column)) -> Option<Message> {
    let (name, number) = (&column.name, index + 1);
    (column.role == Role::Ignored && names_ecg(name))
        .then(|| format!("left out {name}, as column {number} does not hold numbers").into())
}

fn timing_of(columns: &[Column]) -> Option<(usize, Timing)> {
    columns.iter().enumerate().find_map(|(index, column)| match column.role {
        Role::Time(unit) => Some((index, Timing::new(unit, &column.head))),
        _ => None,
    })
}
