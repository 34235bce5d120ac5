#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    afx_fuzz::read_if(bytes.get(128..132) == Some(b"DICM"), bytes);
});
