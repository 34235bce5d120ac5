//! What a new user would have: the archive, unpacked outside the checkout, and some ECG files.

use std::cell::{OnceCell, RefCell};
use std::collections::BTreeSet;
use std::ffi::OsStr;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Result, ensure};
use tempfile::TempDir;

use crate::package;
use crate::platform::Platform;
use crate::tools::{self, output, tool};

/// Files that no interface can process, and a word of the cause that its error must name.
const BAD_FILES: &[(&str, &str)] = &[
    ("empty.csv", "empty"),
    ("short.hea", "too short"),
    ("constant.csv", "constant"),
    ("cut.hea", "truncated"),
];

pub(super) struct Stage {
    folder: TempDir,
    prefix: OnceCell<PathBuf>,
    /// Why tests of the running group were skipped.
    pub(super) skips: RefCell<BTreeSet<String>>,
}

impl Stage {
    pub(super) fn new() -> Result<Self> {
        let folder = TempDir::with_prefix("afx-test-")?;
        Ok(Self { folder, prefix: OnceCell::new(), skips: RefCell::default() })
    }

    pub(super) fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    /// The unpacked archive. The first call also writes `ecg.hea`, the program's results for it
    /// (`cli.csv`, `cli.json`, `cli.afx`), its truth (`truth.csv`), and the bad files.
    pub(super) fn prefix(&self) -> Result<&Path> {
        if let Some(prefix) = self.prefix.get() {
            return Ok(prefix);
        }
        super::linux()?;
        let prefix = self.unpack(&Platform::host(), &tools::profile())?;
        self.write_inputs(&prefix.join("bin/afx"))?;
        Ok(self.prefix.get_or_init(|| prefix))
    }

    /// Makes a platform's archive under `archives`, and gives the folder that it unpacks to.
    pub(super) fn unpack(&self, platform: &Platform, profile: &str) -> Result<PathBuf> {
        let archive = package::pack(platform, profile, &self.path("archives"))?;
        let (program, flags) =
            if platform.system.is_windows() { ("unzip", "-qo") } else { ("tar", "-xzf") };
        output(self.here(&mut tool(program, program)?).arg(flags).arg(archive))?;
        Ok(self.path(&package::folder_name(platform)))
    }

    fn write_inputs(&self, program: &Path) -> Result<()> {
        let afx = |line: &str| output(self.command(program).args(line.split(' ')));
        afx("simulate -o ecg.hea --truth truth.csv --seed 3 --sources 1")?;
        tools::write(self.path("cli.json"), &afx("extract ecg.hea -o cli.csv --json")?)?;
        afx("extract ecg.hea -o cli.afx")?;
        afx("simulate -o short.hea --duration 0.5")?;
        afx("simulate -o cut.hea")?;
        fs::File::options().write(true).open(self.path("cut.dat"))?.set_len(30_001)?;
        tools::write(self.path("empty.csv"), "")?;
        let rows: String = (0..5000).map(|t| format!("{},1,1\n", f64::from(t) / 500.0)).collect();
        tools::write(self.path("constant.csv"), &format!("time_s,I,II\n{rows}"))
    }

    /// Makes a command run in the stage, blind to the libraries that Cargo has put on the path.
    pub(super) fn here<'a>(&self, command: &'a mut Command) -> &'a mut Command {
        command.current_dir(self.folder.path()).env_remove("LD_LIBRARY_PATH")
    }

    pub(super) fn command(&self, program: impl AsRef<OsStr>) -> Command {
        let mut command = Command::new(program);
        self.here(&mut command);
        command
    }

    /// Requires a file to hold the program's atrial signals to the last digit, and removes it.
    pub(super) fn agrees(&self, name: &str) -> Result<()> {
        let (ours, theirs) = (tools::read(self.path(name))?, tools::read(self.path("cli.csv"))?);
        ensure!(theirs.lines().count() == 5001, "the program did not write ten seconds");
        ensure!(ours == theirs, "{name} differs from what the afx program wrote");
        Ok(fs::remove_file(self.path(name))?)
    }

    /// Requires `example INPUT OUTPUT` to agree with the program, and to refuse bad files by name.
    pub(super) fn try_example(&self, example: &Path) -> Result<()> {
        let summary = output(self.command(example).args(["ecg.hea", "example.csv"]))?;
        ensure!(summary.contains("verdict: good"), "the example printed: {summary}");
        self.agrees("example.csv")?;
        for (file, cause) in BAD_FILES {
            let ended = self.command(example).arg(file).output()?;
            let message = String::from_utf8_lossy(&ended.stderr);
            let is_named = ended.status.code() == Some(1) && message.contains(cause);
            ensure!(is_named, "{file} gave {}, and not '{cause}' but: {message}", ended.status);
        }
        Ok(())
    }
}
