//! The contents of a MAT file of any version, with structs and cells flattened.

use std::sync::Arc;

use crate::numbers::Scalar;
use crate::{Error, Result};

const MAX_VARIABLES: usize = 100_000;
/// Longer text is neither a lead's name nor a unit.
pub(super) const MAX_TEXT: usize = 1 << 16;

/// A real matrix, column after column.
#[derive(Clone)]
pub(super) struct Array {
    pub rows: usize,
    pub cols: usize,
    pub values: Values,
}

#[derive(Clone)]
pub(super) enum Values {
    Stored {
        bytes: Arc<Vec<u8>>,
        start: usize,
        scalar: Scalar,
        big_endian: bool,
    },
    #[cfg(feature = "mat73")]
    Decoded(Arc<Vec<f64>>),
}

impl Array {
    /// An array of this shape, if no more than two of its dimensions exceed one.
    pub(super) fn new(shape: &[usize], values: Values) -> Option<Self> {
        let mut long = shape.iter().copied().filter(|&length| length != 1);
        let (rows, cols) = match shape {
            &[rows, cols] => (rows, cols),
            _ => (long.next().unwrap_or(1), long.next().unwrap_or(1)),
        };
        (shape.len() == 2 || long.next().is_none()).then_some(Self { rows, cols, values })
    }

    #[inline]
    pub(super) fn get(&self, index: usize) -> f64 {
        match &self.values {
            Values::Stored { bytes, start, scalar, big_endian } => {
                scalar.get(&bytes[*start..], index, *big_endian)
            }
            #[cfg(feature = "mat73")]
            Values::Decoded(values) => values[index],
        }
    }

    /// The rows of a matrix of characters.
    pub(super) fn texts(&self) -> Vec<String> {
        if !(1..=MAX_TEXT).contains(&self.rows.saturating_mul(self.cols)) {
            return vec![String::new()];
        }
        let letter =
            |index| char::from_u32(self.get(index) as u32).filter(|&c| c != '\0').unwrap_or(' ');
        let row = |row| (0..self.cols).map(|col| letter(col * self.rows + row)).collect::<String>();
        (0..self.rows).map(|index| row(index).trim().to_owned()).collect()
    }
}

/// Each variable is named as MATLAB would index it: `ECG.data`, `s(2).a`, `c{1}`.
#[derive(Default)]
pub(super) struct Variables {
    pub arrays: Vec<(String, Array)>,
    /// The texts of a cell array are listed under that array's name.
    pub texts: Vec<(String, Vec<String>)>,
    visited: usize,
}

impl Variables {
    /// Counts a variable, field or cell, of whatever class.
    pub(super) fn visit(&mut self, name: &str, depth: usize) -> Result<()> {
        self.visited += 1 + name.len() / 256;
        if self.visited > MAX_VARIABLES {
            return Err(Error::limit(format!(
                "its variables, fields and cells pass the limit of {MAX_VARIABLES}"
            )));
        }
        crate::limits::check_depth(depth)
    }

    /// Keeps only the texts that can be of use; the others may name the patient.
    pub(super) fn add_text(&mut self, name: &str, texts: impl FnOnce() -> Vec<String>) {
        let name =
            name.strip_suffix('}').and_then(|n| n.rsplit_once('{')).map_or(name, |(cell, _)| cell);
        if !super::is_called(name, super::LEAD_NAMES) && !super::is_called(name, super::UNIT_NAMES)
        {
            return;
        }
        let texts = texts();
        self.visited += texts.len();
        match self.texts.last_mut() {
            Some((last, known)) if last == name => known.extend(texts),
            _ => self.texts.push((name.to_owned(), texts)),
        }
    }
}

/// The name of a field of element `index` in a struct array of `count`.
pub(super) fn field_name(parent: &str, index: usize, count: usize, field: &str) -> String {
    if count == 1 {
        format!("{parent}.{field}")
    } else {
        format!("{parent}({}).{field}", index + 1)
    }
}

/// A name from its bytes, which may end in NULs.
pub(super) fn identifier(bytes: &[u8]) -> String {
    bytes.iter().take(64).take_while(|&&byte| byte != 0).map(|&byte| char::from(byte)).collect()
}
