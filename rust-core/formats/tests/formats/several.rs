//! Several files, folders, and memory.

use crate::las_files::{builder, file, plain, vlr};
use crate::las_kept::geo_keys;
use crate::support::*;
use mote_formats::*;

#[test]
fn a_folder_is_one_cloud_with_a_colour_depth_for_each_file() {
    let folder = tempfile::tempdir().unwrap();
    let put = |name: &str, bytes: &[u8]| std::fs::write(folder.path().join(name), bytes).unwrap();
    crate::octree_files::potree2(&folder.path().join("d"), "DEFAULT");
    put("b.TXT", b"x y z r g b\n1 2 3 1 0.2 0\n");
    put("a.xyz", b"4 5 6 255 51 40\n");
    put("c.unnamed", &plain(2, true, 2));
    put("notes.txt", b"Scanned on a Tuesday.\n");
    put("a.tfw", b"1 2 3\n");
    put("._a.xyz", b"\0\x05\x16\x07");
    let cloud = read(folder.path(), &[]).unwrap();
    assert_eq!(cloud.positions.len(), 25);
    assert_eq!(cloud.colors[..3], [[255, 51, 40], [255, 51, 0], [0, 156, 0]]);
    cloud.assert_warns("passed over 2 files that are not scans, such as a.tfw, notes.txt");

    put("e.las", &plain(0, false, 0));
    read(folder.path(), &[]).unwrap().assert_warns("e.las: the file holds no points");
    put("e.las", b"LASF");
    assert_refused(read(folder.path(), &[]), ErrorKind::Corrupt, &["e.las"]);
    read(folder.path(), &["salvage"]).unwrap().assert_warns("e.las");
    assert_refused(read(folder.path().join("f.las"), &[]), ErrorKind::NotFound, &["f.las"]);
    assert_refused(read(tempfile::tempdir().unwrap(), &[]), ErrorKind::Unsupported, &["no scans"]);
}

#[test]
fn degrees_and_differing_coordinate_systems_are_pointed_out() {
    let warnings = |records: &[las::Vlr]| {
        let folder = tempfile::tempdir().unwrap();
        for (index, record) in records.iter().enumerate() {
            let mut builder = builder(0, 2, false);
            builder.vlrs.push(record.clone());
            std::fs::write(folder.path().join(format!("{index}.las")), file(builder, 1, |_, _| ()))
                .unwrap();
        }
        read(folder.path(), &[]).unwrap().warnings.concat()
    };
    let wkt = |text: &str| vlr("LASF_Projection", 2112, text.into());
    let same = wkt(
        r#"PROJCS["TM35FIN",GEOGCS["ETRS89",AUTHORITY["EPSG","4258"]],AUTHORITY["EPSG","3067"]]"#,
    );
    let agreeing = warnings(&[geo_keys(1, 3072, 3067), same.clone()]);
    assert!(!agreeing.contains("disagree") && !agreeing.contains("degrees"), "{agreeing}");
    let differing = warnings(&[same, geo_keys(1, 3072, 32635)]);
    assert!(
        differing.contains("0.las has EPSG:3067") && differing.contains("1.las has EPSG:32635")
    );
    assert!(warnings(&[geo_keys(2, 2048, 4326)]).contains("degrees"));
    assert!(warnings(&[wkt(r#"GEOGCRS["WGS 84"]"#)]).contains("degrees"));
}

#[test]
fn a_scan_can_be_read_again_and_cancelled() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("scan.laz");
    std::fs::write(&path, plain(3, true, 100)).unwrap();
    let mut scan = Scan::open(&[path], &ReadOptions::default()).unwrap();
    assert_eq!(scan.estimated_points(), 100);
    assert_eq!(Cloud::from_source(&mut scan).unwrap(), Cloud::from_source(&mut scan).unwrap());
    let progress = Progress::default();
    progress.cancel();
    assert_refused(scan.read(&mut Vec::new(), &progress), ErrorKind::Cancelled, &[]);
}

#[test]
fn arrays_in_memory_are_a_source() {
    let points = sample(100_000);
    let cloud = Cloud::from_source(&mut MemoryPoints::new(points.clone()).unwrap()).unwrap();
    assert_eq!((cloud.positions, cloud.normals), (positions(&points), points.normals));

    let positions = Positions::Single(vec![[f32::NAN, 0.0, 0.0], [1.0, 2.0, 3.0]]);
    let mut points = PointBatch::new(positions);
    points.colors = vec![[1; 3], [2; 3]];
    let cloud = Cloud::from_source(&mut MemoryPoints::new(points.clone()).unwrap()).unwrap();
    assert_eq!(cloud.colors, [[2; 3]]);
    cloud.assert_warns("skipped 1 points");
    points.colors.pop();
    assert_refused(MemoryPoints::new(points), ErrorKind::InvalidArgument, &["1 colours for 2"]);
    assert_refused(
        MemoryPoints::new(PointBatch::default()),
        ErrorKind::InvalidArgument,
        &["no points"],
    );
}
