#![doc = include_str!("../README.md")]

mod catheter;
mod gaps;
mod lead;
mod message;
mod recording;
mod unit;

pub use af_linalg::{Matrix, View};
pub use catheter::names_catheter;
pub use gaps::gaps;
pub use lead::{STANDARD_LEADS, find_leads, standard_lead, tidy_lead_names};
pub use message::{Host, Message, Setting};
pub use recording::Recording;
pub use unit::Unit;

/// Why samples and names do not make a recording.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// There is no lead or no sample.
    #[error("the recording is empty: it holds no samples")]
    Empty,
    /// The sampling rate is not a positive number.
    #[error("the sampling rate must be a positive number of hertz, not {0}")]
    Rate(f64),
    /// There is not one name for each lead.
    #[error("{names} lead names were given for {leads} leads")]
    LeadCount {
        /// The number of leads.
        leads: usize,
        /// The number of names.
        names: usize,
    },
    /// A lead was asked for that is not there.
    #[error("there is no lead {name}; the leads are {}", available.join(", "))]
    UnknownLead {
        /// The name asked for.
        name: String,
        /// The names that there are.
        available: Vec<String>,
    },
    /// The text names no unit of voltage.
    #[error("'{0}' is not a unit of voltage; use mV, uV or V")]
    UnknownUnit(String),
}

/// A result with this crate's [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;
