//! Text and PTX, with the detection of formats and encodings.
#![no_main]

const SETTINGS: [(&str, &str); 4] = [
    ("decimal_mark", "comma"),
    ("separator", "space"),
    ("columns", "_,z,y,x,class"),
    ("color_depth", "unit"),
];

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut options = mote_fuzz::options(bytes);
    if let Some((name, value)) = SETTINGS.get(bytes.len() / 4 % 12) {
        options.set(name, value).unwrap();
    }
    let _ = mote_fuzz::read(&mote_fuzz::file("scan", bytes), &options);
});
