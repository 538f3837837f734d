use crate::support::*;
use e57::{
    E57Writer, Quaternion, Record, RecordDataType, RecordName, RecordValue, Transform, Translation,
};
use glam::DVec3;
use mote_formats::ErrorKind;
use std::f64::consts::{FRAC_1_SQRT_2, FRAC_PI_2};

fn field(name: RecordName, data_type: RecordDataType) -> Record {
    Record { name, data_type }
}

/// A posed Cartesian scan of `count` points and an invalid one, then a spherical scan.
fn two_scans(count: i64) -> Vec<u8> {
    use {RecordName::*, RecordValue::*};
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("scan.e57");
    let mut file = E57Writer::from_file(&path, "file").unwrap();
    file.set_coordinate_metadata(Some("EPSG:3067".into()));
    let scaled = RecordDataType::ScaledInteger { min: -9, max: 1 << 20, scale: 0.5, offset: 1.0 };
    let twelve_bits = RecordDataType::Integer { min: 0, max: 4095 };
    let mut fields =
        Vec::from([CartesianX, CartesianY, CartesianZ].map(|name| field(name, scaled.clone())));
    fields.extend([ColorRed, ColorGreen, ColorBlue].map(|name| field(name, twelve_bits.clone())));
    fields.extend([Record::CARTESIAN_INVALID_STATE, Record::INTENSITY_UNIT_F32]);
    let mut scan = file.add_pointcloud("posed", fields).unwrap();
    scan.set_transform(Some(Transform {
        rotation: Quaternion { w: FRAC_1_SQRT_2, x: 0.0, y: 0.0, z: FRAC_1_SQRT_2 },
        translation: Translation { x: 100.0, y: 200.0, z: 300.0 },
    }));
    for index in 0..=count {
        let position = [index, 2, 4].map(ScaledInteger);
        let rest =
            [Integer(4095), Integer(819), Integer(0), Integer(2 * (index / count)), Single(0.2)];
        scan.add_point([&position[..], &rest].concat()).unwrap();
    }
    scan.finalize().unwrap();

    let mut fields = vec![
        Record::SPHERICAL_RANGE_F64,
        Record::SPHERICAL_AZIMUTH_F64,
        Record::SPHERICAL_ELEVATION_F64,
    ];
    fields.push(Record::SPHERICAL_INVALID_STATE);
    let mut scan = file.add_pointcloud("spherical", fields).unwrap();
    for (azimuth, elevation, state) in [(FRAC_PI_2, 0.0, 0), (0.0, 0.0, 1), (0.0, -FRAC_PI_2, 0)] {
        scan.add_point(vec![Double(2.0), Double(azimuth), Double(elevation), Integer(state)])
            .unwrap();
    }
    scan.finalize().unwrap();
    file.finalize().unwrap();
    drop(file);
    std::fs::read(path).unwrap()
}

#[test]
fn scans_are_posed_and_invalid_points_are_counted() {
    let cloud = read_bytes(two_scans(2), &[]).unwrap();
    let expected = [[98.0, 201.0, 303.0], [98.0, 201.5, 303.0], [0.0, 2.0, 0.0], [0.0, 0.0, -2.0]];
    assert_eq!(cloud.positions.len(), 4);
    assert!(
        cloud.positions.iter().zip(expected).all(|(a, b)| a.abs_diff_eq(DVec3::from(b), 1e-12))
    );
    assert_eq!(
        (&cloud.colors[..], &cloud.intensities[..]),
        (&[[255, 51, 0]; 2][..], &[13107; 2][..])
    );
    assert!(cloud.summary.coordinate_system.ends_with(b"EPSG:3067\0"));
    cloud.assert_warns("skipped 2 points");
}

#[test]
fn damage_is_refused_or_salvaged() {
    let mut bytes = two_scans(50_000);
    assert_eq!(read_bytes(&bytes, &[]).unwrap().positions.len(), 50_002);
    assert_refused(
        read_bytes(&bytes[..9000], &["salvage"]),
        ErrorKind::Corrupt,
        &["bytes promised, 9000 found"],
    );
    let middle = bytes.len() / 2;
    bytes[middle] ^= 1;
    assert_refused(
        read_bytes(&bytes, &[]),
        ErrorKind::Corrupt,
        &["50004 points promised", "--salvage"],
    );
    let cloud = read_bytes(&bytes, &["salvage"]).unwrap();
    assert!((15_000..30_000).contains(&cloud.positions.len()));
    assert!(cloud.positions.last().unwrap().abs_diff_eq(DVec3::new(0.0, 0.0, -2.0), 1e-12));
}

#[test]
fn endlessly_nested_xml_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("scan.e57");
    let nested = |xml: String| Ok(xml.replace("</e57Root>", &"<a>".repeat(200_000)));
    E57Writer::from_file(&path, "file").unwrap().finalize_customized_xml(nested).unwrap();
    assert_refused(read(&path, &[]), ErrorKind::Unsupported, &["limit of 256 nested"]);
}
