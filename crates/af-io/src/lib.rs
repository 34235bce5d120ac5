#![doc = include_str!("../README.md")]

mod decode;
mod detect;
mod error;
mod find;
mod limits;
mod reader;
mod select;
mod source;
mod text;
mod wfdb;
mod write;

pub use error::{Error, ErrorKind, Result};
pub use find::find_recordings;
pub use reader::{ReadOptions, Reader, read};
pub use wfdb::annotations::{Annotation, read_annotations};
pub use write::{Writer, output_files, write};
