//! SCP-ECG's Huffman codes (section 2).

use std::collections::HashMap;

use super::Fields;
use crate::{Error, Result};

/// In place of the number of tables: the standard's own table.
const DEFAULT_TABLE: u32 = 19_999;
const LONGEST_PREFIX: u32 = 32;

#[derive(Clone, Copy)]
enum Meaning {
    Value(i32),
    /// A signed value of so many bits follows.
    Literal(u32),
    /// The table of this index takes over.
    Switch(usize),
}

/// For each table, the meanings by a prefix's length and its bits, the first bit lowest.
pub(super) struct Tables(Vec<HashMap<(u32, u32), Meaning>>);

fn broken() -> Error {
    Error::damaged("the SCP-ECG signal is truncated, or does not fit its Huffman table")
}

impl Tables {
    pub(super) fn read(mut section: Fields<'_>) -> Result<Self> {
        let count = section.unsigned(2)?;
        if count == DEFAULT_TABLE {
            return Ok(Self::standard());
        }
        let mut tables = Vec::new();
        for _ in 0..count {
            let mut table = HashMap::new();
            for _ in 0..section.unsigned(2)? {
                let (prefix, whole, is_value) =
                    (section.unsigned(1)?, section.unsigned(1)?, section.unsigned(1)? != 0);
                let (base, bits) = (section.unsigned(2)?, section.unsigned(4)?);
                let meaning = match whole.checked_sub(prefix) {
                    _ if !is_value => Meaning::Switch((base as usize).wrapping_sub(1)),
                    Some(0) => Meaning::Value((base as i16).into()),
                    Some(length @ ..=32) => Meaning::Literal(length),
                    _ => return Err(broken()),
                };
                table.insert((prefix, bits), meaning);
            }
            tables.push(table);
        }
        Ok(Self(tables))
    }

    /// A value up to 8 is so many ones, a zero and its sign. Longer runs announce 8 or 16 bits.
    fn standard() -> Self {
        let ones = |count: u32| (1 << count) - 1;
        let mut table = HashMap::from([
            ((1, 0), Meaning::Value(0)),
            ((10, ones(9)), Meaning::Literal(8)),
            ((10, ones(10)), Meaning::Literal(16)),
        ]);
        for size in 1..=8 {
            table.insert((size + 2, ones(size)), Meaning::Value(size as i32));
            table.insert((size + 2, ones(size) | 1 << (size + 1)), Meaning::Value(-(size as i32)));
        }
        Self(vec![table])
    }

    pub(super) fn decode(&self, bytes: &[u8], count: usize) -> Result<Vec<i32>> {
        let mut bits =
            bytes.iter().flat_map(|&byte| (0..8).rev().map(move |bit| u32::from(byte >> bit & 1)));
        let mut next_bit = || bits.next().ok_or_else(broken);
        let (mut values, mut table) = (Vec::new(), self.0.first().ok_or_else(broken)?);
        let (mut length, mut prefix) = (0, 0);
        while values.len() < count {
            // A table of one code without a prefix stands for values of a fixed width.
            match table.get(&(length, prefix)) {
                Some(&Meaning::Value(value)) if length > 0 => values.push(value),
                Some(&Meaning::Switch(index)) if length > 0 => {
                    table = self.0.get(index).ok_or_else(broken)?
                }
                Some(&Meaning::Literal(width)) => {
                    let word =
                        (0..width).try_fold(0, |word, _| next_bit().map(|bit| word << 1 | bit))?;
                    values.push((word << (32 - width)) as i32 >> (32 - width));
                }
                _ if length < LONGEST_PREFIX => {
                    (length, prefix) = (length + 1, prefix | next_bit()? << length);
                    continue;
                }
                _ => return Err(broken()),
            }
            (length, prefix) = (0, 0);
        }
        Ok(values)
    }
}
