//! The rows of a table with one lead in each column.

use std::ops::Range;

use af_linalg::Matrix;

use af_record::{Message, Unit};

use super::cells::{Cell, Dialect};
use super::columns::{Column, Role};
use super::layout::{Layout, is_comment};
use super::lines::Lines;
use super::{Body, timing_of};
use crate::select::names_other;
use crate::source::{Quantity, Source};
use crate::{Error, ErrorKind, Result};

/// A smaller file is parsed once and kept; a larger one is indexed, and parsed again in windows.
const KEPT_BYTES: u64 = 6 << 20;
const ROWS_PER_MARK: usize = 512;
/// More blank rows than this in a run are missing samples, and not the table's spacing.
const SPACING: u64 = 2;

pub(super) struct Table {
    lines: Lines,
    parser: RowParser,
    /// The column of each channel.
    signals: Vec<usize>,
    /// The offset of every `ROWS_PER_MARK`th row.
    marks: Vec<u64>,
}

struct RowParser {
    dialect: Dialect,
    /// For each column, whether it must hold a value.
    strict: Vec<bool>,
    /// For each column, whether it holds times, and the unit of its voltages.
    kinds: Vec<(bool, Option<Unit>)>,
    header_lines: Vec<Vec<u8>>,
    values: Vec<f64>,
}

enum Row {
    Values,
    Blank,
    Remark,
    /// Why it is no row of the table, and whether it begins like one.
    Bad(String, bool),
}

impl RowParser {
    fn parse(&mut self, line: &[u8]) -> Row {
        let (mut count, mut filled, mut fault) = (0, false, None);
        for cell in self.dialect.cells(line) {
            match (cell, self.values.get_mut(count)) {
                (Cell::Number(value), Some(slot)) => (*slot, filled) = (value, true),
                (Cell::Clock(value), Some(slot)) if self.kinds[count].0 => {
                    (*slot, filled) = (value, true)
                }
                (Cell::Voltage(value, unit), Some(slot)) if self.kinds[count].1.is_some() => {
                    let own = self.kinds[count].1.unwrap_or(unit);
                    (*slot, filled) = (value * (unit.millivolts() / own.millivolts()), true)
                }
                (Cell::Empty, Some(slot)) => *slot = f64::NAN,
                (_, Some(slot)) if !self.strict[count] => *slot = f64::NAN,
                (Cell::Empty, None) => {}
                _ => {
                    fault = Some(count);
                    break;
                }
            }
            count += 1;
        }
        let width = self.values.len();
        if fault.is_none() && filled && (count >= width || !self.strict[count..].contains(&true)) {
            self.values[count.min(width)..].fill(f64::NAN);
            return Row::Values;
        }
        match fault {
            _ if is_comment(line) || self.header_lines.iter().any(|header| header == line) => {
                Row::Remark
            }
            None if !filled => Row::Blank,
            None => Row::Bad(format!("is truncated: it has {count} of {width} columns"), true),
            Some(column) if column >= width => {
                Row::Bad(format!("has more than the {width} columns of the others"), true)
            }
            Some(column) => Row::Bad(format!("has no number in column {}", column + 1), filled),
        }
    }
}

