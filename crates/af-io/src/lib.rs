#![doc = include_str!("../README.md")]

#[cfg(feature = "mat")]
mod arrays;
mod blob;
mod clock;
mod decode;
mod detect;
#[cfg(feature = "dicom")]
mod dicom;
mod edf;
mod error;
mod find;
mod gaps;
#[cfg(any(feature = "dicom", feature = "xml"))]
mod groups;
mod ishne;
mod limits;
mod measure;
#[cfg(any(feature = "dicom", feature = "mat"))]
mod numbers;
mod rate;
mod reader;
mod records;
mod scp;
mod select;
mod source;
mod text;
mod timing;
#[cfg(any(feature = "gzip", feature = "numpy", feature = "xlsx"))]
mod unpack;
mod wfdb;
mod write;
#[cfg(feature = "xlsx")]
mod xlsx;
#[cfg(feature = "xml")]
mod xml;

pub use af_linalg::{Matrix, View};
pub use af_record::{Error as RecordingError, Host, Message, Recording, Setting, Unit};
pub use decode::text as decode_text;
pub use error::{Error, ErrorKind, Result};
pub use find::find_recordings;
pub use reader::{ReadOptions, Reader, read};
pub use records::Records;
pub use text::beats::read_beat_list;
pub use wfdb::annotations::{Annotation, read_annotations};
pub use write::{Writer, create_draft, output_files, write};
