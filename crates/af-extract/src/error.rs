use af_record::{Message, Setting};

/// Why there is no result. Each message names the cause and, where there is one, the remedy.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// No method has this name.
    #[error("there is no method '{0}'; the methods are {names}", names = crate::Method::names())]
    UnknownMethod(String),
    /// The method has no option of this name.
    #[error("{method} has no option '{name}'; its options are {known}")]
    UnknownOption {
        /// The method in use.
        method: &'static str,
        /// The name given.
        name: String,
        /// The names that it takes.
        known: String,
    },
    /// An option cannot take this value.
    #[error("{name} cannot be '{value}'; it takes {expected}")]
    InvalidOption {
        /// The option.
        name: &'static str,
        /// The value given.
        value: String,
        /// What it takes.
        expected: String,
    },
    /// The sampling rate is out of range.
    #[error(
        "a sampling rate of {fs} Hz is outside the {low} to {high} Hz that can be processed; check the rate"
    )]
    Rate {
        /// The rate given, in Hz.
        fs: f64,
        /// The lowest rate.
        low: f64,
        /// The highest rate.
        high: f64,
    },
    /// There is too little signal.
    #[error(
        "the recording is too short: it holds {seconds:.2} s of signal, and at least {needed} s are needed"
    )]
    TooShort {
        /// The length without gaps.
        seconds: f64,
        /// The least length.
        needed: f64,
    },
    /// There are more leads than the limit.
    #[error(
        "{leads} leads are more than the limit of {limit}; check that samples and leads are not swapped"
    )]
    TooManyLeads {
        /// The leads given.
        leads: usize,
        /// The most leads.
        limit: usize,
    },
    /// No lead holds a signal.
    #[error(
        "every lead is constant or missing, so there is no signal; check the electrodes and the file"
    )]
    Constant,
    /// The samples are no plausible millivolts.
    #[error("the samples span {0:e} mV, which cannot be an ECG; check the unit and the gain")]
    Scale(f64),
    /// The method needs more leads.
    #[error(
        "{method} needs at least {needed} independent leads, and there is {found}; joint-fit works on a single lead"
    )]
    TooFewLeads {
        /// The method in use.
        method: &'static str,
        /// The independent, usable leads.
        found: usize,
        /// The fewest that it takes.
        needed: usize,
    },
    /// The method needs more beats.
    #[error(
        "{method} needs at least {needed} beats, and has {found}; supply the beats or a longer recording, or use maxvit, which needs no beats but two leads"
    )]
    TooFewBeats {
        /// The method in use.
        method: &'static str,
        /// The beats found or supplied.
        found: usize,
        /// The fewest that it takes.
        needed: usize,
    },
    /// A chunk does not have the stream's leads.
    #[error(
        "the chunk has {found} leads, and the stream {expected}; check that samples and leads are not swapped"
    )]
    ChunkLeads {
        /// The leads of the chunk.
        found: usize,
        /// The leads of the stream.
        expected: usize,
    },
    /// Samples were pushed after the end.
    #[error("the stream has been flushed; start a new one for more samples")]
    Flushed,
    /// A stream was asked for its result, or flushed, too early.
    #[error("the stream is empty: it has processed no samples; push some, and flush it at the end")]
    NoWindow,
    /// A supplied beat is not in the recording.
    #[error(
        "a beat was given at index {sample} (from 0), but the recording has only {samples} samples"
    )]
    BeatOutside {
        /// The beat's index.
        sample: usize,
        /// The length of the recording.
        samples: usize,
    },
    /// The method found no single source, or the recording was too long for one.
    #[error(
        "this result has no spatial filter; run a method that finds one source, such as maxvit, on at most 30 s"
    )]
    NoFilter,
    /// A step of the computation failed.
    #[error("the extraction failed: {0}")]
    Failed(String),
    /// A fault in afx itself: a panic, which was caught.
    #[error("internal error ({0}); please report it, with the recording")]
    Internal(String),
}

impl Error {
    /// Its text, with the setting that would help if there is one, for any interface.
    pub fn message(&self) -> Message {
        let text = Message::from(self.to_string());
        let setting = match self {
            Self::Rate { .. } => Setting::Rate,
            Self::Scale(_) => Setting::Gain,
            _ => return text,
        };
        text.then(" (").then(setting).then(")")
    }
}

/// A result with this crate's [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

macro_rules! failures {
    ($($source:ty),*) => {$(
        impl From<$source> for Error {
            fn from(error: $source) -> Self {
                Self::Failed(error.to_string())
            }
        }
    )*};
}
failures!(af_beats::Error, af_bss::Error, af_dsp::Error, af_linalg::Error, af_record::Error);
