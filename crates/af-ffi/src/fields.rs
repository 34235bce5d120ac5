//! The named values of a result, kept in the form in which C reads them.

use std::borrow::Cow;
use std::ffi::CString;
use std::ptr;

use af_extract::Notice;
use af_extract::fields::{self as declared, Data};
use af_linalg::{Matrix, View};
use af_record::Recording;

use crate::about::host;
use crate::pointers::{Texts, c_string};
use crate::result::*;
use crate::status::{Failure, LIBAFX_ERROR_FIELD, Result};

#[derive(Default)]
pub(crate) struct Fields(Vec<Field>);

pub(crate) struct Field {
    name: CString,
    shape: Shape,
    pub(crate) values: Values,
}

#[derive(Clone, Copy)]
enum Shape {
    Single,
    List(usize),
    Matrix(usize, usize),
}

pub(crate) enum Values {
    Numbers(Vec<f64>),
    /// A signal that the result owns elsewhere, and that is too large to copy.
    Lent(*const f64),
    Flags(Vec<f64>),
    Positions(Vec<usize>),
    Texts(Texts),
}

/// The start of a whole matrix, whose rows follow each other without a gap.
pub(crate) fn contiguous(matrix: View<'_>) -> *const f64 {
    let (start, last) = (matrix.row(0).as_ptr(), matrix.rows() - 1);
    assert_eq!(matrix.row(last).as_ptr(), start.wrapping_add(last * matrix.cols()));
    start
}

impl Fields {
    fn add(&mut self, name: &str, shape: Shape, values: Values) {
        self.0.push(Field { name: c_string(name), shape, values });
    }

    pub(crate) fn number(&mut self, name: &str, value: impl Into<Option<f64>>) {
        self.add(name, Shape::Single, Values::Numbers(vec![value.into().unwrap_or(f64::NAN)]));
    }

    pub(crate) fn numbers<T: Into<Option<f64>>>(
        &mut self,
        name: &str,
        values: impl IntoIterator<Item = T>,
    ) {
        let values: Vec<_> = values.into_iter().map(|v| v.into().unwrap_or(f64::NAN)).collect();
        self.add(name, Shape::List(values.len()), Values::Numbers(values));
    }

    pub(crate) fn matrix(&mut self, name: &str, matrix: Matrix) {
        let shape = Shape::Matrix(matrix.rows(), matrix.cols());
        self.add(name, shape, Values::Numbers(matrix.into_vec()));
    }

    /// Adds the fields that af-extract declares, as copies.
    pub(crate) fn copy_declared(&mut self, fields: Vec<declared::Field<'_>>) {
        fields.into_iter().for_each(|field| self.add_declared(field, false));
    }

    /// The same, but the result that gets these fields must own their signals, and never change them.
    pub(crate) fn lend_declared(&mut self, fields: Vec<declared::Field<'_>>) {
        fields.into_iter().for_each(|field| self.add_declared(field, true));
    }

    fn add_declared(&mut self, field: declared::Field<'_>, lend: bool) {
        let name = field.group.map_or(field.name.to_owned(), |it| format!("{it}.{}", field.name));
        let shape = match field.shape {
            declared::Shape::Single => Shape::Single,
            declared::Shape::List | declared::Shape::Absent => Shape::List(field.data.count()),
            declared::Shape::Matrix(rows, cols) => Shape::Matrix(rows, cols),
        };
        let values = match field.data {
            Data::Numbers(Cow::Borrowed(values)) if lend => Values::Lent(values.as_ptr()),
            Data::Numbers(values) => Values::Numbers(values.into_owned()),
            Data::Counts(values) => Values::Numbers(values.iter().map(|&n| n as f64).collect()),
            Data::Positions(values) => Values::Positions(values),
            Data::Flags(values) => Values::Flags(values.into_iter().map(f64::from).collect()),
            Data::Texts(values) => Values::Texts(Texts::new(values)),
            Data::Codes(values) => {
                return self.notices(&name, shape, &values, |it| it.code.clone());
            }
            Data::Messages(values) => {
                return self.notices(&name, shape, &values, |it| it.unworded().worded(host()));
            }
        };
        self.add(&name, shape, values);
    }

