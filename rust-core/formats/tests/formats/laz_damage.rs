//! LAZ files whose table, count or points are wrong, and one that is crafted.

use crate::las_files::*;
use crate::support::*;
use laz::encoders::ArithmeticEncoder;
use laz::laszip::ChunkTable;
use laz::models::ArithmeticModel;
use mote_formats::*;
use std::io::Cursor;

/// Two chunks: a full one, and a part.
const COUNT: usize = 53_000;
/// One point format whose chunks have no count of their own, and one whose chunks do.
const FORMATS: [u8; 2] = [3, 7];

fn table_start(bytes: &[u8]) -> usize {
    number_at(bytes, number_at(bytes, 96))
}

fn with_count(bytes: &[u8], count: usize) -> Vec<u8> {
    let mut bytes = bytes.to_vec();
    bytes[107..111].fill(0);
    bytes[247..255].copy_from_slice(&(count as u64).to_le_bytes());
    bytes
}

/// The file with each kind of damage to its table.
fn damaged_tables(bytes: &[u8]) -> [Vec<u8>; 5] {
    let table = table_start(bytes);
    let pointer = number_at(bytes, 96);
    let edited = |range: std::ops::Range<usize>, value: u8| {
        with(bytes.to_vec(), |bytes| bytes[range].fill(value))
    };
    let mut entries = ChunkTable::read(&mut Cursor::new(&bytes[table..]), false).unwrap();
    entries.pop();
    let fixed_chunks = laz::LazVlrBuilder::default().with_point_format(0, 0).unwrap().build();
    let mut short = bytes[..table].to_vec();
    entries.write_to(&mut short, &fixed_chunks).unwrap();
    [
        short,
        [&bytes[..table], &[0; 8]].concat(),
        edited(table + 8..bytes.len(), 0),
        edited(table..bytes.len(), 0xff),
        edited(pointer..pointer + 8, 0),
    ]
}

#[test]
fn a_damaged_chunk_table_loses_no_point() {
    for number in FORMATS {
        let bytes = plain(number, true, COUNT);
        assert!(!read_bytes(&bytes, &[]).unwrap().warnings.concat().contains("damaged"));
        for (damaged, count) in damaged_tables(&bytes).iter().zip([COUNT, 0, COUNT + 9, COUNT, 7]) {
            let cloud = read_bytes(with_count(damaged, count), &[]).unwrap();
            assert_points(&cloud, number, COUNT);
            cloud.assert_warns("chunk table is missing or damaged");
            assert!(!cloud.warnings.concat().contains("seems damaged"));
        }
    }
}

#[test]
fn a_wrong_count_loses_no_point_and_makes_up_none() {
    // Even steps would cost no bits, and then nothing could tell how many there are.
    let jitter = |index: usize, point: &mut las::Point| {
        point.z +=
            (index.wrapping_mul(index).wrapping_mul(0x9e37_79b9) >> 12 & 0xffff) as f64 / 100.0;
    };
    for number in FORMATS {
        let bytes = file(builder(number, 4, true), COUNT, jitter);
        let right = read_bytes(&bytes, &[]).unwrap();
        for count in [0, 50_000, COUNT - 1, COUNT + 1, 3 * COUNT] {
            let cloud = read_bytes(with_count(&bytes, count), &[]).unwrap();
            assert!(cloud.positions == right.positions, "{count} in format {number}");
            cloud
                .assert_warns(&format!("says {count} points but there are {COUNT}; all were read"));
        }
        let cut = with_count(&bytes[..table_start(&bytes) - 100], 0);
        assert_refused(read_bytes(cut, &[]), ErrorKind::Corrupt, &["truncated or damaged"]);
    }
}

