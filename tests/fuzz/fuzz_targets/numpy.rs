#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    afx_fuzz::read_if(bytes.starts_with(b"\x93NUMPY") || bytes.starts_with(b"PK"), bytes);
});
