#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    afx_fuzz::read_if(bytes.get(512..516) == Some(b"\x89HDF"), bytes);
});
