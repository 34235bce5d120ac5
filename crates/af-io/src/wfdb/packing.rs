//! How the WFDB formats pack samples into bytes.

use crate::{Error, Result};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Packing {
    /// Format 8: first differences.
    Differences,
    Le16,
    Le24,
    Le32,
    Be16,
    Offset8,
    Offset16,
    /// Format 212: two samples in three bytes.
    Pairs12,
    /// Format 310: three samples in two 16-bit words.
    Triples10Split,
    /// Format 311: three samples in one 32-bit word.
    Triples10,
    Flac {
        bits: u32,
    },
}

impl Packing {
    pub(super) fn of(code: u32) -> Result<Self> {
        Ok(match code {
            8 => Self::Differences,
            16 => Self::Le16,
            24 => Self::Le24,
            32 => Self::Le32,
            61 => Self::Be16,
            80 => Self::Offset8,
            160 => Self::Offset16,
            212 => Self::Pairs12,
            310 => Self::Triples10Split,
            311 => Self::Triples10,
            508 | 516 | 524 => Self::Flac { bits: code - 500 },
            _ => return Err(Error::unsupported(format!("WFDB has no sample format {code}"))),
        })
    }

    /// The samples and the bytes in the smallest whole group.
    pub(super) fn group(self) -> (u64, u64) {
        match self {
            Self::Differences | Self::Offset8 | Self::Flac { .. } => (1, 1),
            Self::Le16 | Self::Be16 | Self::Offset16 => (1, 2),
            Self::Le24 => (1, 3),
            Self::Le32 => (1, 4),
            Self::Pairs12 => (2, 3),
            Self::Triples10Split | Self::Triples10 => (3, 4),
        }
    }

    /// The samples in so many bytes, of which the last group may be unfinished.
    pub(super) fn samples_in(self, bytes: u64) -> u64 {
        let (samples, size) = self.group();
        let unfinished = match (self, bytes % size) {
            (Self::Triples10, 3) => 2,
            (Self::Pairs12 | Self::Triples10 | Self::Triples10Split, 2..) => 1,
            _ => 0,
        };
        bytes / size * samples + unfinished
    }

    /// The value that marks a missing sample.
    pub(super) fn missing(self) -> i32 {
        let bits = match self {
            Self::Offset8 => 8,
            Self::Triples10 | Self::Triples10Split => 10,
            Self::Pairs12 => 12,
            Self::Le16 | Self::Be16 | Self::Offset16 => 16,
            Self::Le24 => 24,
            Self::Le32 | Self::Differences => 32,
            Self::Flac { bits } => bits,
        };
        -1 << (bits - 1)
    }

    /// Appends the samples of whole groups.
    pub(super) fn unpack(self, bytes: &[u8], out: &mut Vec<i32>) {
        fn each<const B: usize, const S: usize>(
            bytes: &[u8],
            out: &mut Vec<i32>,
            unpack: impl Fn([u8; B]) -> [i32; S],
        ) {
            out.extend(bytes.as_chunks().0.iter().flat_map(|&group| unpack(group)));
        }
        let signed = |value: u32, bits: u32| (value << (32 - bits)) as i32 >> (32 - bits);
        match self {
            Self::Differences | Self::Flac { .. } => each(bytes, out, |[a]| [(a as i8).into()]),
            Self::Offset8 => each(bytes, out, |[a]| [i32::from(a) - 128]),
            Self::Le16 => each(bytes, out, |b| [i16::from_le_bytes(b).into()]),
            Self::Be16 => each(bytes, out, |b| [i16::from_be_bytes(b).into()]),
            Self::Offset16 => each(bytes, out, |b| [i32::from(u16::from_le_bytes(b)) - 32768]),
            Self::Le24 => each(bytes, out, |[a, b, c]| [i32::from_le_bytes([0, a, b, c]) >> 8]),
            Self::Le32 => each(bytes, out, |b| [i32::from_le_bytes(b)]),
            Self::Pairs12 => each(bytes, out, |group: [u8; 3]| {
                let [a, b, c] = group.map(u32::from);
                [signed(a | b << 8, 12), signed(c | b >> 4 << 8, 12)]
            }),
            Self::Triples10Split => each(bytes, out, |group| {
                let word = u32::from_le_bytes(group);
                [word >> 1, word >> 17, (word >> 11 & 31) | word >> 27 << 5].map(|v| signed(v, 10))
            }),
            Self::Triples10 => each(bytes, out, |group| {
                [0, 10, 20].map(|shift| signed(u32::from_le_bytes(group) >> shift, 10))
            }),
        }
    }
}
