//! Runs a method over an input of any length, in constant memory.

use std::ops::Range;

use af_extract::{Extraction, Extractor, Host, Stream};
use af_linalg::View;

use crate::failure::{Failure, Result};
use crate::input::Input;

/// Hands the atrial activity to `sink` as it comes. The result of a long input holds no samples.
pub(crate) fn extract(
    input: &mut Input,
    pieces: impl Iterator<Item = Range<usize>>,
    extractor: &mut Extractor,
    mut sink: impl FnMut(View<'_>) -> Result,
) -> Result<Extraction> {
    let path = input.path.clone();
    let named = |error| Failure::of_extraction(&path, &error);
    if input.duration_s() <= Stream::LONGEST_STRIP_S {
        let mut result = extractor.extract(&input.read(0..input.part.len())?).map_err(named)?;
        result.reword(Host::CommandLine);
        sink(result.atrial.view())?;
        return Ok(result);
    }
    let stream = Stream::new(extractor.options().clone(), input.fs, &input.leads).map_err(named)?;
    let mut stream = stream.with_messages(input.notes.clone());
    for piece in pieces {
        stream.push(input.read(piece)?.samples()).map_err(named)?;
        sink(stream.pull(usize::MAX).view())?;
    }
    stream.flush().map_err(named)?;
    sink(stream.pull(usize::MAX).view())?;
    let mut result = stream.pull_result().map_err(named)?;
    result.reword(Host::CommandLine);
    Ok(result)
}

/// The same, for the figures alone.
pub(crate) fn measure(input: &mut Input, extractor: &mut Extractor) -> Result<Extraction> {
    extract(input, input.pieces(), extractor, |_| Ok(()))
}
