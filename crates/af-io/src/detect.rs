//! Recognises a file by its content, and opens it.

use std::path::Path;

use crate::source::Contents;
use crate::{Error, ReadOptions, Result, decode, wfdb};

pub(crate) fn open(path: &Path, _options: &ReadOptions) -> Result<Contents> {
    if decode::extension(path) == "hea" {
        return wfdb::open(path);
    }
    if let Some(header) = wfdb::header_of(path) {
        return wfdb::open(&header);
    }
    decode::open_file(path)?;
    Err(Error::unsupported("the format is unknown"))
}
