#![doc = include_str!("../README.md")]

mod border;
mod episodes;
mod evidence;
mod flutter;
mod model;

use std::fmt;

pub use af_beats::{Beats, Error, Locked, Matrix, Result, View};
pub use episodes::{Course, Episode, EpisodeFinder};
pub use evidence::{Context, Evidence};
pub use flutter::{Polarity, mean_cycle};
pub use model::{Assessment, Model, TableError};

/// What the atria do.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Rhythm {
    /// Atrial fibrillation.
    Fibrillation,
    /// Atrial flutter.
    Flutter,
    /// Neither: sinus, paced, junctional...
    Other,
    /// The signal is too noisy or too short to say.
    #[default]
    Unknown,
}

impl Rhythm {
    /// `fibrillation`, `flutter`, `other` or `unknown`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Fibrillation => "fibrillation",
            Self::Flutter => "flutter",
            Self::Other => "other",
            Self::Unknown => "unknown",
        }
    }

    /// The rhythm of this name.
    pub fn find(name: &str) -> Option<Self> {
        let all = [Self::Fibrillation, Self::Flutter, Self::Other, Self::Unknown];
        all.into_iter().find(|rhythm| rhythm.name() == name)
    }

    /// Whether it is fibrillation or flutter.
    pub fn is_af(self) -> bool {
        matches!(self, Self::Fibrillation | Self::Flutter)
    }
}

impl fmt::Display for Rhythm {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}
