//! The library as a Rust program uses it, on files that the tests write.

mod beats;
mod clock;
mod cohort;
mod input;
mod task;

use std::fs;
use std::path::PathBuf;

use af_files::{Input, Selection};
use tempfile::TempDir;

const FS: f64 = 128.0;

struct Folder(TempDir);

impl Folder {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    /// Writes two leads of simulated fibrillation.
    fn simulate(&self, name: &str, duration_s: f64) -> PathBuf {
        let mut simulation = af_sim::Simulation::default();
        (simulation.fs, simulation.duration_s) = (FS, duration_s);
        let ecg = simulation.run().unwrap().recording.select(&["II", "V1"]).unwrap();
        af_io::write(self.path(name), &ecg).unwrap();
        self.path(name)
    }

    fn open(&self, name: &str) -> Input {
        Input::open(self.path(name), &Selection::default()).unwrap()
    }

    /// Every file, hidden ones too.
    fn names(&self) -> Vec<String> {
        let files = fs::read_dir(self.0.path()).unwrap();
        let mut names: Vec<_> =
            files.map(|file| file.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }
}
