//! Potree and COPC clouds stream as a `.mote` does.

use crate::shape::assert_even_prefixes;
use crate::support::*;
use mote_formats::generate::{Generator, Kind};
use mote_formats::{Attributes, ErrorKind, PointBatch, PointSource, Progress, ReadOptions, Scan};
use mote_store::{can_stream, open};
use std::fs;
use std::path::Path;

/// Checks that the nodes of `path` hold what reading it whole gives.
fn assert_streams(path: &Path) {
    assert!(can_stream(path), "{path:?}");
    let cloud = open(path).unwrap();
    let mut whole: Vec<PointBatch> = Vec::new();
    let mut scan = Scan::open(&[path.into()], &ReadOptions::default()).unwrap();
    scan.read(&mut whole, &Progress::default()).unwrap();
    let has = cloud.info().attributes;
    for batch in &mut whole {
        batch.intensities.retain(|_| has.intensity);
        batch.classes.retain(|_| has.classification);
    }
    let found = rows(&checked_points(&*cloud));
    assert!(found == rows(&whole), "{path:?}");
    assert_eq!(cloud.info().points, found.len() as u64, "{path:?}");

    let root = cloud.points(&cloud.root(), Attributes::ALL).unwrap();
    assert_even_prefixes(&root);
    let again = open(path).unwrap();
    assert_eq!(again.info(), cloud.info());
    assert_eq!(again.points(&again.root(), Attributes::ALL).unwrap(), root);
}

/// Writes a Potree 2.0 cloud: a root with its points in rows, and a child in the high-x octant.
fn write_potree(folder: &Path) {
    let root: Vec<_> = (0..10_000).map(|i| [i % 100 * 100, i / 100 * 100, 0]).collect();
    let child: Vec<_> = (0..500).map(|i| [5001 + i * 9, i * 7, 3]).collect();
    let (mut hierarchy, mut data) = (Vec::new(), Vec::new());
    for (kind, mask, points) in [(0, 1 << 4, root), (1, 0, child)] {
        hierarchy.extend([kind, mask]);
        hierarchy.extend((points.len() as u32).to_le_bytes());
        hierarchy
            .extend([data.len(), points.len() * 18].map(|n| (n as u64).to_le_bytes()).concat());
        for point in points {
            data.extend(point.map(i32::to_le_bytes).concat());
            data.extend([point[0] as u16 * 6, 300, 65535].map(u16::to_le_bytes).concat());
        }
    }
    let metadata = r#"{"version": "2.0", "points": 10500, "encoding": "DEFAULT", "spacing": 1,
        "hierarchy": {"firstChunkSize": 44, "stepSize": 4, "depth": 1},
        "offset": [1000, 2000, 0], "scale": [0.01, 0.01, 0.01],
        "boundingBox": {"min": [1000, 2000, 0], "max": [1100, 2100, 100]},
        "attributes": [
            {"name": "position", "size": 12, "numElements": 3, "elementSize": 4, "type": "int32"},
            {"name": "rgb", "size": 6, "numElements": 3, "elementSize": 2, "type": "uint16"}]}"#;
    fs::write(folder.join("metadata.json"), metadata).unwrap();
    fs::write(folder.join("hierarchy.bin"), hierarchy).unwrap();
    fs::write(folder.join("octree.bin"), data).unwrap();
}

#[test]
fn a_potree_folder_streams_and_a_lost_node_is_reported() {
    let folder = tempfile::tempdir().unwrap();
    write_potree(folder.path());
    assert_streams(folder.path());

    let data = fs::File::options().write(true).open(folder.path().join("octree.bin")).unwrap();
    data.set_len(10_100 * 18).unwrap();
    let cloud = open(&folder.path().join("metadata.json")).unwrap();
    let [child] = &cloud.children(&cloud.root()).unwrap()[..] else { panic!("one child") };
    assert!(child.key.cell == [1, 0, 0] && child.point_count > 0);
    assert_eq!(cloud.points(child, Attributes::ALL).unwrap_err().kind(), ErrorKind::Corrupt);
}

#[test]
fn other_scans_do_not_stream() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("text.mote");
    assert_eq!(open(&path).err().unwrap().kind(), ErrorKind::NotFound);
    fs::write(&path, "1 2 3\n").unwrap();
    assert!(!can_stream(&path) && !can_stream(folder.path()));
    assert_eq!(open(&path).err().unwrap().kind(), ErrorKind::Unsupported);
}

#[test]
fn generated_octrees_stream() {
    let points = mote_reference::read_points(&mut Generator::new(Kind::Objects, 80_000, 1));
    let folder = tempfile::tempdir().unwrap();
    for path in mote_reference::write_octrees(&points.unwrap(), folder.path()).unwrap() {
        assert_streams(&path);
    }
}

#[test]
#[ignore = "needs ../shared"]
fn public_octrees_stream() {
    let shared = mote_reference::shared("");
    for name in [
        "formats/copc.js/ellipsoid.copc.laz",
        "formats/laspy/simple_with_page.copc.laz",
        "formats/potree/lion_takanawa.copc.laz",
        "formats/potree/lion_takanawa/cloud.js",
        "formats/potree/lion_takanawa_laz",
        "scans/lion-eighth-potree2",
    ] {
        assert_streams(&shared.join(name));
    }
    let brotli = open(&shared.join("scans/lion-potree2-brotli")).unwrap();
    assert_eq!(checked_points(&*brotli).iter().map(PointBatch::len).sum::<usize>(), 3_954_696);
}
