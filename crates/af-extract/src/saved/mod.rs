//! `.afx` files: a result with all that is needed to repeat its run.

mod envelope;
mod held;
mod read;
mod wire;
mod write;

use std::fs::File;
use std::io::{self, Read, Write};
use std::path::Path;

use af_record::Recording;

use crate::Extraction;
pub use held::HeldFields;

/// The contents of an `.afx` file.
///
/// ```
/// use af_extract::{Extractor, Options, Saved};
///
/// let recording = af_sim::Simulation::default().run()?.recording;
/// let result = Extractor::new(Options::default()).extract(&recording)?;
/// let saved = Saved::from_bytes(&result.to_bytes(&recording)?)?;
///
/// let again = Extractor::new(saved.extraction.options.clone()).extract(&saved.input)?;
/// assert_eq!(again.atrial, saved.extraction.atrial);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Saved {
    /// The release of afx that computed the result.
    pub version: String,
    /// The recording, as the extractor got it.
    pub input: Recording,
    /// The result, with its options.
    pub extraction: Extraction,
}

/// Why a result cannot be saved or loaded. The messages do not name the file.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum SavedError {
    /// The bytes do not begin like a saved result.
    #[error("this is not a saved afx result; give a file written by `afx extract -o NAME.afx`")]
    NotSaved,
    /// The file is truncated or altered.
    #[error("the saved result is damaged: {0}; copy the file again, or repeat the extraction")]
    Damaged(String),
    /// A later release wrote something that this one cannot understand.
    #[error("the saved result is from a newer afx: {0}; update afx to open it")]
    Newer(String),
    /// The recording is not the one that the result came from.
    #[error("the recording differs from the result in its leads, rate or length")]
    WrongInput,
    /// The system refused to read or write.
    #[error("{0}; check the path, the permissions and the disk space")]
    Io(#[from] io::Error),
}

type Result<T> = std::result::Result<T, SavedError>;

fn damaged(cause: impl ToString) -> SavedError {
    SavedError::Damaged(printable(&cause.to_string()))
}

/// Text from a file must not send commands to a terminal.
fn printable(text: &str) -> String {
    text.replace(char::is_control, " ")
}

impl Extraction {
    /// The bytes of an `.afx` file of this result and the recording that it came from.
    pub fn to_bytes(&self, input: &Recording) -> Result<Vec<u8>> {
        encode(env!("CARGO_PKG_VERSION"), input, self)
    }

    /// Writes those bytes to a file, whole or not at all.
    pub fn save(&self, path: impl AsRef<Path>, input: &Recording) -> Result<()> {
        write_whole(path.as_ref(), &self.to_bytes(input)?)
    }
}

impl Saved {
    /// Reads the bytes of an `.afx` file of this or an earlier release.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        read::saved(envelope::open(bytes)?)
    }

    /// Reads an `.afx` file.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        let (mut file, mut bytes) = (File::open(path)?, Vec::new());
        // The head first: a wrong file may be vast.
        Read::by_ref(&mut file).take(envelope::HEAD as u64).read_to_end(&mut bytes)?;
        let length = envelope::Head::parse(&bytes)?.length;
        file.take(length.saturating_add(1)).read_to_end(&mut bytes)?;
        Self::from_bytes(&bytes)
    }

    /// Its bytes again, still in the name of the release that computed it.
    pub fn to_bytes(&self) -> Result<Vec<u8>> {
        encode(&self.version, &self.input, &self.extraction)
    }

    /// Writes those bytes to a file, whole or not at all.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        write_whole(path.as_ref(), &self.to_bytes()?)
    }
}

fn encode(version: &str, input: &Recording, extraction: &Extraction) -> Result<Vec<u8>> {
    let shape = (extraction.atrial.rows(), extraction.atrial.cols());
    if (input.leads().len(), input.sample_count()) != shape
        || input.leads() != extraction.leads
        || input.fs() != extraction.fs_hz
    {
        return Err(SavedError::WrongInput);
    }
    envelope::seal(&write::document(version, input, extraction))
}

fn write_whole(path: &Path, bytes: &[u8]) -> Result<()> {
    // Not by tempfile's builder, which starts a thread-local generator and makes a private file.
    let mut number = 0_u64;
    let (mut file, draft) = loop {
        let name = path.with_file_name(format!(".afx-{}-{number}", std::process::id()));
        match File::create_new(&name) {
            Err(error) if error.kind() == io::ErrorKind::AlreadyExists => number += 1,
            file => break (file?, tempfile::TempPath::try_from_path(name)?),
        }
    };
    file.write_all(bytes)?;
    file.sync_all()?;
    drop(file);
    Ok(draft.persist(path).map_err(|failure| failure.error)?)
}
