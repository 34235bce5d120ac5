//! The text that devices export. Each is recognised by its signature, and its reader says what the
//! header means; the rows are then read as those of any table.

mod apple;
mod biopac;
mod carto;
mod labchart;
mod labsystem;
mod opensignals;
pub(crate) mod physionet;
mod polar;
mod prucka;
mod withings;

use std::path::{Path, PathBuf};

use af_record::Message;

use super::cells::{Cell, Dialect};
use super::columns::{Column, Role};
use super::heading::Heading;
use super::layout::{HEAD_LINES, Layout, SAMPLE_LINES, grouping};
use super::lines::Lines;
use crate::decode::Encoding;
use crate::rate::Claim;
use crate::source::{Company, Contents, Found, Quantity, Scale, Scaled};
use crate::{Error, ReadOptions, Result, decode, limits};

/// A header is looked for in so many lines and bytes: enough for 2048 channels of LabSystem Pro.
const HEADER_LINES: usize = 20_000;
const HEADER_BYTES: u64 = 1 << 20;
/// A signature lies in so many.
const SIGNATURE_LINES: usize = 24;

type Signature = fn(&[String]) -> bool;
type Describe = fn(&[String]) -> Result<Export>;

/// The exports that are one table under one header.
const SIMPLE: [(Signature, Describe); 7] = [
    (labsystem::is_export, labsystem::describe),
    (carto::is_export, carto::describe),
    (biopac::is_export, biopac::describe),
    (opensignals::is_export, opensignals::describe),
    (polar::is_export, polar::describe),
    (apple::is_export, apple::describe),
    (physionet::is_export, physionet::describe),
];

/// What a header says of the table below it.
#[derive(Default)]
struct Export {
    format: &'static str,
    /// The index of the first line after the header.
    first_line: usize,
    columns: Vec<(String, Role, Scale)>,
    /// So many columns of date and time may come before those, in either order.
    optional_times: usize,
    /// Where the header shows it.
    separator: Option<u8>,
    rate: Option<Claim>,
    /// The number of rows that the header claims.
    rows: Option<usize>,
    company: Company,
    /// Where the unit is stated, if not in the header.
    unit_origin: Option<&'static str>,
    implies_millivolts: bool,
    notes: Vec<Message>,
    files: Vec<PathBuf>,
}

fn signal(name: &str, quantity: Quantity, scale: Scale) -> (String, Role, Scale) {
    (name.trim().to_owned(), Role::Signal(quantity), scale)
}

fn other(role: Role) -> (String, Role, Scale) {
    (String::new(), role, Scale::NONE)
}

fn lacks(format: &str, what: &str) -> Error {
    Error::damaged(format!("the {format} header is truncated or has no valid {what}"))
}

/// What follows `key` and its `:` or `=` in a line, in any case.
fn value_of<'a>(line: &'a str, key: &str) -> Option<&'a str> {
    let (own, value) = line.split_once([':', '='])?;
    own.trim().eq_ignore_ascii_case(key).then(|| value.trim())
}

/// The cells of a header's line, by the first separator that it has.
fn cells(line: &str) -> Vec<String> {
    Dialect { separator: separator_of(line), grouping: b"" }.texts(line.as_bytes())
}

fn separator_of(line: &str) -> u8 {
    b"\t;,|".iter().copied().find(|&mark| line.as_bytes().contains(&mark)).unwrap_or(b'\t')
}

/// A line without the quotes and the empty cells that a spreadsheet adds.
fn bare(line: &str) -> &str {
    line.trim_matches(|c: char| c.is_whitespace() || matches!(c, ',' | ';' | '"' | '\u{feff}'))
}

fn first_lines(lines: &Lines, most: usize) -> Result<Vec<String>> {
    let (mut lines, mut head) = (lines.part(lines.offset()..HEADER_BYTES), Vec::new());
    while head.len() < most
        && let Some(line) = lines.next_line()?
    {
        head.push(Encoding::Bytes.decode(line).into_owned());
    }
    Ok(head)
}

fn lines_of(head: &[u8]) -> Vec<String> {
    decode::text(head).lines().take(SIGNATURE_LINES).map(str::to_owned).collect()
}

/// Whether a file that begins so has a device's signature.
pub(crate) fn is_export(head: &[u8]) -> bool {
    let head = lines_of(head);
    SIMPLE.iter().any(|(is_export, _)| is_export(&head)) || labchart::is_export(&head)
}

/// Whether it has that of a device that exports several records in a file.
pub(crate) fn may_hold_many(head: &[u8]) -> bool {
    let head = lines_of(head);
    labchart::is_export(&head) || withings::is_export(&head)
}

