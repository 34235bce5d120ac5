//! The integration tests, in one binary.

mod accuracy;
mod damage;
mod options;
mod stream;
mod support;
mod verdict;
