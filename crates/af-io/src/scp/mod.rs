//! SCP-ECG (EN 1064), versions 1 and 2. Section 1, which names the patient, is never looked at.

mod huffman;

use af_record::Unit;

use self::huffman::Tables;
use crate::blob::Blob;
use crate::select::coded_lead;
use crate::source::{Channel, Contents, Quantity};
use crate::timing::roundest;
use crate::{Error, Result, limits};

const MAX_BYTES: u64 = 64 << 20;
/// The file's checksum and length come before its first section.
const PREAMBLE: usize = 6;
const SECTION_HEADER: usize = 16;
/// The byte with ten times the protocol's version.
const VERSION: usize = 15;
const HUFFMAN: u32 = 2;
const LEADS: u32 = 3;
const BEAT_PLACES: u32 = 4;
const REFERENCE_BEAT: u32 = 5;
const RHYTHM: u32 = 6;

/// What is left of a section.
struct Fields<'a>(&'a [u8]);

fn truncated() -> Error {
    Error::damaged("the file is truncated: an SCP-ECG section claims more than it holds")
}

impl<'a> Fields<'a> {
    fn take(&mut self, count: usize) -> Result<&'a [u8]> {
        self.0.split_off(..count).ok_or_else(truncated)
    }

    fn unsigned(&mut self, size: usize) -> Result<u32> {
        Ok(self.take(size)?.iter().rfold(0, |value, &byte| value << 8 | u32::from(byte)))
    }
}

/// By the mark in its first section, or by that section's pointer to itself.
pub(crate) fn has_signature(head: &[u8]) -> bool {
    let at = |offset: usize, bytes: &[u8]| head.get(offset..).is_some_and(|h| h.starts_with(bytes));
    at(16, b"SCPECG")
        || at(8, &[0, 0])
            && at(22, &[0, 0])
            && at(28, &[7, 0, 0, 0, 1, 0])
            && head[10..14] == head[24..28]
}

/// The content of the section of this number, if the file has one.
fn section(file: &[u8], number: u32) -> Result<Option<Fields<'_>>> {
    let content = |start: usize| {
        let mut header = Fields(file.get(start..).ok_or_else(truncated)?);
        let (_checksum, _number, length) = (header.take(2)?, header.take(2)?, header.unsigned(4)?);
        file[start..].get(SECTION_HEADER..length as usize).map(Fields).ok_or_else(truncated)
    };
    let mut pointers = content(PREAMBLE)?;
    while pointers.0.len() >= 10 {
        let (own, length, position) =
            (pointers.unsigned(2)?, pointers.unsigned(4)?, pointers.unsigned(4)?);
        if own == number && length > 0 && position > 0 {
            return content(position as usize - 1).map(Some);
        }
    }
    Ok(None)
}

/// CRC-CCITT.
fn checksum(bytes: &[u8]) -> u16 {
    let shift = |crc: u16, _| if crc >> 15 == 1 { crc << 1 ^ 0x1021 } else { crc << 1 };
    bytes.iter().fold(0xFFFF, |crc, &byte| (0..8).fold(crc ^ u16::from(byte) << 8, shift))
}

/// The rhythm or the reference beat.
struct Signals {
    interval_us: u32,
    /// In µV.
    leads: Vec<Vec<f64>>,
}

impl Signals {
    fn read(mut section: Fields<'_>, counts: &[usize], tables: Option<&Tables>) -> Result<Self> {
        let (step_nv, interval_us) = (section.unsigned(2)?, section.unsigned(2)?);
        let (differences, is_bimodal) = (section.unsigned(1)?, section.unsigned(1)? == 1);
        if is_bimodal {
            return Err(Error::unsupported(
                "this SCP-ECG file has bimodal compression, which thins out the samples between the beats, where f-waves are measured",
            ));
        } else if step_nv == 0 || interval_us == 0 || differences > 2 {
            return Err(Error::damaged(
                "the SCP-ECG signal has no valid scale, interval or encoding",
            ));
        }
        let sizes = counts.iter().map(|_| section.unsigned(2)).collect::<Result<Vec<_>>>()?;
        let mut leads = Vec::new();
        for (size, &count) in sizes.into_iter().zip(counts) {
            let bytes = section.take(size as usize)?;
            let mut values: Vec<i32> = match tables {
                Some(tables) => tables.decode(bytes, count)?,
                None => {
                    let pairs = bytes.as_chunks().0.get(..count).ok_or_else(truncated)?;
                    pairs.iter().map(|&pair| i16::from_le_bytes(pair).into()).collect()
                }
            };
            for t in differences as usize..count {
                values[t] = values[t].wrapping_add(match differences {
                    0 => 0,
                    1 => values[t - 1],
                    _ => values[t - 1].wrapping_mul(2).wrapping_sub(values[t - 2]),
                });
            }
            // Writers take their differences in 16 bits.
            leads.push(
                values
                    .iter()
                    .map(|&value| f64::from(value as i16) * f64::from(step_nv) / 1e3)
                    .collect(),
            );
        }
        Ok(Self { interval_us, leads })
    }

