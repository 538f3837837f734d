//! Potree 1.x and 2.0. The input is the description, the hierarchy and the points, parted by
//! `@@@@`.
#![no_main]

fn part(bytes: &[u8]) -> (&[u8], &[u8]) {
    let mark = bytes.windows(4).position(|window| window == b"@@@@");
    mark.map_or((bytes, &[]), |mark| (&bytes[..mark], &bytes[mark + 4..]))
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let (description, rest) = part(bytes);
    let (hierarchy, points) = part(rest);
    for name in ["hierarchy.bin", "data/r/r.hrc", "data/r/0/r0.hrc"] {
        mote_fuzz::file(name, hierarchy);
    }
    for name in ["octree.bin", "data/r.bin", "data/r/r.bin", "data/r/r0.bin", "data/r.las"] {
        mote_fuzz::file(name, points);
    }
    let (path, options) = (mote_fuzz::file("cloud", description), mote_fuzz::options(bytes));
    let _ = mote_fuzz::read(&path, &options);
    let _ = mote_fuzz::stream(&path, &options);
});
