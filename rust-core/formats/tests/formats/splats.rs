use crate::support::*;
use glam::{DVec3, Quat, Vec3};
use mote_formats::ErrorKind;
use std::f32::consts::SQRT_2;
use std::io::Write;

/// More than one of SuperSplat's chunks.
const COUNT: usize = 300;
const HARMONIC_0: f32 = 0.282_094_8;

struct Splat {
    position: Vec3,
    color: Vec3,
    opacity: f32,
    log_scales: Vec3,
    rotation: Quat,
}

/// Every fourth is a ball, and the others are thin along one axis each. Every fifth is nearly unseen.
fn splat(index: usize) -> Splat {
    let angle = index as f32;
    let mut log_scales = Vec3::splat(-3.0);
    if index % 4 < 3 {
        log_scales[index % 4] = -7.0;
    }
    Splat {
        position: Vec3::new(angle / 64.0, -angle.sin(), 3.0 * angle.cos()),
        color: Vec3::new(0.9, 0.2, angle / 300.0),
        opacity: if index.is_multiple_of(5) { 0.02 } else { 0.74 },
        log_scales,
        rotation: Quat::from_axis_angle(
            Vec3::new(angle.sin(), angle.cos(), 0.7).normalize(),
            angle,
        ),
    }
}

fn splats() -> impl Iterator<Item = Splat> {
    (0..COUNT).map(splat)
}

/// The index of the largest part, and the others once that is positive.
fn smallest_three(parts: [f32; 4]) -> (u32, Vec<f32>) {
    let largest = (0..4).max_by(|&a, &b| parts[a].abs().total_cmp(&parts[b].abs())).unwrap();
    let others = (0..4).filter(|&index| index != largest);
    (largest as u32, others.map(|index| parts[index] * parts[largest].signum()).collect())
}

fn properties(kind: &str, names: &str) -> String {
    names.split(' ').map(|name| format!("property {kind} {name}\n")).collect()
}

fn plain_ply(format: &str) -> Vec<u8> {
    let names = "x y z nx ny nz f_dc_0 f_dc_1 f_dc_2 opacity scale_0 scale_1 scale_2 rot_0 rot_1 rot_2 rot_3";
    let names = properties("float", names);
    let header = format!("ply\nformat {format} 1.0\nelement vertex {COUNT}\n{names}end_header\n");
    let mut bytes = header.into_bytes();
    for Splat { position, color, opacity, log_scales, rotation } in splats() {
        let first = [position, Vec3::ZERO, (color - 0.5) / HARMONIC_0].map(<[f32; 3]>::from);
        let [x, y, z, w] = (rotation * 2.0).to_array();
        let logit = (opacity / (1.0 - opacity)).ln();
        let values =
            [first.as_flattened(), &[logit], &log_scales.to_array(), &[w, x, y, z]].concat();
        match format {
            "ascii" => {
                writeln!(bytes, "{}", format!("{values:?}").replace(['[', ',', ']'], "")).unwrap()
            }
            _ => bytes.extend(values.iter().flat_map(|value| value.to_le_bytes())),
        }
    }
    bytes
}

fn packed_ply() -> Vec<u8> {
    let ranges = "min_x min_y min_z max_x max_y max_z min_scale_x min_scale_y min_scale_z \
        max_scale_x max_scale_y max_scale_z min_r min_g min_b max_r max_g max_b";
    let ranges = properties("float", ranges);
    let words = properties("uint", "packed_position packed_rotation packed_scale packed_color");
    let elements = format!("element chunk 2\n{ranges}element vertex {COUNT}\n{words}");
    let mut bytes =
        format!("ply\nformat binary_little_endian 1.0\n{elements}end_header\n").into_bytes();
    let chunks =
        [[(-4.0, 4.0), (-8.0, -2.0), (0.0, 1.0)], [(-3.5, 5.0), (-7.0, -3.0), (-1.0, 2.0)]];
    for &(min, max) in chunks.as_flattened() {
        bytes.extend(
            [[min; 3], [max; 3]].as_flattened().iter().flat_map(|end: &f32| end.to_le_bytes()),
        );
    }
    let pack = |shares: &[f32], bits: &[u32]| {
        let add = |word: u32, (share, bits): (&f32, &u32)| {
            word << bits | (share * ((1 << bits) - 1) as f32).round() as u32
        };
        shares.iter().zip(bits).fold(0, add)
    };
    for (index, splat) in splats().enumerate() {
        let share = |value: Vec3, range: usize| {
            let (min, max) = chunks[index / 256][range];
            (value - min) / (max - min)
        };
        let [x, y, z, w] = splat.rotation.to_array();
        let (largest, others) = smallest_three([w, x, y, z]);
        let others: Vec<_> = others.iter().map(|part| part / SQRT_2 + 0.5).collect();
        let words = [
            pack(&share(splat.position, 0).to_array(), &[11, 10, 11]),
            largest << 30 | pack(&others, &[10; 3]),
            pack(&share(splat.log_scales, 1).to_array(), &[11, 10, 11]),
            pack(&share(splat.color, 2).extend(splat.opacity).to_array(), &[8; 4]),
        ];
        bytes.extend(words.map(u32::to_le_bytes).as_flattened());
    }
    bytes
}

