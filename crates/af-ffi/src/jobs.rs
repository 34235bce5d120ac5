//! Long work in steps, so that the caller can show its progress and stop it without a callback.

use std::ffi::c_char;
use std::mem::MaybeUninit;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use af_files::{Cause, Cohort, CohortRun, Input, Progress, Run, Selection, Task, check_outputs};
use af_record::Recording;
use af_report::Report;
use libc::size_t;

use crate::about::host;
use crate::options::{afx_options, chosen};
use crate::pointers::{file_path, file_paths, given, hand_over, put};
use crate::recording::afx_recording;
use crate::result::afx_result;
use crate::settings::Extracting;
use crate::status::{Failure, Result, afx_error, afx_status, guard};
use crate::table::{self, Batching};

/// A step takes up no more windows after this time, which is too short for a user to notice.
const STEP: Duration = Duration::from_millis(100);

/// Long work that is done in steps. Freeing it stops it, and leaves no output but the journal of a
/// cohort.
pub struct afx_job(Option<Work>);

enum Work {
    Memory(Run, Arc<Recording>),
    File { run: Run, reports: Vec<PathBuf>, selection: Selection },
    Cohort(CohortRun, PathBuf),
}

/// How far a job has come: in samples of a recording, or in records of a cohort.
#[repr(C)]
pub struct afx_progress {
    /// What is done. It equals `total` once no step is left.
    pub done: size_t,
    /// What there is in all.
    pub total: size_t,
}

/// An error of samples in memory has no file to name.
fn unnamed(error: af_files::Error) -> Failure {
    match error.into_cause() {
        Cause::Extraction(cause) => cause.into(),
        Cause::Recording(cause) => cause.into(),
        _ => Failure::argument("an earlier step failed; start again"),
    }
}

fn spent() -> Failure {
    Failure::argument("the job is finished; make a new one")
}

fn advance(run: &mut Run) -> af_files::Result<Progress> {
    let start = Instant::now();
    loop {
        let progress = run.step()?;
        if progress.is_complete() || start.elapsed() >= STEP {
            return Ok(progress);
        }
    }
}

impl Work {
    fn step(&mut self) -> Result<Progress> {
        match self {
            Self::Memory(run, _) => advance(run).map_err(unnamed),
            Self::File { run, .. } => Ok(advance(run)?),
            Self::Cohort(run, _) => Ok(run.step()?),
        }
    }

    fn finish(self) -> Result<afx_result> {
        match self {
            Self::Memory(run, ecg) => Ok(afx_result::of_run(run.finish().map_err(unnamed)?.1, ecg)),
            Self::File { mut run, reports, selection } => {
                let (input, result) = run.result()?;
                let mut drafts = Vec::new();
                for path in reports {
                    drafts.push(Report::new(input, result)?.draft(path)?);
                }
                let (input, result) = run.finish()?;
                drafts.into_iter().try_for_each(af_files::Draft::publish)?;
                Ok(afx_result::of_file(result, input.path(), selection))
            }
            Self::Cohort(run, path) => {
                run.finish()?;
                Ok(table::read(&path)?.into())
            }
        }
    }
}

/// As in the program, leads that are asked for by name are used even if screening rejects them.
fn for_files(
    reading: Option<&afx_options>,
    options: Option<&afx_options>,
) -> Result<(Selection, Extracting)> {
    let (selection, mut extracting): (Selection, Extracting) = (chosen(reading)?, chosen(options)?);
    if !selection.read.leads.is_empty() {
        extracting.options.set("keep-leads", "true")?;
    }
    Ok((selection, extracting))
}

pub(crate) fn names_report(path: &Path) -> bool {
    path.extension()
        .is_some_and(|it| ["html", "htm"].iter().any(|end| it.eq_ignore_ascii_case(end)))
}

/// A job with the result of afx_extractor_run. `options` are for LIBAFX_TASK_EXTRACT, or NULL. The
/// caller frees `*out`. Thread-safe.
#[unsafe(no_mangle)]
pub extern "C" fn afx_job_extract(
    recording: Option<&afx_recording>,
    options: Option<&afx_options>,
    out: Option<&mut MaybeUninit<Box<afx_job>>>,
    error: Option<&mut MaybeUninit<afx_error>>,
) -> afx_status {
    let start = || {
        let ecg = given(recording, "recording")?.ecg.clone();
        let task = chosen::<Extracting>(options)?.task().keep_atrial(true);
        let run = task.start(Input::in_memory("", ecg.clone())).map_err(unnamed)?;
        Ok(afx_job(Some(Work::Memory(run, ecg))))
    };
    guard(error, || hand_over(out, start))
}

