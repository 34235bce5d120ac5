//! The integration tests, in one binary.

mod accuracy;
mod damage;
mod disturbances;
mod filtered;
mod frequency;
mod maps;
mod odd_rhythms;
mod options;
mod rhythm;
mod saved;
mod stream;
mod support;
mod verdict;
