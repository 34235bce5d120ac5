//! Lists of beats, which are tables too: of the columns, one must be the beats' positions.

use std::path::Path;

use super::cells::{Cell, Dialect};
use super::heading::{Heading, split_unit, unbracket};
use super::layout::{self, HEAD_LINES, NONE, is_comment};
use super::lines::Lines;
use crate::blob::Blob;
use crate::decode::Encoding;
use crate::measure::seconds;
use crate::select::{is_one_of, list, words};
use crate::wfdb::annotations::is_beat_symbol;
use crate::{Error, ErrorKind, Result, detect};

const MAX_BYTES: u64 = 64 << 20;
const MAX_COLUMNS: usize = 256;
/// A list that is wrapped over lines has more numbers in each; fewer are a table's columns.
const WRAPPED_WIDTH: usize = 5;
/// No heart keeps up a shorter interval, so a list with such a median is something else.
const SHORTEST_INTERVAL_S: f64 = 0.1;
/// The median of fewer beats is not reliable.
const TELLING_BEATS: usize = 8;
const POSITION_WORDS: &str = "sample samples peak peaks rpeak rpeaks r qrs beat beats loc locs \
    location locations position positions";
const OTHER_WORDS: &str = "rr ibi nn interval intervals hr bpm rate amplitude onset onsets offset \
    offsets end ends p q t";

fn refuse(reason: String) -> Error {
    Error::new(ErrorKind::Damaged, reason)
}

/// Reads the positions of beats from a text file, in samples at `fs` Hz, in the file's order.
///
/// The file is a list in a row or a column, or a table in which one column holds the beats. That
/// holds sample numbers, which are returned as they are, or times under a heading that gives their
/// unit, which are rounded to samples. Rows that a WFDB symbol marks as no beat are left out.
pub fn read_beat_list(path: impl AsRef<Path>, fs: f64) -> Result<Vec<f64>> {
    let path = path.as_ref();
    let beats = Blob::open(path).and_then(detect::as_text).and_then(|blob| read(blob, fs));
    beats.map_err(|error| error.in_file(path))
}

fn read(blob: Blob, fs: f64) -> Result<Vec<f64>> {
    if blob.size() > MAX_BYTES {
        return Err(Error::limit(format!("a list of beats has a limit of {MAX_BYTES} bytes")));
    }
    let (mut lines, mut all) = (Lines::new(blob)?, Vec::new());
    while let Some(line) = lines.next_line()? {
        all.push(line.to_vec());
    }
    let all: Vec<&[u8]> = all.iter().map(|line| &line[..]).collect();
    let (dialect, width, sample) = dialect(&all);
    let Some(first) = first_row(&all, dialect, sample)? else { return Ok(Vec::new()) };
    let names = names(&all[..first], dialect, width);
    let rows = (first + 1..).zip(all[first..].iter().copied()).filter(|(_, line)| is_telling(line));
    let mut table = Table { rows: rows.collect(), names, dialect, width };
    if let Some(list) = table.list()? {
        let unit = unit_of(table.names.first().map_or("", |name| name));
        let position = |beat: f64| unit.map_or(beat, |seconds| (beat * seconds * fs).round());
        return check_intervals(list.into_iter().map(position).collect(), fs);
    }
    let beats = table.beats(fs);
    let are_whole = |beats: &[f64]| beats.iter().all(|beat| beat.fract() == 0.0);
    if beats.as_deref().is_ok_and(are_whole) {
        return beats;
    }
    // After 930, `1,460` or `1.460` can only be thousands.
    table.dialect.grouping = b",.";
    let is_evident = |beats: &[f64]| {
        are_whole(beats) && beats.is_sorted() && beats.first().is_some_and(|&first| first < 1000.0)
    };
    table.beats(fs).ok().filter(|beats| is_evident(beats)).map_or(beats, Ok)
}

/// Neither blank nor a comment.
fn is_telling(line: &[u8]) -> bool {
    !is_comment(line) && Encoding::Bytes.decode(line).contains(char::is_alphanumeric)
}

/// With the number of columns, and the last row.
fn dialect<'a>(all: &[&'a [u8]]) -> (Dialect, usize, &'a [u8]) {
    let is_filled = |line: &&[u8]| !is_comment(line) && line.iter().any(u8::is_ascii_digit);
    let sample: Vec<&[u8]> = all.iter().copied().rev().filter(is_filled).take(HEAD_LINES).collect();
    let single = Dialect { separator: NONE, grouping: b"" };
    // The blank in `0.4 s` separates nothing.
    let has_unit = |line: &&[u8]| {
        !line.contains(&b':') && matches!(single.cells(line).next(), Some(Cell::Clock(_)))
    };
    let dialect = layout::dialect(&sample, &all[..all.len().min(HEAD_LINES)]);
    let dialect = dialect.filter(|_| !sample.iter().all(has_unit)).unwrap_or(single);
    let width = layout::usual_width(&sample, dialect);
    let separator = if width == 1 { NONE } else { dialect.separator };
    (Dialect { separator, ..dialect }, width, sample.first().copied().unwrap_or_default())
}

