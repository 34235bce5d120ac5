//! CSV and other tables of numbers, as people and devices save them.

mod cells;
mod heading;
mod layout;
mod lines;
mod table;

use std::fs::File;

use self::cells::Cell;
use self::layout::{Column, HEAD_LINES, Layout, Role, find_counters, is_comment};
use self::lines::Lines;
use self::table::Table;
use crate::gaps::Gaps;
use crate::source::{Channel, Contents, Source};
use crate::timing::{Timeline, Timing};
use crate::{Error, ReadOptions, Result, limits};

/// The rows of a table, and what became of them.
struct Body {
    source: Box<dyn Source>,
    rows: usize,
    timing: Option<Timing>,
    /// Runs of blank rows that stand for missing samples.
    gaps: Vec<(usize, u64)>,
}

pub(crate) fn open(file: File, size: u64, head: &[u8], options: &ReadOptions) -> Result<Contents> {
    let mut lines = Lines::new(file, head)?;
    let mut layout = Layout::find(&mut lines)?;
    lines.seek(layout.start.0)?;
    let mut notes = Vec::new();
    let (columns, body) = match layout.columns.take() {
        Some(columns) => {
            let body = Table::scan(lines, size, &layout, &columns, &mut notes)?;
            (columns, body)
        }
        None => read_leads_in_rows(lines, &layout)?,
    };

    let stated = layout.heading.fs;
    let timeline = match body.timing {
        Some(timing) => timing.finish(stated.or(options.fs).is_some(), &mut notes)?,
        None => Timeline { fs: None, gaps: body.gaps },
    };
    let fs = match (stated, timeline.fs) {
        (Some(stated), Some(timed)) if (stated / timed - 1.0).abs() > 0.01 => {
            notes.push(format!("the heading states {stated} Hz, but the time column, which was followed, gives {timed} Hz").into());
            Some(timed)
        }
        _ => stated.or(timeline.fs),
    };
    let gaps = Gaps::new(body.rows, &timeline.gaps)?;
    notes.extend(gaps.note().map(Into::into));
    let channel = |column: &Column| match &column.role {
        Role::Signal(quantity) => {
            Some(Channel::new(&column.name, quantity.clone(), fs, gaps.count()))
        }
        _ => None,
    };
    let channels: Vec<Channel> = columns.iter().filter_map(channel).collect();
    limits::check_expansion(gaps.count() as u64 * channels.len() as u64, size)?;
    let unread = |(_, column): &(usize, &Column)| {
        column.role == Role::Ignored && crate::select::names_ecg(&column.name)
    };
    for (index, column) in columns.iter().enumerate().filter(unread) {
        notes.push(
            format!("left out {}, as column {} does not hold numbers", column.name, index + 1)
                .into(),
        );
    }
    // So begins what this crate writes.
    let implies_millivolts = layout.heading.names.first().is_some_and(|name| name == "time_s");
    Ok(Contents {
        notes,
        implies_millivolts,
        ..Contents::new("CSV", channels, (gaps, body.source))
    })
}

fn timing_of(columns: &[Column]) -> Option<(usize, Timing)> {
    columns.iter().enumerate().find_map(|(index, column)| match column.role {
        Role::Time(unit) => Some((index, Timing::new(unit, &column.head))),
        _ => None,
    })
}

/// Reads a table in which each line is a lead, with or without its name in front.
fn read_leads_in_rows(mut lines: Lines, layout: &Layout) -> Result<(Vec<Column>, Body)> {
    let (mut columns, mut leads) = (Vec::new(), Vec::<Vec<f64>>::new());
    let mut number = layout.start.1;
    while let Some(line) = lines.next_line()? {
        number += 1;
        if is_comment(line) || !line.iter().any(u8::is_ascii_alphanumeric) {
            continue;
        } else if leads.len() == HEAD_LINES {
            let most = limits::CHANNELS;
            return Err(Error::limit(format!(
                "the table passes the limit of {most} leads in columns or {HEAD_LINES} in rows"
            )));
        }
        let mut cells = layout.dialect.cells(line).peekable();
        let name = match cells.next_if_eq(&Cell::Text).and(layout.dialect.cells(line).next_raw()) {
            Some(raw) => layout.dialect.texts(raw).concat(),
            None => String::new(),
        };
        let value = |cell| match cell {
            Cell::Number(value) | Cell::Clock(value) => Ok(value),
            Cell::Empty => Ok(f64::NAN),
            Cell::Text => {
                Err(Error::damaged(format!("line {number} holds text among its numbers")))
            }
        };
        let mut values = cells.map(value).collect::<Result<Vec<f64>>>()?;
        if line.trim_ascii_end().ends_with(&[layout.dialect.separator])
            && values.len() > 1
            && leads.first().is_none_or(|first| first.len() < values.len())
        {
            values.pop();
        }
        if let Some(first) = leads.first().filter(|first| first.len() != values.len()) {
            let (found, expected) = (values.len(), first.len());
            return Err(Error::damaged(format!(
                "line {number} has {found} samples, and the first lead {expected}"
            )));
        }
        let head = values[..values.len().min(HEAD_LINES)].to_vec();
        columns.push(Column::new(&name, "", &layout.heading, head));
        leads.push(values);
    }
    find_counters(&mut columns);
    let timing = timing_of(&columns).map(|(index, mut timing)| {
        let line = layout.start.1 + index + 1;
        leads[index].iter().enumerate().for_each(|(row, &time)| timing.push(row, line, time));
        timing
    });
    let rows = leads.first().map_or(0, Vec::len);
    let mut roles = columns.iter().map(|column| &column.role);
    leads.retain(|_| matches!(roles.next(), Some(Role::Signal(_))));
    Ok((columns, Body { source: Box::new(leads), rows, timing, gaps: Vec::new() }))
}
