//! What can go wrong, and with which file.

use std::path::{Path, PathBuf};
use std::{fmt, io};

use af_extract::SavedError;
use af_record::{Message, Setting};

use crate::words::duration;

/// Characters of a file's own text that a message quotes at most.
const QUOTED_CHARACTERS: usize = 30;

/// Why the work stopped. It displays as the file, the cause and the remedy.
#[derive(Debug)]
pub struct Error {
    path: PathBuf,
    cause: Box<Cause>,
}

/// A result with this crate's [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// The causes of an [`Error`]. Those of the crates below are kept whole.
#[derive(Debug)]
#[non_exhaustive]
pub enum Cause {
    /// An ECG or annotation file cannot be read or written.
    Format(af_io::Error),
    /// The signal cannot be processed.
    Extraction(af_extract::Error),
    /// A result cannot be saved or loaded.
    Saved(SavedError),
    /// A recording in memory lacks the leads or samples that were asked for.
    Recording(af_record::Error),
    /// The system refused to read or write.
    System(io::Error),
    /// The chosen stretch holds no sample.
    #[non_exhaustive]
    EmptyPart {
        /// The length of the whole recording.
        duration_s: f64,
    },
    /// A rate, unit, variable or record was given for a recording that states its own, as a saved result does.
    NothingToState,
    /// The work needs the recording whole in memory, and it is too long for that.
    #[non_exhaustive]
    TooLong {
        /// The work, such as `a saved result`.
        purpose: &'static str,
        /// The longest stretch of these leads that it takes.
        longest_s: f64,
    },
    /// A list of beats holds this word, which is no sample number.
    NotABeat(String),
    /// No beat of a list lies in the chosen stretch.
    NoBeats,
    /// An output's folder does not exist.
    NoFolder,
    /// Two outputs name the same file.
    OutputTwice,
    /// An output names a folder or a device.
    OutputNotAFile,
    /// An output would replace a file of the input.
    OutputIsInput,
    /// A folder of a cohort holds no recording.
    EmptyFolder,
    /// Another run is writing the same table.
    JournalInUse,
    /// A file of another kind has the journal's name.
    NotAJournal,
    /// The journal is from a run with other options, or from another release.
    JournalDiffers,
    /// The system refused to start a thread.
    Threads(io::Error),
    /// A run was taken further after a step of it had failed.
    AlreadyFailed,
}

impl Error {
    pub(crate) fn new(path: &Path, cause: Cause) -> Self {
        Self { path: path.to_owned(), cause: Box::new(cause) }
    }

    pub(crate) fn system(path: &Path, error: impl Into<io::Error>) -> Self {
        Self::new(path, Cause::System(error.into()))
    }

    /// The file at fault.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// What went wrong.
    pub fn cause(&self) -> &Cause {
        &self.cause
    }

    /// The same, by value.
    pub fn into_cause(self) -> Cause {
        *self.cause
    }

    /// The cause and the remedy without the file's name, for any interface.
    pub fn message(&self) -> Message {
        let text = |text: &str| Message::from(text);
        let from_and_to = || Message::from(Setting::From).then(" and ").then(Setting::To);
        match self.cause() {
            Cause::Format(error) => error.message().clone(),
            Cause::Extraction(error) => error.message(),
            Cause::Saved(error) => error.to_string().into(),
            Cause::Recording(error) => error.to_string().into(),
            Cause::System(error) => {
                format!("{error}; check the path, the permissions and the disk space").into()
            }
            Cause::EmptyPart { duration_s } => {
                let start = format!("it lasts {}, so ", duration(*duration_s));
                text(&start).then(from_and_to()).then(" leave no sample of it")
            }
            Cause::NothingToState => {
                let rate_and_unit = Message::from(Setting::Rate).then(", ").then(Setting::Unit);
                let all = rate_and_unit
                    .then(", ")
                    .then(Setting::Variable)
                    .then(" and ")
                    .then(Setting::Record);
                all.then(" do not apply to a saved result")
            }
            Cause::TooLong { purpose, longest_s } => {
                let longest = duration(*longest_s);
                let start =
                    format!("{purpose} needs it whole in memory, and takes up to {longest}");
                text(&start).then(" of it; choose a part with ").then(from_and_to())
            }
            Cause::NotABeat(word) => {
                let word: String = word.escape_debug().take(QUOTED_CHARACTERS).collect();
                format!("'{word}' is not a sample number; give whole numbers from 0, or times under a heading such as `seconds`").into()
            }
            Cause::NoBeats => {
                text("it holds no beat within the recording; check that the two files go together")
            }
            Cause::NoFolder => text("its folder does not exist; create it first"),
            Cause::OutputTwice => text("two outputs would go to this file; give each its own name"),
            Cause::OutputNotAFile => text("this is a folder or a device; name a file"),
            Cause::OutputIsInput => {
                text("this file is part of the input, which is never replaced; choose another name")
            }
            Cause::EmptyFolder => text("this folder holds no recording; check the path"),
            Cause::JournalInUse => {
                text("another afx batch is writing this table; wait for it, or choose another")
            }
            Cause::NotAJournal => {
                text("afx keeps its progress under this name, which another file has; move it")
            }
            Cause::JournalDiffers => text(
                "this unfinished batch had other options or another version of afx; repeat its command to resume it, or delete this file to start again",
            ),
            Cause::Threads(error) => format!("{error}; ask for fewer jobs").into(),
            Cause::AlreadyFailed => text("an earlier step failed; start again"),
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.path.display(), self.message())
    }
}

impl std::error::Error for Error {}

impl From<af_io::Error> for Error {
    fn from(error: af_io::Error) -> Self {
        Self { path: error.path().to_owned(), cause: Box::new(Cause::Format(error)) }
    }
}
