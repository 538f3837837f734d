//! Cloud-optimised point clouds: LAZ files whose chunks are the nodes of an octree.

use super::hierarchy::{Entry, Span, damaged};
use super::{Cell, Octree, OctreeInfo, Storage};
use crate::las::LasFile;
use crate::las::chunks::Chunk;
use crate::read::block::Block;
use crate::read::levels::Levels;
use crate::scalar::at;
use crate::{Error, Result, limits};
use glam::DVec3;
use std::path::Path;

const ENTRY_BYTES: usize = 32;

pub fn open(path: &Path, file: LasFile) -> Result<Octree> {
    let header = &file.header;
    let record =
        header.copc.as_ref().filter(|record| record.len() >= 56 && header.laszip.is_some());
    let record = record.ok_or(Error::corrupt("the COPC record is damaged"))?;
    let [x, y, z, half_size, spacing]: [f64; 5] = at(record, 0);
    let cube = [-half_size, half_size].map(|reach: f64| DVec3::new(x, y, z) + reach);
    let system = header.coordinate_system.to_bytes();
    let mut info = OctreeInfo::new(cube, Some(header.bounds), spacing, system)?;
    info.points = Some(header.promised);
    let [offset, bytes] = at(record, 40);
    let mut levels = Levels::default();
    file.sample_colors(levels.colors());
    Ok(Octree {
        levels,
        ..Octree::new(path, info, Box::new(file), Span { offset, bytes, points: 0 })
    })
}

impl Storage for LasFile {
    fn page(&self, _: Cell, page: Span) -> Result<Vec<(Cell, Entry)>> {
        let entry = |bytes: &[u8]| {
            let level = u8::try_from(at::<i32>(bytes, 0)).map_err(|_| damaged())?;
            limits::check(level.into(), limits::DEPTH, "levels")?;
            let (offset, [size, points]) = (at(bytes, 16), at::<[u32; 2]>(bytes, 24));
            let span = Span { offset, bytes: size.into(), points };
            let entry = if points == u32::MAX { Entry::Page(span) } else { Entry::Node(span) };
            Ok((Cell { level, index: at::<[u32; 3]>(bytes, 4).map(u128::from) }, entry))
        };
        self.input.bytes(page.offset, page.bytes)?.chunks_exact(ENTRY_BYTES).map(entry).collect()
    }

    fn count(&self, _: Cell, span: Span) -> u32 {
        if self.input.holds(span.offset, span.bytes) { span.points } else { 0 }
    }

    fn block(&self, _: Cell, span: Span) -> Result<Block> {
        if span.points == 0 {
            return Ok(Block::default());
        }
        self.read_block(Some(Chunk {
            start: span.offset,
            bytes: span.bytes,
            points: span.points.into(),
        }))
    }
}
