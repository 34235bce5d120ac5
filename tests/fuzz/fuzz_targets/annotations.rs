#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    drop(af_io::read_annotations(afx_fuzz::save("r.atr", bytes)));
});
