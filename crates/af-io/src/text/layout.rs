//! Works out from a file's first lines how its table is laid out.

use super::cells::{Cell, Dialect};
use super::columns::{Column, find_counters, find_labels};
use super::heading::{Heading, is_familiar, uncomment};
use super::lines::Lines;
use crate::measure::is_grouped;
use crate::{Error, Result, limits};

/// The lines that are looked at, the bytes of each, and those of them that settle the dialect.
pub(super) const HEAD_LINES: usize = 512;
const HEAD_BYTES: usize = 1 << 16;
pub(super) const SAMPLE_LINES: usize = 48;
/// A cell with more numbers than this is a signal, and no remark.
const NUMBERS_IN_A_CELL: usize = 100;
/// The separator of a single column.
pub(super) const NONE: u8 = b'\n';

#[derive(Debug)]
pub(super) struct Layout {
    pub dialect: Dialect,
    pub heading: Heading,
    /// None where each row is a lead.
    pub columns: Option<Vec<Column>>,
    /// The offset and the number from 0 of the table's first line.
    pub start: (u64, usize),
}

pub(super) fn is_comment(line: &[u8]) -> bool {
    uncomment(line).len() < line.len()
}

impl Layout {
    pub(super) fn find(lines: &mut Lines) -> Result<Self> {
        let (mut offsets, mut head, mut bytes) = (Vec::new(), Vec::new(), 0);
        while head.len() < HEAD_LINES && bytes < 32 * HEAD_BYTES {
            offsets.push(lines.offset());
            let Some(line) = lines.next_line()? else { break };
            bytes += line.len().min(HEAD_BYTES);
            head.push(line[..line.len().min(HEAD_BYTES)].to_vec());
        }
        let is_whole = offsets.len() > head.len();
        let head: Vec<&[u8]> = head.iter().map(|line| &line[..]).collect();
        let may_be_data =
            |line: &&[u8]| !is_comment(line) && line.iter().any(u8::is_ascii_alphanumeric);
        let sample: Vec<&[u8]> =
            head.iter().copied().rev().filter(may_be_data).take(SAMPLE_LINES).collect();
        let no_table = || match sample.len() {
            0 | 1 => Error::no_signal("the file is empty: it has no samples"),
            _ => {
                Error::unsupported("the format is unknown: it is text, but not a table of numbers")
            }
        };
        let mut dialect = dialect(&sample, &head).ok_or_else(no_table)?;
        if sample.iter().any(|line| holds_a_list(line)) {
            return Err(Error::unsupported(
                "a cell holds a long list of numbers, as in a table of several recordings, one in each row",
            ));
        }
        let width = usual_width(&sample, dialect);
        if width == 1 {
            dialect.separator = NONE;
        }

        let most = limits::CHANNELS + 2;
        let row = |line: &&[u8]| {
            dialect.cells(if is_comment(line) { b"" } else { line }).take(most).collect()
        };
        let rows: Vec<Vec<Cell>> = head.iter().map(row).collect();
        let body: Vec<Vec<Cell>> = sample.iter().map(row).collect();
        let is_long = width >= most;
        let width = width.min(most);
        let numeric: Vec<bool> = (0..width).map(|column| is_numeric(&body, column)).collect();
        let is_data = |row: &Vec<Cell>| {
            let mut cells =
                (0..width).filter(|&column| numeric[column]).map(|column| row.get(column));
            cells.clone().any(|cell| matches!(cell, Some(Cell::Number(_) | Cell::Voltage(..))))
                && cells.all(|cell| !matches!(cell, None | Some(Cell::Text)))
        };
        let mut first = first_row(&rows, &is_data).ok_or_else(no_table)?;
        let mut heading = Heading::read(&head[..first], dialect, width);
        first = heading.broken_row.unwrap_or(first);
        if heading.names.is_empty() && numbers_the_columns(&rows[first..]) {
            first += 1;
        }
        let rows: Vec<&Vec<Cell>> = rows[first..].iter().filter(|row| is_data(row)).collect();
        let start = (offsets[first], first);
        if is_long || is_whole && width > (4 * rows.len()).max(64) && heading.names.is_empty() {
            return Ok(Self { dialect, heading, columns: None, start });
        }

        // Columns that only some rows reach.
        let width = width.max(heading.names.len());
        let ends_empty =
            rows.iter().all(|row| matches!(row.get(width - 1), None | Some(Cell::Empty)));
        for cells in [&mut heading.names, &mut heading.units] {
            if cells.len() + 1 == width && !cells.is_empty() {
                cells.insert(if ends_empty { width - 1 } else { 0 }, String::new());
            }
        }
        let filled = |column: &usize| {
            rows.iter().any(|row| row.get(*column).is_some_and(|c| *c != Cell::Empty))
        };
        let table = (0..width).find(filled).unwrap_or(0)
            ..(0..width).rfind(filled).map_or(0, |last| last + 1);
        let mut columns: Vec<Column> =
            (0..width).map(|index| Column::of_table(index, &rows, &heading, &table)).collect();
        find_counters(&mut columns);
        find_labels(&mut columns);
        Ok(Self { dialect, heading, columns: Some(columns), start })
    }
}

