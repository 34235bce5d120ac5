use std::io::Write;
use std::path::Path;

use af_linalg::View;
use tempfile::NamedTempFile;

use super::{Encoder, publish};
use crate::Result;

/// `time_s`, then the leads in mV to the nanovolt.
pub(super) struct Csv {
    file: NamedTempFile,
    fs: f64,
    text: Vec<u8>,
}

impl Csv {
    pub(super) fn new(mut file: NamedTempFile, fs: f64, leads: &[String]) -> Result<Self> {
        let names: Vec<String> = leads.iter().map(|name| cell(name)).collect();
        file.write_all(format!("time_s,{}\n", names.join(",")).as_bytes())?;
        Ok(Self { file, fs, text: Vec::new() })
    }
}

/// A name that a spreadsheet shows as text, whichever separator it splits at.
fn cell(name: &str) -> String {
    let mut safe = String::new();
    for piece in name.split_inclusive([';', ',']) {
        if piece.trim_start_matches([' ', '"']).starts_with(['=', '+', '-', '@']) {
            safe.push('\'');
        }
        safe.push_str(piece);
    }
    if safe.contains([',', ';', '"']) { format!("\"{}\"", safe.replace('"', "\"\"")) } else { safe }
}

impl Encoder for Csv {
    fn push(&mut self, samples: View<'_>, written: u64) -> Result<()> {
        let rows: Vec<&[f64]> = samples.iter_rows().collect();
        self.text.clear();
        for t in 0..samples.cols() {
            push_decimal::<8>(&mut self.text, (written + t as u64) as f64 / self.fs);
            for row in &rows {
                self.text.push(b',');
                push_decimal::<6>(&mut self.text, row[t]);
            }
            self.text.push(b'\n');
        }
        Ok(self.file.write_all(&self.text)?)
    }

    fn finish(self: Box<Self>, path: &Path, _: u64) -> Result<()> {
        publish(self.file, path)
    }
}

/// Appends `value` to at most eight `DECIMALS`, without trailing zeros. Several times as fast as
/// `format!`, which would take longer than extracting the signal.
#[inline]
fn push_decimal<const DECIMALS: u32>(text: &mut Vec<u8>, value: f64) {
    const ZEROS: u64 = u64::from_le_bytes([b'0'; 8]);
    if !value.is_finite() {
        return text.extend_from_slice(b"NaN");
    } else if value.abs() >= 9e7 {
        return text.extend_from_slice(format!("{value:e}").as_bytes());
    }
    let one = 10u64.pow(DECIMALS);
    let scaled = (value.abs() * one as f64 + 0.5) as i64 as u64;
    let (whole, fraction) = (digits(scaled / one), digits(scaled % one * 10u64.pow(8 - DECIMALS)));
    let leading = (whole.trailing_zeros() as usize / 8).min(7);
    let decimals = 8 - fraction.leading_zeros() as usize / 8;

    let start = text.len();
    text.extend_from_slice(&[b'-'; 18]);
    let cell = &mut text[start..];
    let sign = usize::from(value < 0.0 && scaled > 0);
    let point = sign + 8 - leading;
    cell[sign..][..8].copy_from_slice(&((whole | ZEROS) >> (8 * leading)).to_le_bytes());
    cell[point] = b'.';
    cell[point + 1..][..8].copy_from_slice(&(fraction | ZEROS).to_le_bytes());
    text.truncate(start + point + decimals + usize::from(decimals > 0));
}

/// The eight decimal digits of `number`, one in each byte, the first in the lowest. Each step
/// divides all lanes at once by multiplying with a reciprocal.
#[inline]
fn digits(number: u64) -> u64 {
    let fours = (number / 10_000) | ((number % 10_000) << 32);
    let hundreds = ((fours * 10_486) >> 20) & 0x7F_0000_007F;
    let twos = hundreds | ((fours - 100 * hundreds) << 16);
    let tens = ((twos * 103) >> 10) & 0x000F_000F_000F_000F;
    tens | ((twos - 10 * tens) << 8)
}

#[cfg(test)]
mod tests {
    #[test]
    fn decimals_are_those_of_the_standard_library() {
        let mut random = af_linalg::Random::new(1);
        for _ in 0..20_000 {
            let nanovolts = (random.normal() * 10f64.powf(random.uniform(0.0, 13.0))).round() + 0.0;
            let mut text = Vec::new();
            super::push_decimal::<6>(&mut text, nanovolts / 1e6);
            assert_eq!(String::from_utf8(text).unwrap(), (nanovolts / 1e6).to_string());
        }
    }
}
