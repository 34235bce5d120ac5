//! WFDB annotation files in the MIT format, such as `.atr` and `.qrs`.

use std::path::Path;

use super::header::Header;
use crate::{Error, Result, decode};

const MAX_BYTES: u64 = 64 << 20;
/// The mnemonic of each code; a space where there is none.
const SYMBOLS: &[u8; 42] = b" NLRaVFJASEj/Q~ | sT*D\"=pB^t+u?![]en@xf()r";
const BEATS: &str = "NLRBAaJSVrFejnE/fQ?";
const NOTE: u8 = 22;
const SKIP: u8 = 59;
const CHANNEL: u8 = 62;
const AUX: u8 = 63;

/// A label on one sample of a WFDB record.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Annotation {
    /// Its position from 0, in ticks of `fs`.
    pub sample: usize,
    /// The rate in Hz that `sample` counts in: the file's own, else the frame rate of the header
    /// beside it. Only in a multi-rate record does it differ from the recording's.
    pub fs: Option<f64>,
    /// WFDB's code for its type.
    pub code: u8,
    /// The signal that it belongs to.
    pub channel: u8,
    /// Its text, such as the rhythm `(AFIB`; mostly empty.
    pub aux: String,
}

impl Annotation {
    /// The usual mnemonic: `N` for a normal beat, `+` for a change of rhythm, `(` and `)` for the
    /// ends of a wave. A space if the code has none.
    pub fn symbol(&self) -> char {
        SYMBOLS.get(usize::from(self.code)).map_or(' ', |&symbol| symbol.into())
    }

    /// Whether it marks a QRS complex.
    pub fn is_beat(&self) -> bool {
        is_beat_symbol(self.symbol())
    }
}

pub(crate) fn is_beat_symbol(symbol: char) -> bool {
    BEATS.contains(symbol)
}

/// Reads a WFDB annotation file, named in full, as `100.atr`.
pub fn read_annotations(path: impl AsRef<Path>) -> Result<Vec<Annotation>> {
    let path = path.as_ref();
    let parsed = decode::read_whole(path, MAX_BYTES).and_then(|bytes| parse(&bytes));
    let mut annotations = parsed.map_err(|error| error.in_file(path))?;
    // Notes at sample 0 describe the file.
    let is_remark = |annotation: &Annotation| (annotation.sample, annotation.code) == (0, NOTE);
    let resolution =
        |remark: &Annotation| remark.aux.strip_prefix("## time resolution:")?.trim().parse().ok();
    let fs = annotations.iter().filter(|annotation| is_remark(annotation)).find_map(resolution);
    annotations.retain(|annotation| annotation.code != 0 && !is_remark(annotation));
    let fs = (fs.filter(|fs: &f64| fs.is_normal() && *fs > 0.0))
        .or_else(|| Header::read(&path.with_extension("hea")).ok().map(|header| header.rate));
    annotations.iter_mut().for_each(|annotation| annotation.fs = fs);
    Ok(annotations)
}

fn parse(mut bytes: &[u8]) -> Result<Vec<Annotation>> {
    let mut take = |count: usize| {
        (bytes.split_off(..count))
            .ok_or_else(|| Error::damaged("this is not a WFDB annotation file, or it is truncated"))
    };
    let mut annotations: Vec<Annotation> = Vec::new();
    let (mut time, mut channel) = (0i64, 0);
    loop {
        let word = take(2)?;
        let (code, value) = (word[1] >> 2, usize::from(word[1] & 3) << 8 | usize::from(word[0]));
        match code {
            0 if value == 0 => return Ok(annotations),
            SKIP => {
                let long = take(4)?;
                time += i64::from(i32::from_le_bytes([long[2], long[3], long[0], long[1]]));
            }
            CHANNEL => {
                channel = word[0];
                annotations.last_mut().into_iter().for_each(|last| last.channel = channel);
            }
            AUX => {
                let text =
                    decode::Encoding::Bytes.decode(&take(value.next_multiple_of(2))?[..value]);
                if let Some(last) = annotations.last_mut() {
                    last.aux = text.trim_end_matches('\0').to_owned();
                }
            }
            60.. => {}
            _ => {
                time += value as i64;
                let sample = usize::try_from(time)
                    .map_err(|_| Error::damaged("an annotation lies before the record's start"))?;
                annotations.push(Annotation {
                    sample,
                    fs: None,
                    code,
                    channel,
                    aux: String::new(),
                });
            }
        }
    }
}
