//! Writes CSV, WFDB and MAT, whole or not at all.

mod csv;
mod mat;
mod wfdb;

use std::fs::{File, OpenOptions};
use std::path::{Path, PathBuf};
use std::{fmt, io};

use af_linalg::View;
use af_record::{Recording, tidy_lead_names};
use tempfile::{NamedTempFile, TempPath};

use crate::{Error, ErrorKind, Result, decode};

/// Values encoded at a time.
const BLOCK: usize = 16_384;

/// Writes a recording in the format that the extension names: `.csv`, `.hea` or `.mat`.
pub fn write(path: impl AsRef<Path>, recording: &Recording) -> Result<()> {
    let mut writer = Writer::create(path, recording.fs(), recording.leads())?;
    writer.check_length(recording.sample_count())?;
    writer.push(recording.samples())?;
    writer.finish()
}

/// The files that writing to `path` creates or replaces, `path` first.
pub fn output_files(path: impl AsRef<Path>) -> Vec<PathBuf> {
    let path = path.as_ref();
    let signals = (decode::extension(path) == "hea").then(|| wfdb::signal_path(path));
    [path.to_owned()].into_iter().chain(signals).collect()
}

/// Writes a recording piece by piece, in constant memory. Nothing appears under the output's name
/// before [`Writer::finish`], and a writer that is dropped leaves nothing behind.
pub struct Writer {
    path: PathBuf,
    lead_count: usize,
    written: u64,
    /// None once a write has failed, as the file then lacks a piece.
    encoder: Option<Box<dyn Encoder>>,
}

trait Encoder: Send {
    /// Refuses a number of samples in each lead that the format cannot hold.
    fn check_length(&self, _samples: u64) -> Result<()> {
        Ok(())
    }
    /// Appends samples, of which `written` came before.
    fn push(&mut self, samples: View<'_>, written: u64) -> Result<()>;
    fn finish(self: Box<Self>, path: &Path, written: u64) -> Result<()>;
}

impl Writer {
    /// Starts a file of these leads at `fs` Hz, in the format that the extension names.
    pub fn create(path: impl AsRef<Path>, fs: f64, leads: &[impl AsRef<str>]) -> Result<Self> {
        let path = path.as_ref();
        let encoder =
            encoder(path, fs, tidy_lead_names(leads)).map_err(|error| error.in_file(path))?;
        Ok(Self {
            path: path.to_owned(),
            lead_count: leads.len(),
            written: 0,
            encoder: Some(encoder),
        })
    }

    /// Refuses, before any work is done, so many samples in each lead if the format cannot hold them.
    pub fn check_length(&self, samples: usize) -> Result<()> {
        let checked = self.encoder.iter().try_for_each(|it| it.check_length(samples as u64));
        checked.map_err(|error| error.in_file(&self.path))
    }

    /// Appends millivolts, one row per lead. NaN and infinity are written as missing.
    pub fn push(&mut self, samples: View<'_>) -> Result<()> {
        self.push_unnamed(samples).map_err(|error| error.in_file(&self.path))
    }

    fn push_unnamed(&mut self, samples: View<'_>) -> Result<()> {
        if samples.rows() != self.lead_count {
            let (leads, names) = (samples.rows(), self.lead_count);
            return Err(af_record::Error::LeadCount { leads, names }.into());
        }
        let mut encoder = self.take_encoder()?;
        let step = BLOCK.div_ceil(self.lead_count);
        for start in (0..samples.cols()).step_by(step) {
            let block = samples.columns(start..start + step);
            encoder.push(block, self.written)?;
            self.written += block.cols() as u64;
        }
        self.encoder = Some(encoder);
        Ok(())
    }

    /// Completes the file and gives it its name.
    pub fn finish(mut self) -> Result<()> {
        let finished = self.take_encoder().and_then(|encoder| match self.written {
            0 => Err(af_record::Error::Empty.into()),
            written => encoder.finish(&self.path, written),
        });
        finished.map_err(|error| error.in_file(&self.path))
    }

    fn take_encoder(&mut self) -> Result<Box<dyn Encoder>> {
        (self.encoder.take())
            .ok_or_else(|| Error::new(ErrorKind::Io, "an earlier write failed; start again"))
    }
}

impl fmt::Debug for Writer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Writer").field("path", &self.path).finish_non_exhaustive()
    }
}

fn encoder(path: &Path, fs: f64, leads: Vec<String>) -> Result<Box<dyn Encoder>> {
    if leads.is_empty() {
        return Err(af_record::Error::Empty.into());
    } else if !(fs > 0.0 && fs.is_finite()) {
        return Err(af_record::Error::Rate(fs).into());
    }
    if let Some(taken) = output_files(path).iter().find(|file| file.exists() && !file.is_file()) {
        let reason = "this is a folder or a device; name a file";
        return Err(Error::new(ErrorKind::Io, reason).in_file(taken));
    }
    Ok(match &*decode::extension(path) {
        "csv" => Box::new(csv::Csv::new(draft(path)?, fs, &leads)?),
        "hea" => Box::new(wfdb::Wfdb::new(draft(path)?, fs, leads)),
        "mat" => Box::new(mat::Mat::new(draft(path)?, fs, leads)),
        _ => {
            let reason = "the extension names no output format; use .csv, .hea or .mat";
            return Err(Error::new(ErrorKind::Unsupported, reason));
        }
    })
}

/// Creates a hidden file beside `path` and gives its name, for an output that is to appear whole
/// or not at all: renaming it to `path` is atomic. The caller renames or removes it.
pub fn create_draft(path: impl AsRef<Path>) -> io::Result<(File, PathBuf)> {
    create_hidden(path.as_ref(), File::options())
}

/// tempfile's own names come from a thread-local generator, which a library that is unloaded must
/// not start, and its own files are private to their owner.
pub(crate) fn create_hidden(
    beside: &Path,
    mut options: OpenOptions,
) -> io::Result<(File, PathBuf)> {
    options.read(true).write(true).create_new(true);
    let mut number = 0_u64;
    loop {
        let name = beside.with_file_name(format!(".afx-{}-{number}", std::process::id()));
        match options.open(&name) {
            Err(error) if error.kind() == io::ErrorKind::AlreadyExists => number += 1,
            file => return Ok((file?, name)),
        }
    }
}

fn draft(path: &Path) -> Result<NamedTempFile> {
    let (file, name) = create_draft(path)?;
    Ok(NamedTempFile::from_parts(file, TempPath::try_from_path(name)?))
}

fn publish(draft: NamedTempFile, path: &Path) -> Result<()> {
    draft.persist(path).map(drop).map_err(|failure| failure.error.into())
}
