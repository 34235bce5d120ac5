//! HDF5, plain or as MAT version 7.3, which has MATLAB's classes in attributes. Values stay in the
//! file until they are needed.

use std::collections::HashMap;

use hdf5_pure::{AttrValue, DType, Dataset, File, Group, Object, ReadSeekSource};

use super::array::{Array, Values};
use super::pages::Pages;
use super::variables::{MAX_TEXT, Variables, field_name};
use crate::blob::Blob;
use crate::limits::Inflation;
use crate::{Error, ErrorKind, Result};

/// The values in a page, where rows and chunks leave a choice, and the most to spend on whole chunks.
const PAGE_VALUES: usize = 1 << 16;
const CHUNKED_PAGE_VALUES: usize = 1 << 23;

struct Walk {
    variables: Variables,
    budget: Inflation,
    is_matlab: bool,
}

fn unreadable<E>(is_matlab: bool) -> impl Fn(E) -> Error {
    move |_| {
        let (format, remedy) = if is_matlab {
            ("MAT v7.3", "with -v7")
        } else {
            ("HDF5", "with gzip or no compression, and without libver='latest'")
        };
        let reason = format!(
            "this {format} file is truncated, damaged or of an HDF5 layout that is not supported; save it again {remedy}"
        );
        Error::new(ErrorKind::Damaged, reason)
    }
}

fn class(attributes: &HashMap<String, AttrValue>) -> &str {
    attributes.get("MATLAB_class").and_then(AttrValue::as_str).unwrap_or_default()
}

fn child(parent: &str, name: &str) -> String {
    if parent.is_empty() { name.to_owned() } else { format!("{parent}.{name}") }
}

pub(super) fn read(blob: Blob, is_matlab: bool) -> Result<Variables> {
    let size = blob.size();
    let mut walk =
        Walk { variables: Variables::default(), budget: Inflation::of_file(size), is_matlab };
    let source = ReadSeekSource::new(blob).map_err(unreadable(is_matlab))?;
    let file = File::from_source(source).map_err(unreadable(is_matlab))?;
    if file.superblock().eof_address > size {
        return Err(super::truncated());
    }
    walk.group(&file.root(), "", 0)?;
    Ok(walk.variables)
}

/// Pages of whole rows, and of whole chunks where those are not vast.
fn pages(dataset: Dataset, shape: &[usize], chunk_rows: usize, is_matlab: bool) -> Values {
    let row =
        shape.iter().skip(1).fold(1usize, |count, &length| count.saturating_mul(length)).max(1);
    let rows = (PAGE_VALUES / row)
        .max(1)
        .next_multiple_of(chunk_rows)
        .min(CHUNKED_PAGE_VALUES / row)
        .max(1);
    let load = move |page: usize| {
        dataset.read_f64_rows((page * rows) as u64, rows as u64).map_err(unreadable(is_matlab))
    };
    Values::Paged(Pages::new(rows * row, load))
}

impl Walk {
    fn group(&mut self, group: &Group, name: &str, depth: usize) -> Result<()> {
        self.variables.visit(name, depth)?;
        let unreadable = unreadable(self.is_matlab);
        if !self.is_matlab {
            self.attributes(name, group.attrs().unwrap_or_default())?;
        } else if depth > 0 {
            let attributes = group.attrs().map_err(&unreadable)?;
            if class(&attributes) != "struct" {
                self.variables.add_object(name, class(&attributes));
                return Ok(());
            }
        }
        for (field, dataset) in group.iter_datasets().map_err(&unreadable)? {
            self.dataset(dataset, &child(name, &field), depth + 1)?;
        }
        for (field, group) in group.iter_groups().map_err(&unreadable)? {
            self.group(&group, &child(name, &field), depth + 1)?;
        }
        Ok(())
    }

