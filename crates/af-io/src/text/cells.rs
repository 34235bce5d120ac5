//! Splitting a line into cells, and reading a cell as a number.

use af_record::Unit;

use crate::decode::Encoding;
use crate::measure::{Measure, number, seconds, voltage};

const MISSING: [&str; 12] =
    ["na", "n/a", "n.a.", "null", "none", "missing", "<na>", "?", ".", "#n/a", "#num!", "#nv"];
const POWERS: [f64; 16] =
    [1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15];

/// How a file separates cells and writes numbers.
#[derive(Clone, Copy, Debug)]
pub(super) struct Dialect {
    /// A space stands for any run of blanks.
    pub separator: u8,
    /// The marks that group thousands where a number looks so: `1,234` or `1.234`.
    pub grouping: &'static [u8],
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Cell {
    /// NaN where the cell says that the value is missing.
    Number(f64),
    /// A time of day or an elapsed time, in seconds.
    Clock(f64),
    /// A number with its unit.
    Voltage(f64, Unit),
    Empty,
    Text,
}

impl Cell {
    /// NaN if it has none.
    pub(super) fn value(self) -> f64 {
        match self {
            Self::Number(value) | Self::Clock(value) | Self::Voltage(value, _) => value,
            Self::Empty | Self::Text => f64::NAN,
        }
    }

    pub(super) fn unit(self) -> Option<Unit> {
        if let Self::Voltage(_, unit) = self { Some(unit) } else { None }
    }
}

/// What is left of a line.
pub(super) struct Cells<'a> {
    rest: Option<&'a [u8]>,
    dialect: Dialect,
}

impl Dialect {
    pub(super) fn cells(self, line: &[u8]) -> Cells<'_> {
        let line = if self.separator == b' ' { line.trim_ascii() } else { line };
        Cells { rest: Some(line), dialect: self }
    }

    pub(super) fn texts(self, line: &[u8]) -> Vec<String> {
        let mut cells = self.cells(line);
        std::iter::from_fn(|| cells.next_raw()).map(text).collect()
    }

    fn parse(self, raw: &[u8]) -> Cell {
        let bare = match raw.trim_ascii() {
            [b'"', inner @ .., b'"'] if !inner.is_empty() => inner.trim_ascii(),
            other => other,
        };
        let plain = str::from_utf8(bare).ok().filter(|_| !self.grouping.contains(&b'.'));
        if let Some(value) = plain.and_then(|plain| plain.parse().ok()) {
            return Cell::Number(value);
        } else if bare == b"\"\"" && self.separator == b'\n' {
            // How pandas and R write a missing value that is alone on its line.
            return Cell::Number(f64::NAN);
        }
        let text = text(raw).replace(['\u{2212}', '\u{2013}'], "-");
        if text.bytes().all(|byte| byte == b'-') {
            Cell::Empty
        } else if MISSING.iter().any(|word| word.eq_ignore_ascii_case(&text)) {
            Cell::Number(f64::NAN)
        } else if let Some(value) = number(&text, self.grouping) {
            Cell::Number(value)
        } else {
            self.with_unit(&text).or_else(|| clock(&text).map(Cell::Clock)).unwrap_or(Cell::Text)
        }
    }

    /// As in `0.002 sec` or `-12 uV`.
    fn with_unit(self, text: &str) -> Option<Cell> {
        let measure = Measure::leading(text)?;
        let value = measure.value(self.grouping)?;
        let time = seconds(measure.rest).map(|unit| Cell::Clock(value * unit));
        time.or_else(|| voltage(measure.rest).map(|unit| Cell::Voltage(value, unit)))
    }
}

