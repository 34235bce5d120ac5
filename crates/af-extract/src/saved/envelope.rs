//! The head of a file: magic, format version, length and checksum, before one MessagePack map.

use std::io;

use serde::Deserialize;

use super::wire::Document;
use super::{Result, SavedError, damaged};

/// As in PNG, the odd bytes show up a transfer in text mode.
const MAGIC: &[u8; 8] = b"\x89AFX\r\n\x1a\n";
/// Raised only when a field changes its meaning; adding a field needs no new format.
const FORMAT: u32 = 1;
pub(super) const HEAD: usize = 24;
/// Bounds the recursion into fields that this release does not know.
const DEEPEST: usize = 16;

pub(super) struct Head {
    pub(super) length: u64,
    checksum: u32,
}

impl Head {
    pub(super) fn parse(bytes: &[u8]) -> Result<Self> {
        if bytes.is_empty() {
            return Err(damaged("it is empty"));
        }
        if !bytes.starts_with(&MAGIC[..bytes.len().min(MAGIC.len())]) {
            return Err(SavedError::NotSaved);
        }
        let head = bytes.get(..HEAD).ok_or_else(|| damaged("it is truncated"))?;
        let number = |bytes: &[u8]| bytes.iter().rev().fold(0, |sum, &b| sum << 8 | u64::from(b));
        match number(&head[8..12]) as u32 {
            0 => Err(damaged("its format version is 0")),
            1..=FORMAT => {
                Ok(Self { length: number(&head[12..20]), checksum: number(&head[20..]) as u32 })
            }
            format => Err(SavedError::Newer(format!(
                "it has format {format}, and this release reads up to {FORMAT}"
            ))),
        }
    }
}

pub(super) fn open(bytes: &[u8]) -> Result<Document> {
    let (head, body) = (Head::parse(bytes)?, &bytes[HEAD.min(bytes.len())..]);
    let (held, stated) = (body.len() as u64, head.length);
    if held < stated {
        return Err(damaged(format!("it is truncated, to {held} of {stated} bytes")));
    }
    if held > stated {
        return Err(damaged("it has bytes after its end"));
    }
    if crc32fast::hash(body) != head.checksum {
        return Err(damaged("its checksum does not match"));
    }
    let mut reader = rmp_serde::Deserializer::from_read_ref(body);
    reader.set_max_depth(DEEPEST);
    Document::deserialize(&mut reader).map_err(damaged)
}

pub(super) fn seal(document: &Document) -> Result<Vec<u8>> {
    let mut bytes = vec![0; HEAD];
    rmp_serde::encode::write_named(&mut bytes, document).map_err(io::Error::other)?;
    let (head, body) = bytes.split_at_mut(HEAD);
    head[..8].copy_from_slice(MAGIC);
    head[8..12].copy_from_slice(&FORMAT.to_le_bytes());
    head[12..20].copy_from_slice(&(body.len() as u64).to_le_bytes());
    head[20..].copy_from_slice(&crc32fast::hash(body).to_le_bytes());
    Ok(bytes)
}