/// `None` if the text is no known device's.
pub(super) fn open(lines: &Lines, path: &Path, options: &ReadOptions) -> Result<Option<Found>> {
    let head = first_lines(lines, SIGNATURE_LINES)?;
    if let Some((_, describe)) = SIMPLE.iter().find(|(is_export, _)| is_export(&head)) {
        let export = describe(&first_lines(lines, HEADER_LINES)?)?;
        Ok(Some(export.read(lines.clone(), 0, options)?.into()))
    } else if labchart::is_export(&head) {
        labchart::open(lines, options).map(Some)
    } else if withings::is_export(&head) {
        withings::open(lines).map(Some)
    } else {
        Ok(prucka::open(lines, &head, path, options)?.map(Into::into))
    }
}

impl Export {
    /// `lines_before` is the number of the file's lines before those of `lines`.
    fn read(
        mut self,
        mut lines: Lines,
        lines_before: usize,
        options: &ReadOptions,
    ) -> Result<Contents> {
        limits::check_channels(self.columns.len())?;
        for _ in 0..self.first_line {
            lines.next_line()?;
        }
        let mut start = (lines.offset(), lines_before + self.first_line);
        while lines.next_line()?.is_some_and(|line| bare(&Encoding::Bytes.decode(line)).is_empty())
        {
            start = (lines.offset(), start.1 + 1);
        }
        let mut head = first_lines(&lines.part(start.0..u64::MAX), HEAD_LINES)?;
        head.retain(|line| line.contains(|c: char| c.is_ascii_digit()));
        let head: Vec<&[u8]> = head.iter().map(String::as_bytes).collect();
        let (dialect, times) = self.dialect(&head)?;
        let clock = dialect.cells(head[0]).take(times).position(|cell| !cell.value().is_nan());
        let time =
            |index| other(if Some(index) == clock { Role::Time(None) } else { Role::Ignored });
        self.columns.splice(..0, (0..times).map(time));

        let (mut columns, mut scales) = (Vec::new(), Vec::new());
        for (index, (name, role, scale)) in self.columns.into_iter().enumerate() {
            let cell = |line: &&[u8]| dialect.cells(line).nth(index).map_or(f64::NAN, Cell::value);
            let is_time = matches!(role, Role::Time(_));
            let head = if is_time { head.iter().map(cell).collect() } else { Vec::new() };
            scales.extend(matches!(role, Role::Signal(_)).then_some(scale));
            columns.push(Column { name, role, head });
        }
        let mut heading = Heading::default();
        (heading.stated.rates, heading.stated.notes) = (Vec::from_iter(self.rate), self.notes);
        let layout = Layout { dialect, heading, columns: Some(columns), start };
        let (mut contents, rows) = super::read_table(lines, layout, options)?;
        match self.rows {
            Some(claimed) if rows < claimed => {
                return Err(Error::damaged(format!(
                    "the file is truncated: it holds {rows} of the {claimed} rows that its header claims"
                )));
            }
            Some(claimed) if rows > claimed => {
                let note = format!("the header claims {claimed} rows, but all {rows} were read");
                contents.notes.push(note.into());
            }
            _ => {}
        }
        Ok(Contents {
            format: self.format,
            source: Box::new(Scaled(scales, contents.source)),
            company: self.company,
            unit_origin: self.unit_origin.unwrap_or("the header").into(),
            implies_millivolts: self.implies_millivolts,
            files: self.files,
            ..contents
        })
    }

    /// The dialect in which the rows have the header's columns, and the number of times before them.
    fn dialect(&self, head: &[&[u8]]) -> Result<(Dialect, usize)> {
        let sample = &head[..head.len().min(SAMPLE_LINES)];
        if sample.is_empty() {
            return Err(Error::no_signal("the file is empty: it has no samples"));
        }
        let needed = |(_, role, _): &(String, Role, Scale)| *role != Role::Ignored;
        let least = self.columns.iter().rposition(needed).map_or(0, |last| last + 1);
        let most =
            if self.optional_times > 0 { least + self.optional_times } else { self.columns.len() };
        let fit = |separator: u8| {
            let dialect = Dialect { separator, grouping: grouping(sample, separator) };
            let is_value = |cell: &Cell| !matches!(cell, Cell::Text | Cell::Empty);
            let rows: Vec<Vec<Cell>> =
                sample.iter().map(|line| dialect.cells(line).take(most + 1).collect()).collect();
            let width = rows.iter().filter_map(|row| row.iter().rposition(is_value)).max()? + 1;
            let values = rows.iter().flatten().filter(|cell| is_value(cell)).count();
            let times = if self.optional_times > 0 { width.saturating_sub(least) } else { 0 };
            (least..=most).contains(&width).then_some((values, dialect, times))
        };
        let separators = self.separator.map_or(b" |,;\t".to_vec(), |known| vec![known]);
        let best = separators.into_iter().filter_map(fit).max_by_key(|&(values, ..)| values);
        best.map(|(_, dialect, times)| (dialect, times)).ok_or_else(|| {
            Error::damaged(format!(
                "the rows do not have the {least} column(s) of numbers that the {} header names",
                self.format
            ))
        })
    }
}
