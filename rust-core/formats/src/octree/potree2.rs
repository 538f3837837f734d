//! Potree 2.0: `metadata.json`, `hierarchy.bin` and `octree.bin`, plain or Brotli.

use super::attributes::AttributeList;
use super::description::{Description, vector};
use super::hierarchy::{Entry, Span, breadth_first, damaged};
use super::{Cell, Octree, OctreeInfo, Storage};
use crate::las::header::checked_grid;
use crate::read::block::Block;
use crate::read::input::Input;
use crate::read::parallel::contained;
use crate::scalar::at;
use crate::{Error, ErrorKind, Grid, Result, limits};
use serde_json::Value;
use std::io::Read;
use std::path::Path;

const RECORD_BYTES: usize = 22;
/// The type of a record that points to another page.
const PROXY: u8 = 2;

struct Potree2 {
    hierarchy: Input,
    points: Input,
    attributes: AttributeList,
    grid: Grid,
    compressed: bool,
}

pub fn open(path: &Path, description: &Description) -> Result<Octree> {
    let compressed = match description.json["encoding"].as_str() {
        None | Some("DEFAULT" | "UNCOMPRESSED") => false,
        Some("BROTLI") => true,
        Some(other) => {
            let cause = format!("the Potree encoding {other} is not known");
            return Err(Error::new(ErrorKind::Unsupported, cause, "Convert it again with BROTLI"));
        }
    };
    let list = description.get("/attributes", Value::as_array)?;
    let named = |name: &str| list.iter().find(|attribute| attribute["name"] == name);
    let corners = |value: &Value| Some([vector(&value["min"])?, vector(&value["max"])?]);
    let (cube, bounds) =
        (description.get("/boundingBox", corners)?, named("position").and_then(corners));
    let mut info =
        OctreeInfo::new(cube, bounds, description.spacing(), description.coordinate_system())?;
    info.points = Some(description.get("/points", Value::as_u64)?);
    let storage = Potree2 {
        hierarchy: Input::open(&path.with_file_name("hierarchy.bin"))?,
        points: Input::open(&path.with_file_name("octree.bin"))?,
        attributes: AttributeList::new(list, compressed)?,
        grid: checked_grid(
            description.get("/offset", vector)?,
            description.get("/scale", vector)?,
        )?,
        compressed,
    };
    let root_page = Span {
        bytes: description.get("/hierarchy/firstChunkSize", Value::as_u64)?,
        ..Span::default()
    };
    let unread = storage.attributes.unread.clone();
    let mut octree = Octree { unread, ..Octree::new(path, info, Box::new(storage), root_page) };
    if let Some(brightest) = named("rgb").and_then(|rgb| vector(&rgb["max"])) {
        octree.levels.colors().see_whole_values(&brightest.to_array().map(|value| value as u16));
    }
    Ok(octree)
}

impl Storage for Potree2 {
    fn page(&self, top: Cell, page: Span) -> Result<Vec<(Cell, Entry)>> {
        if !self.hierarchy.holds(page.offset, page.bytes) {
            return Err(damaged());
        }
        breadth_first(
            top,
            &self.hierarchy.bytes(page.offset, page.bytes)?,
            RECORD_BYTES,
            |_, record| {
                let [offset, bytes] = at(record, 6);
                // The converter gives some empty nodes a count.
                let span =
                    Span { offset, bytes, points: if bytes == 0 { 0 } else { at(record, 2) } };
                if record[0] == PROXY {
                    (Entry::Page(span), 0)
                } else {
                    (Entry::Node(span), record[1])
                }
            },
        )
    }

    fn count(&self, _: Cell, span: Span) -> u32 {
        if self.points.holds(span.offset, span.bytes) { span.points } else { 0 }
    }

    fn block(&self, _: Cell, span: Span) -> Result<Block> {
        if span.points == 0 {
            return Ok(Block::default());
        }
        limits::check_node(span.points.into(), self.attributes.point_bytes())?;
        let size = u64::from(span.points) * self.attributes.point_bytes() as u64;
        let mut bytes = self.points.bytes(span.offset, span.bytes)?;
        let wrong = || Error::corrupt("a node in octree.bin is damaged");
        if self.compressed {
            bytes = contained("Brotli", || {
                let mut plain = Vec::with_capacity(size.min(span.bytes * 16) as usize);
                let decoder = brotli_decompressor::Decompressor::new(&bytes[..], 1 << 16);
                decoder.take(size + 1).read_to_end(&mut plain).map_err(|_| wrong())?;
                Ok(plain)
            })?;
        }
        if bytes.len() as u64 != size {
            return Err(wrong());
        }
        Ok(self.attributes.block(bytes, self.grid))
    }
}
