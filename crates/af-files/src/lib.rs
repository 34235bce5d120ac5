#![doc = include_str!("../README.md")]

mod beats;
mod clock;
mod cohort;
mod episodes;
mod error;
mod input;
mod output;
mod pass;
mod progress;
pub mod table;
mod task;
pub mod words;

pub use af_extract::{Extraction, Extractor, Options, Saved, SavedError};
pub use af_io::ReadOptions;
pub use af_record::{Host, Message, Recording};
pub use beats::BeatList;
pub use clock::Clock;
pub use cohort::{Cohort, CohortRun, Tally};
pub use episodes::annotate_episodes;
pub use error::{Cause, Error, Result};
pub use input::{Input, Selection, load_saved, pieces};
pub use output::{Draft, check_outputs};
pub use progress::Progress;
pub use task::{Run, Task};
