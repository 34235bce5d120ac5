//! What no real recording exceeds. `docs/formats.md` lists the same figures.

use af_linalg::Matrix;

use crate::{Error, Result};

pub(crate) const CHANNELS: usize = 2048;
pub(crate) const RATE_HZ: f64 = 1e6;
/// In each lead: 198 days at 1000 Hz.
pub(crate) const SAMPLES: u64 = 1 << 34;
/// In one `Recording`: 16 GiB.
const VALUES_IN_MEMORY: u64 = 1 << 31;
/// Compression and gaps may make this many values of any file, and so many more of each byte.
const FREE_VALUES: u64 = 1 << 25;
const VALUES_PER_BYTE: u64 = 256;

/// Of structs, sequences or elements.
#[cfg(any(feature = "dicom", feature = "mat", feature = "xml"))]
pub(crate) fn check_depth(depth: usize) -> Result<()> {
    const DEPTH: usize = 64;
    if depth > DEPTH {
        return Err(Error::limit(format!("its nesting exceeds the limit of {DEPTH} levels")));
    }
    Ok(())
}

/// The bytes that the compressed parts of a file may still inflate to.
#[cfg(any(feature = "dicom", feature = "gzip", feature = "mat", feature = "xlsx"))]
pub(crate) struct Inflation(u64);

#[cfg(any(feature = "dicom", feature = "gzip", feature = "mat", feature = "xlsx"))]
impl Inflation {
    pub(crate) fn of_file(bytes: u64) -> Self {
        Self(bytes.saturating_mul(64).saturating_add(64 << 20))
    }

    #[cfg(feature = "numpy")]
    pub(crate) fn exactly(bytes: u64) -> Self {
        Self(bytes)
    }

    pub(crate) fn spend(&mut self, bytes: u64) -> Result<()> {
        let passed = || Error::limit("its compressed data exceed the limit on expansion");
        self.0 = self.0.checked_sub(bytes).ok_or_else(passed)?;
        Ok(())
    }
}

pub(crate) fn check_channels(count: usize) -> Result<()> {
    if count > CHANNELS {
        return Err(Error::limit(format!("{count} channels exceed the limit of {CHANNELS}")));
    }
    Ok(())
}

pub(crate) fn check_records(count: usize) -> Result<()> {
    const RECORDS: usize = 1 << 22;
    if count > RECORDS {
        return Err(Error::limit(format!("its records exceed the limit of {RECORDS}")));
    }
    Ok(())
}

pub(crate) fn check_samples(count: u64) -> Result<usize> {
    (usize::try_from(count).ok().filter(|_| count <= SAMPLES)).ok_or_else(|| {
        Error::limit(format!("{count} samples per lead exceed the limit of {SAMPLES}"))
    })
}

/// Refuses a tiny file that would expand to a huge recording.
pub(crate) fn check_expansion(values: u64, bytes: u64) -> Result<()> {
    if values > FREE_VALUES.saturating_add(bytes.saturating_mul(VALUES_PER_BYTE)) {
        return Err(Error::limit(format!(
            "{bytes} bytes claim to hold {values} samples, which exceeds the limit on expansion"
        )));
    }
    Ok(())
}

/// Zeros, or an error where allocating them would abort the process.
pub(crate) fn allocate(leads: usize, samples: usize) -> Result<Matrix> {
    let values = leads.saturating_mul(samples);
    let small = values < 1 << 24;
    if small
        || values as u64 <= VALUES_IN_MEMORY && Vec::<f64>::new().try_reserve_exact(values).is_ok()
    {
        return Ok(Matrix::zeros(leads, samples));
    }
    Err(Error::limit(format!("{leads} leads of {samples} samples do not fit in memory at once")))
}