    /// Adds the reference beat where it was subtracted. `starts` are the leads' first samples.
    fn add_beats(&mut self, file: &[u8], starts: &[usize], tables: Option<&Tables>) -> Result<()> {
        let bad =
            || Error::damaged("the SCP-ECG reference beat is missing or does not fit the rhythm");
        let (mut places, beat) =
            section(file, BEAT_PLACES)?.zip(section(file, REFERENCE_BEAT)?).ok_or_else(bad)?;
        let (length_ms, fiducial, count) =
            (places.unsigned(2)?, places.unsigned(2)?, places.unsigned(2)?);
        let length = (1000 * length_ms / self.interval_us) as usize;
        let beat = Self::read(beat, &vec![length; starts.len()], tables)?;
        if beat.interval_us != self.interval_us {
            return Err(bad());
        }
        let mut done = 0;
        for _ in 0..count {
            let kind = places.unsigned(2)?;
            let [first, own_fiducial, last] =
                [places.unsigned(4)?, places.unsigned(4)?, places.unsigned(4)?].map(|n| n as usize);
            // Only beats of type 0 are subtracted, and sample numbers count from 1.
            if kind != 0 || first == 0 && last == 0 {
                continue;
            }
            let offset = (first + fiducial as usize)
                .checked_sub(own_fiducial + 1)
                .filter(|_| first >= done && first <= last);
            let offset =
                offset.filter(|offset| offset + (last - first) < length).ok_or_else(bad)?;
            done = last;
            for ((lead, beat), &start) in self.leads.iter_mut().zip(&beat.leads).zip(starts) {
                for (sample, value) in (first..=last).zip(&beat[offset..]) {
                    if let Some(slot) = sample.checked_sub(start).and_then(|t| lead.get_mut(t)) {
                        *slot += value;
                    }
                }
            }
        }
        Ok(())
    }
}

pub(crate) fn open(blob: &Blob) -> Result<Contents> {
    let file = blob.whole(MAX_BYTES)?;
    let mut preamble = Fields(&file);
    let (stated_checksum, length) = (preamble.unsigned(2)?, preamble.unsigned(4)?);
    let checked = file.get(2..length as usize).ok_or_else(truncated)?;
    if file.get(VERSION).is_some_and(|version| (30..40).contains(version)) {
        return Err(Error::unsupported("this is version 3 of SCP-ECG, which is not supported"));
    }
    let no_rhythm =
        || Error::no_signal("this SCP-ECG file holds no rhythm, but perhaps a reference beat");
    let (mut leads, rhythm) =
        section(&file, LEADS)?.zip(section(&file, RHYTHM)?).ok_or_else(no_rhythm)?;
    let tables = section(&file, HUFFMAN)?.map(Tables::read).transpose()?;
    let (lead_count, flags) = (leads.unsigned(1)?, leads.unsigned(1)?);
    let (mut starts, mut counts, mut names) = (Vec::new(), Vec::new(), Vec::new());
    for _ in 0..lead_count {
        let (first, last) = (leads.unsigned(4)? as usize, leads.unsigned(4)? as usize);
        starts.push(first);
        counts.push(last.saturating_add(1).saturating_sub(first));
        names.push(coded_lead(leads.unsigned(1)? as usize).unwrap_or_default());
    }
    limits::check_expansion(counts.iter().map(|&count| count as u64).sum(), 0)?;
    let mut signals = Signals::read(rhythm, &counts, tables.as_ref())?;
    if flags & 1 == 1 {
        signals.add_beats(&file, &starts, tables.as_ref())?;
    }
    // The interval is in whole microseconds, which 300 Hz or 512 Hz do not fit.
    let interval_us = f64::from(signals.interval_us);
    let fs = roundest(1e6 / interval_us, 0.5 / interval_us);
    let channel = |lead: usize| Channel {
        start_s: starts[lead] as f64 / fs,
        ..Channel::new(names[lead], Quantity::Voltage(Unit::Microvolt), Some(fs), counts[lead])
    };
    let mut contents =
        Contents::new("SCP-ECG", (0..names.len()).map(channel).collect(), signals.leads);
    if u32::from(checksum(checked)) != stated_checksum {
        contents.notes.push("the checksum is wrong, so the file was edited or damaged".into());
    }
    Ok(contents)
}
