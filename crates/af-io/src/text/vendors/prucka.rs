//! GE's CardioLab (Prucka): a `.txt` of millivolts, and an `.inf` beside it with the rate and the
//! channels. The `.inf` also names the patient, in lines that are not looked at.

use std::path::Path;

use af_record::Unit;

use super::{Export, HEADER_LINES, Lines, first_lines, lacks, signal, value_of};
use crate::blob::Blob;
use crate::measure::Measure;
use crate::rate::Claim;
use crate::source::{Company, Contents, Quantity, Scale};
use crate::{ReadOptions, Result, decode};

const FORMAT: &str = "GE CardioLab (Prucka)";

fn field<'a>(lines: &'a [String], key: &str) -> Option<&'a str> {
    lines.iter().find_map(|line| value_of(line, key))
}

fn is_inf(lines: &[String]) -> bool {
    ["Number of Channel", "Points for Each Channel"].iter().any(|key| field(lines, key).is_some())
}

/// Either file of the pair may be named. `None` if this is no such pair.
pub(super) fn open(
    lines: &Lines,
    head: &[String],
    path: &Path,
    options: &ReadOptions,
) -> Result<Option<Contents>> {
    let open = |path: &Path| Blob::open(path).and_then(Lines::new);
    let (inf, rows, files) = if is_inf(head) && decode::extension(path) == "inf" {
        let table = decode::beside(path, "txt").unwrap_or_else(|| path.with_extension("txt"));
        (lines.clone(), open(&table)?, vec![table, path.to_owned()])
    } else if let Some(inf) = decode::beside(path, "inf").filter(|inf| inf != path)
        // A table with a header is another file of that name, such as a converted one.
        && !head.first().is_some_and(|line| line.contains(char::is_alphabetic))
    {
        (open(&inf)?, lines.clone(), vec![path.to_owned(), inf])
    } else {
        return Ok(None);
    };
    let inf = first_lines(&inf, HEADER_LINES)?;
    if !is_inf(&inf) {
        return Ok(None);
    }
    Export { files, ..describe(&inf)? }.read(rows, 0, options).map(Some)
}

fn describe(inf: &[String]) -> Result<Export> {
    let rate = field(inf, "Data Sampling Rate").and_then(|rate| Measure::leading(rate)?.rate(1.0));
    let rate = rate.ok_or_else(|| lacks(FORMAT, "sampling rate"))?;
    let listed = inf.iter().skip_while(|line| !line.trim_start().starts_with("Channel Number"));
    let channel = |line: &String| {
        let line = line.trim();
        let (number, label) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
        number.parse::<u32>().ok()?;
        Some(signal(label, Quantity::Voltage(Unit::Millivolt), Scale::NONE))
    };
    let columns: Vec<_> = listed.filter_map(channel).collect();
    let count = |key| field(inf, key).and_then(|count| count.parse::<usize>().ok());
    if count("Number of Channel") != Some(columns.len()) {
        return Err(lacks(FORMAT, "list of channels"));
    }
    Ok(Export {
        format: FORMAT,
        columns,
        rate: Some(Claim::new(rate, "the .inf file")),
        rows: count("Points for Each Channel"),
        company: Company::Catheters,
        unit_origin: Some("the .inf file"),
        ..Export::default()
    })
}
