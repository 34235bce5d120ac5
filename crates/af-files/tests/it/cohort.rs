//! Many recordings into one table.

use std::num::NonZeroUsize;
use std::sync::Mutex;
use std::{fs, thread};

use af_files::{Cause, Cohort, Host, Options, Selection};

use crate::Folder;

fn cohort(jobs: usize) -> Cohort {
    Cohort::new(Options::default()).jobs(NonZeroUsize::new(jobs).unwrap())
}

/// Two strips, a long recording, and a file that does not state its rate.
fn records() -> Folder {
    let folder = Folder::new();
    for (name, seconds) in [("a.hea", 10.0), ("b.hea", 65.0), ("d.hea", 8.0)] {
        folder.simulate(name, seconds);
    }
    fs::write(folder.path("c.csv"), format!("I,II\n{}", "0.1,0.2\n0.3,0.1\n".repeat(500))).unwrap();
    folder
}

#[test]
fn the_table_depends_neither_on_jobs_nor_on_steps() {
    let (records, out) = (records(), Folder::new());
    let start = |jobs, name| {
        cohort(jobs).host(Host::Python).start([records.path("")], out.path(name)).unwrap()
    };
    let (caller, seen) = (thread::current().id(), Mutex::new(Vec::new()));
    let tally = start(1, "one.csv").finish_with(|progress| {
        assert_eq!(thread::current().id(), caller, "one job starts no thread");
        seen.lock().unwrap().push((progress.done, progress.total));
    });
    let tally = tally.unwrap();
    assert_eq!(seen.into_inner().unwrap(), [(1, 4), (2, 4), (3, 4), (4, 4)]);
    assert_eq!((tally.good + tally.doubtful + tally.unusable, tally.failed), (3, 1));

    let mut run = start(3, "three.csv");
    while !run.step().unwrap().is_complete() {}
    assert_eq!(run.finish().unwrap(), tally);
    let table = fs::read_to_string(out.path("one.csv")).unwrap();
    assert_eq!(fs::read_to_string(out.path("three.csv")).unwrap(), table);
    assert!(table.lines().nth(3).unwrap().contains("fs_hz="), "{table}");
    assert_eq!(out.names(), ["one.csv", "three.csv"]);
}

#[test]
fn a_run_that_is_dropped_resumes_with_the_same_settings_only() {
    let (records, out) = (records(), Folder::new());
    let start = |cohort: Cohort| cohort.start([records.path("")], out.path("table.csv"));
    let mut run = start(cohort(1)).unwrap();
    assert!(matches!(start(cohort(1)).unwrap_err().cause(), Cause::JournalInUse));
    while !run.step().unwrap().is_complete() {}
    drop(run);
    assert_eq!(out.names(), ["table.csv.partial"]);

    let other = cohort(1).selection(Selection::default().ending_at(5.0));
    assert!(matches!(start(other).unwrap_err().cause(), Cause::JournalDiffers));
    let run = start(cohort(2)).unwrap();
    assert_eq!(run.progress().done, 3, "the record that failed is tried again");
    assert_eq!(run.finish().unwrap().failed, 1);
    assert_eq!(fs::read_to_string(out.path("table.csv")).unwrap().lines().count(), 5);
}

#[test]
fn a_file_of_several_records_gives_a_row_for_each() {
    let folder = Folder::new();
    let block = |seconds: f64| {
        let mut input =
            af_files::Input::open(folder.simulate("ecg.hea", seconds), &Selection::default())
                .unwrap();
        let ecg = input.read_whole("a test").unwrap();
        let rows: String = ecg.samples().row(1).iter().map(|value| format!("{value}\n")).collect();
        format!("Interval=\t0.0078125 s\nChannelTitle=\tV1\nRange=\t5 mV\n{rows}")
    };
    fs::write(folder.path("blocks.txt"), [8.0, 9.0, 10.0].map(block).concat()).unwrap();
    let cells = |cohort: Cohort| {
        let paths = [folder.path("blocks.txt"), folder.path("ecg.hea")];
        cohort.start(paths, folder.path("table.csv")).unwrap().finish().unwrap();
        let mut table = csv::Reader::from_path(folder.path("table.csv")).unwrap();
        let column =
            |name| af_files::table::record_columns().iter().position(|it| *it == name).unwrap();
        let cells = |row: csv::StringRecord| {
            ["record", "duration_s"].map(|name| &row[column(name)]).join(":")
        };
        table.records().map(|row| cells(row.unwrap())).collect::<Vec<_>>()
    };
    assert_eq!(cells(cohort(2)), ["1:8", "2:9", "3:10", ":10"]);
    let second = Selection::new(af_files::ReadOptions::default().with_record(2));
    assert_eq!(cells(cohort(1).selection(second)), ["2:9", "2:"]);
}
