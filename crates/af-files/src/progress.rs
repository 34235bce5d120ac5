//! How far some long work has come.

/// So much of the whole is done: samples of a recording, or records of a cohort.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// What is done.
    pub done: usize,
    /// What there is in all.
    pub total: usize,
}

impl Progress {
    /// Whether no step is left.
    pub fn is_complete(self) -> bool {
        self.done == self.total
    }
}
