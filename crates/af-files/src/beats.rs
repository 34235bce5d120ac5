//! Beats that the user supplies in a file.

use std::fs;
use std::path::Path;

use crate::{Cause, Error, Input, Result};

/// The beats of a file, placed in an [`Input`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct BeatList {
    /// Those in the chosen stretch, counted from its start, as [`Options::set_beats`] takes them.
    ///
    /// [`Options::set_beats`]: crate::Options::set_beats
    pub samples: Vec<usize>,
    /// How many lie beyond the end of the recording: a sign that the files do not go together.
    pub beyond_end: usize,
}

impl BeatList {
    /// Reads a WFDB annotation file, or sample numbers from 0 in a row or a column.
    pub fn read(path: impl AsRef<Path>, input: &Input) -> Result<Self> {
        let path = path.as_ref();
        let bytes = fs::read(path).map_err(|error| Error::system(path, error))?;
        let text = af_io::decode_text(&bytes);
        // A WFDB annotation file ends with a word of zeros, which no text holds.
        let all = match text.contains('\0') {
            true => annotated(path, input.fs())?,
            false => listed(&text).map_err(|word| Error::new(path, Cause::NotABeat(word)))?,
        };
        let part = input.part();
        let inside = all.iter().filter(|beat| part.contains(beat));
        let samples: Vec<usize> = inside.map(|beat| beat - part.start).collect();
        if samples.is_empty() {
            return Err(Error::new(path, Cause::NoBeats));
        }
        let beyond_end = all.iter().filter(|&&beat| beat >= input.file_samples()).count();
        Ok(Self { samples, beyond_end })
    }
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
