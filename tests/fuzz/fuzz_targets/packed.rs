#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    afx_fuzz::read_packed(bytes);
});
