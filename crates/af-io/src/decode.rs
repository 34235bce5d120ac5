//! Opening files, and turning their bytes into text.

use std::borrow::Cow;
use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};

use crate::blob::Blob;
use crate::{Error, ErrorKind, Result};

/// A regular file and its size. A pipe or a device could block or never end.
pub(crate) fn open_file(path: &Path) -> Result<(File, u64)> {
    let open = || {
        let metadata = std::fs::metadata(path)?;
        if !metadata.is_file() {
            let what = if metadata.is_dir() { "a folder" } else { "a pipe or a device" };
            return Err(Error::new(ErrorKind::Io, format!("this is {what}; name a file")));
        }
        Ok((File::open(path)?, metadata.len()))
    };
    open().map_err(|error| error.in_file(path))
}

/// Replaces the content of `buffer` with `length` bytes from `offset`.
pub(crate) fn read_at(
    file: &mut (impl Read + Seek),
    offset: u64,
    length: usize,
    buffer: &mut Vec<u8>,
) -> Result<()> {
    buffer.resize(length, 0);
    file.seek(SeekFrom::Start(offset))?;
    Ok(file.read_exact(buffer)?)
}

/// All of a file that is parsed in memory.
pub(crate) fn read_whole(path: &Path, limit: u64) -> Result<Vec<u8>> {
    Blob::open(path)?.whole(limit).map_err(|error| error.in_file(path))
}

/// How the characters of a text file are stored.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Encoding {
    /// UTF-8, or else a code page that extends ASCII.
    Bytes,
    Utf16 {
        big_endian: bool,
    },
}

impl Encoding {
    /// The encoding of a file that starts with `head`, and the length of its byte-order mark.
    pub(crate) fn of(head: &[u8]) -> (Self, usize) {
        match head {
            [0xEF, 0xBB, 0xBF, ..] => (Self::Bytes, 3),
            [0xFF, 0xFE, ..] => (Self::Utf16 { big_endian: false }, 2),
            [0xFE, 0xFF, ..] => (Self::Utf16 { big_endian: true }, 2),
            [9..127, 0, 9..127, 0, ..] => (Self::Utf16 { big_endian: false }, 0),
            [0, 9..127, 0, 9..127, ..] => (Self::Utf16 { big_endian: true }, 0),
            _ => (Self::Bytes, 0),
        }
    }

    pub(crate) fn decode(self, bytes: &[u8]) -> Cow<'_, str> {
        match self {
            // Latin-1 gets right all that matters here: digits, lead names and the micro sign.
            Self::Bytes => str::from_utf8(bytes)
                .map_or_else(|_| bytes.iter().map(|&byte| char::from(byte)).collect(), Cow::from),
            Self::Utf16 { big_endian } => {
                let unit = if big_endian { u16::from_be_bytes } else { u16::from_le_bytes };
                let units = bytes.as_chunks().0.iter().map(|&pair| unit(pair));
                char::decode_utf16(units).map(|c| c.unwrap_or('\u{fffd}')).collect()
            }
        }
    }
}

/// The text of a file, or of its start: UTF-8, UTF-16 or Latin-1, without its byte-order mark.
pub fn text(bytes: &[u8]) -> Cow<'_, str> {
    let (encoding, mark) = Encoding::of(bytes);
    encoding.decode(&bytes[mark..])
}

/// The extension in lower case, or nothing.
pub(crate) fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

/// The file of the same stem with this extension, in lower or upper case, if there is one.
pub(crate) fn beside(path: &Path, lower: &str) -> Option<PathBuf> {
    let unpacked = if extension(path) == "gz" { &path.with_extension("") } else { path };
    [lower, &lower.to_uppercase()]
        .into_iter()
        .map(|it| unpacked.with_extension(it))
        .find(|it| it.is_file())
}

/// A finite number, with a decimal point or comma.
pub(crate) fn real(text: &str) -> Option<f64> {
    let text = text.trim_matches([' ', '\0', '\t', '\r', '\n']);
    let value = text.parse().or_else(|_| text.replace(',', ".").parse());
    value.ok().filter(|value: &f64| value.is_finite())
}
