//! Excel workbooks. A sheet becomes tab-separated text, and is then read as any table.

use std::io::{BufReader, Write};

use calamine::{DataRef, Reader, Xlsx};

use crate::blob::Blob;
use crate::limits::Inflation;
use crate::source::Found;
use crate::{Error, ReadOptions, Result, text, unpack};

const MAX_SHEETS: usize = 256;
/// Beside a sheet with more numbers, one with fewer holds notes or measurements.
const FEWEST_NUMBERS: usize = 500;
/// Beside the largest sheet, so does one with a smaller share of its numbers.
const SMALLEST_SHARE: f64 = 0.01;
const DAY_S: f64 = 86_400.0;

fn unreadable(_: calamine::XlsxError) -> Error {
    Error::damaged("the workbook is truncated or corrupt")
}

/// Each sheet that is full of numbers is a record.
pub(crate) fn open(blob: Blob, options: &ReadOptions) -> Result<Found> {
    let (sheets, options) = (sheets(blob)?, options.clone());
    let count = sheets.len();
    Ok(Found::many(count, format!("{count} sheets of numbers"), move |index| {
        let mut contents = text::open_table(sheets[index].clone(), &options)?;
        contents.format = "Excel";
        Ok(contents)
    }))
}

/// The text of the sheets that are full of numbers, or else of the one that has most.
pub(crate) fn sheets(blob: Blob) -> Result<Vec<Blob>> {
    // calamine keeps the strings in memory, so a bomb must be found before it starts.
    let (mut archive, mut budget) = (unpack::archive(&blob)?, Inflation::of_file(blob.size()));
    for index in 0..archive.len() {
        let member = archive.by_index(index).map_err(unpack::broken_archive)?;
        unpack::inflate(member, &mut std::io::sink(), &mut budget)?;
    }
    let mut budget = Inflation::of_file(blob.size());
    let mut workbook = Xlsx::new(BufReader::new(blob)).map_err(unreadable)?;
    let names = workbook.sheet_names();
    if names.len() > MAX_SHEETS {
        return Err(Error::limit(format!("its sheets exceed the limit of {MAX_SHEETS}")));
    }
    let mut sheets = Vec::new();
    for name in names {
        let mut numbers = 0;
        let text = Blob::spool(|out| {
            numbers = write_sheet(&mut workbook, &name, out, &mut budget)?;
            Ok(())
        })?;
        sheets.push((numbers, text));
    }
    let most = sheets.iter().map(|(numbers, _)| *numbers).max().filter(|&most| most > 0);
    let most = most.ok_or_else(|| Error::no_signal("the workbook is empty: it has no numbers"))?;
    let least = FEWEST_NUMBERS.max((SMALLEST_SHARE * most as f64) as usize).min(most);
    Ok(sheets.into_iter().filter(|(numbers, _)| *numbers >= least).map(|(_, text)| text).collect())
}

/// Gives the count of its numbers.
fn write_sheet(
    workbook: &mut Xlsx<BufReader<Blob>>,
    name: &str,
    out: &mut dyn Write,
    budget: &mut Inflation,
) -> Result<usize> {
    let mut cells = match workbook.worksheet_cells_reader(name) {
        Err(calamine::XlsxError::NotAWorksheet(_)) => return Ok(0),
        cells => cells.map_err(unreadable)?,
    };
    // Empty cells are not stored, and a row that ends early would count as cut off.
    let (mut row, mut column, mut last_column, mut numbers) = (0, 0, 0, 0);
    let mut put = |text: &str, times: u32| {
        budget.spend(text.len() as u64 * u64::from(times))?;
        (0..times).try_for_each(|_| out.write_all(text.as_bytes())).map_err(Error::from)
    };
    while let Some(cell) = cells.next_cell().map_err(unreadable)? {
        let (own_row, own_column) = cell.get_position();
        let Some(text) = text_of(cell.get_value()) else { continue };
        if (own_row, own_column) < (row, column) {
            return Err(Error::damaged("the cells of a sheet are out of order"));
        }
        while row < own_row {
            put("\t", last_column - std::mem::take(&mut column))?;
            put("\n", 1)?;
            row += 1;
        }
        put("\t", own_column - column)?;
        put(&text, 1)?;
        (column, last_column) = (own_column, last_column.max(own_column));
        numbers += usize::from(crate::measure::number(text.trim(), b"").is_some());
    }
    put("\t", last_column - column).map(|()| numbers)
}

fn text_of(value: &DataRef<'_>) -> Option<String> {
    let plain = |text: &str| text.replace(char::is_control, " ");
    Some(match value {
        DataRef::Int(number) => number.to_string(),
        // With an exponent, the point cannot be taken for one between thousands.
        DataRef::Float(number) if number.fract() != 0.0 => format!("{number:e}"),
        DataRef::Float(number) => number.to_string(),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => {
            plain(text)
        }
        DataRef::SharedString(text) => plain(text),
        DataRef::Bool(flag) => flag.to_string(),
        DataRef::DateTime(days) => format!("{:.5} s", days.as_f64() * DAY_S),
        DataRef::Error(error) => error.to_string(),
        DataRef::Empty => return None,
    })
}
