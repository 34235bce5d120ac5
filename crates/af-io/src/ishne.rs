//! The ISHNE Holter format. The fields that name the patient are never looked at.

use std::ops::Range;

use af_linalg::Matrix;
use af_record::{STANDARD_LEADS, Unit};

use crate::blob::Blob;
use crate::source::{Channel, Contents, Quantity, Source};
use crate::{Error, Result, decode, limits};

const HEADER: usize = 522;
const BLOCK_FRAMES: usize = 2048;
const LEAD_FAULT: i16 = i16::MIN;

struct Ishne {
    file: Blob,
    start: u64,
    /// For each lead, the size of a step in its channel's unit.
    steps: Vec<f64>,
    bytes: Vec<u8>,
}

pub(crate) fn open(mut file: Blob) -> Result<Contents> {
    let size = file.size();
    let mut header = Vec::new();
    decode::read_at(&mut file, 0, HEADER, &mut header)?;
    let short = |at: usize| i16::from_le_bytes([header[at], header[at + 1]]);
    let long = |at: usize| u64::from(short(at) as u16) | u64::from(short(at + 2) as u16) << 16;
    let (claimed, start, lead_count, fs) = (long(14), long(22), short(156), short(272));
    if !(1..=12).contains(&lead_count) || start < HEADER as u64 {
        return Err(Error::damaged(
            "the ISHNE header has no valid number of leads or start of data",
        ));
    }
    let clock_s = crate::clock::time_of_day([150, 152, 154].map(|at| short(at).into()));
    let held = size.saturating_sub(start) / 2 / lead_count as u64;
    let mut notes = Vec::new();
    let count = if claimed == held || claimed == 0 {
        held
    } else if claimed == held * lead_count as u64 {
        notes.push("the header's number of samples was taken to count all leads together".into());
        held
    } else if claimed < held {
        notes.push(
            format!("{} samples per lead beyond the header's number were ignored", held - claimed)
                .into(),
        );
        claimed
    } else {
        let cause = format!(
            "the file is truncated: it holds {held} of the {claimed} samples per lead that its header claims"
        );
        return Err(Error::damaged(cause));
    };

    let (mut channels, mut steps) = (Vec::new(), Vec::new());
    for lead in 0..lead_count as usize {
        let name = match short(158 + 2 * lead) as usize {
            code @ 2..=4 => ["X", "Y", "Z"][code - 2],
            code @ 5..=16 => STANDARD_LEADS[code - 5],
            code @ 17..=19 => ["ES", "AS", "AI"][code - 17],
            _ => "",
        };
        let (step, quantity) = match short(206 + 2 * lead) {
            nanovolts @ 1.. => (nanovolts.into(), Quantity::Voltage(Unit::Nanovolt)),
            _ => (1.0, Quantity::Unstated),
        };
        steps.push(step);
        channels.push(Channel::new(
            name,
            quantity,
            (fs > 0).then_some(fs.into()),
            limits::check_samples(count)?,
        ));
    }
    Ok(Contents {
        notes,
        clock_s,
        ..Contents::new("ISHNE", channels, Ishne { file, start, steps, bytes: header })
    })
}

impl Source for Ishne {
    fn read(&mut self, channels: &[usize], range: Range<usize>, out: &mut Matrix) -> Result<()> {
        let width = self.steps.len();
        for first in range.clone().step_by(BLOCK_FRAMES) {
            let length = 2 * width * BLOCK_FRAMES.min(range.end - first);
            let offset = self.start + 2 * width as u64 * first as u64;
            decode::read_at(&mut self.file, offset, length, &mut self.bytes)?;
            for (row, &channel) in out.iter_rows_mut().zip(channels) {
                let frames = self.bytes.as_chunks().0.chunks_exact(width);
                for (value, frame) in row[first - range.start..].iter_mut().zip(frames) {
                    *value = match i16::from_le_bytes(frame[channel]) {
                        LEAD_FAULT => f64::NAN,
                        stored => f64::from(stored) * self.steps[channel],
                    };
                }
            }
        }
        Ok(())
    }
}
