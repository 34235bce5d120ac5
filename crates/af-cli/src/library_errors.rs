//! The errors of af-files and af-report, as the program words them.

use af_extract::Host;
use af_files::Cause;

use crate::failure::Failure;

impl From<af_files::Error> for Failure {
    fn from(error: af_files::Error) -> Self {
        let (path, message) = (error.path(), error.message().worded(Host::CommandLine));
        match error.cause() {
            Cause::OutputTwice | Cause::OutputNotAFile | Cause::OutputIsInput => {
                Self::Usage(format!("{}: {message}", path.display()))
            }
            Cause::NothingToState => Self::Usage(message),
            Cause::Extraction(cause) => Self::of_extraction(path, cause),
            Cause::Threads(cause) => Self::Usage(format!("{cause}; lower --jobs")),
            _ => Self::in_file(path, message),
        }
    }
}

/// The failure of a report that was to go to `path`.
pub(crate) fn of_report(path: &std::path::Path, error: af_report::Error) -> Failure {
    match error {
        af_report::Error::File(error) => error.into(),
        error => Failure::in_file(path, error),
    }
}
