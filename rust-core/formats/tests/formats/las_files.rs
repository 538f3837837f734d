//! LAS and LAZ files that the `las` crate wrote.

use crate::support::*;
use glam::DVec3;
use las::point::{Classification, Format};
use mote_formats::*;
use std::io::Cursor;

pub fn point(index: usize, format: &Format) -> las::Point {
    let n = index as u16;
    las::Point {
        x: 385_000.0 + index as f64 * 0.25,
        y: 6_672_000.0 - (index % 700) as f64 * 0.5,
        z: (index % 9) as f64,
        intensity: n.wrapping_mul(77),
        return_number: 1 + (n % 3) as u8,
        number_of_returns: 3,
        classification: Classification::new((n % 11) as u8).unwrap(),
        is_withheld: n % 4 == 1,
        is_edge_of_flight_line: n % 5 == 1,
        scan_angle: f32::from(n % 30) * 3.0 - 45.0,
        user_data: n as u8,
        point_source_id: 7 + n % 2,
        gps_time: format.has_gps_time.then_some(1e5 + index as f64 / 3.0),
        color: format.has_color.then_some(las::Color::new(n.wrapping_mul(997), 40_000, n % 999)),
        nir: format.has_nir.then_some(n),
        waveform: format.has_waveform.then(|| las::raw::point::Waveform {
            waveform_packet_size_in_bytes: n.into(),
            x_t: 0.5,
            ..Default::default()
        }),
        extra_bytes: (0..format.extra_bytes).map(|byte| (n ^ byte) as u8).collect(),
        ..Default::default()
    }
}

pub fn builder(number: u8, minor: u8, compressed: bool) -> las::Builder {
    let mut builder = las::Builder::from((1, minor));
    builder.point_format = Format { is_compressed: compressed, ..Format::new(number).unwrap() };
    builder.transforms.x.offset = 385_000.0;
    builder.transforms.y.offset = 6_672_000.0;
    builder
}

pub fn file(builder: las::Builder, count: usize, edit: impl Fn(usize, &mut las::Point)) -> Vec<u8> {
    let format = builder.point_format;
    let mut writer =
        las::Writer::new(Cursor::new(Vec::new()), builder.into_header().unwrap()).unwrap();
    for index in 0..count {
        let mut point = point(index, &format);
        edit(index, &mut point);
        writer.write_point(point).unwrap();
    }
    writer.into_inner().unwrap().into_inner()
}

pub fn plain(number: u8, compressed: bool, count: usize) -> Vec<u8> {
    file(builder(number, 4, compressed), count, |_, _| ())
}

pub fn vlr(user: &str, record_id: u16, data: Vec<u8>) -> las::Vlr {
    las::Vlr { user_id: user.into(), record_id, description: String::new(), data }
}

pub fn number_at(bytes: &[u8], offset: usize) -> usize {
    u32::from_le_bytes(bytes[offset..offset + 4].try_into().unwrap()) as usize
}

#[track_caller]
pub fn assert_points(cloud: &Cloud, number: u8, count: usize) {
    assert_eq!(cloud.positions.len(), count);
    for index in 0..count {
        let point = point(index, &Format::new(number).unwrap());
        assert!(cloud.positions[index].abs_diff_eq(DVec3::new(point.x, point.y, point.z), 1e-9));
        assert_eq!(cloud.intensities[index], point.intensity);
        assert_eq!(cloud.classes[index], u8::from(point.classification));
        let color =
            point.color.map(|c| [c.red, c.green, c.blue].map(|channel| (channel / 256) as u8));
        assert_eq!(cloud.colors.get(index).copied(), color);
    }
}

#[test]
fn every_version_and_point_format_is_read_plain_and_compressed() {
    for (minor, last_format) in [(0, 1), (1, 1), (2, 3), (3, 5), (4, 10)] {
        for (number, compressed) in (0..=last_format).flat_map(|n| [(n, false), (n, true)]) {
            let mut builder = builder(number, minor, compressed);
            builder.point_format.extra_bytes = u16::from(number % 3);
            assert_points(&read_bytes(file(builder, 20, |_, _| ()), &[]).unwrap(), number, 20);
        }
    }
}

