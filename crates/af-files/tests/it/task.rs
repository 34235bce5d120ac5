//! One recording, from file to file.

use std::fs;
use std::num::NonZeroUsize;

use af_files::{Cause, Extractor, Input, Options, Recording, Saved, Task};

use crate::{FS, Folder};

fn task() -> Task {
    Task::new(Options::default())
}

#[test]
fn steps_give_what_one_call_in_memory_gives() {
    let folder = Folder::new();
    let ecg = af_io::read(folder.simulate("ecg.hea", 55.0), &Default::default()).unwrap();
    let whole = Extractor::new(Options::default()).extract(&ecg).unwrap();

    let task = task().output(folder.path("atrial.mat")).output(folder.path("all.AFX"));
    let mut run = task.start(folder.open("ecg.hea")).unwrap();
    let mut done = vec![run.progress().done];
    while !run.progress().is_complete() {
        done.push(run.step().unwrap().done);
    }
    let strides: Vec<_> = done.windows(2).map(|pair| (pair[1] - pair[0]) as f64 / FS).collect();
    assert!(strides.len() >= 6 && strides.iter().all(|&seconds| seconds <= 12.0), "{strides:?}");
    assert_eq!(done.last(), Some(&ecg.sample_count()));
    assert!(!folder.path("atrial.mat").exists());

    assert!(run.finish().unwrap().1 == whole);
    let written = af_io::read(folder.path("atrial.mat"), &Default::default()).unwrap();
    assert!(written.into_samples() == whole.atrial);
    assert!(Saved::load(folder.path("all.AFX")).unwrap().extraction.atrial == whole.atrial);
}

#[test]
fn more_jobs_write_the_same_file_in_fewer_steps() {
    let folder = Folder::new();
    folder.simulate("ecg.hea", 275.0);
    let [one, two] = [1, 2].map(|jobs| {
        let path = folder.path(&format!("{jobs}.csv"));
        let task = task().jobs(NonZeroUsize::new(jobs).unwrap()).output(&path);
        let mut run = task.start(folder.open("ecg.hea")).unwrap();
        let steps = (1..).find(|_| run.step().unwrap().is_complete()).unwrap();
        let result = run.finish().unwrap().1;
        (steps, result, fs::read(path).unwrap())
    });
    assert!(one.1 == two.1 && one.2 == two.2);
    assert!(4 * two.0 < one.0, "{} steps against {}", two.0, one.0);
}

#[test]
fn a_long_result_holds_samples_only_when_asked() {
    let folder = Folder::new();
    let ecg = af_io::read(folder.simulate("ecg.hea", 35.0), &Default::default()).unwrap();
    let mut input = Input::in_memory("ecg", ecg);
    let mut figures = input.measure(&mut Extractor::new(Options::default())).unwrap();
    assert_eq!(figures.atrial.cols(), 0);
    let (_, kept) = task().keep_atrial(true).start(input).unwrap().finish().unwrap();
    assert_eq!(kept.atrial.cols(), kept.sample_count);
    figures.atrial = kept.atrial.clone();
    assert!(figures == kept);
}

#[test]
fn a_run_that_is_dropped_changes_no_file() {
    let folder = Folder::new();
    folder.simulate("ecg.hea", 35.0);
    fs::write(folder.path("old.csv"), "kept").unwrap();
    let before = folder.names();
    let task = task().output(folder.path("old.csv")).output(folder.path("new.afx"));
    let mut run = task.start(folder.open("ecg.hea")).unwrap();
    run.result().unwrap();
    drop(run);
    assert_eq!(folder.names(), before);
    assert_eq!(fs::read_to_string(folder.path("old.csv")).unwrap(), "kept");
}

#[test]
fn a_run_that_failed_cannot_be_finished() {
    let folder = Folder::new();
    let flat = Recording::new(af_io::Matrix::zeros(2, 40 * FS as usize), FS).unwrap();
    let input = Input::in_memory("flat", flat);
    let mut run = task().output(folder.path("atrial.csv")).start(input).unwrap();
    let error = run.result().unwrap_err();
    assert!(matches!(error.cause(), Cause::Extraction(af_extract::Error::Constant)), "{error}");
    assert!(error.to_string().starts_with("flat: "), "{error}");
    assert!(!run.progress().is_complete());
    assert!(matches!(run.finish().unwrap_err().cause(), Cause::AlreadyFailed));
    assert!(folder.names().is_empty());
}

#[test]
fn wrong_outputs_are_refused_at_the_start() {
    let folder = Folder::new();
    folder.simulate("ecg.hea", 5.0);
    let refusal = |names: &[&str]| {
        let task = names.iter().map(|name| folder.path(name)).fold(task(), Task::output);
        task.start(folder.open("ecg.dat")).unwrap_err().into_cause()
    };
    assert!(matches!(refusal(&["ecg.hea"]), Cause::OutputIsInput));
    assert!(matches!(refusal(&["a.csv", "./a.csv"]), Cause::OutputTwice));
    assert!(matches!(refusal(&["absent/a.csv"]), Cause::NoFolder));
    assert!(matches!(refusal(&["a.csv", "a.xls"]), Cause::Format(_)));
    assert_eq!(folder.names(), ["ecg.dat", "ecg.hea"]);
}
