#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    afx_fuzz::read_if(bytes.starts_with(b"MATLAB 5.0") || bytes.get(6..8) == Some(&[0, 0]), bytes);
});
