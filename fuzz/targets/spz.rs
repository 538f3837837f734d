//! SPZ. The older versions are put in their gzip stream here, so that changes reach the splats.
#![no_main]

use std::io::Write;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut file = bytes.to_vec();
    if matches!(bytes, [b'N', b'G', b'S', b'P', 0..4, ..]) {
        let mut stream = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::none());
        stream.write_all(bytes).unwrap();
        file = stream.finish().unwrap();
    }
    if file.starts_with(b"NGSP") || file.starts_with(b"\x1f\x8b") {
        let _ = mote_fuzz::read(&mote_fuzz::file("scan", &file), &mote_fuzz::options(bytes));
    }
});
