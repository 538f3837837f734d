//! One small cloud, written as each kind of Potree and as COPC.

use crate::las_files;
use glam::{DVec3, UVec3};
use serde_json::json;
use std::io::Cursor;
use std::path::Path;

/// Potree's names of the nodes, breadth first. Each has three points.
pub const NODES: [&str; 7] = ["r", "r1", "r4", "r13", "r40", "r46", "r462"];
pub const CORNER: DVec3 = DVec3::new(385_000.0, 6_672_000.0, 0.0);
const SIZE: f64 = 160.0;

fn cell(name: &str) -> UVec3 {
    let digits = name.bytes().skip(1).map(|digit| u32::from(digit - b'0'));
    digits.fold(UVec3::ZERO, |cell, d| cell * 2 + UVec3::new(d >> 2, d >> 1 & 1, d & 1))
}

fn corner(name: &str) -> DVec3 {
    CORNER + cell(name).as_dvec3() * SIZE / f64::from(1 << (name.len() - 1))
}

pub fn points(name: &str) -> [(DVec3, [u8; 3]); 3] {
    [0u8, 1, 2].map(|i| (corner(name) + DVec3::new(1.0, 2.5, i.into()), [name.len() as u8, 200, i]))
}

fn millimetres(position: DVec3, from: DVec3) -> [u32; 3] {
    ((position - from) * 1000.0).round().as_uvec3().to_array()
}

fn mask(name: &str) -> u8 {
    (0..8).filter(|digit| NODES.contains(&&*format!("{name}{digit}"))).map(|digit| 1 << digit).sum()
}

/// The nodes from `top` down through two more levels.
fn page(top: &str) -> impl Iterator<Item = &'static str> {
    NODES.into_iter().filter(move |name| name.starts_with(top) && name.len() <= top.len() + 2)
}

fn save(path: &Path, bytes: impl AsRef<[u8]>) {
    std::fs::create_dir_all(path.parent().unwrap()).unwrap();
    std::fs::write(path, bytes).unwrap();
}

fn las_node(name: &str, builder: las::Builder) -> Vec<u8> {
    las_files::file(builder, 3, |index, point| {
        let (position, [r, g, b]) = points(name)[index];
        [point.x, point.y, point.z] = position.to_array();
        point.color =
            Some(las::Color::new(u16::from(r) << 8, u16::from(g) << 8, u16::from(b) << 8));
    })
}

/// `kind` is `LAS`, `LAZ`, or the name of the normal in binary nodes. Every count is wrong.
pub fn potree1(folder: &Path, version: &str, kind: &str) {
    let (is_las, max) = (kind.starts_with("LA"), CORNER + SIZE);
    let attributes = match version {
        _ if is_las => json!(kind),
        "1.8" => json!([
            {"name": "POSITION_CARTESIAN", "size": 12, "elements": 3, "elementSize": 4, "type": "int32"},
            {"name": "RGBA", "size": 4, "elements": 4, "elementSize": 1, "type": "uint8"},
            {"name": kind, "size": 2, "elements": 2, "elementSize": 1, "type": "uint8"},
            {"name": "intensity", "size": 2, "elements": 1, "elementSize": 2, "type": "uint16"},
        ]),
        _ => json!(["POSITION_CARTESIAN", "COLOR_PACKED", kind, "INTENSITY"]),
    };
    let description = json!({
        "version": version, "octreeDir": "data", "pointAttributes": attributes, "scale": 0.001,
        "boundingBox": {"lx": CORNER.x, "ly": CORNER.y, "lz": 0, "ux": max.x, "uy": max.y, "uz": max.z},
        "hierarchyStepSize": 2, "hierarchy": NODES.map(|name| json!([name, 99])), "spacing": 1.5,
    });
    save(&folder.join("cloud.js"), description.to_string());
    for name in NODES {
        let home = match version {
            "1.4" => folder.join("data"),
            _ => folder.join("data/r").join(name.get(1..3).unwrap_or("")),
        };
        let record = |(position, color): (DVec3, [u8; 3])| {
            // Straight along +x in either packing.
            let normal = if kind == "NORMAL_OCT16" { [255, 128] } else { [218, 128] };
            let position = millimetres(position, corner(name)).map(u32::to_le_bytes);
            [position.as_flattened(), &color, &[255], &normal, &[7, 1]].concat()
        };
        match is_las {
            true => save(
                &home.join(name).with_extension(kind.to_lowercase()),
                las_node(name, las_files::builder(2, 2, kind == "LAZ")),
            ),
            false => {
                save(&home.join(name).with_extension("bin"), points(name).map(record).concat())
            }
        }
        if version != "1.4" && name.len() % 2 == 1 && mask(name) != 0 {
            let records: Vec<_> = page(name).flat_map(|name| [mask(name), 99, 0, 0, 0]).collect();
            save(&home.join(name).with_extension("hrc"), records);
        }
    }
}

fn morton(values: [u32; 3]) -> [u8; 8] {
    (0..48).map(|bit| u64::from(values[bit % 3] >> (bit / 3) & 1) << bit).sum::<u64>().to_le_bytes()
}

