//! NumPy's `.npy`, and `.npz`, which is a ZIP archive of them. Pickled objects are never opened.

use std::io::Read;
use std::path::Path;
use std::sync::OnceLock;

use super::array::{Array, Values};
use super::pages::Pages;
use super::variables::{MAX_TEXT, Variables};
use crate::blob::Blob;
use crate::limits::Inflation;
use crate::numbers::Scalar;
use crate::source::Found;
use crate::{Error, ReadOptions, Result, decode, unpack};

const MAX_HEADER: usize = 1 << 16;
const PAGE_VALUES: usize = 1 << 14;

struct Header {
    /// The type, as in `<f4`; empty for a structured array.
    descr: String,
    shape: Vec<usize>,
    row_major: bool,
    /// Where the values begin.
    start: u64,
}

fn malformed() -> Error {
    Error::damaged("the NumPy header is truncated or malformed")
}

impl Header {
    fn read(mut file: impl Read) -> Result<Self> {
        let mut take = |count: usize| {
            let mut bytes = vec![0; count];
            file.read_exact(&mut bytes).map(|()| bytes).map_err(|_| malformed())
        };
        let size = match take(8)?.strip_prefix(b"\x93NUMPY") {
            Some([1, _]) => 2,
            Some([2 | 3, _]) => 4,
            _ => return Err(malformed()),
        };
        let length = Scalar::Unsigned(size).get(&take(size)?, 0, false) as usize;
        if length > MAX_HEADER {
            return Err(Error::limit(format!(
                "its header exceeds the limit of {MAX_HEADER} bytes"
            )));
        }
        let text = String::from_utf8_lossy(&take(length)?).replace('"', "'").replace(' ', "");
        Self::parse(&text, (8 + size + length) as u64).ok_or_else(malformed)
    }

    /// The header is a Python dictionary with three keys.
    fn parse(text: &str, start: u64) -> Option<Self> {
        let value = |key: &str| Some(text.split_once(&format!("'{key}':"))?.1);
        let descr = value("descr")?.strip_prefix('\'').and_then(|rest| rest.split('\'').next());
        let lengths = value("shape")?.strip_prefix('(')?.split_once(')')?.0.split_terminator(',');
        let shape = lengths
            .map(|length| length.trim_end_matches('L').parse().ok())
            .collect::<Option<Vec<_>>>();
        let row_major = value("fortran_order")?.starts_with("False");
        let shape = shape.filter(|shape| shape.len() <= 64)?;
        Some(Self { descr: descr.unwrap_or_default().to_owned(), shape, row_major, start })
    }

    /// Adds the array of a file of `size` bytes, which `content` gives once its values are needed.
    fn add(
        self,
        name: String,
        size: u64,
        content: impl Fn() -> Result<Blob> + Send + Sync + 'static,
        variables: &mut Variables,
    ) -> Result<()> {
        variables.visit(&name, 0)?;
        let Self { descr, shape, row_major, start } = self;
        let count = shape.iter().fold(1usize, |count, &length| count.saturating_mul(length));
        let (big_endian, width) =
            (descr.starts_with('>'), descr.get(2..).and_then(|n| n.parse().ok()));
        let scalar = match (descr.get(1..2), width) {
            (Some("f"), Some(width @ (2 | 4 | 8))) => Scalar::Float(width),
            (Some("i"), Some(width @ (1 | 2 | 4 | 8))) => Scalar::Signed(width),
            (Some("u"), Some(width @ (1 | 2 | 4 | 8))) => Scalar::Unsigned(width),
            (Some(kind @ ("U" | "S")), Some(letters @ 1..)) => {
                let scalar = Scalar::Unsigned(if kind == "U" { 4 } else { 1 });
                let texts = || {
                    let bytes = content().ok()?.part(start..size).whole(MAX_TEXT as u64).ok()?;
                    let letter =
                        |index| char::from_u32(scalar.get(&bytes, index, big_endian) as u32);
                    let all: Vec<char> =
                        (0..bytes.len() / scalar.size()).filter_map(letter).collect();
                    Some(
                        all.chunks(letters)
                            .map(|text| text.iter().filter(|&&c| c != '\0').collect())
                            .collect(),
                    )
                };
                variables.add_text(&name, || texts().unwrap_or_default());
                return Ok(());
            }
            (Some("b" | "M" | "m"), _) => return Ok(()),
            _ => {
                variables.unread.push(format!("{name} (objects, records or complex numbers)"));
                return Ok(());
            }
        };
        if (count as u64).saturating_mul(scalar.size() as u64) > size.saturating_sub(start) {
            return Err(super::truncated());
        }
        let pages = Pages::new(PAGE_VALUES, move |page| {
            let (first, mut bytes) = (page * PAGE_VALUES, Vec::new());
            let length = PAGE_VALUES.min(count - first);
            let offset = start + first as u64 * scalar.size() as u64;
            decode::read_at(&mut content()?, offset, length * scalar.size(), &mut bytes)?;
            Ok((0..length).map(|index| scalar.get(&bytes, index, big_endian)).collect())
        });
        variables.arrays.push((name, Array { shape, row_major, values: Values::Paged(pages) }));
        Ok(())
    }
}

pub(crate) fn open_npy(blob: Blob, path: &Path, options: &ReadOptions) -> Result<Found> {
    let mut variables = Variables::default();
    let (header, size) = (Header::read(blob.clone())?, blob.size());
    header.add("the array".into(), size, move || Ok(blob.clone()), &mut variables)?;
    // It has no name to choose it by.
    super::open("NumPy", &variables, path, &ReadOptions { variable: None, ..options.clone() })
}

/// A compressed member is unpacked to a temporary file when its values are first needed.
pub(crate) fn open_npz(blob: Blob, path: &Path, options: &ReadOptions) -> Result<Found> {
    let (mut archive, mut variables) = (unpack::archive(&blob)?, Variables::default());
    let (shared, mut budget) = (archive.clone(), Inflation::of_file(blob.size()));
    for index in 0..archive.len() {
        let mut member = archive.by_index(index).map_err(unpack::broken_archive)?;
        let name = member.name().map_err(unpack::broken_archive)?.replace('/', ".");
        let Some(name) = name.strip_suffix(".npy") else { continue };
        let size = member.size();
        budget.spend(size)?;
        let stored =
            member.data_start().filter(|_| member.compression() == zip::CompressionMethod::Stored);
        let stored = stored.map(|start| blob.part(start..start.saturating_add(size)));
        let (archive, unpacked) = (shared.clone(), OnceLock::new());
        let inflate = move || {
            let mut archive = archive.clone();
            let member = archive.by_index(index).map_err(unpack::broken_archive)?;
            Blob::spool(|out| unpack::inflate(member, out, &mut Inflation::exactly(size)))
        };
        let content =
            move || stored.clone().map_or_else(|| unpacked.get_or_init(&inflate).clone(), Ok);
        Header::read(&mut member)?.add(name.to_owned(), size, content, &mut variables)?;
    }
    super::open("NumPy", &variables, path, options)
}
