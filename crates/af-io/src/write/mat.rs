use std::io::{Seek, SeekFrom, Write};
use std::path::Path;

use af_linalg::View;
use tempfile::NamedTempFile;

use super::{Encoder, draft, publish};
use crate::{Error, ErrorKind, Result, decode};

/// The most that MATLAB takes in one variable of a version 5 file, less the variable's header.
const MAX_BYTES: u64 = (1 << 31) - 128;
const MATRIX: u32 = 14;
const CELL_CLASS: u32 = 1;

/// A kind of array: its class, the type of its elements, and their size.
#[derive(Clone, Copy, PartialEq)]
struct Kind(u32, u32, u64);
const DOUBLE: Kind = Kind(6, 9, 8);
const SINGLE: Kind = Kind(7, 7, 4);
const CHAR: Kind = Kind(4, 17, 2);

/// `signal` (samples by leads), `fs`, `leads` and `unit`. MATLAB stores one lead after the other,
/// so the samples wait in a spool until their number is known.
pub(super) struct Mat {
    spool: NamedTempFile,
    fs: f64,
    leads: Vec<String>,
}

impl Mat {
    pub(super) fn new(spool: NamedTempFile, fs: f64, leads: Vec<String>) -> Self {
        Self { spool, fs, leads }
    }

    fn other_variables(&self) -> Vec<u8> {
        let names: Vec<u8> = self.leads.iter().flat_map(|name| text("", name)).collect();
        let leads =
            array_head("leads", CELL_CLASS, [1, self.leads.len() as u64], names.len() as u64);
        let fs = array("fs", DOUBLE, &self.fs.to_le_bytes());
        [fs, leads, names, text("unit", "mV")].concat()
    }
}

impl Encoder for Mat {
    fn check_length(&self, samples: u64) -> Result<()> {
        if samples.saturating_mul(self.leads.len() as u64 * SINGLE.2) > MAX_BYTES {
            let reason =
                "the signal exceeds the 2 GB that a MAT variable holds; write .hea or .csv";
            return Err(Error::new(ErrorKind::Limit, reason));
        }
        Ok(())
    }

    fn push(&mut self, samples: View<'_>, written: u64) -> Result<()> {
        self.check_length(written + samples.cols() as u64)?;
        let mut bytes = Vec::with_capacity(8 * samples.rows() * samples.cols());
        for t in 0..samples.cols() {
            for value in samples.iter_rows().map(|row| row[t]) {
                bytes.extend(if value.is_finite() { value } else { f64::NAN }.to_le_bytes());
            }
        }
        Ok(self.spool.write_all(&bytes)?)
    }

    fn finish(mut self: Box<Self>, path: &Path, written: u64) -> Result<()> {
        let width = self.leads.len();
        let values = written * width as u64;
        let kind = if values * DOUBLE.2 <= MAX_BYTES { DOUBLE } else { SINGLE };
        let mut head = format!("{:<116}", "MATLAB 5.0 MAT-file, written by afx").into_bytes();
        head.extend(b"\0\0\0\0\0\0\0\0\0\x01IM");
        head.extend(numeric_head("signal", kind, [written, width as u64]));
        let mut file = draft(path)?;
        file.write_all(&head)?;

        let step = (1usize << 18).div_ceil(width);
        let (mut frames, mut lead_bytes) = (Vec::new(), Vec::new());
        for start in (0..written).step_by(step) {
            let length = (written - start).min(step as u64) as usize * width * 8;
            decode::read_at(
                self.spool.as_file_mut(),
                start * width as u64 * 8,
                length,
                &mut frames,
            )?;
            for lead in 0..width {
                let own = frames.as_chunks::<8>().0[lead..].iter().step_by(width);
                lead_bytes.clear();
                if kind == DOUBLE {
                    own.for_each(|value| lead_bytes.extend_from_slice(value));
                } else {
                    lead_bytes
                        .extend(own.flat_map(|&v| (f64::from_le_bytes(v) as f32).to_le_bytes()));
                }
                let offset = (lead as u64 * written + start) * kind.2;
                file.seek(SeekFrom::Start(head.len() as u64 + offset))?;
                file.write_all(&lead_bytes)?;
            }
        }
        file.seek(SeekFrom::Start(head.len() as u64 + (values * kind.2).next_multiple_of(8)))?;
        file.write_all(&self.other_variables())?;
        publish(file, path)
    }
}

fn words(values: &[u32]) -> Vec<u8> {
    values.iter().flat_map(|value| value.to_le_bytes()).collect()
}

fn padded(mut bytes: Vec<u8>) -> Vec<u8> {
    bytes.resize(bytes.len().next_multiple_of(8), 0);
    bytes
}

/// An array's tag, flags, shape and name, which `content` bytes will follow.
fn array_head(name: &str, class: u32, [rows, cols]: [u64; 2], content: u64) -> Vec<u8> {
    let fields = words(&[6, 8, class, 0, 5, 8, rows as u32, cols as u32, 1, name.len() as u32]);
    let fields = padded([&fields, name.as_bytes()].concat());
    [words(&[MATRIX, (fields.len() as u64 + content) as u32]), fields].concat()
}

fn numeric_head(name: &str, Kind(class, element, size): Kind, shape: [u64; 2]) -> Vec<u8> {
    let bytes = shape[0] * shape[1] * size;
    let head = array_head(name, class, shape, 8 + bytes.next_multiple_of(8));
    [head, words(&[element, bytes as u32])].concat()
}

fn array(name: &str, kind: Kind, row: &[u8]) -> Vec<u8> {
    padded([&numeric_head(name, kind, [1, row.len() as u64 / kind.2]), row].concat())
}

fn text(name: &str, value: &str) -> Vec<u8> {
    array(name, CHAR, &value.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>())
}
