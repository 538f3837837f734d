//! Scans are shown in metres, and what was stored before that keeps its size.

use glam::DVec3;
use mote_runtime::scene::Axes;
use mote_runtime::store::{self, CloudInfo};
use mote_runtime::{ImportOptions, Prepared, World, prepare};
use std::path::{Path, PathBuf};

const US_FOOT: f64 = 1200.0 / 3937.0;
/// The size of the stored scan, in its own feet.
const FEET: DVec3 = DVec3::new(100.0, 50.0, 20.0);

fn stored(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../tests/released/before-units").join(name)
}

/// The size of a cloud in a game, and what is known of it.
fn opened(path: &Path) -> (DVec3, CloudInfo) {
    let world = World::new(Axes::ZUp).unwrap();
    let id = world.open(path).unwrap();
    let scene = world.lock();
    let cloud = scene.cloud(id).unwrap();
    (cloud.local_bounds().size(), cloud.info().clone())
}

/// The same for a scan, with options as lines of `name=value`.
fn prepared(scan: &Path, settings: &str) -> (DVec3, CloudInfo) {
    let pairs = settings.lines().filter_map(|line| line.split_once('='));
    let pairs = pairs.map(|(name, value)| (name.into(), value.trim_matches('"').into()));
    let cache = tempfile::tempdir().unwrap();
    match prepare(scan, cache.path(), &ImportOptions::from_text(pairs).unwrap()).unwrap() {
        Prepared::Ready(path) => opened(&path),
        Prepared::Converting(job) => job.wait().map(|_| opened(job.output())).unwrap(),
    }
}

#[test]
fn stored_files_and_settings_in_feet_keep_their_size_and_their_edits() {
    let (size, released) = opened(&stored("feet.mote"));
    assert_eq!(size, FEET);
    let import_dock = std::fs::read_to_string(stored("feet.las.import")).unwrap();
    for (settings, scale) in [
        (import_dock.split_once("[params]").unwrap().1, 1.0),
        ("", US_FOOT),
        ("declared_units=true\nscale=1.0", US_FOOT),
        ("declared_units=true\nscale=2.0", 2.0),
        ("declared_units=false", 1.0),
    ] {
        let (size, info) = prepared(&stored("feet.las"), settings);
        assert!(size.abs_diff_eq(FEET * scale, 1e-9), "{size} with {settings}");
        assert_eq!(info.origin_position(), released.origin_position());
        assert_eq!(info.fingerprint, released.fingerprint, "saved edits would not fit");
    }
}

#[test]
fn a_potree_cloud_is_played_in_metres_unless_the_options_overrule_that() {
    let folder = tempfile::tempdir().unwrap();
    let description = r#"{"version": "1.4", "octreeDir": ".", "scale": 1, "hierarchy": [["r", 2]],
        "pointAttributes": ["POSITION_CARTESIAN"], "projection": "+proj=lcc +units=ft +vunits=m",
        "boundingBox": {"lx": 0, "ly": 0, "lz": 0, "ux": 10, "uy": 10, "uz": 10}}"#;
    std::fs::write(folder.path().join("cloud.js"), description).unwrap();
    let corners = [0u32, 0, 0, 10, 10, 10].map(u32::to_le_bytes);
    std::fs::write(folder.path().join("r.bin"), corners.as_flattened()).unwrap();

    let (size, direct) = prepared(folder.path(), "");
    assert!(size.abs_diff_eq(DVec3::new(3.048, 3.048, 10.0), 1e-9) && !direct.has_surfels);
    let (size, overruled) = prepared(folder.path(), "scale=1");
    assert_eq!((size, overruled.fingerprint), (DVec3::splat(10.0), direct.fingerprint));
    assert_eq!(store::open(folder.path()).unwrap().info().scale, 0.3048);
}
