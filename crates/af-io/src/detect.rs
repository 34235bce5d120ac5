//! Recognises a file by its content, and opens it.

use std::path::Path;

use crate::blob::Blob;
use crate::source::Found;
use crate::{Error, ErrorKind, ReadOptions, Result, decode, edf, ishne, scp, text, wfdb};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Format {
    Edf,
    Ishne,
    Dicom,
    Mat4,
    /// Version 5 and all later ones.
    Mat,
    Hdf5,
    Npy,
    /// A ZIP archive, which may be a workbook or NumPy's.
    Zip,
    Gzip,
    Scp,
    Sierra,
    Muse,
    Aecg,
    Text,
    OctaveText,
    /// An ECG format that is not read.
    OtherEcg(&'static str),
    /// Something that is often mistaken for an ECG file.
    Other(&'static str),
    Unknown,
}

const SIGNATURES: [(&[u8], Format); 4] = [
    (b"\x89HDF", Format::Hdf5),
    (b"\x93NUMPY", Format::Npy),
    (b"PK\x03\x04", Format::Zip),
    (b"\x1F\x8B\x08", Format::Gzip),
];

const OTHERS: [(&[u8], &str); 6] = [
    (b"\xD0\xCF\x11\xE0", "an old or encrypted Excel or Word document"),
    (b"%PDF-", "a PDF document"),
    (b"\x89PNG", "a picture"),
    (b"\xFF\xD8\xFF", "a picture"),
    (b"ANN  1.0", "an ISHNE annotation file, whose signals are in the .ecg file"),
    (b"version https://git-lfs", "a Git LFS pointer, whose file has not been fetched"),
];

pub(crate) fn recognise(head: &[u8]) -> Format {
    let at = |offset: usize, magic: &[u8]| head.get(offset..).is_some_and(|h| h.starts_with(magic));
    let one_line = !head.iter().take(256).any(|byte| matches!(byte, b'\n' | b'\r'));
    if at(128, b"DICM") || is_bare_dicom(head) {
        Format::Dicom
    } else if at(0, b"0       ") && one_line || at(0, b"\xFFBIOSEMI") {
        Format::Edf
    } else if at(0, b"ISHNE1.0") {
        Format::Ishne
    } else if at(0, b"MATLAB ") && at(10, b" MAT-file")
        || at(124, b"\0\x01IM")
        || at(124, b"\x01\0MI")
    {
        Format::Mat
    } else if scp::has_signature(head) {
        Format::Scp
    } else if let Some((_, format)) = SIGNATURES.iter().find(|(magic, _)| at(0, magic)) {
        *format
    } else if at(0, b"# Created by Octave") {
        Format::OctaveText
    } else if let Some((_, what)) = OTHERS.iter().find(|(magic, _)| at(0, magic)) {
        Format::Other(what)
    } else if is_mat4(head) {
        Format::Mat4
    } else {
        recognise_text(&decode::text(head))
    }
}

/// Without its preamble, DICOM begins with an element of group 2 or 8, and soon names its class.
fn is_bare_dicom(head: &[u8]) -> bool {
    matches!(head, [2 | 8, 0, _, 0, ..]) && memchr::memmem::find(head, b"1.2.840.10008.").is_some()
}

/// Version 4 has no signature, but a header of five small numbers and then a name.
fn is_mat4(head: &[u8]) -> bool {
    let Some(([kind, _, _, complex, name], _)) =
        head.as_chunks().0.split_first_chunk().map(|(h, r)| (*h, r))
    else {
        return false;
    };
    [u32::from_le_bytes, u32::from_be_bytes].iter().zip([0..53, 1000..1053]).any(|(word, kinds)| {
        kinds.contains(&word(kind))
            && word(complex) < 2
            && (2..=64).contains(&word(name))
            && head.get(20).is_some_and(u8::is_ascii_alphabetic)
    })
}

fn recognise_text(text: &str) -> Format {
    let is_binary = |c: char| c < ' ' && !c.is_whitespace() && c != '\x1a';
    if 200 * text.trim_end_matches('\0').matches(is_binary).count() > text.len() {
        return Format::Unknown;
    } else if !text.trim_start().starts_with('<') {
        return Format::Text;
    }
    let mut rest = text;
    while let Some((_, tag)) = rest.split_once('<') {
        rest = if tag.starts_with("!--") {
            tag.split_once("-->").map_or("", |(_, after)| after)
        } else {
            tag
        };
        if tag.starts_with(char::is_alphabetic) {
            let name = tag.split(|c: char| c.is_whitespace() || c == '>' || c == '/').next();
            return match name.and_then(|name| name.rsplit(':').next()) {
                Some("RestingECG") => Format::Muse,
                Some("AnnotatedECG") => Format::Aecg,
                Some("restingecgdata") => Format::Sierra,
                Some("CardiologyXML") => Format::OtherEcg("GE CardioSoft XML"),
                _ => Format::Other("XML, but not GE MUSE, Philips Sierra or HL7 aECG"),
            };
        }
    }
    Format::Other("XML that ends before its first element")
}

/// The start of a file, or of what it holds if it is compressed with gzip. Empty if it is unreadable.
pub(crate) fn peek(path: &Path) -> Vec<u8> {
    let Ok(blob) = Blob::open(path) else { return Vec::new() };
    let head = blob.head().unwrap_or_default();
    #[cfg(feature = "gzip")]
    if recognise(&head) == Format::Gzip {
        return crate::unpack::gunzip_head(blob);
    }
    head
}

/// Whether the file's format is one that can hold several records.
pub(crate) fn may_hold_many(path: &Path) -> bool {
    let head = peek(path);
    match recognise(&head) {
        Format::Mat | Format::Hdf5 | Format::Npy | Format::Zip => true,
        Format::Text => text::vendors::may_hold_many(&head),
        _ => false,
    }
}

fn unpacked(blob: Blob) -> Result<Blob> {
    #[cfg(feature = "gzip")]
    if recognise(&blob.head()?) == Format::Gzip {
        return crate::unpack::gunzip(blob);
    }
    Ok(blob)
}

/// The text of a file that may be compressed, or a workbook with one sheet of numbers.
pub(crate) fn as_text(blob: Blob) -> Result<Blob> {
    let blob = unpacked(blob)?;
    match recognise(&blob.head()?) {
        Format::Text => Ok(blob),
        #[cfg(feature = "xlsx")]
        Format::Zip if has_member(&blob, WORKBOOK)? => {
            match <[Blob; 1]>::try_from(crate::xlsx::sheets(blob)?) {
                Ok([sheet]) => Ok(sheet),
                Err(_) => {
                    Err(Error::new(ErrorKind::Unsupported, "several sheets hold numbers; keep one"))
                }
            }
        }
        _ => Err(Error::new(ErrorKind::Unsupported, "this is not a table; save it as CSV")),
    }
}

#[cfg(feature = "xlsx")]
const WORKBOOK: &str = "workbook.xml";

#[cfg(any(feature = "numpy", feature = "xlsx"))]
fn has_member(blob: &Blob, ending: &str) -> Result<bool> {
    Ok(crate::unpack::archive(blob)?.file_names().flatten().any(|name| name.ends_with(ending)))
}

pub(crate) fn open(path: &Path, options: &ReadOptions) -> Result<Found> {
    if decode::extension(path) == "hea" {
        return wfdb::open(path).map(Into::into);
    }
    let opened = Blob::open(path);
    let head = opened.as_ref().ok().and_then(|blob| blob.head().ok());
    let format = head.map_or(Format::Unknown, |head| recognise(&head));
    // The bytes of a WFDB signal file can look like anything that has no long signature.
    let stands_alone = matches!(format, Format::Edf | Format::Ishne | Format::Dicom)
        || matches!(format, Format::Mat | Format::Mat4) && options.variable.is_some();
    if let Some(header) = (!stands_alone).then(|| wfdb::header_of(path)).flatten() {
        return wfdb::open(&header).map(Into::into);
    }
    let blob = unpacked(opened?)?;
    let head = blob.head()?;
    match recognise(&head) {
        _ if head.is_empty() => Err(Error::no_signal("the file is empty")),
        Format::Edf => edf::open(blob).map(Into::into),
        Format::Ishne => ishne::open(blob).map(Into::into),
        Format::Scp => scp::open(&blob).map(Into::into),
        #[cfg(feature = "dicom")]
        Format::Dicom => crate::dicom::open(&blob, options).map(Into::into),
        #[cfg(feature = "mat")]
        format @ (Format::Mat | Format::Mat4) => {
            crate::arrays::open_mat(blob, format == Format::Mat4, path, options)
        }
        #[cfg(feature = "hdf5")]
        Format::Hdf5 => crate::arrays::open_hdf5(blob, path, options),
        #[cfg(feature = "numpy")]
        Format::Npy => crate::arrays::numpy::open_npy(blob, path, options),
        #[cfg(feature = "numpy")]
        Format::Zip if has_member(&blob, ".npy")? => {
            crate::arrays::numpy::open_npz(blob, path, options)
        }
        #[cfg(feature = "xlsx")]
        Format::Zip if has_member(&blob, WORKBOOK)? => crate::xlsx::open(blob, options),
        Format::Zip => Err(Error::unsupported(
            "this is a ZIP archive, but not a workbook or .npz file that this build reads",
        )),
        #[cfg(feature = "gzip")]
        Format::Gzip => Err(Error::unsupported("this is compressed with gzip twice")),
        #[cfg(feature = "xml")]
        format @ (Format::Muse | Format::Sierra | Format::Aecg) => {
            crate::xml::open(&blob, format, options).map(Into::into)
        }
        Format::Text if wfdb::is_header(path, &decode::text(&head)) => {
            wfdb::open(path).map(Into::into)
        }
        Format::Text => text::open(blob, path, options),
        Format::OctaveText => {
            let reason = "this is Octave's text format; save it again with `save -v7`";
            Err(Error::new(ErrorKind::Unsupported, reason))
        }
        Format::OtherEcg(name) => {
            Err(Error::unsupported(format!("this is {name}, which is not supported")))
        }
        Format::Other(what) => Err(Error::unsupported(format!("this is {what}"))),
        Format::Unknown if decode::extension(path) == "dat" => {
            let reason = "the format is unknown; if this is a WFDB signal file, put its .hea header beside it";
            Err(Error::new(ErrorKind::Unsupported, reason))
        }
        Format::Unknown => Err(Error::unsupported("the format is unknown")),
        #[cfg(not(all(
            feature = "dicom",
            feature = "gzip",
            feature = "hdf5",
            feature = "numpy",
            feature = "xml"
        )))]
        format => Err(Error::unsupported(format!(
            "this build lacks the feature that reads {format:?} files"
        ))),
    }
}
