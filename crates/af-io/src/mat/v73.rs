//! MAT version 7.3: HDF5, with MATLAB's classes in attributes.

use std::collections::HashMap;
use std::sync::Arc;

use hdf5_pure::{AttrValue, DType, Dataset, File, Group, Object};

use super::variables::{Array, Values, Variables, field_name};
use crate::limits::Inflation;
use crate::{Error, ErrorKind, Result};

struct Walk {
    variables: Variables,
    budget: Inflation,
}

fn unreadable(_: hdf5_pure::Error) -> Error {
    let reason = "this MAT v7.3 file is truncated, damaged or of an HDF5 layout that is not supported; save it again with -v7";
    Error::new(ErrorKind::Damaged, reason)
}

fn class(attributes: &HashMap<String, AttrValue>) -> &str {
    attributes.get("MATLAB_class").and_then(AttrValue::as_str).unwrap_or_default()
}

pub(super) fn read(bytes: Vec<u8>) -> Result<Variables> {
    let mut walk =
        Walk { variables: Variables::default(), budget: Inflation::of_file(bytes.len()) };
    let size = bytes.len() as u64;
    let file = File::from_bytes(bytes).map_err(unreadable)?;
    if file.superblock().eof_address > size {
        return Err(super::truncated());
    }
    walk.group(&file.root(), "", 0)?;
    Ok(walk.variables)
}

impl Walk {
    fn group(&mut self, group: &Group, name: &str, depth: usize) -> Result<()> {
        self.variables.visit(name, depth)?;
        if depth > 0 && class(&group.attrs().map_err(unreadable)?) != "struct" {
            return Ok(());
        }
        let path =
            |field: &str| if depth == 0 { field.to_owned() } else { format!("{name}.{field}") };
        for (field, dataset) in group.iter_datasets().map_err(unreadable)? {
            self.dataset(&dataset, &path(&field), depth + 1)?;
        }
        for (field, child) in group.iter_groups().map_err(unreadable)? {
            self.group(&child, &path(&field), depth + 1)?;
        }
        Ok(())
    }

    fn dataset(&mut self, dataset: &Dataset, name: &str, depth: usize) -> Result<()> {
        self.variables.visit(name, depth)?;
        let attributes = dataset.attrs().map_err(unreadable)?;
        let class = class(&attributes);
        let is_numeric = matches!(class, "double" | "single")
            || class.trim_start_matches('u').starts_with("int");
        if attributes.contains_key("MATLAB_empty")
            || !(is_numeric || matches!(class, "char" | "cell" | ""))
        {
            return Ok(());
        }
        let dtype = dataset.dtype().map_err(unreadable)?;
        if matches!(dtype, DType::Compound(_) | DType::String | DType::VariableLengthString) {
            return Ok(());
        }
        // HDF5 lists the dimensions in the other order.
        let shape = dataset.shape().map_err(unreadable)?;
        let shape: Vec<usize> =
            shape.iter().rev().map(|&n| n.try_into().unwrap_or(usize::MAX)).collect();
        let size = dataset.element_size().map_err(unreadable)?.max(8);
        let bytes = |shape: &mut dyn Iterator<Item = u64>| shape.fold(size, u64::saturating_mul);
        let chunk = dataset.chunk_shape().map_err(unreadable)?.unwrap_or_default();
        self.budget.spend(
            bytes(&mut shape.iter().map(|&n| n as u64)).max(bytes(&mut chunk.into_iter())),
        )?;

        if dtype == DType::ObjectReference {
            // Each reference becomes a handle that is far larger than its eight bytes.
            self.budget.spend(bytes(&mut shape.iter().map(|&n| n as u64)).saturating_mul(128))?;
            return self.references(dataset, name, class == "cell", depth);
        }
        let values = dataset.read_f64().map_err(unreadable)?;
        if Some(values.len()) != shape.iter().try_fold(1usize, |count, &n| count.checked_mul(n)) {
            return Err(super::truncated());
        }
        match Array::new(&shape, Values::Decoded(Arc::new(values))) {
            Some(array) if class == "char" => self.variables.add_text(name, || array.texts()),
            Some(array) => self.variables.arrays.push((name.to_owned(), array)),
            None => {}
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
        let objects = dataset.dereference().map_err(unreadable)?;
        for (index, object) in objects.iter().enumerate() {
            let name = match name.rsplit_once('.').filter(|_| !is_cell) {
                Some((parent, field)) => field_name(parent, index, objects.len(), field),
                None => format!("{name}{{{}}}", index + 1),
            };
            match object {
                Object::Group(group) => self.group(group, &name, depth + 1)?,
                Object::Dataset(dataset) => self.dataset(dataset, &name, depth + 1)?,
                _ => {}
            }
        }
        Ok(())
    }
}