impl Table {
    /// Checks every row, so that no window fails later and the length is known.
    pub(super) fn scan(
        mut lines: Lines,
        layout: &Layout,
        columns: &[Column],
        notes: &mut Vec<Message>,
    ) -> Result<Body> {
        let is_strict = |column: &Column| {
            !matches!(column.role, Role::Ignored | Role::Signal(Quantity::Other(_)))
                && !names_other(&column.name)
        };
        let kind = |column: &Column| match column.role {
            Role::Signal(Quantity::Voltage(unit)) => (false, Some(unit)),
            _ => (matches!(column.role, Role::Time(_)), None),
        };
        let mut sequence =
            columns.iter().enumerate().find_map(|(index, column)| match column.role {
                Role::Sequence(period) => Some((index, period, f64::NAN)),
                _ => None,
            });
        let mut parser = RowParser {
            dialect: layout.dialect,
            strict: columns.iter().map(is_strict).collect(),
            kinds: columns.iter().map(kind).collect(),
            header_lines: layout.heading.lines.clone(),
            values: vec![0.0; columns.len()],
        };
        let signals: Vec<usize> =
            (0..columns.len()).filter(|&c| matches!(columns[c].role, Role::Signal(_))).collect();
        let mut kept = (lines.size() <= KEPT_BYTES).then(|| vec![Vec::new(); signals.len()]);
        let mut timing = timing_of(columns);
        let (mut marks, mut gaps) = (Vec::new(), Vec::new());
        let (mut rows, mut number, mut blanks, mut skipped) = (0, layout.start.1, 0, 0);
        // Text is a footer if no row follows it.
        let mut footer: Option<(usize, String)> = None;
        let refuse = |(number, why): (usize, String)| {
            let reason = format!(
                "line {number} {why}; correct or delete that line, and write a missing sample as NaN"
            );
            Error::new(ErrorKind::Damaged, reason)
        };
        loop {
            let offset = lines.offset();
            let Some(line) = lines.next_line()? else { break };
            number += 1;
            match parser.parse(line) {
                Row::Values => {
                    if let Some(fault) = footer {
                        return Err(refuse(fault));
                    }
                    match std::mem::take(&mut blanks) {
                        run @ ..=SPACING => skipped += run,
                        run => gaps.push((rows, run)),
                    }
                    if let Some((column, period, last)) = &mut sequence {
                        let step = parser.values[*column] - *last;
                        let lost = if step < 0.0 { step + *period } else { step } - 1.0;
                        if lost >= 1.0 && lost.is_finite() {
                            gaps.push((rows, lost as u64));
                        }
                        *last = parser.values[*column];
                    }
                    if rows % ROWS_PER_MARK == 0 {
                        marks.push(offset);
                    }
                    if let Some((column, timing)) = &mut timing {
                        timing.push(rows, number, parser.values[*column]);
                    }
                    if let Some(kept) = &mut kept {
                        kept.iter_mut()
                            .zip(&signals)
                            .for_each(|(lead, &c)| lead.push(parser.values[c]));
                    }
                    rows += 1;
                }
                Row::Blank if columns.len() == 1 || !line.trim_ascii().is_empty() => blanks += 1,
                Row::Blank | Row::Remark => {}
                Row::Bad(why, true) => return Err(refuse(footer.unwrap_or((number, why)))),
                Row::Bad(why, false) => drop(footer.get_or_insert((number, why))),
            }
        }
        if let Some((number, _)) = footer {
            notes.push(format!("the text from line {number} on was ignored").into());
        }
        if skipped > 0 && timing.is_none() {
            notes.push(
                format!("{skipped} blank row(s) were skipped; write a missing sample as NaN")
                    .into(),
            );
        }
        let source: Box<dyn Source> = match kept {
            Some(kept) => Box::new(kept),
            None => Box::new(Self { lines, parser, signals, marks }),
        };
        Ok(Body { source, rows, timing: timing.map(|(_, timing)| timing), gaps })
    }
}

impl Source for Table {
    fn read(&mut self, channels: &[usize], range: Range<usize>, out: &mut Matrix) -> Result<()> {
        let mark = range.start / ROWS_PER_MARK;
        self.lines.seek(self.marks[mark])?;
        let mut row = mark * ROWS_PER_MARK;
        while row < range.end {
            let line = self.lines.next_line()?;
            let line = line.ok_or_else(|| Error::damaged("the file changed while it was read"))?;
            if !matches!(self.parser.parse(line), Row::Values) {
                continue;
            }
            if let Some(t) = row.checked_sub(range.start) {
                for (lead, &channel) in out.iter_rows_mut().zip(channels) {
                    lead[t] = self.parser.values[self.signals[channel]];
                }
            }
            row += 1;
        }
        Ok(())
    }
}