/// Whether a quoted cell among others is a list of many numbers.
fn holds_a_list(line: &[u8]) -> bool {
    let is_list = |cell: &[u8]| {
        let parts = cell.split(|byte| b", ;".contains(byte));
        parts.filter(|part| part.last().is_some_and(u8::is_ascii_digit)).count() > NUMBERS_IN_A_CELL
    };
    line.split(|&byte| byte == b'"').skip(1).step_by(2).any(is_list)
}

/// The first row with a sample, or that of the missing or broken rows just above it.
fn first_row(rows: &[Vec<Cell>], is_data: &impl Fn(&Vec<Cell>) -> bool) -> Option<usize> {
    let samples = |row: &[Cell]| {
        let is_sample = |cell: &&Cell| !matches!(cell, Cell::Clock(_)) && !cell.value().is_nan();
        row.iter().filter(is_sample).count()
    };
    let sure = rows.iter().position(|row| is_data(row) && samples(row) > 0);
    let sure = sure.or_else(|| rows.iter().position(is_data))?;
    let belongs = |row: &&Vec<Cell>| {
        is_data(row)
            || row.len() == rows[sure].len()
                && samples(&row[..1]) == 1
                && 2 * samples(row) > row.len()
    };
    Some(sure - rows[..sure].iter().rev().take_while(belongs).count())
}

fn is_numeric(rows: &[Vec<Cell>], column: usize) -> bool {
    let cells = || rows.iter().filter_map(|row| row.get(column));
    let values = cells().filter(|cell| !matches!(cell, Cell::Text | Cell::Empty));
    let real = values.clone().filter(|cell| !matches!(cell, Cell::Number(value) if value.is_nan()));
    let texts = cells().filter(|cell| **cell == Cell::Text).count();
    values.count() > 0 && (4 * real.count() >= texts || texts <= 2)
}

/// Whether the first row is `0,1,2` or `1,2,3`, as pandas heads columns that have no names.
fn numbers_the_columns(rows: &[Vec<Cell>]) -> bool {
    let cells = rows[0].strip_prefix(&[Cell::Empty]).unwrap_or(&rows[0]);
    let counts =
        |from: u32| cells.iter().zip(from..).all(|(cell, n)| *cell == Cell::Number(n.into()));
    let fractional = |cell: &Cell| matches!(cell, Cell::Number(value) if value.fract().abs() > 0.0);
    let stands_out =
        cells.len() < rows[0].len() || cells.len() > 1 && rows.iter().flatten().any(fractional);
    rows.len() > 1 && (counts(0) || counts(1)) && (cells.len() > 3 || stands_out)
}

pub(super) fn usual_width(sample: &[&[u8]], dialect: Dialect) -> usize {
    let width = |line: &&[u8]| {
        let mut cells = dialect.cells(line);
        std::iter::from_fn(|| cells.next_raw()).count()
    };
    let widths: Vec<usize> = sample.iter().rev().map(width).collect();
    let often = |width: &usize| widths.iter().filter(|&other| other == width).count();
    widths.iter().copied().max_by_key(often).unwrap_or(1)
}

