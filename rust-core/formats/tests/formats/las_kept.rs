//! The LAS fields and records that Mote only carries.

use crate::las_files::*;
use crate::round_trip::{convert, write};
use crate::support::*;
use mote_formats::*;
use std::path::{Path, PathBuf};

const WKT: &str =
    "PROJCS[\"ETRS89 / TM35FIN 100%\", GEOGCS[\"ETRS89\"],\nAUTHORITY[\"EPSG\",\"3067\"]]\0";

pub fn geo_keys(model: u16, key: u16, code: u16) -> las::Vlr {
    let keys = [1, 1, 0, 2, 1024, 0, 1, model, key, 0, 1, code];
    vlr("LASF_Projection", 34735, keys.iter().flat_map(|value: &u16| value.to_le_bytes()).collect())
}

fn descriptor(name: &str, kind: u8) -> Vec<u8> {
    let mut bytes = vec![0; 192];
    bytes[2] = kind;
    bytes[4..4 + name.len()].copy_from_slice(name.as_bytes());
    bytes
}

fn source(folder: &Path, number: u8, extra: &str) -> PathBuf {
    let mut builder = builder(number, 4, false);
    builder.point_format.extra_bytes = 3;
    builder.vlrs.push(vlr("LASF_Spec", 4, descriptor(extra, 3)));
    builder.vlrs.push(vlr("LASF_Projection", 2112, WKT.into()));
    builder.vlrs.push(geo_keys(1, 3072, 3067));
    builder.evlrs.push(vlr("Surveyor", 9, vec![5; if number == 6 { 70_000 } else { 7 }]));
    builder.gps_time_type = las::GpsTimeType::Standard;
    let path = folder.join(format!("{extra}-{number}.las"));
    std::fs::write(&path, file(builder, 40, |_, _| ())).unwrap();
    path
}

fn points(path: &Path) -> (las::Header, Vec<las::Point>) {
    let mut reader = las::Reader::from_path(path).unwrap();
    let points = reader.read_all().unwrap().points().map(Result::unwrap).collect();
    (reader.header().clone(), points)
}

#[test]
fn kept_fields_and_records_come_through_unchanged() {
    let folder = tempfile::tempdir().unwrap();
    for (number, name) in (0..=10).flat_map(|number| [(number, "out.las"), (number, "out.laz")]) {
        let (from, to) = (source(folder.path(), number, "echo width"), folder.path().join(name));
        convert(std::slice::from_ref(&from), &to, &["keep_attributes"]);
        let ((before, expected), (after, found)) = (points(&from), points(&to));
        assert_eq!(found, expected, "format {number}");
        assert_eq!(after.gps_time_type(), before.gps_time_type());
        assert_eq!(after.number_of_points_by_return(2), before.number_of_points_by_return(2));
        assert!(before.all_vlrs().all(|record| after.all_vlrs().any(|kept| kept == record)));
        assert!(read(&to, &["keep_attributes"]).unwrap().warnings.is_empty());
    }
}

#[test]
fn fields_in_use_are_named_when_left_out() {
    let folder = tempfile::tempdir().unwrap();
    let cloud = read(source(folder.path(), 1, "echo width"), &[]).unwrap();
    let named = "left out these fields: return_number, number_of_returns, edge_of_flight_line, withheld, \
        user_data, scan_angle_rank, point_source_id, gps_time, echo width, extra_byte_2. \
        Use --keep-attributes to carry them";
    assert_eq!(cloud.warnings, [named]);
    assert!(cloud.extra.is_empty());
}

#[test]
fn every_format_keeps_the_coordinate_system() {
    let folder = tempfile::tempdir().unwrap();
    let from = source(folder.path(), 3, "Intensity");
    let expected = read(&from, &[]).unwrap();
    assert!(!expected.summary.coordinate_system.is_empty());
    for name in ["out.las", "out.laz", "out.ply", "out.xyz"] {
        convert(std::slice::from_ref(&from), &folder.path().join(name), &["keep_attributes"]);
        let cloud = read(folder.path().join(name), &[]).unwrap();
        assert_eq!(
            (&cloud.summary, &cloud.intensities),
            (&expected.summary, &expected.intensities)
        );
        cloud.assert_warns("gps_time");
    }
}

#[test]
fn paint_and_normals_join_kept_fields() {
    let folder = tempfile::tempdir().unwrap();
    let (from, to) = (source(folder.path(), 4, "echo"), folder.path().join("out.las"));
    let mut batches = Vec::new();
    let mut scan = Scan::open(std::slice::from_ref(&from), &options(&["keep_attributes"])).unwrap();
    let summary = scan.read(&mut batches, &Progress::default()).unwrap();
    (batches[0].colors, batches[0].normals) = (vec![[1, 2, 255]; 40], sample(40).normals);
    write(&to, &batches, &summary);
    for (mut found, expected) in points(&to).1.into_iter().zip(points(&from).1) {
        assert_eq!(found.color.take(), Some(las::Color::new(257, 514, 65535)));
        found.extra_bytes.truncate(3);
        assert_eq!(found, expected);
    }
    assert_eq!(read(&to, &[]).unwrap().normals, sample(40).normals);
}

#[test]
fn files_of_different_formats_share_the_wider_one() {
    let folder = tempfile::tempdir().unwrap();
    let text = folder.path().join("more.xyz");
    std::fs::write(&text, "385001 6672001 2\n").unwrap();
    let from = [source(folder.path(), 3, "echo"), source(folder.path(), 6, "echo"), text];
    let to = folder.path().join("out.laz");
    convert(&from, &to, &["keep_attributes"]);
    let (header, found) = points(&to);
    assert_eq!((header.point_format().to_u8().unwrap() & 0x3f, found.len()), (7, 81));
    for (found, expected) in found.iter().zip([points(&from[0]).1, points(&from[1]).1].concat()) {
        assert!((found.scan_angle - expected.scan_angle).abs() < 0.004);
        let grey = found.color.map(|color| las::Color::new(color.red, color.red, color.red));
        let color = expected.color.or(grey.filter(|grey| (1..65535).contains(&grey.red)));
        assert_eq!(*found, las::Point { color, scan_angle: found.scan_angle, ..expected });
    }
    assert_eq!((found[80].return_number, found[80].z), (1, 2.0));

    let unlike = [from[0].clone(), source(folder.path(), 3, "other")];
    assert_refused(
        read_all(&unlike, &["keep_attributes"]),
        ErrorKind::Unsupported,
        &["other-3.las", "extra bytes"],
    );
}
