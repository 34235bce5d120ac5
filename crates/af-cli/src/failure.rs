//! Why a command stopped, and the exit code that says so.

use std::fmt::{self, Display};
use std::io;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use af_record::Host;

#[derive(Debug)]
pub(crate) enum Failure {
    /// The call is wrong, whatever the files hold.
    Usage(String),
    /// A file cannot be read, processed or written.
    File { path: PathBuf, cause: String },
}

pub(crate) type Result<T = (), E = Failure> = std::result::Result<T, E>;

impl Failure {
    pub(crate) fn usage(cause: impl Display) -> Self {
        Self::Usage(cause.to_string())
    }

    pub(crate) fn in_file(path: &Path, cause: impl Display) -> Self {
        Self::File { path: path.to_owned(), cause: cause.to_string() }
    }

    pub(crate) fn of_extraction(path: &Path, error: &af_extract::Error) -> Self {
        Self::in_file(path, error.message().worded(Host::CommandLine))
    }

    pub(crate) fn io(path: &Path, error: impl Into<io::Error>) -> Self {
        let error = error.into();
        Self::in_file(
            path,
            format_args!("{error}; check the path, the permissions and the disk space"),
        )
    }

    /// The message without the file's name.
    pub(crate) fn into_cause(self) -> String {
        let (Self::Usage(cause) | Self::File { cause, .. }) = self;
        cause
    }

    pub(crate) fn exit_code(&self) -> ExitCode {
        ExitCode::from(match self {
            Self::File { .. } => 1,
            Self::Usage(_) => 2,
        })
    }
}

impl Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Usage(message) => f.write_str(message),
            Self::File { path, cause } => write!(f, "{}: {cause}", path.display()),
        }
    }
}

impl From<af_io::Error> for Failure {
    fn from(error: af_io::Error) -> Self {
        Self::in_file(error.path(), error.message().worded(Host::CommandLine))
    }
}

impl From<af_sim::Error> for Failure {
    fn from(error: af_sim::Error) -> Self {
        Self::usage(error)
    }
}

/// Names the file in an error that does not know it.
pub(crate) trait InFile<T> {
    fn in_file(self, path: &Path) -> Result<T>;
}

impl<T, E: Display> InFile<T> for Result<T, E> {
    fn in_file(self, path: &Path) -> Result<T> {
        self.map_err(|cause| Failure::in_file(path, cause))
    }
}