pub(super) fn dialect(sample: &[&[u8]], head: &[&[u8]]) -> Option<Dialect> {
    // For a separator, the numbers that it yields less the cells that it leaves unreadable.
    let score = |separator: u8| {
        let dialect = Dialect { separator, grouping: b"" };
        let cells = || sample.iter().flat_map(|line| dialect.cells(line).take(64));
        let numbers = cells()
            .filter(|cell| matches!(cell, Cell::Number(_) | Cell::Voltage(..)))
            .count() as i64;
        let others = cells().map(|cell| match cell {
            Cell::Text => -2,
            Cell::Clock(_) => 1,
            _ => 0,
        });
        (numbers > 0).then(|| numbers + others.sum::<i64>())
    };
    let usual = |separator: &u8| {
        2 * sample.iter().filter(|line| line.contains(separator)).count() > sample.len()
    };
    let plain = b";|\t".iter().copied().filter(usual).find(|&separator| score(separator).is_some());
    let separator = match plain {
        // Tabs that only align, as in `1,<tab>2` or `1<tab><tab>2 3`.
        Some(b'\t') if score(b',').max(score(b' ')) > score(b'\t') && !usual(&b',') => b' ',
        Some(b'\t') if sample.iter().all(|line| line.windows(2).any(|pair| pair == b",\t")) => b',',
        Some(separator) => separator,
        None => {
            let scored = [b' ', b','].into_iter().filter(usual).chain([NONE]);
            let (_, best) =
                scored.filter_map(|s| Some((score(s)?, s))).max_by_key(|&(score, _)| score)?;
            if best == b',' && is_one_column_with_commas(head) { NONE } else { best }
        }
    };
    Some(Dialect { separator, grouping: grouping(sample, separator) })
}

/// Tells `-34,125`, one number with a decimal comma, from two whole numbers.
fn is_one_column_with_commas(head: &[&[u8]]) -> bool {
    let dialect = Dialect { separator: b',', grouping: b"" };
    let starts_number = |line: &&[u8]| matches!(line.trim_ascii_start(), [b'-' | b'0'..=b'9', ..]);
    let first = head.iter().position(starts_number).unwrap_or(0);
    let rows =
        head[first..].iter().filter(|line| starts_number(line)).map(|line| dialect.texts(line));
    let digits = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
    let (mut evident, mut is_padded) = (false, false);
    for cells in rows {
        match &cells[..] {
            [whole] if whole.parse::<i64>().is_ok() => evident = true,
            [whole, fraction]
                if whole.parse::<i64>().is_ok()
                    && digits(fraction.split(['e', 'E']).next().unwrap_or("")) =>
            {
                is_padded |= whole == "-0" || fraction.len() > 1 && fraction.starts_with('0');
            }
            _ => return false,
        }
    }
    let names = |width| {
        Some(Heading::read(&head[..first], dialect, width).names)
            .filter(|names| names.len() == width)
    };
    // Above such numbers, two unknown words are a key and its value.
    let has_two_names =
        names(2).is_some_and(|names| !is_padded || names.iter().all(|name| is_familiar(name)));
    !has_two_names && (evident || is_padded || names(1).is_some())
}

/// The marks that group thousands, where another is seen to be the decimal one or none is used.
pub(super) fn grouping(sample: &[&[u8]], separator: u8) -> &'static [u8] {
    let dialect = Dialect { separator, grouping: b"" };
    let is_number = |cell: &String| cell.bytes().all(|byte| b"0123456789+-.,eE".contains(&byte));
    let cells: Vec<String> = sample
        .iter()
        .flat_map(|line| dialect.texts(line).into_iter().take(64))
        .filter(is_number)
        .collect();
    let is_decimal =
        |mark: char| cells.iter().any(|cell| cell.contains(mark) && !is_grouped(cell, mark));
    let whole = cells.iter().filter(|cell| cell.parse::<i64>().is_ok_and(|n| n != 0)).count();
    match (is_decimal('.'), is_decimal(',')) {
        (true, false) => b",",
        (false, true) => b".",
        (false, false) if 3 * whole > 2 * cells.len() && separator == b';' => b",.",
        (false, false) if 3 * whole > 2 * cells.len() => b",",
        _ => b"",
    }
}
