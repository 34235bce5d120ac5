use std::io::Write;
use std::path::{Path, PathBuf};

use af_linalg::View;
use tempfile::NamedTempFile;

use super::{Encoder, draft, publish};
use crate::{Error, ErrorKind, Result};

/// Steps of 0.01 µV. The gain is fixed before the samples are known, and only format 32 then holds
/// both f-waves and an electrode's offset.
const GAIN: f64 = 100_000.0;

pub(super) struct Wfdb {
    signals: NamedTempFile,
    fs: f64,
    leads: Vec<String>,
    first: Vec<i32>,
    checksums: Vec<i16>,
    bytes: Vec<u8>,
}

/// WFDB's tools take only letters, digits, `_` and `-` in a record's name. Any other name gets a
/// hash, so that two headers never share a signal file.
fn record_name(header: &Path) -> String {
    let stem = header.file_stem().unwrap_or_default().to_string_lossy();
    let plain = stem.replace(|c: char| !c.is_ascii_alphanumeric() && c != '-', "_");
    let hash =
        stem.bytes().fold(0u32, |hash, byte| hash.wrapping_mul(257).wrapping_add(byte.into()));
    if plain == stem { plain } else { format!("{plain}_{hash:08x}") }
}

pub(super) fn signal_path(header: &Path) -> PathBuf {
    header.with_file_name(record_name(header) + ".dat")
}

impl Wfdb {
    pub(super) fn new(signals: NamedTempFile, fs: f64, leads: Vec<String>) -> Self {
        let (first, checksums) = (vec![0; leads.len()], vec![0; leads.len()]);
        Self { signals, fs, leads, first, checksums, bytes: Vec::new() }
    }
}

impl Encoder for Wfdb {
    fn push(&mut self, samples: View<'_>, written: u64) -> Result<()> {
        self.bytes.resize(4 * samples.rows() * samples.cols(), 0);
        let cells = self.bytes.as_chunks_mut().0;
        for (lead, row) in samples.iter_rows().enumerate() {
            for (frame, &value) in cells.chunks_exact_mut(samples.rows()).zip(row) {
                let steps = value * GAIN + 0.5f64.copysign(value);
                if value.is_finite() && steps.abs() > i32::MAX.into() {
                    let reason = format!(
                        "{value:e} mV exceeds the 21 V that WFDB output holds; check the unit, or write .csv or .mat"
                    );
                    return Err(Error::new(ErrorKind::Limit, reason));
                }
                let stored = if value.is_finite() { steps as i32 } else { i32::MIN };
                self.checksums[lead] = self.checksums[lead].wrapping_add(stored as i16);
                frame[lead] = stored.to_le_bytes();
            }
            if written == 0 {
                self.first[lead] = i32::from_le_bytes(cells[lead]);
            }
        }
        Ok(self.signals.write_all(&self.bytes)?)
    }

    fn finish(self: Box<Self>, path: &Path, written: u64) -> Result<()> {
        let name = record_name(path);
        let mut text = format!("{name} {} {} {written}\n", self.leads.len(), self.fs);
        for ((lead, first), checksum) in self.leads.iter().zip(&self.first).zip(&self.checksums) {
            text += &format!("{name}.dat 32 {GAIN}(0)/mV 32 0 {first} {checksum} 0 {lead}\n");
        }
        let mut header = draft(path)?;
        header.write_all(text.as_bytes())?;
        // The header comes last: a record exists from the moment that it does.
        publish(self.signals, &signal_path(path))?;
        publish(header, path)
    }
}
