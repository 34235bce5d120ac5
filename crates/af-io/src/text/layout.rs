//! Works out from a file's first lines how its table is laid out.

use std::ops::Range;

use super::cells::{Cell, Dialect, is_grouped};
use super::heading::{self, Heading, uncomment};
use super::lines::Lines;
use crate::select::{is_one_of, names_ecg, names_other};
use crate::source::Quantity;
use crate::timing::seconds;
use crate::{Error, Result, limits};

/// The lines that are looked at, the bytes of each, and those of them that settle the dialect.
pub(super) const HEAD_LINES: usize = 512;
const HEAD_BYTES: usize = 1 << 16;
const SAMPLE_LINES: usize = 48;
/// The separator of a single column.
const NONE: u8 = b'\n';

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Role {
    Signal(Quantity),
    /// With the seconds in one of its units, if known.
    Time(Option<f64>),
    /// Counts the rows.
    Index,
    Ignored,
}

#[derive(Debug)]
pub(super) struct Column {
    pub name: String,
    pub role: Role,
    /// Its first values.
    pub head: Vec<f64>,
}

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
            0 | 1 => Error::no_signal("the file is empty of samples"),
            _ => Error::unsupported("the format is unknown: it is text, but no table of numbers"),
        };
        let mut dialect = dialect(&sample, &head).ok_or_else(no_table)?;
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
            cells.clone().any(|cell| matches!(cell, Some(Cell::Number(_))))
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
        Ok(Self { dialect, heading, columns: Some(columns), start })
    }
}

impl Column {
    pub(super) fn new(name: &str, unit: &str, heading: &Heading, head: Vec<f64>) -> Self {
        let (name, own_unit) = heading::split_unit(name);
        let unit = if own_unit.is_empty() { heading::unbracket(unit) } else { own_unit };
        // `T` and `S` may be leads, which fall as often as they rise.
        let falls = 20 * head.windows(2).filter(|pair| pair[1] < pair[0]).count() > head.len();
        let is_time = heading::names_time(name) && !(falls && name.len() <= 2)
            || seconds(unit).is_some() && !names_ecg(name) && !names_other(name);
        let role = if is_time {
            Role::Time(seconds(unit).or(seconds(name)))
        } else if heading::is_other_unit(unit) {
            Role::Signal(Quantity::Other(unit.to_owned()))
        } else {
            Role::Signal(
                unit.parse().ok().or(heading.unit).map_or(Quantity::Unstated, Quantity::Voltage),
            )
        };
        Self { name: name.to_owned(), role, head }
    }

    fn of_table(
        index: usize,
        rows: &[&Vec<Cell>],
        heading: &Heading,
        table: &Range<usize>,
    ) -> Self {
        let cells = || rows.iter().map(|row| row.get(index).copied().unwrap_or(Cell::Empty));
        let value = |cell| if let Cell::Number(v) | Cell::Clock(v) = cell { v } else { f64::NAN };
        let [name, unit] =
            [&heading.names, &heading.units].map(|row| row.get(index).map_or("", |c| c));
        let mut column = Self::new(name, unit, heading, cells().map(value).collect());
        let count = |kind: fn(&Cell) -> bool| cells().filter(kind).count();
        let numbers = count(|cell| matches!(cell, Cell::Number(value) if !value.is_nan()));
        let is_void = count(|cell| *cell != Cell::Empty) == 0;
        let is_spare = name.is_empty() && !(heading.names.is_empty() && table.contains(&index))
            || is_one_of(&name.to_lowercase(), "comment comments note notes remark remarks");
        if count(|cell| matches!(cell, Cell::Clock(_))) > numbers {
            column.role = Role::Time(Some(1.0));
        } else if count(|cell| *cell == Cell::Text) > numbers || is_void && is_spare {
            column.role = Role::Ignored;
        }
        column
    }
}

