//! Writes nodes to a `.mote` file, children before parents.

use super::entry::Entry;
use super::header;
use crate::positioned::write_at;
use crate::{Bounds, CloudInfo};
use mote_formats::{Error, ErrorKind, Result};
use std::fs::File;

/// A node ready for the file. Its children are the last ones written that have no parent yet.
pub(crate) struct EncodedNode {
    /// The bounds of the node's own points.
    pub bounds: Bounds,
    pub bounds_without_strays: Bounds,
    pub point_count: u32,
    pub child_mask: u8,
    /// The directory and the columns.
    pub bytes: Vec<u8>,
    pub directory_checksum: u32,
    pub fingerprint: u128,
}

pub(crate) struct Writer<'a> {
    file: &'a File,
    end: u64,
    /// The nodes written whose parent is still to come.
    orphans: Vec<Entry>,
    /// Of the points written so far.
    pub fingerprint: u128,
    bounds_without_strays: Bounds,
}

impl<'a> Writer<'a> {
    pub fn new(file: &'a File) -> Self {
        Self {
            file,
            end: header::SIZE,
            orphans: Vec::new(),
            fingerprint: 0,
            bounds_without_strays: Bounds::EMPTY,
        }
    }

    /// The bytes written so far.
    pub fn len(&self) -> u64 {
        self.end
    }

    pub fn push(&mut self, node: &EncodedNode) -> Result<()> {
        let first_child = self.orphans.len() - node.child_mask.count_ones() as usize;
        let children = self.orphans.split_off(first_child);
        let mut page = Vec::new();
        children.iter().for_each(|child| child.write(&mut page));
        let offset = self.end;
        for part in [&page, &node.bytes] {
            write_at(self.file, self.end, part)?;
            self.end += part.len() as u64;
        }
        let below: u64 = children.iter().map(|child| child.subtree_points).sum();
        self.orphans.push(Entry {
            bounds: children.iter().fold(node.bounds, |bounds, child| bounds.union(child.bounds)),
            subtree_points: u64::from(node.point_count) + below,
            subtree_start: children.first().map_or(offset, |child| child.subtree_start),
            offset,
            end: self.end,
            point_count: node.point_count,
            page_checksum: crc32fast::hash(&page),
            directory_checksum: node.directory_checksum,
            child_mask: node.child_mask,
        });
        self.fingerprint += node.fingerprint;
        self.bounds_without_strays = self.bounds_without_strays.union(node.bounds_without_strays);
        Ok(())
    }

    /// The bounds of the points so far that are not marked as strays.
    pub fn unmarked_bounds(&self) -> Bounds {
        self.bounds_without_strays
    }

    /// Writes the header, and fills in the count and the whole bounds of `info`.
    pub fn finish(self, info: CloudInfo) -> Result<CloudInfo> {
        let [root] = &self.orphans[..] else {
            return Err(Error::new(ErrorKind::Internal, "the tree has no root", "Report this"));
        };
        let bounds_without_strays =
            if info.strays > 0 { info.bounds_without_strays } else { root.bounds };
        let info = CloudInfo {
            points: root.subtree_points,
            bounds: root.bounds,
            bounds_without_strays,
            ..info
        };
        let sections = header::write_sections(&info.summary);
        write_at(self.file, self.end, &sections)?;
        write_at(self.file, 0, &header::write(&info, root, &sections))?;
        Ok(info)
    }
}
