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
    // The second scan has no colour, and must not vanish beside the first.
    assert_eq!(cloud.colors, [[255, 51, 0], [255, 51, 0], [140; 3], [140; 3]]);
    assert_eq!(cloud.intensities, [13107; 2]);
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

const BYTE: &str = r#"type="Integer" minimum="0" maximum="255""#;

/// A file of one scan, written without the `e57` crate so that it can break any rule. Its points
/// have a byte for each of x, y and z, and then the `fields`.
struct RawScan {
    root_attributes: &'static str,
    metadata: String,
    fields: String,
    records: usize,
    packets: Vec<Vec<u8>>,
}

impl RawScan {
    /// The points (1, 3, 5) and (2, 4, 6), with `streams` for the fields.
    fn new(fields: &str, streams: &[&[u8]]) -> Self {
        let streams = [&[&[1u8, 2][..], &[3, 4], &[5, 6]], streams].concat();
        let packets = vec![data_packet(&streams)];
        Self {
            root_attributes: "",
            metadata: String::new(),
            fields: fields.into(),
            records: 2,
            packets,
        }
    }

    fn read(&self) -> mote_formats::Result<Cloud> {
        let Self { root_attributes, metadata, fields, records, packets } = self;
        let xml = format!(
            r#"<?xml version="1.0"?><e57Root type="Structure" {root_attributes}><data3D type="Vector">
            <vectorChild type="Structure">{metadata}
            <points type="CompressedVector" fileOffset="48" recordCount="{records}">
            <prototype type="Structure"><cartesianX {BYTE}/><cartesianY {BYTE}/><cartesianZ {BYTE}/>
            {fields}</prototype></points></vectorChild></data3D></e57Root>"#
        );
        let physical = |logical: usize| (logical + logical / 1020 * 4) as u64;
        let packets = packets.concat();
        let xml_start = 80 + packets.len();
        let pages = (xml_start + xml.len()).div_ceil(1020);
        let header = [1, pages as u64 * 1024, physical(xml_start), xml.len() as u64, 1024];
        let section = [1, 32 + packets.len() as u64, 80, 0];
        let numbers = header.into_iter().chain(section).flat_map(u64::to_le_bytes);
        let mut bytes = [b"ASTM-E57".to_vec(), numbers.collect(), packets, xml.into()].concat();
        bytes.resize(pages * 1020, 0);
        let page = |data: &[u8]| [data, &crc32c::crc32c(data).to_be_bytes()].concat();
        read_bytes(bytes.chunks(1020).flat_map(page).collect::<Vec<_>>(), &[])
    }
}

fn packet(kind: u8, body: &[u8]) -> Vec<u8> {
    let len = (4 + body.len()).next_multiple_of(4);
    let mut bytes = [&[kind, 0], &(len as u16 - 1).to_le_bytes(), body].concat();
    bytes.resize(len, 0);
    bytes
}

fn data_packet(streams: &[&[u8]]) -> Vec<u8> {
    let lengths = [streams.len()].into_iter().chain(streams.iter().map(|stream| stream.len()));
    let lengths: Vec<u8> = lengths.flat_map(|len| (len as u16).to_le_bytes()).collect();
    packet(1, &[lengths, streams.concat()].concat())
}

const TWO_POINTS: [DVec3; 2] = [DVec3::new(1.0, 3.0, 5.0), DVec3::new(2.0, 4.0, 6.0)];

#[test]
fn packets_without_points_are_passed_over() {
    let mut scan = RawScan::new("", &[]);
    scan.packets = vec![
        packet(2, &[]),
        data_packet(&[&[1, 2], &[3], &[]]),
        packet(2, &[0; 2000]),
        packet(0, &[0; 28]),
        data_packet(&[]),
        data_packet(&[&[], &[], &[]]),
        data_packet(&[&[], &[4], &[5, 6]]),
    ];
    assert_eq!(scan.read().unwrap().positions, TWO_POINTS);
    scan.records = 3;
    assert_refused(scan.read(), ErrorKind::Corrupt, &["3 points promised, 2 found"]);
}

