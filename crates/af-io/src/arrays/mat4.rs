//! MAT version 4: a list of matrices, each behind a header of five numbers.

use std::sync::Arc;

use super::array::{Array, Values};
use super::variables::{Variables, identifier};
use crate::numbers::Scalar::{self, Float, Signed, Unsigned};
use crate::{Error, Result};

const SCALARS: [Scalar; 6] = [Float(8), Float(4), Signed(4), Signed(2), Unsigned(2), Unsigned(1)];

pub(super) fn read(bytes: Vec<u8>) -> Result<Variables> {
    let bytes = Arc::new(bytes);
    let (mut variables, mut at) = (Variables::default(), 0);
    while let Some(header) = bytes.get(at..at + 20) {
        let big_endian = Unsigned(4).get(header, 0, false) >= 1000.0;
        let [kind, rows, cols, complex, name_length] =
            std::array::from_fn(|index| Unsigned(4).get(header, index, big_endian) as usize);
        let scalar =
            *(SCALARS.get(kind / 10 % 100).filter(|_| kind / 1000 == usize::from(big_endian)))
                .ok_or_else(|| Error::damaged("a MAT variable has an unknown type"))?;
        let start = (at + 20).saturating_add(name_length);
        let size =
            rows.saturating_mul(cols).saturating_mul(scalar.size() << usize::from(complex != 0));
        if start.saturating_add(size) > bytes.len() {
            return Err(super::truncated());
        }
        let name = identifier(&bytes[at + 20..start]);
        variables.visit(&name, 0)?;
        let values = Values::Stored { bytes: bytes.clone(), start, scalar, big_endian };
        let array = Array::column_major(vec![rows, cols], values);
        match (kind % 10, complex) {
            (0, 0) => variables.arrays.push((name, array)),
            (1, 0) => variables.add_text(&name, || array.texts()),
            _ => {}
        }
        at = start + size;
    }
    Ok(variables)
}
