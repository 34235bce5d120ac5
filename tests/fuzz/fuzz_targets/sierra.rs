#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    afx_fuzz::read_if(bytes.starts_with(b"<restingecgdata"), bytes);
});
