//! A table in which each line is a lead, with or without its name in front.

use super::cells::Cell;
use super::columns::{Column, Role, find_counters};
use super::layout::{HEAD_LINES, Layout, is_comment};
use super::lines::Lines;
use super::{Body, timing_of};
use crate::{Error, Result, limits};

pub(super) fn read(mut lines: Lines, layout: &Layout) -> Result<(Vec<Column>, Body)> {
    let (mut columns, mut leads) = (Vec::new(), Vec::<Vec<f64>>::new());
    let mut number = layout.start.1;
    while let Some(line) = lines.next_line()? {
        number += 1;
        if is_comment(line) || !line.iter().any(u8::is_ascii_alphanumeric) {
            continue;
        } else if leads.len() == HEAD_LINES {
            let most = limits::CHANNELS;
            return Err(Error::limit(format!(
                "the table exceeds the limit of {most} leads in columns or {HEAD_LINES} in rows"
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
            Cell::Text | Cell::Voltage(..) => {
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
