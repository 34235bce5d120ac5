#![doc = include_str!("../README.md")]

mod atria;
mod complexes;
mod mixture;
mod noise;
mod rhythm;
mod sawtooth;
mod simulation;
mod simulator;

pub use af_linalg::{Matrix, View};
pub use af_record::{Error as RecordingError, Recording};
pub use mixture::{Mixture, kurtic_mixture};
pub use sawtooth::Sawtooth;
pub use simulation::{Conduction, Rhythm, Simulation};
pub use simulator::{Simulated, Simulator};

/// Why nothing can be simulated.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A parameter is out of its range.
    #[error("{name} must be from {low} to {high}, not {value}")]
    Parameter {
        /// The parameter.
        name: &'static str,
        /// Its value.
        value: f64,
        /// The least that is allowed.
        low: f64,
        /// The most that is allowed.
        high: f64,
    },
    /// More samples were asked for at once than memory should hold.
    #[error("{0} samples per lead are too many at once; render the recording in parts")]
    TooLong(usize),
    /// The samples asked for make no recording.
    #[error(transparent)]
    Recording(#[from] af_record::Error),
}

/// A result with this crate's [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// A value in each independent lead: I, II and V1 to V6.
type Leads = [f64; 8];

fn within(name: &'static str, value: f64, low: f64, high: f64) -> Result<()> {
    let allowed = (low..=high).contains(&value);
    if allowed { Ok(()) } else { Err(Error::Parameter { name, value, low, high }) }
}

fn add_scaled(frame: &mut Leads, factor: f64, weights: &Leads) {
    frame.iter_mut().zip(weights).for_each(|(value, weight)| *value += factor * weight);
}

/// A `with_FIELD` method for each field of a struct of parameters.
macro_rules! builders {
    ($parameters:ty { $($method:ident($field:ident: $type:ty),)* }) => {
        impl $parameters {$(
            #[doc = concat!("Sets [`", stringify!($field), "`](Self::", stringify!($field), ").")]
            #[must_use]
            pub fn $method(mut self, $field: $type) -> Self {
                self.$field = $field.into();
                self
            }
        )*}
    };
}
use builders;
