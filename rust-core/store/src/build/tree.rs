//! Divides the points from the root down, and makes the nodes from the leaves up.

use super::BuildOptions;
use super::normals;
use super::pile::{Pile, Sorter};
use super::promote::promote;
use crate::file::{EncodedNode, encode_node};
use crate::{Layout, NodeInfo, hash};
use mote_formats::{Attributes, Result};
use rayon::prelude::*;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// A cell with more points than this is divided.
const LEAF_POINTS: u64 = 36_000;
/// A leaf that would keep fewer points than this is not worth a read and a draw: its parent takes all.
const FEWEST_IN_LEAF: usize = 1_500;

pub(super) struct Tree<'a> {
    pub sorter: Sorter<'a>,
    pub options: &'a BuildOptions,
    pub attributes: Attributes,
    /// Subtrees of up to this many points in all are built side by side, and held until all are done.
    pub parallel_points: u64,
    /// Takes finished nodes, children before parents.
    pub write: &'a (dyn Fn(Vec<EncodedNode>) -> Result<()> + Sync),
    pub total: u64,
    pub done: AtomicU64,
}

/// What a cell hands to its parent.
#[derive(Default)]
struct Subtree {
    promoted: Vec<u32>,
    /// Those of its nodes that are not written yet.
    nodes: Vec<EncodedNode>,
    /// False if the parent got every point.
    has_node: bool,
}

impl Tree<'_> {
    pub fn build(&self) -> Result<()> {
        (self.write)(self.subtree(Pile::whole(self.total), 0)?.nodes)
    }

    fn is_leaf(&self, count: u64, level: u8) -> bool {
        let layered = self.options.layout == Layout::Layered;
        match self.options.depth {
            _ if level == 0 && self.sorter.frame.has_strays => false,
            Some(depth) if level >= depth => count <= u64::from(NodeInfo::MAX_POINTS),
            Some(_) => layered && count <= LEAF_POINTS,
            None => count <= LEAF_POINTS,
        }
    }

    fn subtree(&self, pile: Pile, level: u8) -> Result<Subtree> {
        let Sorter { spool, frame, progress, .. } = self.sorter;
        let count = pile.count;
        if self.is_leaf(count, level) {
            progress.report(self.done.fetch_add(count, Relaxed), self.total)?;
            let records = pile.load(spool, frame.schema.stride())?;
            return Ok(self.finish(records, level, 0, Vec::new()));
        }
        let (mut records, mut nodes, mut child_mask) = (Vec::new(), Vec::new(), 0);
        for team in self.teams(self.sorter.divide(pile, level, LEAF_POINTS)?) {
            let build = |(octant, pile)| Ok((octant, self.subtree(pile, level + 1)?));
            let children: Vec<(u8, _)> = team.into_par_iter().map(build).collect::<Result<_>>()?;
            records.reserve_exact(children.iter().map(|(_, child)| child.promoted.len()).sum());
            for (octant, child) in children {
                records.extend(child.promoted);
                nodes.extend(child.nodes);
                child_mask |= u8::from(child.has_node) << octant;
            }
            // A cell this large is built alone, after all that comes before it in the file.
            if count > self.parallel_points {
                (self.write)(std::mem::take(&mut nodes))?;
            }
        }
        Ok(self.finish(records, level, child_mask, nodes))
    }

    /// Groups neighbouring octants that are small enough to build side by side.
    fn teams(&self, octants: Vec<(u8, Pile)>) -> Vec<Vec<(u8, Pile)>> {
        let (mut teams, mut points) = (Vec::<Vec<_>>::new(), 0);
        for (octant, pile) in octants {
            points += pile.count;
            match teams.last_mut() {
                Some(team) if points <= self.parallel_points => team.push((octant, pile)),
                _ => {
                    points = pile.count;
                    teams.push(vec![(octant, pile)]);
                }
            }
        }
        teams
    }

    /// Shares `records` between a node and its parent, and adds the node to those below it.
    fn finish(
        &self,
        mut records: Vec<u32>,
        level: u8,
        child_mask: u8,
        mut nodes: Vec<EncodedNode>,
    ) -> Subtree {
        let frame = self.sorter.frame;
        let (stride, count) = (frame.schema.stride(), records.len() / frame.schema.stride());
        // The root stays empty rather than share a lattice between strays and the scan.
        let promotes = self.options.layout == Layout::Layered && level > u8::from(frame.has_strays);
        let may_merge = promotes && child_mask == 0;
        // A sliver of a surface gets better normals among its parent's points.
        if self.options.estimate_normals && !(may_merge && count < normals::FEWEST_POINTS) {
            normals::fill(&mut records, frame, self.options.up);
        }
        let promoted = if promotes && count > 0 { promote(&mut records, frame, level) } else { 0 };
        if may_merge && count - promoted < FEWEST_IN_LEAF {
            return Subtree { promoted: records, nodes, has_node: false };
        }
        let points = frame.schema.decode(&records[promoted * stride..], self.attributes);
        records.truncate(promoted * stride);
        records.shrink_to_fit();
        let (bytes, directory_checksum) = encode_node(&points, self.options.compress);
        nodes.push(EncodedNode {
            bounds: points.bounds(),
            point_count: points.len() as u32,
            child_mask,
            bytes,
            directory_checksum,
            fingerprint: hash::fingerprint(&points),
        });
        Subtree { promoted: records, nodes, has_node: true }
    }
}
