//! The program as a user runs it.

mod batch;
mod errors;
mod files;
mod long;
mod report;
mod text;

use std::collections::BTreeMap;
use std::fs;
use std::path::PathBuf;
use std::process::Command;

use serde_json::Value;
use tempfile::TempDir;

/// A folder of its own, in which the program runs.
struct Desk(TempDir);

impl Desk {
    fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    /// With ten seconds of simulated fibrillation as `ecg.hea`.
    fn with_ecg() -> Self {
        let desk = Self::new();
        desk.ok("simulate -o ecg.hea");
        desk
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_afx"));
        command.current_dir(self.0.path()).args(line.split_whitespace());
        command
    }

    /// The standard output and error of a call that must end with this code.
    #[track_caller]
    fn run(&self, line: &str, code: i32) -> (String, String) {
        let output = self.command(line).output().unwrap();
        let [out, err] = [output.stdout, output.stderr].map(|it| String::from_utf8(it).unwrap());
        assert_eq!(output.status.code(), Some(code), "afx {line}\n{out}{err}");
        (out, err)
    }

    #[track_caller]
    fn ok(&self, line: &str) -> String {
        self.run(line, 0).0
    }

    #[track_caller]
    fn json(&self, line: &str) -> Value {
        serde_json::from_str(&self.ok(&format!("{line} --json"))).unwrap()
    }

    /// The call must fail with this code and these words, print no result, and change no file.
    #[track_caller]
    fn refuses(&self, line: &str, code: i32, words: &[&str]) {
        let before = self.contents();
        let (out, err) = self.run(line, code);
        assert!(words.iter().all(|word| err.contains(word)), "afx {line}\n{err}");
        assert_eq!(out, "");
        assert!(self.contents() == before, "afx {line} changed the files");
    }

    fn contents(&self) -> BTreeMap<PathBuf, Option<Vec<u8>>> {
        let paths = self.0.path().read_dir().unwrap().map(|entry| entry.unwrap().path());
        paths.map(|path| (path.clone(), fs::read(path).ok())).collect()
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::write(self.path(name), content).unwrap();
    }

    fn signals(&self, name: &str) -> af_record::Recording {
        af_io::read(self.path(name), &af_io::ReadOptions::default()).unwrap()
    }

    fn table(&self, name: &str) -> Vec<BTreeMap<String, String>> {
        let mut table = csv::Reader::from_path(self.path(name)).unwrap();
        table.deserialize().map(Result::unwrap).collect()
    }
}

fn largest_difference(a: &[f64], b: &[f64]) -> f64 {
    assert_eq!(a.len(), b.len());
    a.iter().zip(b).map(|(a, b)| (a - b).abs()).max_by(f64::total_cmp).unwrap()
}
