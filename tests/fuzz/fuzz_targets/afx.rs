#![no_main]

use af_extract::Saved;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    drop(Saved::from_bytes(bytes));
    // And as the body behind a sound head, since no mutation would pass the checksum.
    let (length, checksum) = (bytes.len() as u64, crc32fast::hash(bytes));
    let file =
        [b"\x89AFX\r\n\x1a\n\x01\0\0\0", &length.to_le_bytes()[..], &checksum.to_le_bytes(), bytes];
    if let Ok(saved) = Saved::from_bytes(&file.concat()) {
        assert_eq!(saved.extraction.signal().len(), saved.input.sample_count());
        drop(saved.extraction.summary());
        Saved::from_bytes(&saved.to_bytes().unwrap()).unwrap();
    }
});
