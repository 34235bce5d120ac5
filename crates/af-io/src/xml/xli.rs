//! Philips' XLI compression: for each lead, second differences whose high and low bytes are stored
//! apart and packed by LZW with codes of ten bits.

use crate::{Error, Result};

const CODE_BITS: usize = 10;
/// Ends the data. All lower codes can stand for a string.
const END: usize = (1 << CODE_BITS) - 1;
/// What was added to each difference.
const BIAS: i16 = 64;

fn broken() -> Error {
    Error::damaged("the compressed Philips waveform is truncated or corrupt")
}

/// The first `leads` of the data, of `count` samples each.
pub(super) fn decode(mut data: &[u8], leads: usize, count: usize) -> Result<Vec<Vec<i16>>> {
    let mut lead = |_| {
        let &[a, b, c, d, _, _, low, high] = data.split_off(..8).ok_or_else(broken)? else {
            return Err(broken());
        };
        let packed =
            data.split_off(..u32::from_le_bytes([a, b, c, d]) as usize).ok_or_else(broken)?;
        let bytes = unpack(packed, 2 * count)?;
        let (highs, lows) = bytes.split_at(count);
        let mut samples: Vec<i16> =
            highs.iter().zip(lows).map(|(&h, &l)| i16::from_be_bytes([h, l])).collect();
        // Two samples are stored as they are. Each difference lies one place before its sample,
        // so the first is in the header.
        let mut difference = i16::from_le_bytes([low, high]);
        for t in 2..count {
            let predicted = samples[t - 1].wrapping_mul(2).wrapping_sub(samples[t - 2]);
            let next = samples[t].wrapping_sub(BIAS);
            samples[t] = predicted.wrapping_sub(std::mem::replace(&mut difference, next));
        }
        Ok(samples)
    };
    (0..leads).map(&mut lead).collect()
}

/// Exactly `size` bytes. A string of the dictionary is a range of what is unpacked already.
fn unpack(packed: &[u8], size: usize) -> Result<Vec<u8>> {
    let (mut out, mut strings) = (Vec::new(), Vec::new());
    for bit in (0..8 * packed.len() / CODE_BITS).map(|index| index * CODE_BITS) {
        let pair = u16::from_be_bytes([packed[bit / 8], packed[bit / 8 + 1]]);
        let (code, start) = (usize::from(pair) >> (16 - CODE_BITS - bit % 8) & END, out.len());
        match code {
            END => break,
            _ if start > size => break,
            ..256 => out.push(code as u8),
            // Byte by byte, since the newest string ends in its own first byte.
            _ => strings.get(code - 256).cloned().ok_or_else(broken).map(
                |range: std::ops::Range<usize>| {
                    range.for_each(|index| out.push(out[index]));
                },
            )?,
        }
        if 256 + strings.len() < END {
            strings.push(start..out.len() + 1);
        }
    }
    Some(out).filter(|out| out.len() == size).ok_or_else(broken)
}
