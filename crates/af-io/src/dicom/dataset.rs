//! DICOM's encoding of data sets. Only the groups that describe waveforms are kept, so nothing
//! about the patient is.
//!
//! `dicom-object` is not used because it allocates the length that an element claims, up to 4 GB,
//! before it sees that the file is shorter.

use crate::decode::{self, Encoding};
use crate::{Error, Result, limits};

const ITEM: u32 = 0xFFFE_E000;
const ITEM_END: u32 = 0xFFFE_E00D;
const SEQUENCE_END: u32 = 0xFFFE_E0DD;
const UNDEFINED: u32 = u32::MAX;
const MAX_ELEMENTS: usize = 200_000;
/// The value representations whose length takes four bytes.
const LONG: [&[u8]; 13] =
    [b"OB", b"OD", b"OF", b"OL", b"OV", b"OW", b"SQ", b"SV", b"UC", b"UN", b"UR", b"UT", b"UV"];

pub(super) const WAVEFORMS: u32 = 0x5400_0100;
pub(super) const CHANNELS: u32 = 0x003A_0200;
pub(super) const SOURCE: u32 = 0x003A_0208;
pub(super) const GROUP_OFFSET: u32 = 0x0018_1068;
pub(super) const UNITS: u32 = 0x003A_0211;

#[derive(Clone, Copy)]
pub(super) struct Syntax {
    pub explicit: bool,
    pub big_endian: bool,
}

#[derive(Default)]
pub(super) struct Dataset<'a> {
    values: Vec<(u32, &'a [u8])>,
    items: Vec<(u32, Dataset<'a>)>,
}

impl<'a> Dataset<'a> {
    pub(super) fn bytes(&self, tag: u32) -> Option<&'a [u8]> {
        self.values.iter().find(|(own, _)| *own == tag).map(|&(_, value)| value)
    }

    pub(super) fn text(&self, tag: u32) -> String {
        let text = Encoding::Bytes.decode(self.bytes(tag).unwrap_or_default());
        text.trim_matches([' ', '\0']).to_owned()
    }

    /// A number in text, or `default` if it is absent.
    pub(super) fn decimal(&self, tag: u32, default: f64) -> Result<f64> {
        match self.text(tag) {
            text if text.is_empty() => Ok(default),
            text => decode::real(&text)
                .ok_or_else(|| Error::damaged(format!("DICOM element {tag:08X} is not a number"))),
        }
    }

    pub(super) fn items(&self, tag: u32) -> impl Iterator<Item = &Self> {
        self.items.iter().filter(move |(own, _)| *own == tag).map(|(_, item)| item)
    }
}

pub(super) struct Parser<'a> {
    pub rest: &'a [u8],
    pub syntax: Syntax,
    pub elements: usize,
}

impl<'a> Parser<'a> {
    pub(super) fn take(&mut self, count: u32) -> Result<&'a [u8]> {
        (self.rest.split_off(..count as usize)).ok_or_else(|| {
            Error::damaged("the file is truncated: a DICOM element claims more than it holds")
        })
    }

    fn unsigned(&mut self, size: u32) -> Result<u32> {
        let (bytes, push) = (self.take(size)?.iter(), |value, &byte| value << 8 | u32::from(byte));
        Ok(if self.syntax.big_endian { bytes.fold(0, push) } else { bytes.rfold(0, push) })
    }

    /// An element's tag, value representation and length.
    pub(super) fn header(&mut self) -> Result<(u32, &'a [u8], u32)> {
        let tag = self.unsigned(2)? << 16 | self.unsigned(2)?;
        if !self.syntax.explicit || tag >> 16 == ITEM >> 16 {
            return Ok((tag, b"", self.unsigned(4)?));
        }
        let (kind, short) = (self.take(2)?, self.unsigned(2)?);
        Ok((tag, kind, if LONG.contains(&kind) { self.unsigned(4)? } else { short }))
    }

    /// Runs `parse` on the next `length` bytes, or on the rest if the length is undefined.
    fn within<T>(&mut self, length: u32, parse: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if length == UNDEFINED {
            return parse(self);
        }
        let inside = self.take(length)?;
        let after = std::mem::replace(&mut self.rest, inside);
        let parsed = parse(self);
        self.rest = after;
        parsed
    }

    fn keep(&mut self) -> Result<()> {
        self.elements += 1;
        if self.elements > MAX_ELEMENTS {
            return Err(Error::limit(format!(
                "its DICOM elements exceed the limit of {MAX_ELEMENTS}"
            )));
        }
        Ok(())
    }

    pub(super) fn dataset(&mut self, depth: usize) -> Result<Dataset<'a>> {
        limits::check_depth(depth)?;
        let mut dataset = Dataset::default();
        while !self.rest.is_empty() {
            let (tag, kind, length) = self.header()?;
            let wanted = [WAVEFORMS, CHANNELS, SOURCE, UNITS].contains(&tag);
            if tag == ITEM_END {
                break;
            } else if wanted || length == UNDEFINED {
                let syntax = self.syntax;
                if kind == b"UN" {
                    self.syntax = Syntax { explicit: false, big_endian: false };
                }
                let items = self.within(length, |parser| parser.sequence(wanted, depth))?;
                self.syntax = syntax;
                dataset.items.extend(items.into_iter().map(|item| (tag, item)));
            } else {
                let value = self.take(length)?;
                if matches!(tag >> 16, 0x003A | 0x5400)
                    || tag & !0xFF == 0x0008_0100
                    || tag == GROUP_OFFSET
                {
                    self.keep()?;
                    dataset.values.push((tag, value));
                }
            }
            // What follows the waveforms is of no use, and may be padding.
            if depth == 0 && tag == WAVEFORMS {
                break;
            }
        }
        Ok(dataset)
    }

    fn sequence(&mut self, wanted: bool, depth: usize) -> Result<Vec<Dataset<'a>>> {
        let mut items = Vec::new();
        while !self.rest.is_empty() {
            match self.header()? {
                (SEQUENCE_END, ..) => break,
                (ITEM, _, length) if wanted => {
                    self.keep()?;
                    items.push(self.within(length, |parser| parser.dataset(depth + 1))?);
                }
                (ITEM, _, UNDEFINED) => drop(self.dataset(depth + 1)?),
                (ITEM, _, length) => drop(self.take(length)?),
                _ => {
                    return Err(Error::damaged(
                        "a DICOM sequence holds something other than items",
                    ));
                }
            }
        }
        Ok(items)
    }
}
