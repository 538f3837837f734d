//! Writes any points as Potree and COPC clouds, for tests of clouds that stream without an import.

use crate::ColoredPoint;
use glam::{DVec3, UVec3};
use std::collections::{HashSet, VecDeque};
use std::io::{Cursor, Result};
use std::path::{Path, PathBuf};

/// The distance between the places at which a point can be stored.
const STEP: f64 = 0.0001;
/// An inner node keeps one point in each cell of a grid this many across, as Potree's own do.
const GRID: f64 = 128.0;
const MOST_POINTS_IN_A_LEAF: usize = 5000;

struct Node {
    /// Potree's name: `r`, and then the octant at each level.
    name: String,
    cell: UVec3,
    /// In Potree's order, in which x is an octant's high bit.
    child_mask: u8,
    points: Vec<ColoredPoint>,
}

impl Node {
    fn level(&self) -> u32 {
        self.name.len() as u32 - 1
    }
}

struct Tree {
    corner: DVec3,
    side: f64,
    /// The highest coordinates of any point.
    top: DVec3,
    /// Breadth first.
    nodes: Vec<Node>,
}

/// Writes `points` into `folder` as Potree 1.4, Potree 2.0 and COPC, and returns the path of each.
pub fn write_octrees(points: &[ColoredPoint], folder: &Path) -> Result<[PathBuf; 3]> {
    let tree = Tree::of(points);
    let paths = ["potree1", "potree2", "cloud.copc.laz"].map(|name| folder.join(name));
    tree.write_potree1(&paths[0])?;
    tree.write_potree2(&paths[1])?;
    std::fs::write(&paths[2], tree.copc()?)?;
    Ok(paths)
}

fn position_bytes(position: DVec3, from: DVec3) -> Vec<u8> {
    ((position - from) / STEP).round().as_ivec3().to_array().map(i32::to_le_bytes).concat()
}

fn deep_color_bytes(color: [u8; 3]) -> Vec<u8> {
    color.map(|channel| [channel, channel]).concat()
}

impl Tree {
    fn of(points: &[ColoredPoint]) -> Self {
        let positions = || points.iter().map(|point| point.0);
        let corner = positions().fold(DVec3::INFINITY, DVec3::min);
        let top = positions().fold(DVec3::NEG_INFINITY, DVec3::max);
        let side = (top - corner).max_element() + STEP;
        let mut tree = Self { corner, side, top, nodes: Vec::new() };
        let root =
            Node { name: "r".into(), cell: UVec3::ZERO, child_mask: 0, points: points.to_vec() };
        let mut waiting = VecDeque::from([root]);
        while let Some(mut node) = waiting.pop_front() {
            if node.points.len() > MOST_POINTS_IN_A_LEAF {
                waiting.extend(tree.split(&mut node));
            }
            tree.nodes.push(node);
        }
        tree
    }

    fn side_of(&self, node: &Node) -> f64 {
        self.side / f64::from(1 << node.level())
    }

    fn corner_of(&self, node: &Node) -> DVec3 {
        self.corner + node.cell.as_dvec3() * self.side_of(node)
    }

    /// Leaves `node` an even sample of its points, and returns the children that take the rest.
    fn split(&self, node: &mut Node) -> Vec<Node> {
        let (corner, side) = (self.corner_of(node), self.side_of(node));
        let mut taken = HashSet::new();
        let mut octants = [const { Vec::new() }; 8];
        node.points.retain(|point| {
            let within = (point.0 - corner) / side;
            let stays = taken.insert((within * GRID).as_uvec3());
            if !stays {
                let [x, y, z] = within.to_array().map(|share| usize::from(share >= 0.5));
                octants[x << 2 | y << 1 | z].push(*point);
            }
            stays
        });
        let mut children = Vec::new();
        for (octant, points) in (0u32..).zip(octants).filter(|(_, points)| !points.is_empty()) {
            node.child_mask |= 1 << octant;
            let cell = node.cell * 2 + UVec3::new(octant >> 2, octant >> 1 & 1, octant & 1);
            let name = format!("{}{octant}", node.name);
            children.push(Node { name, cell, child_mask: 0, points });
        }
        children
    }

