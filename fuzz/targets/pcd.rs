//! PCD in its three encodings.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if bytes.starts_with(b"# .PCD") {
        let _ = mote_fuzz::read(&mote_fuzz::file("scan", bytes), &mote_fuzz::options(bytes));
    }
});
