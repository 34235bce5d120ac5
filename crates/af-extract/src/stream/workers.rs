//! Extracts windows side by side. Each is a strip of its own, so no result depends on the jobs.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread;

use af_linalg::Matrix;
use af_record::Recording;

use super::splice::{Outcome, Place};
use crate::contain::contained;
use crate::{Extractor, Options, Verdict};

/// The samples of one window.
pub(super) struct Strip {
    pub(super) place: Place,
    pub(super) samples: Matrix,
    /// See [`Extractor::extract_strip`].
    pub(super) in_full_up_to: Option<Verdict>,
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

    /// Delivers the outcome of each strip, in order and on this thread, which does `meanwhile`
    /// before it joins in.
    pub(super) fn extract<T>(
        &mut self,
        strips: Vec<Strip>,
        (fs, leads): (f64, &[String]),
        meanwhile: impl FnOnce() -> T,
        mut deliver: impl FnMut(Place, Outcome),
    ) -> T {
        let jobs = self.jobs().min(strips.len());
        let Self { pattern, extractors } = self;
        extractors.resize_with(jobs.max(extractors.len()), || pattern.for_windows());
        let (waiting, done) =
            (Mutex::new(strips.into_iter().enumerate()), Mutex::new(BTreeMap::new()));
        let take_one = |extractor: &mut Extractor| {
            let Some((index, Strip { place, samples, in_full_up_to })) = lock(&waiting).next()
            else {
                return false;
            };
            extractor
                .options
                .set_beats(pattern.options.beats().map(|all| within(all, &place.span)));
            let outcome = contained(|| {
                extractor
                    .extract_strip(&Recording::new(samples, fs)?.with_leads(leads)?, in_full_up_to)
            });
            lock(&done).insert(index, (place, outcome));
            true
        };
        let (take_done, mut next) = (|index| lock(&done).remove(&index), 0);
        let mut deliver_ready = || {
            while let Some((place, outcome)) = take_done(next) {
                deliver(place, outcome);
                next += 1;
            }
        };
        let [first, others @ ..] = &mut extractors[..jobs] else { return meanwhile() };
        let own_share = || {
            let value = meanwhile();
            while take_one(first) {
                deliver_ready();
            }
            value
        };
        if others.is_empty() {
            return own_share();
        }
        let value = thread::scope(|scope| {
            // The work of a thread that cannot be started falls to the others.
            let spawn = |extractor| {
                let extractor: &mut Extractor = extractor;
                thread::Builder::new()
                    .spawn_scoped(scope, move || while take_one(extractor) {})
                    .ok()
            };
            let threads: Vec<_> = others.iter_mut().map_while(spawn).collect();
            let value = own_share();
            // The scope alone would not wait for them to end, and a library may be unloaded.
            threads.into_iter().for_each(|thread| drop(thread.join()));
            value
        });
        deliver_ready();
        value
    }
}

fn lock<T>(shared: &Mutex<T>) -> MutexGuard<'_, T> {
    shared.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The beats in a span, from its start.
fn within(beats: &[usize], span: &Range<usize>) -> Vec<usize> {
    let later = &beats[beats.partition_point(|&beat| beat < span.start)..];
    later.iter().take_while(|&&beat| beat < span.end).map(|beat| beat - span.start).collect()
}
