//! The one loop that takes an input of any length through a method, in constant memory.

use af_extract::{Extraction, Extractor, Matrix, Stream, View};

use crate::input::piece_samples;
use crate::{Cause, Error, Input, Result};

/// How far the work on one input has come. Each step must get the same input and extractor.
#[derive(Debug, Default)]
pub(crate) struct Pass {
    stream: Option<Box<Stream>>,
    /// The piece that was read last, and how much of it the stream has taken.
    piece: Matrix,
    taken: usize,
    /// The samples that the stream has taken in all.
    pushed: usize,
}

impl Pass {
    /// Works on a strip, or on a few windows of a long input, and hands the atrial activity to `sink`.
    /// The last step gives the result, which for a long input holds no samples.
    pub(crate) fn step(
        &mut self,
        input: &mut Input,
        extractor: &mut Extractor,
        mut sink: impl FnMut(View<'_>) -> Result<()>,
    ) -> Result<Option<Extraction>> {
        let (path, length) = (input.path().to_owned(), input.sample_count());
        let clock_s = input.start_clock_s();
        let dated = |mut result: Extraction| {
            result.start_clock_s = clock_s;
            Some(result)
        };
        let named = |error| Error::new(&path, Cause::Extraction(error));
        if input.duration_s() <= Stream::LONGEST_STRIP_S {
            let result = extractor.extract(&input.read(0..length)?).map_err(named)?;
            sink(result.atrial.view())?;
            return Ok(dated(result));
        }
        let stream = match &mut self.stream {
            Some(stream) => stream,
            unstarted => {
                let stream = extractor.stream(input.fs(), input.leads());
                let stream = stream.map_err(named)?.with_messages(input.notes().to_vec());
                self.piece = Matrix::zeros(input.leads().len(), 0);
                unstarted.insert(Box::new(stream))
            }
        };
        let (ready, chunk) = (stream.pull(usize::MAX), stream.chunk_samples());
        if self.pushed == length && ready.cols() == 0 {
            stream.flush().map_err(named)?;
            sink(stream.pull(usize::MAX).view())?;
            return stream.pull_result().map(dated).map_err(named);
        }
        let samples = self.piece.view().columns(self.taken..self.taken + chunk);
        self.pushed += samples.cols();
        self.taken += samples.cols();
        let is_due = self.taken == self.piece.cols() && self.pushed < length;
        let next =
            self.pushed..self.pushed + piece_samples(input.leads().len()).next_multiple_of(chunk);
        let files = || -> Result<_> {
            sink(ready.view())?;
            is_due.then(|| input.read(next)).transpose()
        };
        if let Some(piece) = stream.push_while(samples, files).map_err(named)?? {
            (self.piece, self.taken) = (piece.into_samples(), 0);
        }
        Ok(None)
    }
}

impl Input {
    /// The result in one call and in constant memory. That of a long input holds no samples; a
    /// [`Task`](crate::Task) writes or keeps them, and works in steps.
    pub fn measure(&mut self, extractor: &mut Extractor) -> Result<Extraction> {
        let mut pass = Pass::default();
        loop {
            if let Some(result) = pass.step(self, extractor, |_| Ok(()))? {
                return Ok(result);
            }
        }
    }
}