    /// One set of notices is a list of texts. In a column, each set is one text.
    fn notices(
        &mut self,
        name: &str,
        shape: Shape,
        sets: &[&[Notice]],
        text: fn(&Notice) -> String,
    ) {
        let sets = sets.iter().map(|set| set.iter().map(text).collect::<Vec<_>>());
        match shape {
            Shape::Single => self.texts(name, sets.flatten()),
            _ => self.texts(name, sets.map(|set| set.join(" "))),
        }
    }

    /// The result that gets these fields must own the matrix, and never change it.
    pub(crate) fn lend_matrix(&mut self, name: &str, matrix: View<'_>) {
        let shape = Shape::Matrix(matrix.rows(), matrix.cols());
        self.add(name, shape, Values::Lent(contiguous(matrix)));
    }

    /// As for [`Self::lend_matrix`].
    pub(crate) fn lend_recording(&mut self, ecg: &Recording) {
        self.lend_matrix("samples", ecg.samples());
        self.number("fs_hz", ecg.fs());
        self.texts("leads", ecg.leads());
        self.texts("notes", ecg.messages().iter().map(|note| note.worded(host())));
    }

    pub(crate) fn flag(&mut self, name: &str, value: bool) {
        self.add(name, Shape::Single, Values::Flags(vec![value.into()]));
    }

    pub(crate) fn flags<T: Into<Option<bool>>>(
        &mut self,
        name: &str,
        values: impl IntoIterator<Item = T>,
    ) {
        let number = |flag: T| flag.into().map_or(f64::NAN, f64::from);
        let values: Vec<_> = values.into_iter().map(number).collect();
        self.add(name, Shape::List(values.len()), Values::Flags(values));
    }

    pub(crate) fn positions(&mut self, name: &str, values: impl IntoIterator<Item = usize>) {
        let values = Vec::from_iter(values);
        self.add(name, Shape::List(values.len()), Values::Positions(values));
    }

    /// `GROUP.first` and `GROUP.last`: both included, so that 1-based languages can add 1.
    pub(crate) fn intervals(&mut self, group: &str, ranges: &[std::ops::Range<usize>]) {
        let ranges = || ranges.iter().filter(|range| !range.is_empty());
        self.positions(&format!("{group}.first"), ranges().map(|range| range.start));
        self.positions(&format!("{group}.last"), ranges().map(|range| range.end - 1));
    }

    pub(crate) fn text(&mut self, name: &str, value: &str) {
        self.add(name, Shape::Single, Values::Texts(Texts::new([value])));
    }

    pub(crate) fn texts(&mut self, name: &str, values: impl IntoIterator<Item = impl AsRef<[u8]>>) {
        let texts = Texts::new(values);
        self.add(name, Shape::List(texts.len()), Values::Texts(texts));
    }

    pub(crate) fn all(&self) -> &[Field] {
        &self.0
    }

    pub(crate) fn find(&self, name: &str) -> Result<&Field> {
        self.0.iter().find(|field| field.name.to_bytes() == name.as_bytes()).ok_or_else(|| {
            let names: Vec<_> = self.0.iter().map(|field| field.name.to_string_lossy()).collect();
            let message = format!("there is no field '{name}'; there are {}", names.join(", "));
            Failure::new(LIBAFX_ERROR_FIELD, message)
        })
    }
}

impl Field {
    pub(crate) fn is_single(&self) -> bool {
        matches!(self.shape, Shape::Single)
    }

    pub(crate) fn view(&self) -> afx_field {
        let (dimensions, rows, cols) = match self.shape {
            Shape::Single => (0, 1, 1),
            Shape::List(length) => (1, 1, length),
            Shape::Matrix(rows, cols) => (2, rows, cols),
        };
        let empty = afx_field {
            name: self.name.as_ptr(),
            kind: LIBAFX_NUMBERS,
            dimensions,
            rows,
            cols,
            numbers: ptr::null(),
            positions: ptr::null(),
            texts: ptr::null(),
        };
        match &self.values {
            Values::Numbers(values) => afx_field { numbers: values.as_ptr(), ..empty },
            Values::Lent(start) => afx_field { numbers: *start, ..empty },
            Values::Flags(flags) => {
                afx_field { kind: LIBAFX_FLAGS, numbers: flags.as_ptr(), ..empty }
            }
            Values::Positions(values) => {
                afx_field { kind: LIBAFX_POSITIONS, positions: values.as_ptr(), ..empty }
            }
            Values::Texts(texts) => {
                afx_field { kind: LIBAFX_TEXTS, texts: texts.pointers().as_ptr(), ..empty }
            }
        }
    }
}
