use crate::support::*;
use glam::DVec3;
use mote_formats::ErrorKind;

const FORMATS: [&str; 3] = ["ascii", "binary_little_endian", "binary_big_endian"];

/// A file from header lines, and records of typed values.
fn ply(format: &str, header: &str, records: &[Vec<(&str, f64)>]) -> Vec<u8> {
    let mut bytes =
        format!("ply\nformat {format} 1.0\n{}\nend_header\n", header.replace(';', "\n"))
            .into_bytes();
    for record in records {
        for &(kind, value) in record {
            let mut encoded = match kind {
                _ if format == "ascii" => format!("{value} ").into_bytes(),
                "f32" => (value as f32).to_le_bytes().to_vec(),
                "f64" => value.to_le_bytes().to_vec(),
                size => (value as i64).to_le_bytes()[..size.parse().unwrap()].to_vec(),
            };
            if format == "binary_big_endian" {
                encoded.reverse();
            }
            bytes.extend(encoded);
        }
        bytes.extend((format == "ascii").then_some(b'\n'));
    }
    bytes
}

/// Vertices with a float position and then `properties` of one type.
fn vertices(format: &str, kind: (&str, &str), properties: &str, rows: &[&[f64]]) -> Vec<u8> {
    let mut header =
        format!("element vertex {};property float x;property float y;property float z", rows.len());
    properties
        .split_whitespace()
        .for_each(|name| header += &format!(";property {} {name}", kind.0));
    let record = |row: &&[f64]| {
        [("f32", 0.5); 3].into_iter().chain(row.iter().map(|v| (kind.1, *v))).collect()
    };
    ply(format, &header, &rows.iter().map(record).collect::<Vec<_>>())
}

#[test]
fn properties_come_in_any_order_and_type_between_other_elements() {
    let header = "comment made up;obj_info none;element camera 1;property double focus;\
        element face 2;property list uchar int vertex_indices;\
        element vertex 2;property uint8 blue;property short z;property list ushort float weights;\
        property float64 x;property uchar red;property int y;property char green;property float nz;\
        property float nx;property float ny;property ushort scalar_Intensity;property uint class;\
        element edge 1;property int from";
    let vertex = |z, weights: usize| {
        let start = [("1", 3.0), ("2", z), ("2", weights as f64)];
        let end = [("f64", 385_000.001), ("1", 1.0), ("4", -7.0), ("1", -56.0), ("f32", 1.0)];
        let more = [("f32", 0.0), ("f32", 0.0), ("2", 900.0), ("4", 6.0)];
        [&start[..], &vec![("f32", 0.5); weights], &end, &more].concat()
    };
    let faces = [vec![("1", 2.0), ("4", 0.0), ("4", 1.0)], vec![("1", 0.0)]];
    let records =
        [&[vec![("f64", 35.0)]][..], &faces, &[vertex(-2.0, 3), vertex(9.0, 0), vec![("4", 1.0)]]];
    for format in FORMATS {
        let cloud = read_bytes(ply(format, header, &records.concat()), &[]).unwrap();
        assert_eq!(
            cloud.positions,
            [-2.0, 9.0].map(|z| DVec3::new(385_000.001, -7.0, z)),
            "{format}"
        );
        assert_eq!((cloud.colors[1], cloud.normals[1]), ([1, 200, 3], [0.0, 0.0, 1.0]));
        assert_eq!((cloud.intensities[1], cloud.classes[1]), (900, 6));
        assert_eq!(cloud.warnings, ["left out these fields: weights"]);
    }
}

