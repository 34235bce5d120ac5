//! What the fuzz targets share: each input becomes files, which are read as a user would.

#[path = "../../../crates/af-io/tests/it/workbook.rs"]
mod workbook;

use std::path::PathBuf;

use af_io::{ReadOptions, Reader, Records};

/// An input of the `wfdb` target is these files, with `SEPARATOR` between them.
const WFDB_FILES: [&str; 4] = ["r.hea", "s.hea", "l.hea", "r.dat"];
const SEPARATOR: u8 = 0xA5;

/// Writes a file into this process's own folder.
pub fn save(name: &str, bytes: &[u8]) -> PathBuf {
    let folder = std::env::temp_dir().join(format!("afx-fuzz-{}", std::process::id()));
    std::fs::create_dir_all(&folder).unwrap();
    // Some file systems flush a file that is overwritten.
    drop(std::fs::remove_file(folder.join(name)));
    std::fs::write(folder.join(name), bytes).unwrap();
    folder.join(name)
}

/// Reads the start, the end and the middle, with and without a given rate.
pub fn read(path: PathBuf, give_rate: bool) {
    let mut options = ReadOptions::default();
    options.fs = give_rate.then_some(500.0);
    let opened =
        Reader::open(&path, &options).or_else(|error| match Records::open(&path, &options) {
            Ok(Some(records)) => records.reader(records.count()),
            _ => Err(error),
        });
    let Ok(mut reader) = opened else { return };
    let count = reader.sample_count();
    for start in [0, count.saturating_sub(100), count / 2] {
        if let Ok(window) = reader.read(start..start + 300) {
            assert_eq!(window.sample_count(), (count - start).min(300));
            assert_eq!(window.leads(), reader.leads());
        }
    }
}

/// Reads an input that has its format's signature, so that no time goes to other parsers.
pub fn read_if(has_signature: bool, bytes: &[u8]) {
    if has_signature {
        read(save("r", bytes), bytes.len() % 2 == 1);
    }
}

pub fn read_wfdb(bytes: &[u8]) {
    // The signal file comes last, as it may hold any byte.
    let mut parts = bytes.splitn(WFDB_FILES.len(), |&byte| byte == SEPARATOR);
    let [header, ..] = WFDB_FILES.map(|name| save(name, parts.next().unwrap_or_default()));
    read(header, false);
}

/// Reads a device's export, whose `.inf` or `.info` file comes before a `SEPARATOR`, and then reads
/// it as a list of beats.
pub fn read_device(bytes: &[u8]) {
    let (beside, export) = match bytes.iter().position(|&byte| byte == SEPARATOR) {
        Some(at) => (&bytes[..at], &bytes[at + 1..]),
        None => (&[][..], bytes),
    };
    save("r.inf", beside);
    save("r.info", beside);
    let path = save("r", export);
    drop(af_io::read_beat_list(&path, 500.0));
    read(path, bytes.len() % 2 == 1);
}

/// Reads a gzip file or a workbook. Any other input becomes a workbook's sheet, since checksums
/// keep changes to an archive from reaching the sheet's parser.
pub fn read_packed(bytes: &[u8]) {
    if bytes.starts_with(b"\x1F\x8B") || bytes.starts_with(b"PK") {
        return read_if(true, bytes);
    }
    let mut archive = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    for (name, content) in workbook::members(&[bytes]) {
        archive.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        std::io::Write::write_all(&mut archive, &content).unwrap();
    }
    read_if(true, &archive.finish().unwrap().into_inner());
}
