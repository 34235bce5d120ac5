#![no_main]

use af_extract::Saved;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    drop(Saved::from_bytes(bytes));
    // With its length and checksum mended, a mutated file gets past its head.
    let Some((head, body)) = bytes.split_at_checked(24) else { return };
    let (length, checksum) = (body.len() as u64, crc32fast::hash(body));
    let mended = [&head[..12], &length.to_le_bytes(), &checksum.to_le_bytes(), body].concat();
    if let Ok(saved) = Saved::from_bytes(&mended) {
        saved.to_bytes().expect("what loads can be saved");
    }
});