    fn point_count(&self) -> usize {
        self.nodes.iter().map(|node| node.points.len()).sum()
    }

    fn write_potree1(&self, folder: &Path) -> Result<()> {
        std::fs::create_dir_all(folder.join("data"))?;
        for node in &self.nodes {
            let record = |&(position, [r, g, b]): &ColoredPoint| {
                [position_bytes(position, self.corner_of(node)), vec![r, g, b, 255]].concat()
            };
            let records: Vec<u8> = node.points.iter().flat_map(record).collect();
            std::fs::write(folder.join(format!("data/{}.bin", node.name)), records)?;
        }
        let corners = |low: DVec3, high: DVec3| {
            serde_json::json!({
                "lx": low.x, "ly": low.y, "lz": low.z, "ux": high.x, "uy": high.y, "uz": high.z,
            })
        };
        let counts: Vec<_> = self.nodes.iter().map(|it| (&it.name, it.points.len())).collect();
        let description = serde_json::json!({
            "version": "1.4",
            "octreeDir": "data",
            "pointAttributes": ["POSITION_CARTESIAN", "COLOR_PACKED"],
            "boundingBox": corners(self.corner, self.corner + self.side),
            "tightBoundingBox": corners(self.corner, self.top),
            "scale": STEP,
            "spacing": self.side / GRID,
            "hierarchy": counts,
        });
        std::fs::write(folder.join("cloud.js"), description.to_string())
    }

    fn write_potree2(&self, folder: &Path) -> Result<()> {
        let (mut hierarchy, mut records) = (Vec::new(), Vec::new());
        for node in &self.nodes {
            let start = records.len();
            for &(position, color) in &node.points {
                records.extend(position_bytes(position, self.corner));
                records.extend(deep_color_bytes(color));
            }
            hierarchy.extend([u8::from(node.child_mask == 0), node.child_mask]);
            hierarchy.extend((node.points.len() as u32).to_le_bytes());
            hierarchy.extend((start as u64).to_le_bytes());
            hierarchy.extend(((records.len() - start) as u64).to_le_bytes());
        }
        let (low, top) = (self.corner.to_array(), self.top.to_array());
        let description = serde_json::json!({
            "version": "2.0",
            "encoding": "DEFAULT",
            "points": self.point_count(),
            "hierarchy": {"firstChunkSize": hierarchy.len()},
            "boundingBox": {"min": low, "max": (self.corner + self.side).to_array()},
            "offset": low,
            "scale": [STEP, STEP, STEP],
            "spacing": self.side / GRID,
            "attributes": [
                {"name": "position", "size": 12, "type": "int32", "min": low, "max": top},
                {"name": "rgb", "size": 6, "type": "uint16"},
            ],
        });
        std::fs::create_dir_all(folder)?;
        std::fs::write(folder.join("metadata.json"), description.to_string())?;
        std::fs::write(folder.join("hierarchy.bin"), hierarchy)?;
        std::fs::write(folder.join("octree.bin"), records)
    }