#[test]
fn points_that_decode_to_noise_are_not_taken_silently() {
    let scattered = |index: usize, point: &mut las::Point| {
        let noise = |salt: usize| ((index * index + salt).wrapping_mul(0x9e37_79b9) >> 9) % 10_000;
        point.x = 385_000.0 + noise(1) as f64 / 1000.0;
        point.y = 6_672_000.0 + noise(77) as f64 / 1000.0;
    };
    for number in FORMATS {
        let bytes = file(builder(number, 4, true), 3000, scattered);
        // In a layered chunk, these are in the layer of x and y.
        for offset in (200..2000).step_by(90) {
            let mut damaged = bytes.clone();
            damaged[number_at(&bytes, 96) + offset] ^= 0x10;
            match read_bytes(damaged, &[]) {
                Err(error) => assert_eq!(error.kind(), ErrorKind::Corrupt),
                Ok(cloud) => cloud.assert_warns("seems damaged"),
            }
        }
        // As damage that leaves the chunk's length right: it starts in its bounds, and drifts off.
        let mut drifting = plain(number, true, 3000);
        drifting[179..187].copy_from_slice(&385_100f64.to_le_bytes());
        read_bytes(drifting, &[]).unwrap().assert_warns("2199 points decode far outside");
    }
}

#[test]
fn zeros_where_a_download_broke_off_are_not_taken_for_points() {
    for number in FORMATS {
        let mut bytes = plain(number, true, 120_000);
        let middle = bytes.len() / 2;
        bytes[middle..].fill(0);
        assert_refused(read_bytes(&bytes, &[]), ErrorKind::Corrupt, &["120000 points promised"]);
    }
}

#[test]
fn wrong_bounds_on_a_sound_file_are_no_damage() {
    let max_and_min = [
        [0.0; 6],
        [9.0, 0.0, 9.0, 0.0, 9.0, 0.0],
        [f64::NAN; 6],
        [-1e9, 1e9].repeat(3).try_into().unwrap(),
    ];
    for (number, bounds) in FORMATS.into_iter().flat_map(|n| max_and_min.map(|b| (n, b))) {
        let mut bytes = plain(number, true, 300);
        bytes[179..227].copy_from_slice(bounds.map(f64::to_le_bytes).as_flattened());
        let cloud = read_bytes(bytes, &[]).unwrap();
        assert_points(&cloud, number, 300);
        assert!(!cloud.warnings.concat().contains("damaged"));
    }
}

#[test]
fn times_of_every_pattern_are_decoded_as_they_were_written() {
    let irregular = |index: usize, point: &mut las::Point| {
        let noise = |salt: usize| (index * index + salt).wrapping_mul(0x9e37_79b9) >> 11;
        let steady = 1e5 + (index / 2) as f64 * 1e-5;
        point.gps_time = Some(match (index / 500 % 4, noise(0) % 8) {
            (1, strip @ 0..6) => steady + strip as f64 * 1e4,
            (2, 0) => steady + (noise(1) % 700) as f64 * 1e-5 - 2e-4,
            (3, _) => steady + (noise(2) % 1000) as f64 * 1e-9,
            _ => steady,
        });
        point.scanner_channel = if index < 4000 { 2 } else { (noise(3) % 4) as u8 };
        point.number_of_returns = 1 + (noise(4) % 15) as u8;
        point.return_number = 1 + (noise(5) % 15) as u8;
    };
    let [packed, stored] = [true, false].map(|compressed| {
        read_bytes(file(builder(6, 4, compressed), 12_000, irregular), &["keep_attributes"])
            .unwrap()
    });
    assert_eq!(stored.extra.len(), 12_000 * 18);
    assert!(packed.extra == stored.extra);
}

#[test]
fn times_that_switch_sequence_without_end_overflow_no_stack() {
    // Each switch is one more call in the `laz` crate, and soon costs next to no bits.
    let mut encoder = ArithmeticEncoder::new(Vec::new());
    let mut model = ArithmeticModel::new(5, true, &[]);
    (0..2_000_000).for_each(|_| encoder.encode_symbol(&mut model, 3).unwrap());
    encoder.done().unwrap();
    let switches = encoder.into_inner();

    let mut bytes = plain(6, true, 3000);
    let chunk = number_at(&bytes, 96) + 8;
    let layer_size = |layer: usize| number_at(&bytes, chunk + 34 + 4 * layer);
    let times = chunk + 70 + (0..8).map(layer_size).sum::<usize>();
    assert!(switches.len() <= layer_size(8));
    bytes[times..][..switches.len()].copy_from_slice(&switches);
    assert_refused(read_bytes(&bytes, &["keep_attributes"]), ErrorKind::Corrupt, &["damaged"]);
    assert_points(&read_bytes(&bytes, &[]).unwrap(), 6, 3000);
}
