//! Divides the points from the root down, and makes the nodes from the leaves up.

use super::BuildOptions;
use super::chunks::{CHUNK_POINTS, Cell, Content};
use super::pile::{Pile, Sorter};
use super::promote::promote;
use super::spool::Spool;
use super::surfels::Estimator;
use crate::file::{EncodedNode, encode_node};
use crate::{Layout, NodeInfo, hash};
use mote_formats::{Attributes, Result};
use rayon::prelude::*;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// A leaf that would keep fewer points than this is not worth a read and a draw: its parent takes all.
const FEWEST_IN_LEAF: usize = 1_500;

pub(super) struct Tree<'a> {
    pub estimator: &'a Estimator<'a>,
    /// Its frame is that of records with surfels.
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
        (self.write)(self.subtree(&self.estimator.chunks.root, 0)?.nodes)
    }

    fn is_leaf(&self, count: u64, level: u8) -> bool {
        let layered = self.options.layout == Layout::Layered;
        match self.options.depth {
            _ if level == 0 && self.sorter.frame.has_strays => false,
            Some(depth) if level >= depth => count <= u64::from(NodeInfo::MAX_POINTS),
            Some(_) => layered && count <= CHUNK_POINTS,
            None => count <= CHUNK_POINTS,
        }
    }

    fn subtree(&self, cell: &Cell, level: u8) -> Result<Subtree> {
        let count = cell.count;
        let is_leaf = self.is_leaf(count, level);
        if let Content::Octants(octants) = &cell.content
            && !is_leaf
        {
            let octants = octants.iter().map(|(octant, cell)| (*octant, cell.count, cell));
            return self.inner(octants, level, |cell| self.subtree(cell, level + 1));
        }
        self.sorter.progress.report(self.done.fetch_add(count, Relaxed), self.total)?;
        let mut records = Vec::with_capacity(count as usize * self.sorter.frame.schema.stride());
        self.estimator.load(cell, level, &mut records)?;
        if is_leaf {
            return Ok(self.finish(records, level, 0, Vec::new()));
        }
        let spool = &Spool::holding(&records);
        self.within_chunk(&Sorter { spool, ..self.sorter }, Pile::whole(count), level)
    }

    /// The subtree of a part of a chunk, for a depth that asks for leaves smaller than chunks.
    fn within_chunk(&self, sorter: &Sorter, pile: Pile, level: u8) -> Result<Subtree> {
        if self.is_leaf(pile.count, level) {
            let records = pile.load(sorter.spool, sorter.frame.schema.stride())?;
            return Ok(self.finish(records, level, 0, Vec::new()));
        }
        let piles = sorter.divide(pile, level, CHUNK_POINTS)?;
        let octants = piles.into_iter().map(|(octant, pile)| (octant, pile.count, pile));
        self.inner(octants, level, |pile| self.within_chunk(sorter, pile, level + 1))
    }

    /// Builds an inner node from `octants`: their numbers, their counts, and what `build` takes.
    fn inner<T: Send>(
        &self,
        octants: impl Iterator<Item = (u8, u64, T)>,
        level: u8,
        build: impl Fn(T) -> Result<Subtree> + Sync,
    ) -> Result<Subtree> {
        let (mut records, mut nodes, mut child_mask) = (Vec::new(), Vec::new(), 0);
        let teams = self.teams(octants);
        let count: u64 = teams.iter().flatten().map(|(_, count, _)| count).sum();
        for team in teams {
            let build = |(octant, _, part)| Ok((octant, build(part)?));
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
    fn teams<T>(&self, octants: impl Iterator<Item = (u8, u64, T)>) -> Vec<Vec<(u8, u64, T)>> {
        let (mut teams, mut points) = (Vec::<Vec<_>>::new(), 0);
        for octant @ (_, count, _) in octants {
            points += count;
            match teams.last_mut() {
                Some(team) if points <= self.parallel_points => team.push(octant),
                _ => {
                    points = count;
                    teams.push(vec![octant]);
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
        let promoted = if promotes && count > 0 { promote(&mut records, frame, level) } else { 0 };
        if may_merge && count - promoted < FEWEST_IN_LEAF {
            return Subtree { promoted: records, nodes, has_node: false };
        }
        let points = frame.schema.decode(&records[promoted * stride..], self.attributes);
        records.truncate(promoted * stride);
        records.shrink_to_fit();
        let (bytes, directory_checksum) = encode_node(&points, self.options.compress);
        let bounds = points.bounds();
        let has_strays = points.surfels.iter().fold(false, |any, surfel| any | surfel.stray);
        nodes.push(EncodedNode {
            bounds,
            bounds_without_strays: if has_strays { points.bounds_without_strays() } else { bounds },
            point_count: points.len() as u32,
            child_mask,
            bytes,
            directory_checksum,
            fingerprint: hash::fingerprint(&points),
        });
        Subtree { promoted: records, nodes, has_node: true }
    }
}
