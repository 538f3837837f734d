//! COLMAP's binary points. The text target has the other form.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if bytes.get(4..8) == Some(&[0; 4]) {
        let _ = mote_fuzz::read(&mote_fuzz::file("scan", bytes), &mote_fuzz::options(bytes));
    }
});