    /// An attribute counts as a field of what it belongs to.
    fn attributes(&mut self, owner: &str, attributes: HashMap<String, AttrValue>) -> Result<()> {
        let mut attributes: Vec<_> = attributes.into_iter().collect();
        attributes.sort_by(|a, b| a.0.cmp(&b.0));
        for (key, value) in attributes {
            let name = child(owner, &key);
            self.variables.visit(&name, 0)?;
            if let Some(number) = value.as_f64().or(value.as_i64().map(|number| number as f64)) {
                let values = Values::Paged(Pages::new(1, move |_| Ok(vec![number])));
                self.variables.arrays.push((name, Array::column_major(vec![1], values)));
            } else if let Some(texts) = value.as_strings() {
                self.variables.add_text(&name, || texts.to_vec());
            }
        }
        Ok(())
    }

    fn dataset(&mut self, dataset: Dataset, name: &str, depth: usize) -> Result<()> {
        self.variables.visit(name, depth)?;
        let unreadable = unreadable(self.is_matlab);
        let attributes = dataset.attrs().map_err(&unreadable)?;
        let class = class(&attributes).to_owned();
        let is_numeric = matches!(&*class, "double" | "single")
            || class.trim_start_matches('u').starts_with("int");
        if attributes.contains_key("MATLAB_empty")
            || !(is_numeric || matches!(&*class, "char" | "cell" | ""))
        {
            self.variables.add_object(name, &class);
            return Ok(());
        } else if !self.is_matlab {
            self.attributes(name, attributes)?;
        }
        let lengths = |shape: Vec<u64>| {
            shape.into_iter().map(|n| n.try_into().unwrap_or(usize::MAX)).collect::<Vec<usize>>()
        };
        let mut shape = lengths(dataset.shape().map_err(&unreadable)?);
        let chunk = lengths(dataset.chunk_shape().map_err(&unreadable)?.unwrap_or_default());
        let size = dataset.element_size().map_err(&unreadable)?.max(8);
        let bytes =
            |shape: &[usize]| shape.iter().fold(size, |size, &n| size.saturating_mul(n as u64));
        self.budget.spend(bytes(&shape).max(bytes(&chunk)))?;
        match dataset.dtype().map_err(&unreadable)? {
            DType::ObjectReference if self.is_matlab => {
                // Each reference becomes a handle that is far larger than its eight bytes.
                self.budget.spend(bytes(&shape).saturating_mul(128))?;
                self.references(&dataset, name, class == "cell", depth)?;
            }
            DType::String | DType::VariableLengthString if bytes(&shape) <= MAX_TEXT as u64 => {
                self.variables.add_text(name, || dataset.read_string().unwrap_or_default());
            }
            DType::String
            | DType::VariableLengthString
            | DType::Enum(_)
            | DType::ObjectReference => {}
            DType::Compound(_) if self.is_matlab => {}
            DType::Compound(_) | DType::Array(..) => {
                self.variables.unread.push(format!("{name} (a table)"))
            }
            _ => {
                let values = pages(
                    dataset,
                    &shape,
                    chunk.first().map_or(1, |&rows| rows.max(1)),
                    self.is_matlab,
                );
                // MATLAB lists the dimensions in the other order.
                if self.is_matlab {
                    shape.reverse();
                }
                let array = Array { shape, row_major: !self.is_matlab, values };
                match &*class {
                    "char" => self.variables.add_text(name, || array.texts()),
                    _ => self.variables.arrays.push((name.to_owned(), array)),
                }
            }
        }
        Ok(())
    }

    /// The cells of a cell array, or one field of every element of a struct array.
    fn references(
        &mut self,
        dataset: &Dataset,
        name: &str,
        is_cell: bool,
        depth: usize,
    ) -> Result<()> {
        let objects = dataset.dereference().map_err(unreadable(true))?;
        let count = objects.len();
        for (index, object) in objects.into_iter().enumerate() {
            let name = match name.rsplit_once('.').filter(|_| !is_cell) {
                Some((parent, field)) => field_name(parent, index, count, field),
                None => format!("{name}{{{}}}", index + 1),
            };
            match object {
                Object::Group(group) => self.group(&group, &name, depth + 1)?,
                Object::Dataset(dataset) => self.dataset(*dataset, &name, depth + 1)?,
                _ => {}
            }
        }
        Ok(())
    }
}