/// The index of the first line that is like the `last` row, and not like a title.
fn first_row(all: &[&[u8]], dialect: Dialect, last: &[u8]) -> Result<Option<usize>> {
    let texts = |line| dialect.cells(line).filter(|cell| *cell == Cell::Text).count();
    let usual_texts = texts(last);
    let is_row = |line: &&[u8]| {
        let cells = || dialect.cells(line);
        // pandas heads an index and a nameless column with `,0`.
        let is_numbered = cells().next() == Some(Cell::Empty)
            && cells().filter(|cell| *cell != Cell::Empty).eq([Cell::Number(0.0)]);
        let starts_as_number = matches!(line.trim_ascii_start(), [b'[' | b'0'..=b'9', ..]);
        let is_alike = || {
            cells().filter(|cell| *cell == Cell::Text).count() <= usual_texts
                && cells().any(|cell| matches!(cell, Cell::Number(_) | Cell::Clock(_)))
        };
        is_telling(line)
            && !is_numbered
            && (starts_as_number && line.iter().any(u8::is_ascii_digit) || is_alike())
    };
    let Some(first) = all.iter().position(is_row) else { return Ok(None) };
    // What stands between a heading and the rows is a broken row.
    let text = |index: usize| Encoding::Bytes.decode(all[index]);
    let is_heading = |index| {
        words(&text(index)).any(|word| is_one_of(&word, POSITION_WORDS) || seconds(&word).is_some())
    };
    let mut above = (0..first).rev().filter(|&index| is_telling(all[index]));
    match above.next().zip(above.next()) {
        Some((line, before))
            if is_heading(before)
                && !is_heading(line)
                && text(line).contains(|c: char| c.is_numeric() || c == '#')
                && words(&text(before)).count() <= dialect.cells(last).count() =>
        {
            Err(no_position(line + 1))
        }
        _ => Ok(Some(first)),
    }
}

/// The headings, which unlike those of leads may be any words.
fn names(above: &[&[u8]], dialect: Dialect, width: usize) -> Vec<String> {
    let last = above.iter().rfind(|line| line.iter().any(u8::is_ascii_alphanumeric));
    let own = last.map(|line| dialect.texts(super::heading::uncomment(line))).unwrap_or_default();
    let heading = Heading::read(above, dialect, width);
    let with_unit = |(name, unit): (&String, &String)| format!("{name} ({})", unbracket(unit));
    match own.len() {
        _ if !heading.names.is_empty() && !heading.units.is_empty() => {
            heading.names.iter().zip(&heading.units).map(with_unit).collect()
        }
        // R gives its row names no heading.
        length if length + 1 == width && length > 0 && width <= 3 => {
            [vec![String::new()], own].concat()
        }
        length if length == width || length == 1 => own,
        _ => heading.names,
    }
}

/// The seconds in the unit that a heading gives, if it is one of time.
fn unit_of(name: &str) -> Option<f64> {
    seconds(split_unit(name).1).or_else(|| seconds(unbracket(name)))
}

fn no_position(line: usize) -> Error {
    refuse(format!(
        "line {line} has no sample number; give whole numbers from 0, or times under a heading such as `seconds`"
    ))
}

/// Every number, in the order of reading.
fn flat(rows: &[(usize, &[u8])]) -> Result<Vec<f64>> {
    let mut beats = Vec::new();
    for &(number, line) in rows {
        for word in line.split(|byte| b" \t,;|[]\"".contains(byte)).filter(|word| !word.is_empty())
        {
            let beat = str::from_utf8(word).ok().and_then(|word| word.parse().ok());
            beats.push(beat.ok_or_else(|| no_position(number))?);
        }
    }
    Ok(beats)
}

struct Table<'a> {
    /// Each with the number of its line.
    rows: Vec<(usize, &'a [u8])>,
    names: Vec<String>,
    dialect: Dialect,
    width: usize,
}

