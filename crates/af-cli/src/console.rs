//! Results go to standard output, and everything else to standard error.

use std::fmt::Display;
use std::io::{self, BufWriter, Write};
use std::path::Path;

use af_files::Run;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use serde::Serialize;

use crate::failure::{Failure, Result};

fn to_stdout(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result {
    let mut out = BufWriter::new(io::stdout().lock());
    match write(&mut out).and_then(|()| writeln!(out)).and_then(|()| out.flush()) {
        // A reader such as `head` has seen all that it wants.
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        written => written.map_err(|error| Failure::io(Path::new("standard output"), error)),
    }
}

pub(crate) fn print(text: &str) -> Result {
    to_stdout(|out| out.write_all(text.trim_end().as_bytes()))
}

pub(crate) fn print_json(value: &impl Serialize) -> Result {
    to_stdout(|out| Ok(serde_json::to_writer(out, value)?))
}

pub(crate) fn tell(message: impl Display) {
    // There is nowhere left to report a failure of standard error.
    let _ = writeln!(io::stderr(), "{message}");
}

pub(crate) fn warn(warnings: impl IntoIterator<Item = impl Display>) {
    warnings.into_iter().for_each(|warning| tell(format_args!("warning: {warning}")));
}

/// A bar on standard error, if that is a terminal. It goes when it is dropped.
pub(crate) fn progress(length: usize, counter: &str) -> ProgressBar {
    let style = ProgressStyle::with_template(&format!("{{wide_bar}} {counter}, {{eta}} left"));
    let style = style.unwrap_or_else(|_| ProgressStyle::default_bar());
    ProgressBar::new(length as u64).with_style(style).with_finish(ProgressFinish::AndClear)
}

const PERCENT: &str = "{percent} %";

/// Takes a run to its end, with a bar that follows it.
pub(crate) fn follow(run: &mut Run) -> Result {
    let bar = progress(run.progress().total, PERCENT);
    while !run.step()?.is_complete() {
        bar.set_position(run.progress().done as u64);
    }
    Ok(())
}

/// The steps of some work, with a bar that follows them.
pub(crate) fn tracked<T>(steps: impl ExactSizeIterator<Item = T>) -> impl Iterator<Item = T> {
    progress(steps.len(), PERCENT).wrap_iter(steps)
}

/// Indented lines with aligned columns. A short row may run over the columns that it lacks.
pub(crate) fn columns(rows: impl IntoIterator<Item = Vec<String>>) -> String {
    let rows: Vec<Vec<String>> = rows.into_iter().collect();
    let width = |column: usize| {
        let inner = rows.iter().filter(|row| column + 1 < row.len());
        inner.map(|row| row[column].chars().count()).max().unwrap_or(0)
    };
    let widths: Vec<usize> = (0..rows.iter().map(Vec::len).max().unwrap_or(0)).map(width).collect();
    let line = |row: &Vec<String>| {
        let cells = row.iter().zip(&widths).map(|(cell, width)| format!("  {cell:width$}"));
        cells.collect::<String>().trim_end().to_owned() + "\n"
    };
    rows.iter().map(line).collect()
}
