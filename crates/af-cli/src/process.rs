//! Runs a method over an input of any length, in constant memory.

use std::ops::Range;

use af_extract::{Extraction, Extractor, Stream};
use af_linalg::View;

use crate::failure::{InFile, Result};
use crate::input::Input;

/// Hands the atrial activity to `sink` as it comes. The result of a long input holds no samples.
pub(crate) fn extract(
    input: &mut Input,
    pieces: impl Iterator<Item = Range<usize>>,
    extractor: &mut Extractor,
    mut sink: impl FnMut(View<'_>) -> Result,
) -> Result<Extraction> {
    let path = input.path.clone();
    if input.duration_s() <= Stream::LONGEST_STRIP_S {
        let result = extractor.extract(&input.read(0..input.part.len())?).in_file(&path)?;
        sink(result.atrial.view())?;
        return Ok(result);
    }
    let stream = Stream::new(extractor.options().clone(), input.fs, &input.leads).in_file(&path)?;
    let mut stream = stream.with_notes(&input.notes);
    for piece in pieces {
        stream.push(input.read(piece)?.samples()).in_file(&path)?;
        sink(stream.pull(usize::MAX).view())?;
    }
    stream.flush().in_file(&path)?;
    sink(stream.pull(usize::MAX).view())?;
    stream.pull_result().in_file(&path)
}

/// The same, for the figures alone.
pub(crate) fn measure(input: &mut Input, extractor: &mut Extractor) -> Result<Extraction> {
    extract(input, input.pieces(), extractor, |_| Ok(()))
}
