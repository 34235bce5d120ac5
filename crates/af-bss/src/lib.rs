#![doc = include_str!("../README.md")]

mod adaptive;
mod clean;
mod com2;
mod cumulants;
mod error;
mod fastica;
mod kurtic;
mod maxvit;
mod result;
mod scica;
mod sobi;
mod spectra;
mod st_bss;
mod white;

pub use adaptive::{AdaptiveIca, FirstLayer, Network, Rule, Step, separation_index};
pub use af_dsp::Error as SignalError;
pub use af_linalg::kernels::Nonlinearity;
pub use af_linalg::{Error as AlgebraError, Matrix, Rank, View};
pub use af_metrics::Concentration;
pub use clean::{Artefact, Cleaned, Cleaner, Removed};
pub use com2::Com2;
pub use error::{Error, Result};
pub use fastica::{Approach, FastIca};
pub use kurtic::{Estimator, KurticDifference};
pub use maxvit::{MaxVit, MaxVitRun, MaxVitStep, MaxVitTrace, wiener};
pub use result::{Extracted, Separated, Warning};
pub use scica::{Constraint, Reference, Scica};
pub use sobi::Sobi;
pub use st_bss::StBss;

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
