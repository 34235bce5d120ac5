//! What the fuzz targets share: each input becomes files, which are read as a user would.

use std::path::PathBuf;

use af_io::{ReadOptions, Reader};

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
    let Ok(mut reader) = Reader::open(path, &options) else { return };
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
