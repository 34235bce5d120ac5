#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    afx_fuzz::read(afx_fuzz::save("r", bytes), bytes.len() % 2 == 1);
});
