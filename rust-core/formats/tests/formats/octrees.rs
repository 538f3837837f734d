//! Potree and COPC, whole and a node at a time.

use crate::octree_files::*;
use crate::support::*;
use glam::DVec3;
use mote_formats::*;
use std::path::Path;

/// Reads every node, checking it against what the hierarchy says.
pub fn read_nodes(path: &Path) -> Result<Cloud> {
    let octree = Octree::open(path, &ReadOptions::default())?.unwrap();
    let (mut cloud, mut nodes, [min, max]) =
        (Cloud::default(), vec![octree.root()?], octree.info().cube);
    while let Some(node) = nodes.pop() {
        let (batch, children) = (octree.read(node.cell)?, octree.children(node.cell)?);
        assert_eq!(
            (batch.len(), children.len()),
            (node.point_count as usize, node.child_mask.count_ones() as usize)
        );
        let size = (max - min) / f64::from(1 << node.cell.level);
        let centre = min + size * (DVec3::from(node.cell.index.map(|index| index as f64)) + 0.5);
        assert!(
            positions(&batch).iter().all(|p| p.abs_diff_eq(centre, size.x / 2.0 + 0.02)),
            "{node:?}"
        );
        cloud.push(batch)?;
        nodes.extend(children);
    }
    assert!(octree.info().attributes.rgb);
    assert!(octree.info().points.is_none_or(|count| count == cloud.positions.len() as u64));
    Ok(cloud)
}

#[track_caller]
fn assert_whole(path: &Path) -> Cloud {
    let clouds = [read_nodes(path).unwrap(), read(path, &[]).unwrap()];
    for cloud in &clouds {
        assert_eq!(cloud.positions.len(), 21);
        for (position, color) in NODES.into_iter().flat_map(points) {
            let mut found = cloud.positions.iter().zip(&cloud.colors);
            assert!(found.any(|(p, c)| p.abs_diff_eq(position, 1e-6) && *c == color), "{position}");
        }
    }
    let [_, whole] = clouds;
    whole
}

#[test]
fn potree_1_is_read_in_every_version_despite_wrong_counts() {
    for version in ["1.4", "1.5", "1.6", "1.7", "1.8"] {
        for kind in ["NORMAL_SPHEREMAPPED", "NORMAL_OCT16", "LAS", "LAZ"] {
            let folder = tempfile::tempdir().unwrap();
            potree1(folder.path(), version, kind);
            let cloud = assert_whole(folder.path());
            assert!(cloud.warnings.is_empty(), "{:?}", cloud.warnings);
            if kind.starts_with("NORMAL") {
                assert!(cloud.normals[20][0] > 0.99 && cloud.intensities[20] == 263);
            }
        }
    }
}

#[test]
fn potree_2_is_read_in_both_encodings_from_any_of_its_files() {
    for encoding in ["DEFAULT", "BROTLI"] {
        let folder = tempfile::tempdir().unwrap();
        potree2(folder.path(), encoding);
        let all = ["", "metadata.json", "octree.bin"].map(|name| folder.path().join(name));
        for path in &all {
            let cloud = assert_whole(path);
            assert_eq!((cloud.classes, cloud.warnings), (vec![6; 21], vec![]));
            assert!(cloud.summary.coordinate_system.ends_with(b"EPSG:3067\0"));
        }
        assert_eq!(read_all(&all, &[]).unwrap().positions.len(), 21);
    }
}

#[test]
fn copc_is_read_through_its_pages_and_plain_laz_is_no_octree() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("scan.laz");
    std::fs::write(&path, copc()).unwrap();
    assert_whole(&path);
    std::fs::write(&path, crate::las_files::plain(7, true, 3)).unwrap();
    assert!(Octree::open(&path, &ReadOptions::default()).unwrap().is_none());
}

#[test]
fn missing_nodes_are_refused_or_salvaged() {
    let folder = tempfile::tempdir().unwrap();
    potree1(folder.path(), "1.7", "NORMAL_OCT16");
    std::fs::remove_file(folder.path().join("data/r/r4.bin")).unwrap();
    assert_refused(
        read(folder.path(), &[]),
        ErrorKind::Corrupt,
        &["18 found", "r4.bin", "missing", "--salvage"],
    );
    assert_eq!(read(folder.path(), &["salvage"]).unwrap().positions.len(), 18);

    for encoding in ["DEFAULT", "BROTLI"] {
        let folder = tempfile::tempdir().unwrap();
        potree2(folder.path(), encoding);
        let bytes = std::fs::read(folder.path().join("octree.bin")).unwrap();
        std::fs::write(folder.path().join("octree.bin"), &bytes[..bytes.len() - 9]).unwrap();
        assert_refused(
            read(folder.path(), &[]),
            ErrorKind::Corrupt,
            &["21 points promised, 18 found"],
        );
        assert_refused(read_nodes(folder.path()), ErrorKind::Corrupt, &["metadata.json"]);
        assert_eq!(read(folder.path(), &["salvage"]).unwrap().positions.len(), 18);
    }
}

