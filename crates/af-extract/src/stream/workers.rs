//! Extracts windows side by side. Each is a strip of its own, so no result depends on the jobs.

use std::ops::Range;
use std::sync::{Mutex, PoisonError};
use std::thread;

use af_linalg::Matrix;
use af_record::Recording;
use af_rhythm::Assessment;

use crate::contain::contained;
use crate::{Error, Extraction, Extractor, Options, Result};

/// The samples of one window.
pub(super) struct Strip {
    /// Where they lie in the stream,
    pub(super) span: Range<usize>,
    /// and the part for which this window gives the output.
    pub(super) hop: Range<usize>,
    pub(super) samples: Matrix,
}

#[derive(Debug)]
pub(super) struct Workers {
    /// With all the supplied beats.
    pattern: Extractor,
    /// One for each job that has had work, with the supplied beats of its last window.
    extractors: Vec<Extractor>,
}

impl Workers {
    pub(super) fn like(extractor: &Extractor) -> Self {
        Self { pattern: extractor.for_windows(), extractors: Vec::new() }
    }

    pub(super) fn options(&self) -> &Options {
        self.pattern.options()
    }

    pub(super) fn jobs(&self) -> usize {
        self.pattern.jobs.get()
    }

    /// The outcome of each strip, and that of `meanwhile`, which this thread does before it joins in.
    pub(super) fn extract<T>(
        &mut self,
        strips: Vec<Strip>,
        (fs, leads): (f64, &[String]),
        meanwhile: impl FnOnce() -> T,
    ) -> (Vec<Result<(Extraction, Assessment)>>, T) {
        let jobs = self.jobs().min(strips.len());
        let Self { pattern, extractors } = self;
        extractors.resize_with(jobs.max(extractors.len()), || pattern.for_windows());
        let mut outcomes: Vec<_> = strips.iter().map(|_| Err(Error::NoWindow)).collect();
        let waiting = Mutex::new(strips.into_iter().zip(&mut outcomes));
        let next = || waiting.lock().unwrap_or_else(PoisonError::into_inner).next();
        let work = |extractor: &mut Extractor| {
            while let Some((Strip { span, samples, .. }, outcome)) = next() {
                extractor.options.set_beats(pattern.options.beats().map(|all| within(all, &span)));
                *outcome = contained(|| {
                    extractor.extract_strip(&Recording::new(samples, fs)?.with_leads(leads)?)
                });
            }
        };
        let value = match &mut extractors[..jobs] {
            [] => meanwhile(),
            [only] => (meanwhile(), work(only)).0,
            [first, others @ ..] => thread::scope(|scope| {
                // The work of a thread that cannot be started falls to the others.
                let spawn = |it| thread::Builder::new().spawn_scoped(scope, move || work(it)).ok();
                let threads: Vec<_> = others.iter_mut().map_while(spawn).collect();
                let value = meanwhile();
                work(first);
                // The scope alone would not wait for them to end, and a library may be unloaded.
                threads.into_iter().for_each(|thread| drop(thread.join()));
                value
            }),
        };
        drop(waiting);
        (outcomes, value)
    }
}

/// The beats in a span, from its start.
fn within(beats: &[usize], span: &Range<usize>) -> Vec<usize> {
    let later = &beats[beats.partition_point(|&beat| beat < span.start)..];
    later.iter().take_while(|&&beat| beat < span.end).map(|beat| beat - span.start).collect()
}
