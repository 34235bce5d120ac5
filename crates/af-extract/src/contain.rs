//! Keeps a fault in afx from taking more than its own strip or window with it.

use std::panic::{AssertUnwindSafe, catch_unwind};

use crate::{Error, Result};

/// Runs `work`, and turns a panic in it into [`Error::Internal`]. The panic hook still runs.
///
/// An extractor does so for each strip and window. It keeps only plans between runs, which a panic
/// cannot leave invalid; whatever else `work` has changed, the caller must judge.
pub fn contained<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|payload| {
        let owned = payload.downcast_ref::<String>().map(String::as_str);
        let cause = owned.or(payload.downcast_ref::<&str>().copied()).unwrap_or("no cause given");
        Err(Error::Internal(cause.replace(char::is_control, " ")))
    })
}
