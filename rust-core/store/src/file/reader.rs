//! Serves the nodes of a `.mote` file.

use super::directory::Directory;
use super::entry::Entry;
use super::{Cursor, check, columns, ensure, header};
use crate::positioned::RangeFile;
use crate::{CloudInfo, NodeInfo, NodeKey, NodePoints, NodeSource};
use mote_formats::{Attributes, Result};
use std::path::{Path, PathBuf};

/// An open `.mote`. It caches nothing, so it needs no lock and its memory never grows.
pub(crate) struct MoteFile {
    path: PathBuf,
    file: RangeFile,
    info: CloudInfo,
    root: Entry,
}

impl MoteFile {
    pub fn open(path: &Path) -> Result<Self> {
        Self::from_file(RangeFile::open(path)?, path)
    }

    pub(crate) fn from_file(file: RangeFile, path: &Path) -> Result<Self> {
        let (info, root) = header::read(&file).map_err(|error| error.in_file(path))?;
        Ok(Self { path: path.to_owned(), file, info, root })
    }

    /// Checks every column of `node`, including those that this version does not know.
    pub(super) fn check_columns(&self, node: &NodeInfo) -> Result<()> {
        let directory = self.directory(node)?;
        (0..directory.columns.len()).try_for_each(|i| directory.load(&self.file, i).map(drop))
    }

    fn directory(&self, node: &NodeInfo) -> Result<Directory> {
        let entry = Entry::of_node(node);
        let range = entry.offset + entry.page_len()..entry.end;
        Directory::read(&self.file, range, entry.directory_checksum)
    }

    /// The children's subtrees must tile the bytes before the parent's block. That rules out
    /// cycles and shared nodes, and leaves no byte unchecked.
    fn read_children(&self, node: &NodeInfo) -> Result<Vec<NodeInfo>> {
        let parent = Entry::of_node(node);
        ensure(node.key.level < 32, "the tree is too deep")?;
        let page = self.file.read(parent.offset, parent.page_len())?;
        check(&page, parent.page_checksum, "a page of the hierarchy")?;
        let mut cursor = Cursor(&page);
        let (mut start, mut points) = (parent.subtree_start, u128::from(parent.point_count));
        let mut children = Vec::new();
        for octant in (0..8).filter(|octant| parent.child_mask >> octant & 1 != 0) {
            let child = Entry::read(&mut cursor, start)?;
            let inside = parent.bounds.union(child.bounds) == parent.bounds;
            ensure(inside, "a node lies outside its parent")?;
            (start, points) = (child.end, points + u128::from(child.subtree_points));
            children.push(child.to_node(node.key.child(octant)));
        }
        ensure(start == parent.offset, "a node is out of place")?;
        ensure(points == parent.subtree_points.into(), "a node's counts are wrong")?;
        Ok(children)
    }

    fn read_points(&self, node: &NodeInfo, wanted: Attributes) -> Result<NodePoints> {
        let wanted = self.info.among(wanted);
        let (directory, count) = (self.directory(node)?, node.point_count as usize);
        let mut points = columns::decode_node(&self.file, &directory, count, wanted, &self.info)?;
        // The bounds are those of the exact values, so this comes before they are dropped.
        let inside = node.bounds.union(points.bounds()) == node.bounds;
        ensure(inside, "a point lies outside its node")?;
        if !wanted.extra {
            points.drop_exact_values();
        }
        Ok(points)
    }
}

impl NodeSource for MoteFile {
    fn info(&self) -> &CloudInfo {
        &self.info
    }

    fn root(&self) -> NodeInfo {
        self.root.to_node(NodeKey::default())
    }

    fn children(&self, node: &NodeInfo) -> Result<Vec<NodeInfo>> {
        if node.child_mask == 0 {
            return Ok(Vec::new());
        }
        self.read_children(node).map_err(|error| error.in_file(&self.path))
    }

    fn points(&self, node: &NodeInfo, wanted: Attributes) -> Result<NodePoints> {
        if node.point_count == 0 {
            return Ok(NodePoints::default());
        }
        self.read_points(node, wanted).map_err(|error| error.in_file(&self.path))
    }
}
