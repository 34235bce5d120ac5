//! Compressed files: gzip, and the ZIP archives that Excel and NumPy write.

use std::io::{Read, Write};

use crate::blob::Blob;
use crate::limits::Inflation;
use crate::{Error, Result};

/// Copies what `packed` inflates to, as far as the budget allows.
pub(crate) fn inflate(
    mut packed: impl Read,
    out: &mut dyn Write,
    budget: &mut Inflation,
) -> Result<()> {
    let broken = |_| Error::damaged("the compressed data are truncated or corrupt");
    let mut buffer = vec![0; 1 << 16];
    while let count @ 1.. = packed.read(&mut buffer).map_err(broken)? {
        budget.spend(count as u64)?;
        out.write_all(&buffer[..count])?;
    }
    Ok(())
}

#[cfg(feature = "gzip")]
pub(crate) fn gunzip(blob: Blob) -> Result<Blob> {
    let mut budget = Inflation::of_file(blob.size());
    Blob::spool(|out| inflate(flate2::read::MultiGzDecoder::new(blob), out, &mut budget))
}

/// The start of what a gzip file holds; as much as there is, if it is broken.
#[cfg(feature = "gzip")]
pub(crate) fn gunzip_head(blob: Blob) -> Vec<u8> {
    let mut head = Vec::new();
    drop(flate2::read::MultiGzDecoder::new(blob).take(8192).read_to_end(&mut head));
    head
}

#[cfg(any(feature = "numpy", feature = "xlsx"))]
pub(crate) type Archive = zip::ZipArchive<Blob>;

#[cfg(any(feature = "numpy", feature = "xlsx"))]
pub(crate) fn broken_archive(_: zip::result::ZipError) -> Error {
    Error::damaged("the ZIP archive is truncated, corrupt or encrypted")
}

#[cfg(any(feature = "numpy", feature = "xlsx"))]
pub(crate) fn archive(blob: &Blob) -> Result<Archive> {
    const MEMBERS: usize = 100_000;
    let archive = Archive::new(blob.clone()).map_err(broken_archive)?;
    if archive.len() > MEMBERS {
        return Err(Error::limit(format!("its members exceed the limit of {MEMBERS}")));
    }
    Ok(archive)
}