    /// A LAZ file of point format 7 with a chunk for each node. Each child of the root has a page
    /// of the hierarchy, for itself and all below it.
    fn copc(&self) -> Result<Vec<u8>> {
        let to_io = std::io::Error::other::<laz::LasZipError>;
        let format = laz::LazVlrBuilder::default().with_point_format(7, 0).map_err(to_io)?;
        let compression = format.with_variable_chunk_size().build();
        let mut compression_record = Vec::new();
        compression.write_to(&mut compression_record)?;
        let start = |root_page| self.copc_start(&compression_record, root_page);

        let mut stream = Cursor::new(start([0, 0]));
        stream.set_position(stream.get_ref().len() as u64);
        let mut compressor = laz::LasZipCompressor::new(stream, compression).map_err(to_io)?;
        compressor.reserve_offset_to_chunk_table()?;
        let mut entries = Vec::new();
        for node in &self.nodes {
            let offset = compressor.get().position();
            for &(position, color) in &node.points {
                let mut record = position_bytes(position, self.corner);
                // No intensity, and the first of one return.
                record.extend([0, 0, 0x11]);
                record.resize(30, 0);
                record.extend(deep_color_bytes(color));
                compressor.compress_one(&record)?;
            }
            compressor.finish_current_chunk()?;
            let size = compressor.get().position() - offset;
            entries.push(copc_entry(node, [offset, size], node.points.len() as i32));
        }
        compressor.done()?;

        let mut bytes = compressor.into_inner().into_inner();
        let mut root_page = entries[0].clone();
        for child in self.nodes.iter().filter(|node| node.level() == 1) {
            let offset = bytes.len() as u64;
            let below = self.nodes.iter().zip(&entries);
            let below = below.filter(|(node, _)| node.name.starts_with(&child.name));
            bytes.extend(below.flat_map(|(_, entry)| entry));
            root_page.extend(copc_entry(child, [offset, bytes.len() as u64 - offset], -1));
        }
        let start = start([bytes.len() as u64, root_page.len() as u64]);
        bytes[..start.len()].copy_from_slice(&start);
        bytes.extend(root_page);
        Ok(bytes)
    }

    /// The header of LAS 1.4, and the two records that make it COPC.
    fn copc_start(&self, compression_record: &[u8], root_page: [u64; 2]) -> Vec<u8> {
        const HEADER_BYTES: u16 = 375;
        let doubles = |values: &[f64]| -> Vec<u8> {
            values.iter().flat_map(|value| value.to_le_bytes()).collect()
        };
        let centre = self.corner + self.side / 2.0;
        let mut info = doubles(&[centre.x, centre.y, centre.z, self.side / 2.0, self.side / GRID]);
        info.extend(root_page.map(u64::to_le_bytes).concat());
        info.resize(160, 0);
        let records =
            [las_record("copc", 1, &info), las_record("laszip encoded", 22204, compression_record)]
                .concat();

        let mut header = vec![0; HEADER_BYTES.into()];
        let mut put = |at: usize, bytes: &[u8]| header[at..][..bytes.len()].copy_from_slice(bytes);
        let (low, top) = (self.corner, self.top);
        put(0, b"LASF");
        put(24, &[1, 4]);
        put(94, &HEADER_BYTES.to_le_bytes());
        put(96, &(u32::from(HEADER_BYTES) + records.len() as u32).to_le_bytes());
        // Two records; point format 7, compressed; 36 bytes a point.
        put(100, &[2, 0, 0, 0, 7 | 128, 36, 0]);
        put(131, &doubles(&[STEP, STEP, STEP, low.x, low.y, low.z]));
        put(179, &doubles(&[top.x, low.x, top.y, low.y, top.z, low.z]));
        put(247, &(self.point_count() as u64).to_le_bytes());
        [header, records].concat()
    }
}

fn las_record(owner: &str, id: u16, data: &[u8]) -> Vec<u8> {
    let mut record = [&[0, 0], owner.as_bytes()].concat();
    record.resize(18, 0);
    record.extend([id, data.len() as u16].map(u16::to_le_bytes).concat());
    record.resize(54, 0);
    record.extend(data);
    record
}

/// A `count` of -1 says that the bytes are a page, and not points.
fn copc_entry(node: &Node, [offset, size]: [u64; 2], count: i32) -> Vec<u8> {
    let mut entry =
        [node.level(), node.cell.x, node.cell.y, node.cell.z].map(u32::to_le_bytes).concat();
    entry.extend(offset.to_le_bytes());
    entry.extend([size as i32, count].map(i32::to_le_bytes).concat());
    entry
}
