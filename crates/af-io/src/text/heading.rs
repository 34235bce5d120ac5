//! The lines above the numbers: names, units and a stated rate. The rest of them may name the
//! patient, so a line that is not plainly a header is not taken for one.

use af_record::standard_lead;

use super::cells::Dialect;
use super::statements::{Statements, UNIT_KEYS, names_rate};
use crate::decode::{self, Encoding};
use crate::measure::{seconds, voltage};
use crate::select::{is_one_of, names_ecg, names_other, stem, words};

const TIME: &str = "time times t timestamp datetime elapsed zeit temps tiempo tempo tijd";
const INDEX: &str =
    "index idx i n no nr num number row frame sample samples seq nseq counter unnamed";
const SIGNAL: &str = "ch chan channel col column sig signal value values voltage amplitude data raw \
    filtered x y z atrial var";
const PERSONAL: &str = "name patient subject id mrn dob birth surname nom nombre";
const OTHER_UNITS: &str =
    "mmhg % bpm pm nu ohm degc °c kpa cmh2o l/min g mg m/s2 m/s^2 deg/s rad/s dps";
const NO_UNITS: &str = "adu adus au a.u. counts lsb samples - #";

/// What the lines above the numbers say.
#[derive(Debug, Default)]
pub(super) struct Heading {
    pub names: Vec<String>,
    pub units: Vec<String>,
    /// The lines that gave those, which may come again where files were joined.
    pub lines: Vec<Vec<u8>>,
    /// A line between the names and the table that can only be a row of it.
    pub broken_row: Option<usize>,
    pub stated: Statements,
}

impl Heading {
    /// Reads the lines above a table of `width` columns.
    pub(super) fn read(lines: &[&[u8]], dialect: Dialect, width: usize) -> Self {
        let mut heading = Self::default();
        let telling = |(_, line): &(usize, &&[u8])| {
            Encoding::Bytes.decode(line).contains(char::is_alphanumeric)
        };
        let (mut candidates, mut stray) = (0, None);
        for (index, &line) in lines.iter().enumerate().rev().filter(telling) {
            let bare = uncomment(line);
            let commented = bare.len() < line.trim_ascii_start().len();

            let open = heading.names.is_empty() && candidates < 2;
            candidates += usize::from(!commented);
            match open.then(|| split(bare, dialect, width)).flatten() {
                Some(cells) if heading.units.is_empty() && are_units(&cells) => {
                    heading.units = cells
                }
                Some(cells) if are_names(&cells, commented || dialect.separator == b' ') => {
                    (heading.names, heading.broken_row) = (cells, stray);
                }
                _ => {
                    let text = Encoding::Bytes.decode(bare);
                    heading.stated.read(&text, index + 1);
                    heading.read_names(&text, width);
                    let is_row = !commented
                        && heading.stated.rates.is_empty()
                        && (text.contains(char::is_numeric) || text.contains('#'));
                    stray = stray.or(is_row.then_some(index));
                    continue;
                }
            }
            heading.lines.push(line.to_vec());
        }
        heading
    }

    /// Takes the names from a line such as `Leads: I, II`.
    fn read_names(&mut self, line: &str, width: usize) {
        let is_mark = |c: char| c.is_whitespace() || ",;:=|\"".contains(c);
        let line = line.trim_matches(is_mark);
        let Some((key, value)) = line.split_once(is_mark) else { return };
        let (key, value) = (key.to_lowercase(), value.trim_matches(is_mark));
        if is_one_of(&key, "lead leads label labels channels columns ableitung")
            && self.names.is_empty()
        {
            let listed = value.contains([',', ';', '\t', '|']);
            let splits = |c: char| is_mark(c) && (c != ' ' || !listed);
            let names: Vec<&str> =
                value.split(splits).map(str::trim).filter(|name| !name.is_empty()).collect();
            let names =
                if width == 1 || standard_lead(value).is_some() { vec![value] } else { names };
            if (names.len() == width || width == 2 && names.len() == 1)
                && names.iter().all(|name| is_familiar(name))
            {
                self.names = names.into_iter().map(str::to_owned).collect();
            }
        }
    }
}

/// The line without the marks that make it a comment.
pub(super) fn uncomment(line: &[u8]) -> &[u8] {
    let start = line.trim_ascii_start();
    let marks = start.iter().take_while(|byte| b"#%/".contains(byte)).count();
    // `#` alone may head an index column, and `#N/A` or `#DIV/0!` is a spreadsheet's cell.
    let cell = start.split(|byte| b",;|\t ".contains(byte)).next().unwrap_or_default();
    let is_cell = matches!(start, [b'#', b',' | b';', ..])
        || matches!(cell, b"#N/A" | b"#NV" | [b'#', b'A'..=b'Z', .., b'!' | b'?']);
    if marks == 0 || is_cell { line } else { start[marks..].trim_ascii_start() }
}

