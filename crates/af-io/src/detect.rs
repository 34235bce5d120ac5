//! Recognises a file by its content, and opens it.

use std::path::Path;

use crate::source::Contents;
use crate::{Error, ErrorKind, ReadOptions, Result, decode, edf, ishne, text, wfdb};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Format {
    Edf,
    Ishne,
    Dicom,
    Mat4,
    /// Version 5 and all later ones.
    Mat,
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

const OTHERS: [(&[u8], &str); 10] = [
    (b"PK\x03\x04", "a ZIP archive or an Excel workbook"),
    (b"\xD0\xCF\x11\xE0", "an Excel or Word document"),
    (b"\x1F\x8B\x08", "compressed with gzip"),
    (b"%PDF-", "a PDF document"),
    (b"\x89PNG", "a picture"),
    (b"\xFF\xD8\xFF", "a picture"),
    (b"\x89HDF", "an HDF5 file that MATLAB did not write"),
    (b"\x93NUMPY", "a NumPy array"),
    (b"ANN  1.0", "an ISHNE annotation file, whose signals are in the .ecg file"),
    (b"version https://git-lfs", "a Git LFS pointer, whose file has not been fetched"),
];

pub(crate) fn recognise(head: &[u8]) -> Format {
    let at = |offset: usize, magic: &[u8]| head.get(offset..).is_some_and(|h| h.starts_with(magic));
    let one_line = !head.iter().take(256).any(|byte| matches!(byte, b'\n' | b'\r'));
    if at(128, b"DICM") {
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
    } else if at(16, b"SCPECG") {
        Format::OtherEcg("SCP-ECG")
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
                Some("restingecgdata") => Format::OtherEcg("Philips Sierra XML"),
                Some("CardiologyXML") => Format::OtherEcg("GE CardioSoft XML"),
                _ => Format::Other("XML, but neither GE MUSE nor HL7 aECG"),
            };
        }
    }
    Format::Other("XML that ends before its first element")
}

pub(crate) fn open(path: &Path, options: &ReadOptions) -> Result<Contents> {
    if decode::extension(path) == "hea" {
        return wfdb::open(path);
    }
    let opened = decode::open_head(path);
    let format = opened.as_ref().map_or(Format::Unknown, |(_, _, head)| recognise(head));
    // The bytes of a WFDB signal file can look like anything that has no long signature.
    let stands_alone = matches!(format, Format::Edf | Format::Ishne | Format::Dicom)
        || matches!(format, Format::Mat | Format::Mat4) && options.variable.is_some();
    if let Some(header) = (!stands_alone).then(|| wfdb::header_of(path)).flatten() {
        return wfdb::open(&header);
    }
    let (file, size, head) = opened?;
    match format {
        _ if size == 0 => Err(Error::no_signal("the file is empty")),
        Format::Edf => edf::open(file, size),
        Format::Ishne => ishne::open(file, size),
        #[cfg(feature = "dicom")]
        Format::Dicom => crate::dicom::open(path),
        #[cfg(feature = "mat")]
        Format::Mat | Format::Mat4 => crate::mat::open(path, format == Format::Mat4, options),
        #[cfg(feature = "xml")]
        Format::Muse => crate::xml::open_muse(path),
        #[cfg(feature = "xml")]
        Format::Aecg => crate::xml::open_aecg(path),
        Format::Text if wfdb::is_header(path, &decode::text(&head)) => wfdb::open(path),
        Format::Text => text::open(file, size, &head, options),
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
        #[cfg(not(all(feature = "dicom", feature = "mat", feature = "xml")))]
        _ => Err(Error::unsupported(format!(
            "this build lacks the feature that reads {format:?} files"
        ))),
    }
}
