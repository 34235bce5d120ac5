//! Files of named arrays (MAT, HDF5, NumPy): which is the ECG, and what the others say about it.

mod array;
mod axes;
mod biopac;
mod choose;
#[cfg(feature = "mat73")]
mod hdf5;
mod labchart;
mod mat4;
mod mat5;
#[cfg(feature = "numpy")]
pub(crate) mod numpy;
#[cfg(any(feature = "mat73", feature = "numpy"))]
mod pages;
mod signal;
mod variables;

use std::path::Path;

use self::signal::Signal;
use self::variables::Variables;
use crate::blob::Blob;
use crate::source::Found;
use crate::{Error, ReadOptions, Result};

/// Of a MAT file up to version 7, which is read whole.
const MAX_BYTES: u64 = 1 << 32;
/// Beside a longer one, a shorter array is a list of measurements and no signal.
const SHORTEST: usize = 100;

fn truncated() -> Error {
    Error::damaged("the file is truncated: a variable claims more than it holds")
}

pub(crate) fn open_mat(
    blob: Blob,
    is_v4: bool,
    path: &Path,
    options: &ReadOptions,
) -> Result<Found> {
    let head = blob.head()?;
    let is_hdf5 = head.get(512..516) == Some(b"\x89HDF");
    let (format, variables) = match head.get(mat5::HEADER - 4..mat5::HEADER) {
        _ if is_v4 => ("MAT v4", mat4::read(blob.whole(MAX_BYTES)?)?),
        #[cfg(feature = "mat73")]
        Some(version) if is_hdf5 || version == b"\0\x02IM" => ("MAT v7.3", hdf5::read(blob, true)?),
        #[cfg(not(feature = "mat73"))]
        Some(version) if is_hdf5 || version == b"\0\x02IM" => {
            return Err(Error::unsupported(
                "this build lacks the feature `mat73`, which reads MAT v7.3",
            ));
        }
        Some(_) => ("MAT", mat5::read(blob.whole(MAX_BYTES)?)?),
        None => return Err(truncated()),
    };
    open(format, &variables, path, options)
}

#[cfg(feature = "hdf5")]
pub(crate) fn open_hdf5(blob: Blob, path: &Path, options: &ReadOptions) -> Result<Found> {
    open("HDF5", &hdf5::read(blob, false)?, path, options)
}

fn open(
    format: &'static str,
    variables: &Variables,
    path: &Path,
    options: &ReadOptions,
) -> Result<Found> {
    if labchart::is_export(variables) && matches!(options.variable.as_deref(), None | Some("data"))
    {
        return labchart::open(variables);
    }
    let mut signal = Signal::find(format, variables, options)?;
    biopac::amend(&mut signal, variables);
    signal.amend_from_info(path)?;
    let given_fs = options.fs;
    Ok(match signal.records() {
        Some((count, what)) => Found::many(count, what, move |index| signal.read(index, given_fs)),
        None => signal.read(0, given_fs)?.into(),
    })
}
