//! From one input to its result and its output files, step by step.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use af_extract::{Extraction, Extractor, Matrix, Options, View};
use af_io::Writer;
use af_record::Host;

use crate::output::names_saved;
use crate::pass::Pass;
use crate::{Cause, Draft, Error, Input, Progress, Result, check_outputs};

const SAVING: &str = "a saved result";

/// What to do with one recording: the method, and where its output goes.
#[derive(Clone, Debug)]
#[must_use]
pub struct Task {
    options: Options,
    outputs: Vec<PathBuf>,
    keeps_atrial: bool,
    host: Host,
    jobs: NonZeroUsize,
}

impl Task {
    /// An extraction with these options, which writes nothing.
    pub fn new(options: Options) -> Self {
        Self {
            options,
            outputs: Vec::new(),
            keeps_atrial: false,
            host: Host::default(),
            jobs: NonZeroUsize::MIN,
        }
    }

    /// Adds a file for the atrial activity (`.csv`, `.hea` or `.mat`), which is written in constant
    /// memory, or for the whole result (`.afx`), which takes up to 2²⁶ values.
    pub fn output(mut self, path: impl AsRef<Path>) -> Self {
        self.outputs.push(path.as_ref().to_owned());
        self
    }

    /// Whether the result of a long recording holds its atrial activity too, as that of a strip
    /// always does. Memory then grows with the length, so of a file it takes up to 2²⁶ values.
    pub fn keep_atrial(self, keep: bool) -> Self {
        Self { keeps_atrial: keep, ..self }
    }

    /// For whom the result's reasons and warnings are worded.
    pub fn host(self, host: Host) -> Self {
        Self { host, ..self }
    }

    /// The number of threads for a long recording, one by default; see [`Extractor::with_jobs`].
    pub fn jobs(self, jobs: NonZeroUsize) -> Self {
        Self { jobs, ..self }
    }

    /// Checks the outputs, none of which may replace the input, and does no other work yet.
    pub fn start(self, input: Input) -> Result<Run> {
        check_outputs(&self.outputs, input.files())?;
        let (saves, signals): (Vec<_>, Vec<_>) =
            self.outputs.into_iter().partition(|path| names_saved(path));
        let writers = signals.iter().map(|path| Writer::create(path, input.fs(), input.leads()));
        let writers: Vec<Writer> = writers.collect::<af_io::Result<_>>()?;
        writers.iter().try_for_each(|writer| writer.check_length(input.sample_count()))?;
        if !saves.is_empty() {
            input.check_fits(SAVING)?;
        } else if self.keeps_atrial && !input.files().is_empty() {
            input.check_fits("keeping the atrial activity")?;
        }
        let keeps_atrial = self.keeps_atrial || !saves.is_empty();
        let kept = keeps_atrial.then(|| Matrix::zeros(input.leads().len(), input.sample_count()));
        Ok(Run {
            sinks: Sinks { writers, kept, filled: 0 },
            input,
            extractor: Extractor::new(self.options).with_jobs(self.jobs),
            host: self.host,
            saves,
            state: State::Working(Pass::default()),
        })
    }
}

/// A [`Task`] under way. To stop it, drop it: no output appears before [`Run::finish`].
#[derive(Debug)]
#[must_use = "it does nothing unless it is stepped or finished"]
pub struct Run {
    input: Input,
    extractor: Extractor,
    host: Host,
    sinks: Sinks,
    saves: Vec<PathBuf>,
    state: State,
}

#[derive(Debug)]
enum State {
    Working(Pass),
    Done(Box<Extraction>),
    /// The outputs lack a piece, so they must never be completed.
    Failed,
}

/// Where the atrial activity goes.
#[derive(Debug)]
struct Sinks {
    writers: Vec<Writer>,
    kept: Option<Matrix>,
    filled: usize,
}

impl Sinks {
    fn push(&mut self, atrial: View<'_>) -> Result<()> {
        if let Some(kept) = &mut self.kept {
            for (row, part) in kept.iter_rows_mut().zip(atrial.iter_rows()) {
                row[self.filled..][..part.len()].copy_from_slice(part);
            }
        }
        self.filled += atrial.cols();
        Ok(self.writers.iter_mut().try_for_each(|writer| writer.push(atrial))?)
    }
}

impl Run {
    /// The samples that are done. It is complete once the result stands.
    pub fn progress(&self) -> Progress {
        let total = self.input.sample_count();
        let done = match self.state {
            State::Done(_) => total,
            _ => self.sinks.filled.min(total - 1),
        };
        Progress { done, total }
    }

    /// Works on a strip, or on the next ten seconds of a long recording; with more jobs than one,
    /// on up to two minutes for each.
    pub fn step(&mut self) -> Result<Progress> {
        self.state = match std::mem::replace(&mut self.state, State::Failed) {
            State::Working(mut pass) => {
                let sink = |atrial: View<'_>| self.sinks.push(atrial);
                match pass.step(&mut self.input, &mut self.extractor, sink)? {
                    None => State::Working(pass),
                    Some(mut result) => {
                        if let Some(kept) = self.sinks.kept.take() {
                            result.atrial = kept;
                        }
                        result.reword(self.host);
                        State::Done(Box::new(result))
                    }
                }
            }
            State::Failed => return Err(self.input.error(Cause::AlreadyFailed)),
            done => done,
        };
        Ok(self.progress())
    }

    /// Takes the steps that are left, and lends the input and its result before any output appears:
    /// the time to make a report, if that is to appear with them or not at all.
    pub fn result(&mut self) -> Result<(&mut Input, &Extraction)> {
        while !self.step()?.is_complete() {}
        match &self.state {
            State::Done(result) => Ok((&mut self.input, result)),
            _ => Err(self.input.error(Cause::AlreadyFailed)),
        }
    }

    /// Takes the steps that are left, gives the outputs their names, and returns the input with its
    /// result.
    pub fn finish(mut self) -> Result<(Input, Extraction)> {
        self.result()?;
        let State::Done(result) = self.state else {
            return Err(self.input.error(Cause::AlreadyFailed));
        };
        let saves = drafts_of_saved(&self.saves, &mut self.input, &result)?;
        self.sinks.writers.into_iter().try_for_each(Writer::finish)?;
        saves.into_iter().try_for_each(Draft::publish)?;
        Ok((self.input, *result))
    }
}

fn drafts_of_saved(
    paths: &[PathBuf],
    input: &mut Input,
    result: &Extraction,
) -> Result<Vec<Draft>> {
    let Some(first) = paths.first() else { return Ok(Vec::new()) };
    let bytes = result.to_bytes(&input.read_whole(SAVING)?);
    let bytes = bytes.map_err(|error| Error::new(first, Cause::Saved(error)))?;
    paths.iter().map(|path| Draft::new(path, |out| out.write_all(&bytes))).collect()
}