/// A job that takes a file of any length to `output_count` files, in constant memory: the atrial
/// activity (.csv, .hea, .mat) or the report (.html). An .afx file is allowed too, but needs the
/// recording in memory. In the result, `atrial` and `signal` may be empty. `reading` is for
/// LIBAFX_TASK_READ and `options` for LIBAFX_TASK_EXTRACT; both may be NULL. Choosing `leads` sets
/// `keep-leads`. The caller frees `*out`. Thread-safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn afx_job_extract_file(
    path: *const c_char,
    outputs: *const *const c_char,
    output_count: size_t,
    reading: Option<&afx_options>,
    options: Option<&afx_options>,
    out: Option<&mut MaybeUninit<Box<afx_job>>>,
    error: Option<&mut MaybeUninit<afx_error>>,
) -> afx_status {
    let start = || {
        // SAFETY: the header's rule on text, and the caller promises the count.
        let (path, outputs) = unsafe { (file_path(path)?, file_paths(outputs, output_count)?) };
        let (selection, extracting) = for_files(reading, options)?;
        let input = Input::open(path, &selection)?;
        check_outputs(&outputs, input.files())?;
        let (reports, others): (Vec<_>, Vec<_>) =
            outputs.into_iter().map(Path::to_owned).partition(|path| names_report(path));
        let run = others.iter().fold(extracting.task().host(host()), Task::output).start(input)?;
        Ok(afx_job(Some(Work::File { run, reports, selection })))
    };
    guard(error, || hand_over(out, start))
}

/// A job that writes the CSV `table` of a cohort, with a row for each record of `path_count` files
/// and folders. A record that fails is no error: its row says why. Finished rows are kept in
/// TABLE.partial, from which the same job resumes. The result has a field for each column, in the
/// table's order, with NaN or "" for an empty cell. `batching` is for LIBAFX_TASK_BATCH or NULL, and
/// the other options as for afx_job_extract_file; if both set `jobs`, that of `batching` counts. The
/// caller frees `*out`. Thread-safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn afx_job_batch(
    paths: *const *const c_char,
    path_count: size_t,
    table: *const c_char,
    reading: Option<&afx_options>,
    options: Option<&afx_options>,
    batching: Option<&afx_options>,
    out: Option<&mut MaybeUninit<Box<afx_job>>>,
    error: Option<&mut MaybeUninit<afx_error>>,
) -> afx_status {
    let start = || {
        // SAFETY: the header's rule on text, and the caller promises the count.
        let (paths, table) = unsafe { (file_paths(paths, path_count)?, file_path(table)?) };
        if !table.extension().is_some_and(|it| it.eq_ignore_ascii_case("csv")) {
            return Err(Failure::argument("the table's name must end in .csv").in_file(table));
        }
        let (selection, Extracting { options, jobs }) = for_files(reading, options)?;
        let cohort = Cohort::new(options).jobs(jobs).selection(selection).host(host());
        let run = chosen::<Batching>(batching)?.apply(cohort).start(paths, table)?;
        Ok(afx_job(Some(Work::Cohort(run, table.to_owned()))))
    };
    guard(error, || hand_over(out, start))
}

/// Works for 0.1 to 0.2 s, then to the end of the current strip or window; with more `jobs` than
/// one, of up to 12 windows for each. One thread at a time.
#[unsafe(no_mangle)]
pub extern "C" fn afx_job_step(
    job: Option<&mut afx_job>,
    out: Option<&mut MaybeUninit<afx_progress>>,
    error: Option<&mut MaybeUninit<afx_error>>,
) -> afx_status {
    let step = || {
        let Progress { done, total, .. } =
            given(job, "job")?.0.as_mut().ok_or_else(spent)?.step()?;
        Ok(afx_progress { done, total })
    };
    guard(error, || put(out, step))
}

/// Takes the steps that are left, gives the outputs their names, and returns the result. The job
/// can then only be freed. The caller frees `*out`. One thread at a time.
#[unsafe(no_mangle)]
pub extern "C" fn afx_job_finish(
    job: Option<&mut afx_job>,
    out: Option<&mut MaybeUninit<Box<afx_result>>>,
    error: Option<&mut MaybeUninit<afx_error>>,
) -> afx_status {
    guard(error, || hand_over(out, || given(job, "job")?.0.take().ok_or_else(spent)?.finish()))
}

/// Frees a job that no thread is using, finished or not. NULL is allowed.
#[unsafe(no_mangle)]
pub extern "C" fn afx_job_free(job: Option<Box<afx_job>>) {
    drop(job);
}
