use std::io;
use std::path::{Path, PathBuf};

use af_record::Message;

/// Why a file could not be read or written. The message names the file, the cause and the remedy.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{}: {reason}", path.display())]
pub struct Error {
    path: PathBuf,
    kind: ErrorKind,
    message: Message,
    /// The message as text, which [`Self::reason`] lends.
    reason: String,
}

/// The kinds of [`Error`] that a caller may want to tell apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The file, or one that it refers to, does not exist.
    NotFound,
    /// The system refused to read or write.
    Io,
    /// The format is unknown, or known and not supported.
    Unsupported,
    /// The file is truncated, or breaks the rules of its format.
    Damaged,
    /// The file holds no ECG.
    NoSignal,
    /// The file does not say something that one of the [`ReadOptions`](crate::ReadOptions) must.
    NeedsOption,
    /// An option or argument is wrong, such as a lead that the file does not have.
    InvalidArgument,
    /// The file passes a limit on leads, rate, length, nesting or expansion.
    Limit,
}

/// A result with this crate's [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

impl Error {
    /// The kind of failure.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The file at fault.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The cause and the remedy, without the file's name.
    pub fn reason(&self) -> &str {
        &self.reason
    }

    /// The same as a message, whose settings each interface can spell in its own way.
    pub fn message(&self) -> &Message {
        &self.message
    }

    /// An error that gets its file from [`Self::in_file`] on the way out.
    pub(crate) fn new(kind: ErrorKind, reason: impl Into<Message>) -> Self {
        let message = reason.into().printable();
        Self { path: PathBuf::new(), kind, reason: message.to_string(), message }
    }

    pub(crate) fn damaged(cause: impl std::fmt::Display) -> Self {
        Self::new(ErrorKind::Damaged, format!("{cause}; copy or export the file again"))
    }

    pub(crate) fn unsupported(cause: impl std::fmt::Display) -> Self {
        let reason = format!("{cause}; export the ECG as WFDB, EDF, DICOM, HL7 aECG, MAT or CSV");
        Self::new(ErrorKind::Unsupported, reason)
    }

    pub(crate) fn no_signal(cause: impl std::fmt::Display) -> Self {
        Self::new(ErrorKind::NoSignal, format!("{cause}; give a file that holds an ECG"))
    }

    pub(crate) fn limit(cause: impl std::fmt::Display) -> Self {
        let reason = format!("{cause}; if the file is intact, export a smaller part of it");
        Self::new(ErrorKind::Limit, reason)
    }

    /// Names the file, unless a more exact one is named already.
    pub(crate) fn in_file(mut self, path: &Path) -> Self {
        if self.path.as_os_str().is_empty() {
            self.path = path.to_owned();
        }
        self
    }
}

impl From<io::Error> for Error {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::NotFound => {
                Self::new(ErrorKind::NotFound, "no such file or folder; check the path")
            }
            io::ErrorKind::UnexpectedEof => Self::damaged("the file is truncated"),
            _ => Self::new(
                ErrorKind::Io,
                format!("{error}; check the path, the permissions and the disk space"),
            ),
        }
    }
}

impl From<af_record::Error> for Error {
    fn from(error: af_record::Error) -> Self {
        Self::new(ErrorKind::InvalidArgument, error.to_string())
    }
}