#[test]
fn a_hierarchy_that_loops_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    potree2(folder.path(), "DEFAULT");
    let path = folder.path().join("hierarchy.bin");
    let mut bytes = std::fs::read(&path).unwrap();
    bytes[5 * 22 + 6..6 * 22].copy_from_slice([0u64, 6 * 22].map(u64::to_le_bytes).as_flattened());
    std::fs::write(&path, bytes).unwrap();
    assert_refused(read(folder.path(), &[]), ErrorKind::Corrupt, &["hierarchy"]);
}

#[test]
fn repeated_points_may_make_a_potree_very_deep() {
    let folder = tempfile::tempdir().unwrap();
    let names = (0..=80).map(|level| format!("r{}", "7".repeat(level)));
    let description = serde_json::json!({
        "version": "1.4", "octreeDir": ".", "pointAttributes": ["POSITION_CARTESIAN", "COLOR_PACKED"],
        "boundingBox": {"lx": 0, "ly": 0, "lz": 0, "ux": 8, "uy": 8, "uz": 8}, "scale": 0.001,
        "hierarchy": names.clone().map(|name| (name, 2)).collect::<Vec<_>>(),
    });
    std::fs::write(folder.path().join("cloud.js"), description.to_string()).unwrap();
    names.for_each(|name| {
        std::fs::write(
            folder.path().join(name + ".bin"),
            [0u32, 0, 0, 77].map(u32::to_le_bytes).concat().repeat(2),
        )
        .unwrap()
    });
    for cloud in [read(folder.path(), &[]).unwrap(), read_nodes(folder.path()).unwrap()] {
        assert_eq!(cloud.positions.len(), 162);
        let is_in_corner = |position: &&DVec3| position.min_element() > 8.0 - 1e-8;
        assert_eq!(cloud.positions.iter().filter(is_in_corner).count(), 2 * 51);
    }
}

#[test]
fn generated_octrees_hold_their_points_whole_and_a_node_at_a_time() {
    let mut objects = generate::Generator::new(generate::Kind::Objects, 60_000, 1);
    let mut points = mote_reference::read_points(&mut objects).unwrap();
    // On a lattice of centimetres, so that the files' rounding changes no point's order.
    points.iter_mut().for_each(|point| point.0 = (point.0 * 100.0).round() / 100.0);
    let sorted = |points: Vec<(DVec3, [u8; 3])>| {
        let in_millimetres = |place: DVec3| (place * 1000.0).round().as_ivec3().to_array();
        let mut rows: Vec<_> = points.into_iter().map(|it| (in_millimetres(it.0), it.1)).collect();
        rows.sort_unstable();
        rows
    };
    let folder = tempfile::tempdir().unwrap();
    for path in mote_reference::write_octrees(&points, folder.path()).unwrap() {
        for cloud in [read(&path, &[]).unwrap(), read_nodes(&path).unwrap()] {
            assert_eq!(cloud.warnings, [""; 0], "{path:?}");
            let found = cloud.positions.into_iter().zip(cloud.colors).collect();
            assert!(sorted(found) == sorted(points.clone()), "{path:?}");
        }
    }
}

#[test]
fn pages_that_are_forgotten_are_read_again() {
    let folder = tempfile::tempdir().unwrap();
    potree1(&folder.path().join("1"), "1.7", "NORMAL_OCT16");
    potree2(&folder.path().join("2"), "DEFAULT");
    std::fs::write(folder.path().join("copc"), copc()).unwrap();
    for name in ["1", "2", "copc"] {
        let path = folder.path().join(name);
        let octree = Octree::open(&path, &ReadOptions::default()).unwrap().unwrap();
        let mut nodes = vec![octree.root().unwrap()];
        for index in 0..NODES.len() {
            nodes.extend(octree.children(nodes[index].cell).unwrap());
        }
        let deepest = nodes[NODES.len() - 1].cell;
        let (points, bytes) = (positions(&octree.read(deepest).unwrap()), octree.hierarchy_bytes());
        octree.forget_hierarchy();
        assert!(octree.hierarchy_bytes() < bytes, "{name}");
        assert_eq!(positions(&octree.read(deepest).unwrap()), points, "{name}");
    }
}