#[test]
fn colour_depth_is_decided_once_a_file() {
    let colored = |count, value: &dyn Fn(usize) -> u16, settings: &[&str]| {
        let edit = |i, point: &mut las::Point| point.color = Some(las::Color::new(value(i), 0, 0));
        let cloud = read_bytes(file(builder(2, 2, false), count, edit), settings).unwrap();
        (cloud.colors[1][0], cloud.colors[count - 1][0], cloud.restarts)
    };
    assert_eq!(colored(3, &|i| [0, 1, 255][i], &[]), (1, 255, 0));
    assert_eq!(colored(3, &|i| [0, 200, 4095][i], &[]), (12, 255, 0));
    assert_eq!(colored(3, &|i| [0, 200, 65535][i], &[]), (0, 255, 0));
    assert_eq!(colored(3, &|i| [0, 257, 3 * 257][i], &[]), (1, 3, 0), "dark, not 12-bit");
    assert_eq!(colored(3, &|i| [0, 200, 4095][i], &["color_depth=16"]), (0, 15, 0));
    // A dark start is seen through by sampling; one late bright point takes a second pass.
    assert_eq!(colored(140_000, &|i| if i < 70_000 { 200 } else { 65535 }, &[]), (0, 255, 0));
    assert_eq!(colored(140_000, &|i| if i < 139_999 { 200 } else { 65535 }, &[]), (0, 255, 1));
}

#[test]
fn a_truncated_file_is_refused_with_its_counts_or_salvaged() {
    let bytes = plain(3, false, 100);
    let cut = &bytes[..bytes.len() - 34 * 10 - 5];
    assert_refused(
        read_bytes(cut, &[]),
        ErrorKind::Corrupt,
        &["100 points promised, 89 found", "--salvage"],
    );
    let cloud = read_bytes(cut, &["salvage"]).unwrap();
    assert_points(&cloud, 3, 89);
    cloud.assert_warns("100 points promised, 89 found");

    for number in [3, 7] {
        let bytes = plain(number, true, 120_000);
        assert_points(&read_bytes(&bytes, &[]).unwrap(), number, 120_000);
        let cut = &bytes[..bytes.len() * 9 / 10];
        let cloud = read_bytes(cut, &["salvage"]).unwrap();
        let found = cloud.positions.len();
        assert!((100_000..120_000).contains(&found));
        assert_points(&cloud, number, found);
        let counts = format!("120000 points promised, {found} found");
        assert_refused(read_bytes(cut, &[]), ErrorKind::Corrupt, &[&counts]);
    }
}

#[test]
fn laz_needs_no_chunk_table() {
    for number in [1, 8] {
        let mut bytes = plain(number, true, 60_000);
        let start = number_at(&bytes, 96);
        let table = number_at(&bytes, start);
        bytes[start..start + 8].fill(0xff);
        let streamed = [&bytes[..], &(table as u64).to_le_bytes()].concat();
        assert_points(&read_bytes(streamed, &[]).unwrap(), number, 60_000);
        assert_points(&read_bytes(&bytes[..table], &[]).unwrap(), number, 60_000);
    }
}

#[test]
fn the_earliest_laz_is_one_stream() {
    let mut bytes = plain(3, true, 50);
    let start = number_at(&bytes, 96);
    bytes.truncate(number_at(&bytes, start));
    bytes.drain(start..start + 8);
    bytes[375 + 54] = 1;
    assert_points(&read_bytes(bytes, &[]).unwrap(), 3, 50);
}

#[test]
fn a_count_that_the_file_cannot_back_allocates_nothing() {
    for compressed in [false, true] {
        let mut bytes = plain(7, compressed, 30);
        bytes[107..111].fill(0);
        bytes[247..255].copy_from_slice(&(u64::MAX / 2).to_le_bytes());
        assert_refused(read_bytes(&bytes, &[]), ErrorKind::Corrupt, &["points promised"]);
    }
    let mut bytes = plain(7, true, 30);
    let first_layer = number_at(&bytes, 96) + 8 + 36 + 4;
    bytes[first_layer..first_layer + 4].fill(0xff);
    assert_refused(read_bytes(&bytes, &[]), ErrorKind::Corrupt, &["30 points promised, 0 found"]);
    bytes[100..104].fill(0xff);
    assert_refused(read_bytes(&bytes, &[]), ErrorKind::Unsupported, &["limit of 65536"]);
}