/// A Brotli stream of one uncompressed block.
fn brotli(bytes: &[u8]) -> Vec<u8> {
    let header = (bytes.len() as u32 - 1) << 4 | 1 << 20;
    [&header.to_le_bytes()[..3], bytes, &[3]].concat()
}

pub fn potree2(folder: &Path, encoding: &str) {
    let (mut octree, mut spans) = (Vec::new(), Vec::new());
    for name in NODES {
        let values = points(name)
            .map(|(p, color)| (millimetres(p, CORNER), color.map(|c| u32::from(c) * 257)));
        let bytes = match encoding {
            "BROTLI" => {
                let positions =
                    values.map(|(p, _)| [morton(p.map(|v| v >> 16)), morton(p)].concat());
                brotli(
                    &[positions.concat(), vec![6; 3], values.map(|(_, c)| morton(c)).concat()]
                        .concat(),
                )
            }
            _ => values
                .map(|(p, c)| {
                    [
                        p.map(u32::to_le_bytes).concat(),
                        vec![6],
                        c.map(|c| (c as u16).to_le_bytes()).concat(),
                    ]
                    .concat()
                })
                .concat(),
        };
        spans.push((name, [octree.len() as u64, bytes.len() as u64]));
        octree.extend(bytes);
    }
    let first_page = page("r").count() as u64 * 22;
    let record = |name: &str, is_proxy: bool| {
        let own = spans.iter().find(|span| span.0 == name).unwrap().1;
        let span = if is_proxy { [first_page, 44] } else { own };
        [
            &[2 * u8::from(is_proxy), mask(name), 3, 0, 0, 0],
            span.map(u64::to_le_bytes).as_flattened(),
        ]
        .concat()
    };
    let pages = page("r")
        .map(|name| record(name, name == "r46"))
        .chain(page("r46").map(|name| record(name, false)));
    let description = json!({
        "version": "2.0", "points": 21, "encoding": encoding, "spacing": 1.5, "projection": "EPSG:3067",
        "hierarchy": {"firstChunkSize": first_page}, "offset": CORNER.to_array(), "scale": [0.001, 0.001, 0.001],
        "boundingBox": {"min": CORNER.to_array(), "max": (CORNER + SIZE).to_array()},
        "attributes": [
            {"name": "position", "size": 12, "type": "int32"},
            {"name": "classification", "size": 1, "type": "uint8", "min": ["INFINITE"]},
            {"name": "rgb", "size": 6, "type": "uint16"},
        ],
    });
    save(&folder.join("metadata.json"), description.to_string().replace("\"INFINITE\"", "-inf"));
    save(&folder.join("hierarchy.bin"), pages.flatten().collect::<Vec<_>>());
    save(&folder.join("octree.bin"), octree);
}

pub fn copc() -> Vec<u8> {
    let vlr = laz::LazVlrBuilder::default()
        .with_point_format(7, 0)
        .unwrap()
        .with_variable_chunk_size()
        .build();
    let mut record = Vec::new();
    vlr.write_to(&mut record).unwrap();
    let mut builder = las_files::builder(7, 4, false);
    builder.vlrs = vec![
        las_files::vlr("copc", 1, vec![0; 160]),
        las_files::vlr("laszip encodeX", 22204, record),
    ];
    let mut bytes = las_files::file(builder, 0, |_, _| ());
    // Misspelt until now, or the `las` crate would drop the record from an uncompressed file.
    bytes[375 + 54 + 160 + 15] = b'd';
    bytes[104] |= 128;
    bytes[247] = 21;

    let mut stream = Cursor::new(bytes);
    stream.set_position(stream.get_ref().len() as u64);
    let mut compressor = laz::LasZipCompressor::new(stream, vlr).unwrap();
    compressor.reserve_offset_to_chunk_table().unwrap();
    let entry = |name: &str, offset: u64, size: u64, count: i32| {
        let key = UVec3::to_array(&cell(name)).map(u32::to_le_bytes);
        let level = (name.len() as u32 - 1).to_le_bytes();
        [
            &level,
            key.as_flattened(),
            &offset.to_le_bytes(),
            &(size as u32).to_le_bytes(),
            &count.to_le_bytes(),
        ]
        .concat()
    };
    let mut entries = NODES.map(|name| {
        let start = compressor.get().position();
        compressor.compress_many(&las_node(name, las_files::builder(7, 4, false))[375..]).unwrap();
        compressor.finish_current_chunk().unwrap();
        entry(name, start, compressor.get().position() - start, 3)
    });
    compressor.done().unwrap();
    let mut bytes = compressor.into_inner().into_inner();
    let lower_page = entry("r46", bytes.len() as u64, 64, -1);
    bytes.extend(entries[5..].concat());
    entries[5] = lower_page;
    let centre = CORNER + SIZE / 2.0;
    let numbers = [centre.x, centre.y, centre.z, SIZE / 2.0, 1.5].map(f64::to_le_bytes);
    let info =
        [numbers.concat(), [bytes.len() as u64, 6 * 32].map(u64::to_le_bytes).concat()].concat();
    bytes[375 + 54..][..56].copy_from_slice(&info);
    bytes.extend(entries[..6].concat());
    bytes
}