/// The line as `width` cells, by the table's separator or another.
fn split(line: &[u8], dialect: Dialect, width: usize) -> Option<Vec<String>> {
    let own = dialect.texts(line);
    let filled = own.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1);
    if filled <= width && own.len() >= width {
        return Some(own[..width].to_vec());
    } else if own.len() + 1 == width && own.iter().any(|cell| is_familiar(cell)) {
        // R gives its row names no heading; elsewhere it is the rows that end in a separator.
        return Some(own);
    } else if filled > width
        && own[..filled].iter().all(|cell| is_familiar(cell))
        && own[width..filled].iter().all(|cell| names_other(cell))
    {
        // Most rows end before the columns of events.
        return Some(own[..filled].to_vec());
    }
    let aligned = Encoding::Bytes.decode(line).replace("  ", "\t");
    [b'\t', b',', b';', b' '].into_iter().find_map(|separator| {
        let mut cells = Dialect { separator, ..dialect }.texts(aligned.as_bytes());
        cells.retain(|cell| !cell.is_empty());
        (cells.len() == width && cells.iter().all(|cell| is_familiar(cell))).then_some(cells)
    })
}

fn are_units(cells: &[String]) -> bool {
    let filled: Vec<&str> = cells.iter().map(|c| unbracket(c)).filter(|c| !c.is_empty()).collect();
    if filled.first().is_some_and(|key| is_one_of(&key.to_lowercase(), UNIT_KEYS)) {
        return false;
    }
    let known = filled.iter().filter(|cell| is_unit(cell)).count();
    2 * known > filled.len() && !filled.iter().any(|cell| standard_lead(cell).is_some())
        || filled.iter().any(|cell| cell.len() > 1 && voltage(cell).is_some())
}

fn are_names(cells: &[String], doubtful: bool) -> bool {
    let filled: Vec<&String> = cells.iter().filter(|cell| !cell.is_empty()).collect();
    let familiar = filled.iter().filter(|cell| is_familiar(cell)).count();
    let Some(first) = filled.first() else { return false };
    let key = first.to_lowercase();
    let is_statement = first.contains([',', ';', ':', '=', '\t', '|']) && filled.len() == 1
        || filled.len() <= 2
            && (words(first).any(|word| is_one_of(&word, PERSONAL)) && familiar < filled.len()
                || key == "lead"
                || is_one_of(&key, UNIT_KEYS)
                || names_rate(&key));
    // Leads may be numbered from 0 or 1, but not with signs and fractions.
    let is_sample = |cell: &&String| decode::real(cell).is_some() && cell.parse::<u16>().is_err();
    if is_statement || 2 * filled.len() < cells.len() || filled.iter().any(is_sample) {
        false
    } else if doubtful || filled.len() == 1 {
        familiar == filled.len() || filled.len() > 4 && 4 * familiar >= 3 * filled.len()
    } else {
        let is_word = |cell: &&String| !cell.contains(' ') && cell.starts_with(char::is_alphabetic);
        familiar > 0 || filled.len() > 4 || filled.iter().all(is_word)
    }
}

/// Whether every word of it is one that columns are named with.
pub(super) fn is_familiar(name: &str) -> bool {
    let familiar = |word: String| {
        let stem = stem(&word);
        [TIME, INDEX, SIGNAL].iter().any(|list| is_one_of(stem, list))
            || stem.len() <= 2 && word.len() <= stem.len() + 3 && stem.len() < word.len()
            || is_unit(&word)
            || word.len() <= 8 && (names_ecg(&word) || names_other(&word))
    };
    name.contains(char::is_alphabetic) && words(name).all(familiar)
}

pub(super) fn unbracket(text: &str) -> &str {
    text.trim_matches(['(', ')', '[', ']', ' '])
}

pub(super) fn is_other_unit(unit: &str) -> bool {
    is_one_of(&unit.to_lowercase(), OTHER_UNITS)
}

fn is_unit(text: &str) -> bool {
    voltage(text).is_some()
        || seconds(text).is_some()
        || is_other_unit(text)
        || is_one_of(&text.to_lowercase(), NO_UNITS)
        || text.contains("mm:ss")
}

/// `V1 (mV)`, `V1 [mV]`, `V1/mV` or `V1_mV` as a name and a unit.
pub(crate) fn split_unit(name: &str) -> (&str, &str) {
    let Some(at) = name.rfind(['(', '[']).or_else(|| name.rfind(['_', '/', ' '])) else {
        return (name, "");
    };
    let (bare, unit) = (name[..at].trim_end_matches([' ', ',']), unbracket(&name[at + 1..]));
    let bare = bare.strip_suffix(" in").unwrap_or(bare);
    // In `Lead V` and `ECG_V` it is the lead that is called V.
    let is_lead = unit.eq_ignore_ascii_case("v")
        && !name.ends_with([')', ']'])
        && !bare.eq_ignore_ascii_case("voltage")
        && standard_lead(bare).is_none();
    if is_unit(unit) && !bare.is_empty() && !is_lead { (bare, unit) } else { (name, "") }
}

pub(crate) fn names_time(name: &str) -> bool {
    !names_ecg(name) && words(name).any(|word| is_one_of(&word, TIME)) || seconds(name).is_some()
}

pub(super) fn names_index(name: &str) -> bool {
    words(name).next().is_none_or(|word| is_one_of(&word, INDEX))
}