/// Finds the columns that count time or rows and are not named so, and keeps one time column.
pub(super) fn find_counters(columns: &mut [Column]) {
    let mut signals =
        columns.iter().filter(|column| matches!(column.role, Role::Signal(_))).count();
    for column in columns.iter_mut().filter(|column| matches!(column.role, Role::Signal(_))) {
        let mut steps: Vec<f64> = column.head.windows(2).map(|pair| pair[1] - pair[0]).collect();
        steps.sort_by(f64::total_cmp);
        let step = steps.get(steps.len() / 2).copied().unwrap_or(0.0);
        let even =
            steps.iter().filter(|&&own| own > 0.0 && (own - step).abs() <= 1.01 * step).count();
        let enough = if heading::names_index(&column.name) { 2 } else { 64 };
        let rises = steps.len() >= enough && 50 * even >= 49 * steps.len();
        // `i` may head an index, and `I` is a lead.
        if signals == 1 || !rises || names_ecg(&column.name) && column.name != "i" {
            break;
        }
        let is_index = step == 1.0 || !column.name.is_empty() && heading::names_index(&column.name);
        column.role = if is_index && step >= 1.0 { Role::Index } else { Role::Time(None) };
        signals -= 1;
    }
    // The finest of several, as where a time of day stands beside the elapsed time.
    let merit = |column: &Column| match column.role {
        Role::Time(unit) => {
            Some((column.head.windows(2).filter(|p| p[1] > p[0]).count(), unit.is_some()))
        }
        _ => None,
    };
    let best = (0..columns.len()).rev().max_by_key(|&index| merit(&columns[index]));
    for (index, column) in columns.iter_mut().enumerate() {
        if matches!(column.role, Role::Time(_)) && Some(index) != best {
            column.role = Role::Ignored;
        }
    }
}

/// The first row with a sample, or that of the missing or broken rows just above it.
fn first_row(rows: &[Vec<Cell>], is_data: &impl Fn(&Vec<Cell>) -> bool) -> Option<usize> {
    let samples = |row: &[Cell]| {
        row.iter().filter(|cell| matches!(cell, Cell::Number(value) if !value.is_nan())).count()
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
    let values =
        cells().filter(|cell| matches!(cell, Cell::Clock(_)) || matches!(cell, Cell::Number(_)));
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

fn usual_width(sample: &[&[u8]], dialect: Dialect) -> usize {
    let width = |line: &&[u8]| {
        let mut cells = dialect.cells(line);
        std::iter::from_fn(|| cells.next_raw()).count()
    };
    let widths: Vec<usize> = sample.iter().rev().map(width).collect();
    let often = |width: &usize| widths.iter().filter(|&other| other == width).count();
    widths.iter().copied().max_by_key(often).unwrap_or(1)
}

fn dialect(sample: &[&[u8]], head: &[&[u8]]) -> Option<Dialect> {
    // For a separator, the numbers that it yields less the cells that it leaves unreadable.
    let score = |separator: u8| {
        let dialect = Dialect { separator, grouping: b"" };
        let cells = || sample.iter().flat_map(|line| dialect.cells(line).take(64));
        let numbers = cells().filter(|cell| matches!(cell, Cell::Number(_))).count() as i64;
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
    let mut evident = false;
    for cells in rows {
        match &cells[..] {
            [whole] if whole.parse::<i64>().is_ok() => evident = true,
            [whole, fraction]
                if whole.parse::<i64>().is_ok()
                    && digits(fraction.split(['e', 'E']).next().unwrap_or("")) =>
            {
                evident |= whole == "-0" || fraction.len() > 1 && fraction.starts_with('0');
            }
            _ => return false,
        }
    }
    let heading = |width| Heading::read(&head[..first], dialect, width).names.len() == width;
    !heading(2) && (evident || heading(1))
}

/// The marks that group thousands, where another is seen to be the decimal one or none is used.
fn grouping(sample: &[&[u8]], separator: u8) -> &'static [u8] {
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
