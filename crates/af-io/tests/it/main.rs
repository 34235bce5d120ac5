//! The tests of af-io, a module for each property.

mod annotations;
#[cfg(all(feature = "hdf5", feature = "numpy"))]
mod arrays;
mod beats;
mod channels;
mod devices;
mod exports;
mod fixtures;
mod holter;
mod limits;
#[cfg(feature = "mat")]
mod mat;
mod mutation;
mod public_files;
mod text;
mod wfdb;
mod windows;
#[cfg(feature = "xlsx")]
mod workbook;
mod writing;

use std::path::PathBuf;

use af_io::{Error, ErrorKind, Host, ReadOptions};
use af_record::Recording;
use tempfile::TempDir;

/// Files in a folder of their own, and the path of the first.
struct Saved {
    folder: TempDir,
    path: PathBuf,
}

fn save(files: &[(&str, impl AsRef<[u8]>)]) -> Saved {
    let folder = tempfile::tempdir().unwrap();
    for (name, bytes) in files {
        let path = folder.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, bytes).unwrap();
    }
    Saved { path: folder.path().join(files[0].0), folder }
}

fn options(change: impl FnOnce(&mut ReadOptions)) -> ReadOptions {
    let mut options = ReadOptions::default();
    change(&mut options);
    options
}

fn read_files(files: &[(&str, impl AsRef<[u8]>)]) -> Result<Recording, Error> {
    af_io::read(&save(files).path, &ReadOptions::default())
}

/// Reads a file whose name gives nothing away.
fn read_with(
    bytes: impl AsRef<[u8]>,
    change: impl FnOnce(&mut ReadOptions),
) -> Result<Recording, Error> {
    af_io::read(&save(&[("r", bytes)]).path, &options(change))
}

fn read(bytes: impl AsRef<[u8]>) -> Result<Recording, Error> {
    read_with(bytes, |_| ())
}

fn millivolts(lead: usize, t: usize) -> f64 {
    f64::from(fixtures::stored(lead, t)) / 1e3
}

#[track_caller]
fn assert_close(found: &[f64], expected: impl IntoIterator<Item = f64>, tolerance: f64) {
    let expected: Vec<f64> = expected.into_iter().collect();
    assert_eq!(found.len(), expected.len());
    for (t, (found, expected)) in found.iter().zip(expected).enumerate() {
        let agree = (found - expected).abs() <= tolerance || found.is_nan() && expected.is_nan();
        assert!(agree, "sample {t} is {found}, not {expected}");
    }
}

/// The samples and the rate are the fixtures' own.
#[track_caller]
fn assert_samples(recording: &Recording) {
    assert_eq!(recording.fs(), 500.0);
    for (lead, row) in recording.samples().iter_rows().enumerate() {
        assert_close(row, (0..fixtures::COUNT).map(|t| millivolts(lead, t)), 1e-12);
    }
}

#[track_caller]
fn assert_fixture(recording: &Recording) {
    assert_eq!(recording.leads(), ["II", "V1"]);
    assert_samples(recording);
}

#[track_caller]
fn assert_noted(recording: &Recording, words: &str) {
    assert!(
        recording.messages().iter().any(|note| note.worded(Host::CommandLine).contains(words)),
        "{:?}",
        recording.notes()
    );
}

#[track_caller]
fn assert_refused<T>(result: Result<T, Error>, kind: ErrorKind, words: &str) {
    let Err(error) = result else { panic!("it was not refused") };
    assert!(
        error.kind() == kind && error.message().worded(Host::CommandLine).contains(words),
        "{error:?}"
    );
    assert!(!error.reason().contains("--"), "a flag is no remedy in Rust: {error}");
    assert!(
        error.path().is_absolute() && error.to_string().starts_with(error.path().to_str().unwrap())
    );
}

/// Says so past the test harness, which hides what `eprintln!` prints.
fn skip(why: &str) {
    std::io::Write::write_all(&mut std::io::stderr(), format!("skipped: {why}\n").as_bytes())
        .unwrap();
}
