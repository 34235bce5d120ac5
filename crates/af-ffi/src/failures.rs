//! The status of each error of the libraries below.

use af_extract::SavedError;
use af_io::ErrorKind;

use crate::about::host;
use crate::status::*;

impl Failure {
    pub(crate) fn argument(message: impl ToString) -> Self {
        Self::new(LIBAFX_ERROR_ARGUMENT, message)
    }

    pub(crate) fn option(message: impl ToString) -> Self {
        Self::new(LIBAFX_ERROR_OPTION, message)
    }

    pub(crate) fn in_file(self, path: &std::path::Path) -> Self {
        Self::new(self.status, format!("{}: {}", path.display(), self.message))
    }
}

impl From<af_io::Error> for Failure {
    fn from(error: af_io::Error) -> Self {
        let status = match error.kind() {
            ErrorKind::NotFound | ErrorKind::Io => LIBAFX_ERROR_FILE,
            ErrorKind::NoSignal => LIBAFX_ERROR_SIGNAL,
            ErrorKind::NeedsOption | ErrorKind::InvalidArgument => LIBAFX_ERROR_OPTION,
            _ => LIBAFX_ERROR_FORMAT,
        };
        Self::new(status, error.message().worded(host())).in_file(error.path())
    }
}

impl From<af_extract::Error> for Failure {
    fn from(error: af_extract::Error) -> Self {
        use af_extract::Error::*;
        let message = error.message().worded(host());
        match error {
            UnknownMethod(_) | UnknownOption { .. } | InvalidOption { .. } => Self::option(message),
            Internal(_) => Self::new(LIBAFX_ERROR_INTERNAL, message),
            ChunkLeads { .. } | Flushed | NoFilter => Self::argument(message),
            _ => Self::new(LIBAFX_ERROR_SIGNAL, message),
        }
    }
}

impl From<SavedError> for Failure {
    fn from(error: SavedError) -> Self {
        let is_io = matches!(error, SavedError::Io(_));
        Self::new(if is_io { LIBAFX_ERROR_FILE } else { LIBAFX_ERROR_FORMAT }, error)
    }
}

impl From<af_record::Error> for Failure {
    fn from(error: af_record::Error) -> Self {
        use af_record::Error::*;
        match error {
            Empty => Self::new(LIBAFX_ERROR_SIGNAL, error),
            UnknownLead { .. } | UnknownUnit(_) => Self::option(error),
            _ => Self::argument(error),
        }
    }
}

impl From<af_bss::Error> for Failure {
    fn from(error: af_bss::Error) -> Self {
        let is_option = matches!(error, af_bss::Error::Parameter(_));
        Self::new(if is_option { LIBAFX_ERROR_OPTION } else { LIBAFX_ERROR_SIGNAL }, error)
    }
}

impl From<af_sim::Error> for Failure {
    fn from(error: af_sim::Error) -> Self {
        Self::option(error)
    }
}
