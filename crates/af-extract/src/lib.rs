#![doc = include_str!("../README.md")]

mod contain;
mod error;
mod extraction;
mod extractor;
pub mod fields;
mod frequencies;
mod hours;
mod measure;
mod measuring;
mod methods;
mod options;
mod parameter;
mod prepare;
mod rhythm;
mod saved;
mod stream;
mod summary;
mod verdict;

pub use af_dsp::Spectrum;
pub use af_linalg::{Matrix, View};
pub use af_metrics::TrackPoint;
pub use af_record::{Host, Message, Recording, Setting};
pub use af_rhythm::{Episode, Evidence as RhythmEvidence, Polarity, Rhythm};
pub use contain::contained;
pub use error::{Error, Result};
pub use extraction::{Beat, Convergence, Extraction, Notice, TrendPoint, Verdict};
pub use extractor::Extractor;
pub use hours::Hour;
pub use measure::{Measure, Measures};
pub use measuring::Measurement;
pub use methods::Method;
pub use options::{Mains, Options};
pub use parameter::{Parameter, Values};
pub use saved::{Saved, SavedError};
pub use stream::{Stream, Window};
pub use summary::Summary;