#[test]
fn colours_come_in_every_scale() {
    for format in FORMATS {
        let color = |kind, names, row: &[f64]| {
            read_bytes(vertices(format, kind, names, &[row]), &[]).unwrap().colors[0]
        };
        assert_eq!(color(("uchar", "1"), "red green blue alpha", &[1.0, 0.0, 1.0, 9.0]), [1, 0, 1]);
        assert_eq!(color(("float", "f32"), "r g b", &[1.0, 0.2, 0.0]), [255, 51, 0]);
        assert_eq!(color(("double", "f64"), "red green blue", &[255.0, 51.0, 1.0]), [255, 51, 1]);
        assert_eq!(
            color(("ushort", "2"), "red green blue", &[65535.0, 13107.0, 0.0]),
            [255, 51, 0]
        );
        assert_eq!(
            color(("uchar", "1"), "diffuse_blue diffuse_red diffuse_green", &[3.0, 1.0, 2.0]),
            [1, 2, 3]
        );
        assert_eq!(color(("uint", "4"), "rgba", &[f64::from(0xff80_2010u32)]), [128, 32, 16]);
        assert_eq!(
            color(("float", "f32"), "rgb", &[f32::from_bits(0x80_2010).into()]),
            [128, 32, 16]
        );
        assert_eq!(
            color(("float", "f32"), "f_dc_0 f_dc_1 f_dc_2 opacity", &[9.0, -9.0, 1.0, 0.0]),
            [255, 0, 199]
        );
    }
}

#[test]
fn a_binary_body_starts_right_after_any_line_end() {
    for ending in ["\n", "\r\n", "\r"] {
        let header = "ply;format binary_little_endian 1.0;element vertex 1;property uchar x;\
            property uchar y;property uchar z;end_header;";
        let cloud = read_bytes(header.replace(';', ending) + "\n\r ", &[]).unwrap();
        assert_eq!(cloud.positions, [DVec3::new(10.0, 13.0, 32.0)], "{ending:?}");
    }
}

#[test]
fn a_truncated_file_is_refused_with_its_counts_or_salvaged() {
    for format in FORMATS {
        let bytes = vertices(format, ("int", "4"), "id", &[&[1.0][..]; 5]);
        let cut = &bytes[..bytes.len() - 22];
        assert_refused(
            read_bytes(cut, &[]),
            ErrorKind::Corrupt,
            &["5 points promised, 3 found", "--salvage"],
        );
        assert_eq!(read_bytes(cut, &["salvage"]).unwrap().positions.len(), 3);
    }
}

#[test]
fn ascii_is_read_across_pieces_and_its_faults_have_line_numbers() {
    let mut text =
        "ply\nformat ascii 1.0\nelement vertex 200000\nproperty float x\nproperty float y\n\
        property float z\nelement face 1\nproperty list uchar int v\nend_header\n\n"
            .to_owned();
    (0..200_000).for_each(|i| {
        text += &format!("{i} 6672000.125 {}\r\n", if i == 7 { "nan" } else { "1e-3" })
    });
    text += "2 0 1\n";
    let cloud = read_bytes(&text, &[]).unwrap();
    assert_eq!(cloud.positions.len(), 199_999);
    assert_eq!(cloud.positions[199_998], DVec3::new(199_999.0, 6_672_000.125, 0.001));
    cloud.assert_warns("skipped 1 points");
    let broken = read_bytes(text.replace("\n150000 ", "\n150000 x "), &[]);
    assert_refused(broken, ErrorKind::Corrupt, &["line 150011,", "199999 found"]);
}

#[test]
fn bad_headers_are_refused() {
    let refused = |header: &str, kind, words| {
        assert_refused(read_bytes(ply("binary_big_endian", header, &[]), &[]), kind, words)
    };
    let xy = "property float x;property float y";
    refused(&format!("element vertex 1;{xy}"), ErrorKind::Unsupported, &["no z"]);
    refused(
        &format!("element vertex 0;{xy};property int z"),
        ErrorKind::Unsupported,
        &["no points"],
    );
    refused(
        &format!("element vertex {};{xy};property int z", u64::MAX),
        ErrorKind::Corrupt,
        &["0 found"],
    );
    refused("element vertex 1;property half x", ErrorKind::Corrupt, &["line 4", "half"]);
    refused(&"comment padding;".repeat(100_000), ErrorKind::Unsupported, &["limit", "header"]);
}