impl Table<'_> {
    /// Its numbers, if it is no table but one list, in a row or wrapped over lines.
    fn list(&self) -> Result<Option<Vec<f64>>> {
        let lines = || self.rows.iter().map(|(_, line)| line);
        // A printed array has brackets, as do the times of WFDB's tools.
        let is_array =
            lines().any(|line| line.trim_ascii_start().starts_with(b"[") && !line.contains(&b':'));
        let may_be_list = self.names.len() <= 1 && self.width > 1;
        if is_array || may_be_list && self.rows.len() == 1 {
            return flat(&self.rows).map(Some);
        }
        let is_ragged = || lines().any(|line| self.dialect.cells(line).count() != self.width);
        let is_wrapped = may_be_list && (self.width >= WRAPPED_WIDTH || is_ragged());
        Ok(is_wrapped
            .then(|| flat(&self.rows).ok())
            .flatten()
            .filter(|it| it.is_sorted_by(|a, b| a < b)))
    }

    fn name(&self, column: usize) -> &str {
        self.names.get(column).filter(|_| self.names.len() == self.width).map_or("", |name| name)
    }

    fn cells(&self, column: usize) -> impl Iterator<Item = Cell> {
        self.rows
            .iter()
            .map(move |(_, line)| self.dialect.cells(line).nth(column).unwrap_or(Cell::Empty))
    }

    fn is_named(&self, column: usize, names: &str) -> bool {
        words(self.name(column)).any(|word| is_one_of(&word, names))
    }

    /// The seconds in the column's unit, if it holds times.
    fn unit(&self, column: usize) -> Option<f64> {
        let is_clock = matches!(self.cells(column).next(), Some(Cell::Clock(_)));
        is_clock.then_some(1.0).or_else(|| unit_of(self.name(column)))
    }

    /// Of the columns that rise, and by more than a counter does: one that is named as beats, then
    /// one of whole numbers, then one of times.
    fn column(&self) -> Result<usize> {
        let values = |column| {
            self.cells(column).map(Cell::value).filter(|v| !v.is_nan()).collect::<Vec<_>>()
        };
        let could_be = |&column: &usize| {
            let values = values(column);
            let steps = || values.array_windows().map(|[a, b]| b - a);
            let mostly = |count: usize| 2 * count >= values.len();
            let counts =
                self.unit(column).is_none() && mostly(steps().filter(|&step| step == 1.0).count());
            let rises = steps().all(|step| step >= 0.0)
                && (values.len() == 1 || values.first() < values.last());
            let is_other = self.is_named(column, OTHER_WORDS)
                && !self.name(column).to_lowercase().starts_with("t");
            2 * values.len() > self.rows.len() && !is_other && (self.width == 1 || rises && !counts)
        };
        if self.width > MAX_COLUMNS {
            return Err(Error::limit(format!(
                "a table of beats has a limit of {MAX_COLUMNS} columns"
            )));
        }
        let filled: Vec<usize> = (0..self.width)
            .filter(|&column| self.cells(column).any(|c| c != Cell::Empty))
            .collect();
        let mut found: Vec<usize> = filled.iter().copied().filter(could_be).collect();
        let mut prefer = |keep: &dyn Fn(usize) -> bool| {
            if found.iter().any(|&column| keep(column)) {
                found.retain(|&column| keep(column));
            }
        };
        prefer(&|column| {
            self.unit(column).is_some() || values(column).iter().all(|v| v.fract() == 0.0)
        });
        prefer(&|column| self.is_named(column, POSITION_WORDS));
        prefer(&|column| self.unit(column).is_none());
        match found[..] {
            [column] => Ok(column),
            [] => Err(refuse(
                "no column holds rising sample numbers or times; give the beats' positions, not their intervals".into(),
            )),
            _ => Err(refuse(format!(
                "columns {} could each hold the beats; name the right one `sample`, or delete the others",
                list(found.iter().map(|column| (column + 1).to_string()))
            ))),
        }
    }

    /// A column of WFDB's symbols, such as `N`, `V` and `+`, says which rows are beats.
    fn are_beats(&self) -> Vec<bool> {
        let texts = |column: usize| {
            self.rows.iter().map(move |(_, line)| {
                self.dialect.texts(line).get(column).cloned().unwrap_or_default()
            })
        };
        let is_beat = |text: String| text.chars().next().is_some_and(is_beat_symbol);
        let holds_symbols = |&column: &usize| {
            texts(column).all(|text| text.len() <= 1 && text.parse::<u8>().is_err())
                && texts(column).any(|text| text == "N")
        };
        match (0..self.width).find(holds_symbols) {
            Some(column) => texts(column).map(|text| text.is_empty() || is_beat(text)).collect(),
            None => vec![true; self.rows.len()],
        }
    }

    fn beats(&self, fs: f64) -> Result<Vec<f64>> {
        let column = self.column()?;
        let (unit, mut beats) = (self.unit(column), Vec::new());
        for ((cell, &(line, text)), is_beat) in
            self.cells(column).zip(&self.rows).zip(self.are_beats())
        {
            let is_short = self.dialect.cells(text).count() <= column;
            match cell {
                Cell::Clock(time) if unit.is_some() => {
                    beats.extend(is_beat.then(|| (time * fs).round()))
                }
                Cell::Number(value) if !value.is_nan() => {
                    beats.extend(is_beat.then(|| unit.map_or(value, |s| (value * s * fs).round())))
                }
                Cell::Number(_) | Cell::Empty if !is_short => {}
                _ => return Err(no_position(line)),
            }
        }
        check_intervals(beats, fs)
    }
}

/// Refuses what can only be intervals, a mask of zeros and ones, or times without their unit.
fn check_intervals(beats: Vec<f64>, fs: f64) -> Result<Vec<f64>> {
    let mut sorted = beats.clone();
    sorted.sort_by(f64::total_cmp);
    sorted.dedup();
    let mut intervals: Vec<f64> = sorted.array_windows().map(|[a, b]| b - a).collect();
    intervals.sort_by(f64::total_cmp);
    let median = intervals.get(intervals.len() / 2).copied().unwrap_or(0.0);
    if beats.len() >= TELLING_BEATS && median < SHORTEST_INTERVAL_S * fs {
        return Err(refuse(
            "these are too close together for the sample numbers of beats; give positions and not intervals, and put times under a heading with their unit, such as `seconds`".into(),
        ));
    }
    Ok(beats)
}