#[test]
fn noise_in_place_of_compressed_points_never_crashes() {
    for (number, fill) in
        [1, 5, 6, 10].into_iter().flat_map(|n| [0, 0x55, 0xfe, 0xff].map(|f| (n, f)))
    {
        let mut bytes = plain(number, true, 30_000);
        let start = number_at(&bytes, 96);
        let table = number_at(&bytes, start);
        bytes[start + 150..table].fill(fill);
        assert_survives(&bytes);
    }
    // These sent the `laz` crate's decoder of GPS times into endless recursion.
    for (number, first) in
        [1, 6].into_iter().flat_map(|n| (28..300).step_by(8).map(move |at| (n, at)))
    {
        let mut bytes = plain(number, true, 3000);
        let start = number_at(&bytes, 96) + 8;
        let layers = (0..8).map(|layer| number_at(&bytes, start + 34 + 4 * layer)).sum::<usize>();
        let first = start + if number == 6 { 70 + layers + first - 28 } else { first };
        let table = number_at(&bytes, start - 8);
        bytes[first.min(table)..table].fill(0xff);
        assert_survives(&bytes);
    }
}

/// LAZ has no checksum, so noise may decode to points.
fn assert_survives(bytes: &[u8]) {
    for settings in [&[][..], &["keep_attributes"]] {
        match read_bytes(bytes, settings) {
            Ok(cloud) => assert_eq!(cloud.positions.len(), number_at(bytes, 247)),
            Err(error) => assert_eq!(error.kind(), ErrorKind::Corrupt),
        }
    }
}

#[test]
fn a_header_that_undercounts_is_pointed_out() {
    let with_count = |count: u32, settings| {
        let mut bytes = file(builder(0, 2, false), 30, |_, _| ());
        bytes[107..111].copy_from_slice(&count.to_le_bytes());
        read_bytes(bytes, settings).unwrap()
    };
    assert_points(&with_count(0, &[]), 0, 30);
    assert_points(&with_count(20, &["salvage"]), 0, 30);
    with_count(20, &[]).assert_warns("says 20 points but there are 30; use --salvage");
}

#[test]
fn unusable_headers_are_refused() {
    let edited = |offset: usize, new: &[u8]| {
        let mut bytes = plain(0, false, 3);
        bytes[offset..offset + new.len()].copy_from_slice(new);
        read_bytes(bytes, &[])
    };
    assert_refused(edited(104, &[11]), ErrorKind::Unsupported, &["point format 11"]);
    assert_refused(edited(104, &[128]), ErrorKind::Corrupt, &["LAZ record"]);
    assert_refused(edited(105, &[3]), ErrorKind::Corrupt, &["too few"]);
    assert_refused(edited(131, &[0; 8]), ErrorKind::Corrupt, &["scale"]);
    assert_refused(read_bytes(b"LASF", &[]), ErrorKind::Corrupt, &["header"]);
    assert_refused(read_bytes(plain(0, true, 0), &[]), ErrorKind::Unsupported, &["no points"]);
}

#[test]
fn noise_and_withheld_points_are_marked_in_old_and_new_formats() {
    for (minor, format) in [(2, 2), (4, 7)] {
        let bytes = file(builder(format, minor, false), 40, |index, point| {
            point.classification =
                las::point::Classification::new([2, 7, 18, 6][index % 4]).unwrap();
            point.is_withheld = index == 20;
            point.is_key_point = index == 24;
        });
        let expected: Vec<_> = (0..40).map(|i| matches!(i % 4, 1 | 2) || i == 20).collect();
        for settings in [&[][..], &["keep_attributes"]] {
            assert_eq!(read_bytes(&bytes, settings).unwrap().strays, expected);
        }
    }
}

#[test]
fn of_two_counts_the_legacy_one_wins_unless_the_file_bears_out_the_other() {
    let with_counts = |legacy: u32, extended: u64| {
        let mut bytes = plain(3, false, 30);
        bytes[107..111].copy_from_slice(&legacy.to_le_bytes());
        bytes[247..255].copy_from_slice(&extended.to_le_bytes());
        read_bytes(bytes, &[]).unwrap()
    };
    for (legacy, extended, count) in [(30, 10, 30), (30, 90, 30), (10, 30, 30), (20, 10, 20)] {
        let cloud = with_counts(legacy, extended);
        assert_points(&cloud, 3, count);
        cloud.assert_warns(&format!("two counts of points, {legacy} and {extended}"));
    }
    assert_points(&with_counts(30, 0), 3, 30);
    assert_points(&with_counts(0, 30), 3, 30);
}
