//! Scans are converted when they must be, and conversions do not pile up.

use crate::support::HILLS;
use mote_runtime::store::Layout;
use mote_runtime::{ErrorKind, ImportOptions, Prepared, prepare};
use std::path::Path;

/// Whether a conversion had to be made.
fn converts(scan: &Path, cache: &Path, change: impl FnOnce(&mut ImportOptions)) -> bool {
    let mut options = ImportOptions::default();
    change(&mut options);
    match prepare(scan, cache, &options).unwrap() {
        Prepared::Ready(_) => false,
        Prepared::Converting(job) => job.wait().unwrap() > 0,
    }
}

#[test]
fn a_scan_is_converted_once_and_a_bad_one_refused_at_once() {
    let folder = tempfile::tempdir().unwrap();
    let (scan, cache) = (folder.path().join("scan.xyz"), folder.path().join("cache"));
    let attempt = || prepare(&scan, &cache, &ImportOptions::default());
    assert_eq!(attempt().err().unwrap().kind(), ErrorKind::NotFound);
    std::fs::write(&scan, [0u8, 159, 146, 150, 1, 2]).unwrap();
    assert!(attempt().err().unwrap().to_string().contains("scan.xyz"));
    for (text, points) in [("0 0 0\n1 1 1\n", 2), ("0 0 0\n1 1 1\n2 2 2\n", 3)] {
        std::fs::write(&scan, text).unwrap();
        let Ok(Prepared::Converting(job)) = attempt() else {
            panic!("a changed scan must be converted")
        };
        assert_eq!(job.wait().unwrap(), points);
        assert!(matches!(attempt(), Ok(Prepared::Ready(path)) if path == job.output()));
        assert_eq!(cache.read_dir().unwrap().count(), 1);
    }
}

#[test]
fn a_scan_with_a_key_keeps_its_conversion_when_it_is_moved() {
    let folder = tempfile::tempdir().unwrap();
    let [scan, moved, cache] = ["a.xyz", "b.xyz", "cache"].map(|name| folder.path().join(name));
    let converts_as = |scan: &Path, key: &str| {
        converts(scan, &cache, |options| options.cache_key = Some(key.into()))
    };
    std::fs::write(&scan, "0 0 0\n1 1 1\n").unwrap();
    assert!(converts_as(&scan, "7f"));
    std::fs::rename(&scan, &moved).unwrap();
    assert!(!converts_as(&moved, "7f"));
    assert!(converts_as(&moved, "7"));
    assert!(!converts_as(&moved, "7f"));

    let mut options = ImportOptions::default();
    options.cache_key = Some("../7f".into());
    assert!(prepare(&moved, &cache, &options).unwrap_err().to_string().contains("cache key"));
}

#[test]
fn options_that_were_only_tried_leave_few_files() {
    let folder = tempfile::tempdir().unwrap();
    let (scan, cache) = (folder.path().join("scan.xyz"), folder.path().join("cache"));
    std::fs::write(&scan, "0 0 0\n1 1 1\n").unwrap();
    let at_scale =
        |scale: u8| converts(&scan, &cache, |options| options.build.scale = scale.into());
    assert!(at_scale(1) && at_scale(2) && !at_scale(1) && !at_scale(2));
    assert!(!converts(&scan, &cache, |options| options.build.memory_bytes = 100 << 20));
    assert!((3..10).all(at_scale));
    assert_eq!(cache.read_dir().unwrap().count(), 4);

    std::fs::write(&scan, "0 0 0\n1 1 1\n2 2 2\n").unwrap();
    assert!(at_scale(9));
    assert_eq!(cache.read_dir().unwrap().count(), 1);
}

#[test]
fn a_cloud_that_streams_is_converted_for_options_that_streaming_would_ignore() {
    let folder = tempfile::tempdir().unwrap();
    let [.., scan] = mote_reference::write_octrees(&HILLS.points[..20_000], folder.path()).unwrap();
    let cache = tempfile::tempdir().unwrap();
    assert!(!converts(&scan, cache.path(), |options| options.build.compress = true));
    assert!(converts(&scan, cache.path(), |options| options.build.keep_attributes = true));
    let leaves = Layout::Leaves { subsets: 4 };
    assert!(converts(&scan, cache.path(), |options| options.build.layout = leaves));
}

#[test]
fn a_conversion_of_format_1_is_made_again() {
    let folder = tempfile::tempdir().unwrap();
    let (scan, cache) = (folder.path().join("scan.xyz"), folder.path().join("cache"));
    std::fs::write(&scan, "0 0 0\n1 1 1\n").unwrap();
    assert!(converts(&scan, &cache, |_| ()));
    let converted = cache.read_dir().unwrap().next().unwrap().unwrap().path();
    let released = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../tests/released/format-1");
    std::fs::copy(released.join("hall.mote"), converted).unwrap();
    assert!(converts(&scan, &cache, |_| ()) && !converts(&scan, &cache, |_| ()));
}

#[test]
fn a_conversion_of_format_1_is_cleared_away_and_a_users_file_is_not() {
    let folder = tempfile::tempdir().unwrap();
    let released = concat!(env!("CARGO_MANIFEST_DIR"), "/../../tests/released/format-1/hall.mote");
    let names = ["pair-0123abcd-0123abcd-0123abcd.mote", "pair-old.mote"];
    let files = names.map(|name| folder.path().join(name));
    files.iter().for_each(|file| _ = std::fs::copy(released, file).unwrap());
    let scan = folder.path().join("pair.xyz");
    std::fs::write(&scan, "0 0 0\n1 1 1\n").unwrap();
    mote_runtime::prepare(&scan, folder.path(), &Default::default()).unwrap();
    assert_eq!(files.map(|file| file.exists()), [false, true]);
}
