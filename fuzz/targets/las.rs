//! LAS, LAZ and COPC.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if bytes.starts_with(b"LASF") {
        let (path, options) = (mote_fuzz::file("scan", bytes), mote_fuzz::options(bytes));
        let _ = mote_fuzz::read(&path, &options);
        let _ = mote_fuzz::stream(&path, &options);
    }
});
