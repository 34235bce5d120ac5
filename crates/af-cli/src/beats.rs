//! Beats that the user supplies in a file.

use std::fs;
use std::path::Path;

use crate::console;
use crate::failure::{Failure, Result};
use crate::input::Input;

/// The beats that fall in the chosen stretch, counted from its start.
pub(crate) fn read(path: &Path, input: &Input) -> Result<Vec<usize>> {
    let bytes = fs::read(path).map_err(|error| Failure::io(path, error))?;
    let all = match as_text(&bytes) {
        None => annotated(path, input.fs)?,
        Some(text) => listed(&text).map_err(|word| {
            let word = word.escape_debug().take(30).collect::<String>();
            let cause = format!("'{word}' is no sample number; give whole numbers from 0");
            Failure::in_file(path, cause)
        })?,
    };
    let inside = all.iter().filter(|beat| input.part.contains(beat));
    let beats: Vec<usize> = inside.map(|beat| beat - input.part.start).collect();
    if beats.is_empty() {
        let cause = "it holds no beat within the recording; check that the two files go together";
        return Err(Failure::in_file(path, cause));
    }
    let late = all.iter().filter(|&&beat| beat >= input.file_samples).count();
    console::warn((late > 0).then(|| {
        format!("{}: {late} of its beats lie beyond the end of the recording", path.display())
    }));
    Ok(beats)
}

/// Nothing for a WFDB annotation file, which ends with a word of zeros.
fn as_text(bytes: &[u8]) -> Option<String> {
    let wide = |rest: &[u8], unit: fn([u8; 2]) -> u16| {
        String::from_utf16_lossy(&rest.as_chunks().0.iter().copied().map(unit).collect::<Vec<_>>())
    };
    let text = match bytes {
        [0xff, 0xfe, rest @ ..] => wide(rest, u16::from_le_bytes),
        [0xfe, 0xff, rest @ ..] => wide(rest, u16::from_be_bytes),
        _ => String::from_utf8_lossy(bytes).into_owned(),
    };
    Some(text).filter(|text| !text.contains('\0'))
}

fn annotated(path: &Path, fs: f64) -> Result<Vec<usize>> {
    let annotations = af_io::read_annotations(path)?;
    let beats = annotations.iter().filter(|annotation| annotation.is_beat());
    Ok(beats
        .map(|beat| (beat.sample as f64 * fs / beat.fs.unwrap_or(fs)).round() as usize)
        .collect())
}

/// Whole numbers in a row or a column, perhaps under a title. The error is the word at fault.
fn listed(text: &str) -> Result<Vec<usize>, String> {
    let lines = text.trim_start_matches('\u{feff}').split(['\r', '\n']).map(str::trim);
    let mut lines = lines.filter(|line| !line.is_empty() && !line.starts_with('#')).peekable();
    lines.next_if(|line| line.trim_start_matches('"').starts_with(char::is_alphabetic));
    let words = lines.flat_map(|line| line.split([' ', '\t', ',', ';', '[', ']']));
    let sample = |word: &str| {
        // NumPy and MATLAB write whole numbers as 1.23e+02.
        let number = word.parse().ok().filter(|n: &f64| *n >= 0.0 && n.fract() == 0.0);
        number.map(|number| number as usize).ok_or_else(|| word.to_owned())
    };
    words.filter(|word| !word.is_empty()).map(sample).collect()
}
