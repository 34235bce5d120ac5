//! MAT versions 5 to 7: nested, tagged elements, compressed or not.

use std::io::Read;
use std::ops::Range;
use std::sync::Arc;

use super::array::{Array, Values};
use super::truncated;
use super::variables::{MAX_TEXT, Variables, field_name, identifier};
use crate::limits::Inflation;
use crate::numbers::Scalar::{self, Float, Signed, Unsigned};
use crate::{Error, Result};

pub(super) const HEADER: usize = 128;
const MATRIX: usize = 14;
const COMPRESSED: usize = 15;
const UTF8: usize = 16;
const CELL: usize = 1;
const STRUCT: usize = 2;
const CHAR: usize = 4;
const OBJECT: usize = 17;
const COMPLEX_OR_LOGICAL: usize = 0x0A00;

/// What is left of a run of elements.
#[derive(Clone)]
struct Elements<'a> {
    bytes: &'a Arc<Vec<u8>>,
    range: Range<usize>,
    big_endian: bool,
}

fn scalar(element: usize) -> Result<Scalar> {
    Ok(match element {
        1 => Signed(1),
        2 => Unsigned(1),
        3 => Signed(2),
        4 | 17 => Unsigned(2),
        5 => Signed(4),
        6 | 18 => Unsigned(4),
        7 => Float(4),
        9 => Float(8),
        12 => Signed(8),
        13 => Unsigned(8),
        _ => return Err(Error::damaged("a MAT variable has an unknown type")),
    })
}

pub(super) fn read(bytes: Vec<u8>) -> Result<Variables> {
    let (bytes, mut variables) = (Arc::new(bytes), Variables::default());
    let big_endian = bytes[HEADER - 2] == b'M';
    let mut budget = Inflation::of_file(bytes.len() as u64);
    let mut file = Elements { bytes: &bytes, range: HEADER..bytes.len(), big_endian };
    while file.range.len() >= 8 {
        match file.next()? {
            (MATRIX, matrix) => matrix.read_matrix(None, 0, &mut variables)?,
            (COMPRESSED, packed) => {
                let bytes = &Arc::new(packed.inflate(&mut budget)?);
                Elements { bytes, range: 0..bytes.len(), big_endian }.read_matrix(
                    None,
                    0,
                    &mut variables,
                )?;
            }
            (0, _) => {}
            _ => return Err(Error::damaged("the MAT file holds something that is not a variable")),
        }
    }
    Ok(variables)
}

impl Elements<'_> {
    fn content(&self) -> &[u8] {
        &self.bytes[self.range.clone()]
    }

    fn words(&self) -> impl Iterator<Item = usize> {
        (0..self.range.len() / 4)
            .map(|index| Unsigned(4).get(self.content(), index, self.big_endian) as usize)
    }

    /// The next element's type and content.
    fn next(&mut self) -> Result<(usize, Self)> {
        let mut tag = self.words();
        let (first, second) = tag.next().zip(tag.next()).ok_or_else(truncated)?;
        drop(tag);
        // Up to four bytes share their tag's eight.
        let (kind, start, length) = match first >> 16 {
            0 => (first, self.range.start + 8, second),
            small => (first & 0xFFFF, self.range.start + 4, small.min(4)),
        };
        if length > self.range.end - start {
            return Err(truncated());
        }
        let size = start + length - self.range.start;
        let padded = if kind == COMPRESSED { size } else { size.next_multiple_of(8) };
        self.range.start = self.range.end.min(self.range.start + padded);
        Ok((kind, Self { range: start..start + length, ..self.clone() }))
    }

    /// The content of the matrix element that this compresses.
    fn inflate(&self, budget: &mut Inflation) -> Result<Vec<u8>> {
        let broken = |_| Error::damaged("a compressed MAT variable is truncated or corrupt");
        let mut decoder = flate2::bufread::ZlibDecoder::new(self.content());
        let mut tag = [0; 8];
        decoder.read_exact(&mut tag).map_err(broken)?;
        let length = Unsigned(4).get(&tag, 1, self.big_endian) as u64;
        budget.spend(length.max(512))?;
        // Asking for more than there is makes the decoder check the checksum.
        let mut bytes = Vec::new();
        decoder.take(length + 8).read_to_end(&mut bytes).map_err(broken)?;
        Ok(bytes)
    }

    fn read_matrix(
        mut self,
        name: Option<String>,
        depth: usize,
        variables: &mut Variables,
    ) -> Result<()> {
        variables.visit(name.as_deref().unwrap_or_default(), depth)?;
        if self.range.is_empty() {
            return Ok(());
        }
        let flags = self.next()?.1.words().next().ok_or_else(truncated)?;
        let class = flags & 0xFF;
        if class == OBJECT {
            // Its name, its type system and its class.
            let [own_name, _, class] = [(); 3].map(|()| {
                self.next().map(|(_, text)| identifier(text.content())).unwrap_or_default()
            });
            variables.add_object(&name.unwrap_or(own_name), &class);
            return Ok(());
        } else if !matches!(class, CELL | STRUCT | CHAR | 6..=15) || flags & COMPLEX_OR_LOGICAL != 0
        {
            return Ok(());
        }
        let shape: Vec<usize> = self.next()?.1.words().take(64).collect();
        let count = shape.iter().fold(1usize, |count, &length| count.saturating_mul(length));
        let own_name = identifier(self.next()?.1.content());
        let name = name.unwrap_or(own_name);
        match class {
            // The nameless variable is the store of MATLAB's objects.
            _ if name.is_empty() || count == 0 && class != CHAR => {}
            CELL => {
                for index in 1..=count {
                    self.next()?.1.read_matrix(
                        Some(format!("{name}{{{index}}}")),
                        depth + 1,
                        variables,
                    )?;
                }
            }
            STRUCT => {
                let length = self.next()?.1.words().next().unwrap_or(0).max(1);
                let names = self.next()?.1;
                let fields = names.content().chunks_exact(length);
                for index in 0..if fields.len() == 0 { 0 } else { count } {
                    for field in fields.clone() {
                        let name = field_name(&name, index, count, &identifier(field));
                        self.next()?.1.read_matrix(Some(name), depth + 1, variables)?;
                    }
                }
            }
            CHAR => variables
                .add_text(&name, || self.texts(&shape, count).unwrap_or(vec![String::new()])),
            _ => {
                let (element, data) = self.next()?;
                let values = data.values(scalar(element)?, count)?;
                variables.arrays.push((name, Array::column_major(shape, values)));
            }
        }
        Ok(())
    }

    fn values(&self, scalar: Scalar, count: usize) -> Result<Values> {
        if self.range.len() / scalar.size() != count {
            return Err(truncated());
        }
        let Self { bytes, big_endian, .. } = *self;
        Ok(Values::Stored { bytes: bytes.clone(), start: self.range.start, scalar, big_endian })
    }

    fn texts(&mut self, shape: &[usize], count: usize) -> Option<Vec<String>> {
        let (element, data) = self.next().ok().filter(|(_, data)| data.range.len() <= MAX_TEXT)?;
        if element != UTF8 {
            let values = data.values(scalar(element).ok()?, count).ok()?;
            return Some(Array::column_major(shape.to_vec(), values).texts());
        }
        let text = String::from_utf8_lossy(data.content());
        let rows =
            shape.first().copied().filter(|rows| (1..=text.len().min(4096)).contains(rows))?;
        let mut texts = vec![String::new(); rows];
        text.chars().enumerate().for_each(|(index, letter)| texts[index % rows].push(letter));
        Some(texts.iter().map(|text| text.trim().to_owned()).collect())
    }
}
