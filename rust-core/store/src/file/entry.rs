//! What the hierarchy says of one node.

use super::cursor::{Cursor, put_vectors};
use super::ensure;
use crate::{Bounds, NodeInfo, NodeKey};
use mote_formats::Result;

/// No block is shorter than this, so offsets divided by it tell nodes apart.
pub(super) const ID_UNIT: u64 = 16;

/// A node's block is the page of its children's entries, then its directory and columns.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Entry {
    pub bounds: Bounds,
    pub subtree_points: u64,
    /// Where the blocks of the node's descendants start. They end at `offset`.
    pub subtree_start: u64,
    pub offset: u64,
    pub end: u64,
    pub point_count: u32,
    pub page_checksum: u32,
    pub directory_checksum: u32,
    pub child_mask: u8,
}

impl Entry {
    pub const SIZE: usize = 96;

    pub fn write(&self, bytes: &mut Vec<u8>) {
        let end = bytes.len() + Self::SIZE;
        put_vectors(bytes, [self.bounds.min, self.bounds.max]);
        for field in [self.subtree_points, self.offset, self.end] {
            bytes.extend(field.to_le_bytes());
        }
        for field in [self.point_count, self.page_checksum, self.directory_checksum] {
            bytes.extend(field.to_le_bytes());
        }
        bytes.push(self.child_mask);
        bytes.resize(end, 0);
    }

    /// Reads the entry of a node whose subtree starts at `subtree_start`.
    pub fn read(cursor: &mut Cursor, subtree_start: u64) -> Result<Self> {
        let mut cursor = Cursor(cursor.take(Self::SIZE)?);
        let entry = Self {
            bounds: cursor.bounds()?,
            subtree_points: cursor.u64()?,
            subtree_start,
            offset: cursor.u64()?,
            end: cursor.u64()?,
            point_count: cursor.u32()?,
            page_checksum: cursor.u32()?,
            directory_checksum: cursor.u32()?,
            child_mask: cursor.u8()?,
        };
        let in_order = subtree_start <= entry.offset && entry.offset < entry.end;
        let placed = in_order
            && entry.end < ID_UNIT << 44
            && entry.end - entry.offset >= entry.page_len().max(ID_UNIT);
        ensure(placed, "a node is out of place")?;
        let own = u64::from(entry.point_count);
        let counted = match entry.child_mask {
            0 => entry.subtree_points == own && subtree_start == entry.offset,
            _ => entry.subtree_points > own,
        };
        ensure(counted && entry.point_count <= NodeInfo::MAX_POINTS, "a node's counts are wrong")?;
        Ok(entry)
    }

    /// The size of the page of the children's entries.
    pub fn page_len(&self) -> u64 {
        u64::from(self.child_mask.count_ones()) * Self::SIZE as u64
    }

    pub fn to_node(&self, key: NodeKey) -> NodeInfo {
        let checksums = u64::from(self.page_checksum) << 32 | u64::from(self.directory_checksum);
        NodeInfo {
            key,
            id: self.offset / ID_UNIT,
            point_count: self.point_count,
            subtree_points: Some(self.subtree_points),
            bounds: self.bounds,
            child_mask: self.child_mask,
            locator: [self.subtree_start, self.offset, self.end, checksums],
        }
    }

    pub fn of_node(node: &NodeInfo) -> Self {
        let [subtree_start, offset, end, checksums] = node.locator;
        Self {
            bounds: node.bounds,
            subtree_points: node.subtree_points.unwrap_or(0),
            subtree_start,
            offset,
            end,
            point_count: node.point_count,
            page_checksum: (checksums >> 32) as u32,
            directory_checksum: checksums as u32,
            child_mask: node.child_mask,
        }
    }
}
