#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    afx_fuzz::read_if(bytes.get(16..22) == Some(b"SCPECG"), bytes);
});
