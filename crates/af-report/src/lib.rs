#![doc = include_str!("../README.md")]

mod charts;
mod comparison;
mod error;
mod excerpt;
mod findings;
mod frequency;
mod labels;
mod page;
mod paper;
mod report;
mod rhythm;
mod timeline;

pub use af_extract::{Extraction, Method, View};
pub use af_files::{Draft, Input};
pub use comparison::Comparison;
pub use error::{Error, Result};
pub use findings::{Finding, key_figures, meaning};
pub use report::Report;
pub use rhythm::rhythm_in_words;
