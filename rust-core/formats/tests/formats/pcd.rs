use crate::support::*;
use glam::DVec3;
use mote_formats::ErrorKind;

const FIELDS: &str = "FIELDS x y z _ rgb histogram label\nSIZE 4 4 8 1 4 2 4\nTYPE F F F U F I U\n\
    COUNT 1 1 1 3 1 2 1";

/// The position, packed colour and label of each cell. The first colour is a NaN as a float.
const CELLS: [([f64; 3], u32, u32); 4] = [
    ([1.5, -2.0, 4_507_000.125], 0xff90_1020, 7),
    ([f64::NAN; 3], 0, 0),
    ([0.25, 8.0, -1.0], 0x0001_02ff, 0),
    ([0.25, 8.0, 3.0], 0x0001_02ff, 255),
];

fn header(data: &str) -> Vec<u8> {
    let size = "WIDTH 2\nHEIGHT 2\nVIEWPOINT 5 0 0 0 1 0 0\nPOINTS 4";
    format!("# .PCD v0.7\nVERSION 0.7\n{FIELDS}\n{size}\nDATA {data}\n").into_bytes()
}

/// The bytes of each field of each cell.
fn values() -> [[Vec<u8>; 7]; 4] {
    CELLS.map(|([x, y, z], color, label)| {
        let [x, y] = [x, y].map(|value| (value as f32).to_le_bytes().to_vec());
        let [color, label] = [color, label].map(|value| value.to_le_bytes().to_vec());
        [x, y, z.to_le_bytes().to_vec(), vec![9; 3], color, vec![1; 4], label]
    })
}

fn ascii() -> Vec<u8> {
    let line = |([x, y, z], color, label): ([f64; 3], u32, u32)| {
        // PCL writes an opaque colour as a whole number, and once wrote the others as floats.
        let as_float = format!("{:e}", f32::from_bits(color));
        let color = if color >> 24 == 0 { as_float } else { color.to_string() };
        format!("{x} {y} {z} 0 0 0 {color} 1 1 {label}\n").to_lowercase()
    };
    [header("ascii"), CELLS.map(line).concat().into_bytes()].concat()
}

fn binary() -> Vec<u8> {
    [header("binary"), values().concat().concat()].concat()
}

/// With runs of one byte as LZF's references, and every other byte as a literal.
fn compressed(fields: &[usize]) -> Vec<u8> {
    let column = |&field: &usize| values().map(|cell| cell[field].clone()).concat();
    let bytes: Vec<u8> = fields.iter().flat_map(column).collect();
    let mut packed = Vec::new();
    for run in bytes.chunk_by(|a, b| a == b) {
        packed.extend([0, run[0]]);
        match run.len() as u8 - 1 {
            repeats @ ..3 => packed.extend([0, run[0]].repeat(repeats.into())),
            repeats @ ..9 => packed.extend([(repeats - 2) << 5, 0]),
            repeats => packed.extend([7 << 5, repeats - 9, 0]),
        }
    }
    let sizes = [packed.len(), bytes.len()].map(|size| (size as u32).to_le_bytes());
    [header("binary_compressed"), sizes.concat(), packed].concat()
}

#[test]
fn every_encoding_gives_the_same_points_colours_and_labels() {
    let padding = vec![0; 4096 - header("binary").len()];
    let files = [
        ascii(),
        binary(),
        [binary(), padding.clone()].concat(),
        [header("binary"), padding, values().concat().concat()].concat(),
        compressed(&[0, 1, 2, 4, 5, 6]),
        compressed(&[0, 1, 2, 3, 4, 5, 6]),
    ];
    for file in files {
        let cloud = read_bytes(file, &[]).unwrap();
        assert_eq!(cloud.positions, [0, 2, 3].map(|cell| DVec3::from(CELLS[cell].0)));
        assert_eq!(cloud.colors, [[0x90, 0x10, 0x20], [1, 2, 255], [1, 2, 255]]);
        assert_eq!(cloud.classes, [7, 0, 255]);
        cloud.assert_warns("skipped 1 points");
        cloud.assert_warns("fields: 2 values of histogram");
        assert_eq!(cloud.warnings.len(), 2, "{:?}", cloud.warnings);
    }
}

#[test]
fn an_old_header_has_only_names_and_a_count() {
    let text = "COLUMNS x y z normal_x normal_y normal_z\r\nPOINTS 1\r\nDATA ascii\r\n1 2 3 0 1 0";
    let cloud = read_bytes(text, &[]).unwrap();
    assert_eq!(cloud.positions, [DVec3::new(1.0, 2.0, 3.0)]);
    assert_eq!(cloud.normals, [[0.0, 1.0, 0.0]]);
}

#[test]
fn labels_that_do_not_fit_are_counted() {
    let text = "FIELDS x y z label\nWIDTH 3\nDATA ascii\n0 0 1 -1\n0 1 0 300\n1 0 0 12\n";
    let cloud = read_bytes(text, &[]).unwrap();
    assert_eq!(cloud.classes, [255, 255, 12]);
    cloud.assert_warns("2 points have a class or label outside 0 to 255");
}

#[test]
fn a_file_that_is_cut_short_or_at_odds_with_its_header_is_refused() {
    for file in [ascii(), binary(), compressed(&[0, 1, 2, 4, 5, 6])] {
        assert_refused(read_bytes(&file[..file.len() - 9], &[]), ErrorKind::Corrupt, &[]);
    }
    assert_refused(read_bytes(compressed(&[0, 1, 2]), &[]), ErrorKind::Corrupt, &["4 points"]);
    let text = "FIELDS x y z\nSIZE 4 4\nPOINTS 1\nDATA ascii\n1 2 3\n";
    assert_refused(read_bytes(text, &[]), ErrorKind::Corrupt, &["differ in length"]);
    assert_eq!(read_bytes(&binary()[..binary().len() - 9], &["salvage"]).unwrap().classes, [7, 0]);
}
