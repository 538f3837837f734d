//! E57, with the checksums of its pages mended so that changes get past them.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut mended = bytes.to_vec();
    mended.resize(bytes.len().next_multiple_of(1024), 0);
    for page in mended.chunks_exact_mut(1024) {
        let checksum = crc32c::crc32c(&page[..1020]);
        page[1020..].copy_from_slice(&checksum.to_be_bytes());
    }
    if bytes.starts_with(b"ASTM-E57") {
        let _ = mote_fuzz::read(&mote_fuzz::file("scan", &mended), &mote_fuzz::options(bytes));
    }
});
