//! Statuses, and the guard around every entry point. It needs only std, so a test can build it alone.

use std::ffi::c_char;
use std::mem::MaybeUninit;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

/// LIBAFX_OK, or one of LIBAFX_ERROR_*. Later releases may add errors.
pub type afx_status = i32;

/// Success.
pub const LIBAFX_OK: afx_status = 0;
/// A pointer, size, constant or text is invalid, or a handle is of the wrong sort.
pub const LIBAFX_ERROR_ARGUMENT: afx_status = 1;
/// A method, option or value is unknown, out of range or lacking.
pub const LIBAFX_ERROR_OPTION: afx_status = 2;
/// The signal cannot be processed: it is empty, too short or constant, say.
pub const LIBAFX_ERROR_SIGNAL: afx_status = 3;
/// A file is missing, or cannot be read or written.
pub const LIBAFX_ERROR_FILE: afx_status = 4;
/// A file or saved result is damaged, too new, or of a format that is not supported.
pub const LIBAFX_ERROR_FORMAT: afx_status = 5;
/// The caller's buffer is too small.
pub const LIBAFX_ERROR_BUFFER: afx_status = 6;
/// The input does not fit in memory.
pub const LIBAFX_ERROR_MEMORY: afx_status = 7;
/// The result has no such field.
pub const LIBAFX_ERROR_FIELD: afx_status = 8;
/// A fault in libafx. Free any handle that the call took without const.
pub const LIBAFX_ERROR_INTERNAL: afx_status = 9;

/// How a call ended. It is the caller's, and needs neither setting up nor freeing.
#[repr(C)]
pub struct afx_error {
    /// What the call returned.
    pub status: afx_status,
    /// The cause and the remedy; empty on success.
    pub message: [c_char; 1020],
}

pub(crate) struct Failure {
    pub(crate) status: afx_status,
    pub(crate) message: String,
}

pub(crate) type Result<T = ()> = std::result::Result<T, Failure>;

impl Failure {
    pub(crate) fn new(status: afx_status, message: impl ToString) -> Self {
        Self { status, message: message.to_string() }
    }
}

impl afx_error {
    fn new(status: afx_status, text: &str) -> Self {
        let mut error = Self { status, message: [0; _] };
        let text = &text[..text.floor_char_boundary(error.message.len() - 1)];
        for (slot, byte) in error.message.iter_mut().zip(text.bytes()) {
            *slot = if byte == 0 { b' ' } else { byte } as c_char;
        }
        error
    }
}

/// Runs the body of an entry point, and turns its failure or panic into a status and a message.
pub(crate) fn guard(
    error: Option<&mut MaybeUninit<afx_error>>,
    body: impl FnOnce() -> Result,
) -> afx_status {
    // The default hook would print in the calling program. This copy of std serves libafx alone.
    static QUIET: Once = Once::new();
    QUIET.call_once(|| panic::set_hook(Box::new(|_| {})));

    let outcome = panic::catch_unwind(AssertUnwindSafe(body)).unwrap_or_else(|payload| {
        let owned = payload.downcast_ref::<String>().map(String::as_str);
        let cause = owned.or(payload.downcast_ref::<&str>().copied()).unwrap_or("no cause given");
        let message = format!("a fault in libafx ({cause}); please report it, with the input");
        Err(Failure::new(LIBAFX_ERROR_INTERNAL, message))
    });
    let Failure { status, message } = outcome.err().unwrap_or_else(|| Failure::new(LIBAFX_OK, ""));
    if let Some(error) = error {
        error.write(afx_error::new(status, &message));
    }
    status
}
