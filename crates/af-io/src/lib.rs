#![doc = include_str!("../README.md")]

mod decode;
mod detect;
#[cfg(feature = "dicom")]
mod dicom;
mod edf;
mod error;
mod find;
mod gaps;
mod ishne;
mod limits;
#[cfg(feature = "mat")]
mod mat;
#[cfg(any(feature = "dicom", feature = "mat"))]
mod numbers;
mod reader;
mod select;
mod source;
mod text;
mod timing;
mod wfdb;
mod write;
#[cfg(feature = "xml")]
mod xml;

pub use af_linalg::{Matrix, View};
pub use af_record::{Error as RecordingError, Host, Message, Recording, Setting, Unit};
pub use decode::text as decode_text;
pub use error::{Error, ErrorKind, Result};
pub use find::find_recordings;
pub use reader::{ReadOptions, Reader, read};
pub use wfdb::annotations::{Annotation, read_annotations};
pub use write::{Writer, output_files, write};