#[test]
fn odd_metadata_changes_no_point() {
    let pose = r#"<pose type="Structure"><translation type="Structure"><x type="Integer"> 10 </x>
        <y type="Float">0,5</y><z type="ScaledInteger" scale="0.25">8</z></translation></pose>"#;
    for oddity in [
        r#"<temperature type="Integer">20</temperature>"#,
        r#"<relativeHumidity type="Float">-1.#IND</relativeHumidity><guid/>"#,
        r#"<name type="String">R&D <east> wing</name>"#,
        r#"<name type="String">range < 5</name>"#,
        "<description type=\"String\">\u{1}\u{0}</description>",
        r#"<undeclared:note type="String"/>"#,
        r#"<acquisitionStart type="String">Tuesday</acquisitionStart>"#,
        r#"<colorLimits type="Structure"><colorRedMaximum type="String">full</colorRedMaximum></colorLimits>"#,
    ] {
        let mut scan = RawScan::new("", &[]);
        scan.root_attributes = r#"xmlns:nor="a" xmlns:nor="a""#;
        scan.metadata = format!("{oddity}{pose}");
        let placed = TWO_POINTS.map(|point| point + DVec3::new(10.0, 0.5, 2.0));
        assert_eq!(scan.read().unwrap().positions, placed, "{oddity}");
    }
    let mut scan = RawScan::new("", &[]);
    scan.metadata = pose.replace("0,5", "north");
    assert_refused(scan.read(), ErrorKind::Corrupt, &["no usable \"y\""]);
}

#[test]
fn fields_may_be_text_nested_or_constant() {
    let fields = format!(
        r#"<label type="String"/><ext:echo type="Structure"><width {BYTE}/></ext:echo>
        <ext:classification type="Integer" minimum="6" maximum="6"/>"#
    );
    let cloud = RawScan::new(&fields, &[b"\x02a\x02b", &[9, 9], &[]]).read().unwrap();
    assert_eq!((&cloud.positions[..], &cloud.classes[..]), (&TWO_POINTS[..], &[6, 6][..]));
    cloud.assert_warns("label, echo_width");
}

#[test]
fn each_channel_has_limits_of_its_own() {
    let colors = |limits: [u32; 3], values: [[u16; 2]; 3]| {
        let channels = ["Red", "Green", "Blue"];
        let field = |name| format!(r#"<color{name} type="Integer" minimum="0" maximum="65535"/>"#);
        let streams = values.map(|pair| pair.map(u16::to_le_bytes).concat());
        let mut scan =
            RawScan::new(&channels.map(field).concat(), &streams.each_ref().map(|s| &s[..]));
        let limit = |(name, most)| {
            format!(r#"<color{name}Minimum/><color{name}Maximum>{most}</color{name}Maximum>"#)
        };
        let limits: String = channels.into_iter().zip(limits).map(limit).collect();
        scan.metadata = format!("<colorLimits>{limits}</colorLimits>");
        scan.read().unwrap().colors
    };
    let right = [[255; 3], [51; 3]];
    assert_eq!(colors([255, 1023, 65535], [[255, 51], [1023, 205], [65535, 13107]]), right);
    assert_eq!(colors([65535; 3], [[255, 51]; 3]), right, "only the type has 16 bits");
    assert_eq!(colors([255; 3], [[65535, 13107]; 3]), right, "the limits are a default");
    assert_eq!(colors([65535; 3], [[3000, 600]; 3]), [[11; 3], [2; 3]], "dark, not 12-bit");
}

#[test]
fn lengths_are_metres_whatever_the_system_says() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("scan.e57");
    let mut file = E57Writer::from_file(&path, "file").unwrap();
    file.set_coordinate_metadata(Some("EPSG:2263".into()));
    let fields = vec![Record::CARTESIAN_X_F64, Record::CARTESIAN_Y_F64, Record::CARTESIAN_Z_F64];
    let mut scan = file.add_pointcloud("scan", fields).unwrap();
    scan.add_point(vec![RecordValue::Double(1.0); 3]).unwrap();
    scan.finalize().unwrap();
    file.finalize().unwrap();
    let cloud = read(&path, &[]).unwrap();
    assert_eq!(cloud.summary.units, None);
    cloud.assert_warns("give --scale 0.3048006");
}
