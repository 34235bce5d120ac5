//! Recognises a file by its content, and opens it.

use std::path::Path;

use crate::source::Contents;
use crate::{Error, ReadOptions, Result, decode, wfdb};

pub(crate) fn open(path: &Path, options: &ReadOptions) -> Result<Contents> {
    if decode::extension(path) == "hea" {
        return wfdb::open(path);
    }
    if let Some(header) = wfdb::header_of(path) {
        return wfdb::open(&header);
    }
    let (mut file, size) = decode::open_file(path)?;
    let mut head = Vec::new();
    decode::read_at(&mut file, 0, size.min(4096) as usize, &mut head)?;
    if size == 0 {
        return Err(Error::no_signal("the file is empty"));
    }
    crate::text::open(file, size, &head, options)
}