fn spz(version: u32) -> Vec<u8> {
    let bytes_of = |values: Vec3| values.round().to_array().map(|value| value as u8);
    let mut columns: [Vec<u8>; 5] = Default::default();
    for Splat { position, color, opacity, log_scales, rotation } in splats() {
        for steps in (position * 4096.0).round().as_ivec3().to_array() {
            columns[0].extend(&steps.to_le_bytes()[..3]);
        }
        columns[1].push((opacity * 255.0).round() as u8);
        columns[2].extend(bytes_of(((color - 0.5) / HARMONIC_0 * 0.15 + 0.5) * 255.0));
        columns[3].extend(bytes_of((log_scales + 10.0) * 16.0));
        let (largest, others) = smallest_three(rotation.to_array());
        let add = |word: u32, part: &f32| {
            word << 10 | u32::from(*part < 0.0) << 9 | (part.abs() * SQRT_2 * 511.0).round() as u32
        };
        match version {
            2 => columns[4].extend(bytes_of((rotation.xyz() * rotation.w.signum() + 1.0) * 127.5)),
            _ => columns[4].extend(others.iter().fold(largest, add).to_le_bytes()),
        }
    }
    let streams = if version == 4 { 5 } else { 0 };
    let counts = [version, COUNT as u32].map(u32::to_le_bytes);
    let header = [b"NGSP", counts.as_flattened(), &[0, 12, 0, streams]].concat();
    if version < 4 {
        let mut stream = flate2::write::GzEncoder::new(Vec::new(), Default::default());
        stream.write_all(&[header, columns.concat()].concat()).unwrap();
        return stream.finish().unwrap();
    }
    let level = ruzstd::encoding::CompressionLevel::Fastest;
    let packed = columns.each_ref().map(|it| ruzstd::encoding::compress_to_vec(&it[..], level));
    let sizes = packed.iter().zip(&columns).flat_map(|(a, b)| [a.len() as u64, b.len() as u64]);
    let table = sizes.flat_map(u64::to_le_bytes).collect();
    [header, 32u128.to_le_bytes().to_vec(), table, packed.concat()].concat()
}

#[test]
fn every_format_gives_each_splat_its_place_colour_radius_and_normal() {
    let plys = [plain_ply("ascii"), plain_ply("binary_little_endian"), packed_ply()];
    for (format, file) in plys.into_iter().chain([2, 3, 4].map(spz)).enumerate() {
        let cloud = read_bytes(file, &[]).unwrap();
        assert_eq!((cloud.positions.len(), &cloud.warnings), (COUNT, &vec![]), "{format}");
        assert!(cloud.summary.two_sided_normals);
        for (index, splat) in splats().enumerate() {
            let name = format!("splat {index} of format {format}");
            assert!(
                cloud.positions[index].abs_diff_eq(DVec3::from(splat.position), 0.005),
                "{name}"
            );
            let color = Vec3::from(cloud.colors[index].map(f32::from));
            assert!(color.abs_diff_eq(splat.color * 255.0, 2.1), "{name}");
            assert_eq!(cloud.strays[index], index % 5 == 0, "{name}");
            // An opacity of 0.74 falls to 0.1 at two standard deviations.
            let deviations = cloud.radii[index] / (-3f32).exp();
            assert!(cloud.strays[index] || (deviations - 2.0).abs() < 0.02, "{name}");
            let normal = Vec3::from(cloud.normals[index]);
            match Vec3::AXES.get(index % 4) {
                Some(&thin) => assert!(normal.dot(splat.rotation * thin) > 0.97, "{name}"),
                None => assert_eq!(normal, Vec3::ZERO, "{name}"),
            }
        }
    }
}

#[test]
fn a_flat_splat_needs_no_third_scale() {
    let names = properties("float", "x y z scale_0 scale_1 rot_0 rot_1 rot_2 rot_3");
    let text =
        format!("ply\nformat ascii 1.0\nelement vertex 1\n{names}end_header\n1 2 3 0 0 1 0 0 0");
    let cloud = read_bytes(text, &[]).unwrap();
    assert_eq!((cloud.normals, cloud.strays), (vec![[0.0, 0.0, 1.0]], vec![false]));
}

#[test]
fn damaged_splats_and_unknown_versions_are_refused() {
    for file in [packed_ply(), spz(2), spz(4)] {
        assert_refused(
            read_bytes(&file[..file.len() - 20], &[]),
            ErrorKind::Corrupt,
            &["truncated"],
        );
    }
    let mut wrong_checksum = spz(3);
    *wrong_checksum.iter_mut().nth_back(5).unwrap() ^= 1;
    assert_refused(read_bytes(wrong_checksum, &[]), ErrorKind::Corrupt, &["damaged"]);
    assert_refused(read_bytes(spz(5), &[]), ErrorKind::Unsupported, &["version 5"]);
    let cut = &packed_ply()[..packed_ply().len() - 20];
    assert_eq!(read_bytes(cut, &["salvage"]).unwrap().positions.len(), COUNT - 2);
}