/// A cell's text, without blanks, quotes or a spreadsheet's marks for text.
fn text(raw: &[u8]) -> String {
    let text = Encoding::Bytes.decode(raw);
    let blank = |c: char| c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}' | '\0' | '\x1a');
    let text = text.trim_matches(blank);
    let text = text.strip_prefix('=').filter(|rest| rest.starts_with('"')).unwrap_or(text);
    let text = match text.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')) {
        Some(inner) => inner.replace("\"\"", "\""),
        None => text.to_owned(),
    };
    let unquoted = text.strip_prefix('\'').map(|rest| rest.strip_suffix('\'').unwrap_or(rest));
    // East Asian keyboards type brackets of their own.
    unquoted.unwrap_or(&text).trim_matches(blank).replace('\u{ff08}', "(").replace('\u{ff09}', ")")
}

/// The seconds in `m:ss.s` or `h:mm:ss.s`, between any date and any zone.
fn clock(text: &str) -> Option<f64> {
    let in_time = |c: char| c.is_ascii_digit() || matches!(c, ':' | '.' | ',');
    let time = text.split(|c| !in_time(c)).find(|part| part.contains(':'))?;
    let parts: Option<Vec<f64>> =
        time.split(':').map(|p| p.replace(',', ".").parse().ok()).collect();
    let starts_so = text.trim_start_matches('[').starts_with(|c: char| c.is_ascii_digit());
    match parts.filter(|_| starts_so)?[..] {
        [minutes, seconds] => Some(60.0 * minutes + seconds),
        [hours, minutes, seconds] => Some(3600.0 * hours + 60.0 * minutes + seconds),
        _ => None,
    }
}

impl<'a> Cells<'a> {
    fn ends_cell(&self, byte: u8) -> bool {
        byte == self.dialect.separator || self.dialect.separator == b' ' && byte == b'\t'
    }

    fn advance(&mut self, rest: &'a [u8], end: usize) {
        self.rest = rest.get(end + 1..);
        if self.dialect.separator == b' ' {
            self.rest = self.rest.map(<[u8]>::trim_ascii_start);
        }
    }

    pub(super) fn next_raw(&mut self) -> Option<&'a [u8]> {
        let rest = self.rest?;
        let mut quoted = false;
        let may_quote = rest.trim_ascii_start().starts_with(b"\"");
        let end = rest.iter().position(|&byte| {
            quoted ^= may_quote && byte == b'"';
            !quoted && self.ends_cell(byte)
        });
        let end = end.unwrap_or(rest.len());
        self.advance(rest, end);
        Some(&rest[..end])
    }

    /// A plain decimal of up to 15 digits, and where it ends. Both its digits and the power of ten
    /// are exact, so their quotient is correctly rounded.
    #[inline]
    fn short_decimal(&self, rest: &[u8]) -> Option<(f64, usize)> {
        let sign = usize::from(*rest.first()? == b'-');
        let (mut digits, mut end) = (0u64, sign);
        let mut take_digits = |end: &mut usize| {
            let start = *end;
            while let Some(digit @ 0..10) = rest.get(*end).map(|byte| byte.wrapping_sub(b'0')) {
                digits = digits.wrapping_mul(10).wrapping_add(digit.into());
                *end += 1;
            }
            *end - start
        };
        let (whole, mut decimals) = (take_digits(&mut end), 0);
        if let Some(&mark @ (b'.' | b',')) = rest.get(end).filter(|&&byte| !self.ends_cell(byte)) {
            end += 1;
            decimals = take_digits(&mut end);
            if decimals == 0 || decimals == 3 && self.dialect.grouping.contains(&mark) {
                return None;
            }
        }
        if !(1..=15).contains(&(whole + decimals))
            || rest.get(end).is_some_and(|&b| !self.ends_cell(b))
        {
            return None;
        }
        let value = digits as i64 as f64 / POWERS[decimals];
        Some((f64::from_bits(value.to_bits() | (sign as u64) << 63), end))
    }
}

impl Iterator for Cells<'_> {
    type Item = Cell;

    #[inline]
    fn next(&mut self) -> Option<Cell> {
        let rest = self.rest?;
        if let Some((value, end)) = self.short_decimal(rest) {
            self.advance(rest, end);
            return Some(Cell::Number(value));
        }
        self.next_raw().map(|raw| self.dialect.parse(raw))
    }
}
