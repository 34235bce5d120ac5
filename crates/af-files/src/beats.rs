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
    /// Reads a WFDB annotation file, or a table as [`af_io::read_beat_list`] does: sample numbers
    /// from 0, or times under a heading with their unit.
    pub fn read(path: impl AsRef<Path>, input: &Input) -> Result<Self> {
        let path = path.as_ref();
        let bytes = fs::read(path).map_err(|error| Error::system(path, error))?;
        // A WFDB annotation file ends with a word of zeros, which no text holds.
        let is_packed =
            [&b"PK\x03\x04"[..], b"\x1F\x8B\x08"].iter().any(|it| bytes.starts_with(it));
        let all = match af_io::decode_text(&bytes).contains('\0') && !is_packed {
            true => annotated(path, input)?,
            false => listed(path, input.fs())?,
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

fn annotated(path: &Path, input: &Input) -> Result<Vec<usize>> {
    let annotations = af_io::read_annotations(path)?;
    let beats = annotations.iter().filter(|annotation| annotation.is_beat());
    // A header's wrong rate is its annotations' too, so a rate that corrects it moves no beat.
    let pace = |own: f64| if own == input.fs() { 1.0 } else { input.stated_fs() / own };
    Ok(beats
        .map(|beat| (beat.sample as f64 * beat.fs.map_or(1.0, pace)).round() as usize)
        .collect())
}

fn listed(path: &Path, fs: f64) -> Result<Vec<usize>> {
    let sample = |number: f64| match number >= 0.0 && number.fract() == 0.0 {
        true => Ok(number as usize),
        false => Err(Error::new(path, Cause::NotABeat(number.to_string()))),
    };
    af_io::read_beat_list(path, fs)?.into_iter().map(sample).collect()
}
