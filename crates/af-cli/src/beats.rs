//! Beats that the user supplies in a file.

use std::fs;
use std::path::Path;

use crate::console;
use crate::failure::{Failure, Result};
use crate::input::Input;

/// The beats that fall in the chosen stretch, counted from its start.
pub(crate) fn read(path: &Path, input: &Input) -> Result<Vec<usize>> {
    let bytes = fs::read(path).map_err(|error| Failure::io(path, error))?;
    let text = af_io::decode_text(&bytes);
    // A WFDB annotation file ends with a word of zeros, which no text holds.
    let all = match text.contains('\0') {
        true => annotated(path, input.fs)?,
        false => listed(&text).map_err(|word| {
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

fn annotated(path: &Path, fs: f64) -> Result<Vec<usize>> {
    let annotations = af_io::read_annotations(path)?;
    let beats = annotations.iter().filter(|annotation| annotation.is_beat());
    Ok(beats
        .map(|beat| (beat.sample as f64 * fs / beat.fs.unwrap_or(fs)).round() as usize)
        .collect())
}

/// Whole numbers in a row or a column, perhaps under a title. The error is the word at fault.
fn listed(text: &str) -> Result<Vec<usize>, String> {
    let lines = text.split(['\r', '\n']).map(str::trim);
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
