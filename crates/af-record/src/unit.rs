use std::fmt;
use std::str::FromStr;

use crate::Error;

/// A unit of voltage.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Unit {
    /// V
    Volt,
    /// mV
    Millivolt,
    /// µV
    Microvolt,
    /// nV
    Nanovolt,
}

impl Unit {
    /// One of this unit, in millivolts.
    pub fn millivolts(self) -> f64 {
        match self {
            Self::Volt => 1e3,
            Self::Millivolt => 1.0,
            Self::Microvolt => 1e-3,
            Self::Nanovolt => 1e-6,
        }
    }
}

impl fmt::Display for Unit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Volt => "V",
            Self::Millivolt => "mV",
            Self::Microvolt => "uV",
            Self::Nanovolt => "nV",
        })
    }
}

impl FromStr for Unit {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        match text.trim().to_lowercase().trim_end_matches('s') {
            "v" | "volt" => Ok(Self::Volt),
            "mv" | "millivolt" => Ok(Self::Millivolt),
            "uv" | "\u{b5}v" | "\u{3bc}v" | "microvolt" => Ok(Self::Microvolt),
            "nv" | "nanovolt" => Ok(Self::Nanovolt),
            _ => Err(Error::UnknownUnit(text.to_owned())),
        }
    }
}
