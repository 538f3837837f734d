//! Keeps a cloud's recently used nodes loaded, with their masks up to date.

use crate::edit::{Log, Mask};
use crate::octree::{Block, Children, Node, Octree};
use crate::query::RADIUS_IN_DISCS;
use crate::residents::{Freshness, Residents};
use crate::search::Nearby;
use crate::work::Work;
use crate::{CloudSnapshot, LoadedNode};
use glam::DVec3;
use mote_formats::Result;
use mote_store::Bounds;
use parking_lot::Mutex;
use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// A sample comes from the coarsest nodes, which span the cloud.
const MOST_SAMPLED_NODES: usize = 16;

/// Whether a call may wait for the disk.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Access {
    /// Sees every point, and reads what is not loaded.
    #[default]
    Full,
    /// Sees what is loaded, which is at least what is on screen, and never waits.
    Loaded,
}

/// A number that grows with each call, to order the uses of nodes across clouds.
pub(crate) fn tick() -> u64 {
    static CLOCK: AtomicU64 = AtomicU64::new(1);
    CLOCK.fetch_add(1, Relaxed)
}

/// Reads a snapshot's points, and keeps the nodes that it used last.
pub struct CloudReader {
    pub(crate) snapshot: CloudSnapshot,
    pub(crate) residents: Arc<Residents>,
    /// When the snapshot's log was set.
    log_time: u64,
    most_nodes: usize,
    /// The nodes that were searched without a search tree, or with a mask that was behind.
    pub(crate) unready: Mutex<Vec<Arc<Node>>>,
}

impl CloudReader {
    /// A reader that keeps a few dozen nodes: enough for a sweep over neighbouring regions.
    pub fn new(snapshot: CloudSnapshot) -> Self {
        Self {
            snapshot,
            residents: Arc::default(),
            log_time: 0,
            most_nodes: 96,
            unready: Mutex::default(),
        }
    }

    /// A reader whose nodes the scene evicts.
    pub(crate) fn unbounded(snapshot: CloudSnapshot) -> Self {
        Self { most_nodes: usize::MAX, ..Self::new(snapshot) }
    }

    /// A reader of the same snapshot, for any thread. What either loads, both have.
    pub(crate) fn share(&self) -> Self {
        Self {
            snapshot: self.snapshot.clone(),
            residents: self.residents.clone(),
            unready: Mutex::default(),
            ..*self
        }
    }

    pub(crate) fn stop_sharing(&mut self) {
        self.residents = Arc::new(self.residents.fork());
    }

    pub(crate) fn set_log(&mut self, log: Log) {
        self.snapshot.log = log;
        self.log_time = tick();
    }

    /// What is being read.
    pub fn snapshot(&self) -> &CloudSnapshot {
        &self.snapshot
    }

    /// Visits each visible point in `bounds`, at full resolution. Strays are visible only if the
    /// cloud shows them. This may read the disk.
    pub fn for_each_point_in(
        &mut self,
        bounds: &Bounds,
        mut visit: impl FnMut(DVec3),
    ) -> Result<()> {
        self.for_each_index_in(bounds, Access::Full, |_, _, _, position| visit(position))
    }

    /// Visits each visible point in `bounds`, with its node, block, index and position.
    pub(crate) fn for_each_index_in(
        &mut self,
        bounds: &Bounds,
        access: Access,
        visit: impl FnMut(&Node, &LoadedNode, usize, DVec3),
    ) -> Result<()> {
        self.for_each_index_near(bounds, 0.0, access, visit)
    }

    /// As [`for_each_index_in`](Self::for_each_index_in), and also the points up to `margin` outside
    /// whose discs may reach in.
    pub(crate) fn for_each_index_near(
        &mut self,
        bounds: &Bounds,
        margin: f64,
        access: Access,
        mut visit: impl FnMut(&Node, &LoadedNode, usize, DVec3),
    ) -> Result<()> {
        let show_strays = self.snapshot.show_strays;
        let octree = self.snapshot.octree.clone();
        let mut stack = Vec::with_capacity(32);
        stack.extend(self.snapshot.roots_near(bounds.grown(margin)).cloned());
        while let Some(node) = &stack.pop() {
            if !self.snapshot.bounds_in(node).intersects(&bounds.grown(margin)) {
                continue;
            }
            if let Some(points) = self.to_search(node, access)? {
                let widest = RADIUS_IN_DISCS * f64::from(points.block().radius_range().1);
                let bounds = &bounds.grown(widest.min(margin));
                let Nearby { loaded, indices } = points.near_box(bounds);
                let block = &loaded.block;
                let hides_strays = !show_strays && block.has_strays();
                for index in indices.into_iter().map(|index| index as usize) {
                    let position = block.position(index);
                    if bounds.contains(position)
                        && Mask::state(&loaded.mask, index).is_visible()
                        && !(hides_strays && block.is_stray(index))
                    {
                        visit(node, &loaded, index, position);
                    }
                }
            }
            stack.extend(children(&octree, node, access)?.into_nodes());
        }
        Ok(())
    }

    /// The node, unless it is not in memory and `access` forbids reading it.
    pub(crate) fn node(&self, node: &Node, access: Access) -> Result<Option<LoadedNode>> {
        self.node_within(node, access, &mut Work::unlimited())
    }

    /// As [`node`](Self::node), but also `None` if applying the edits to it is too much work.
    pub(crate) fn node_within(
        &self,
        node: &Node,
        access: Access,
        work: &mut Work,
    ) -> Result<Option<LoadedNode>> {
        match self.in_memory_now(node, work) {
            Some(Freshness::Current(loaded)) => Ok(Some(loaded)),
            None if access == Access::Full => {
                let loaded = self.snapshot.load(node)?;
                if !self.snapshot.octree.meter.is_full() {
                    self.keep(node, &loaded);
                }
                Ok(Some(loaded))
            }
            _ => Ok(None),
        }
    }

    /// The node, if this or another cloud has its points in memory, with the edits that `work` allows.
    pub(crate) fn in_memory(&self, node: &Node, now: u64, work: &mut Work) -> Option<Freshness> {
        let log = (&self.snapshot.log, self.log_time);
        self.residents.get(node.info.id, log, now, work).or_else(|| {
            let loaded = self.snapshot.load_from_memory(node, work)?;
            self.keep(node, &loaded);
            Some(Freshness::Current(loaded))
        })
    }

    pub(crate) fn in_memory_now(&self, node: &Node, work: &mut Work) -> Option<Freshness> {
        self.in_memory(node, tick(), work)
    }

    /// Loads a piece's node from a `block` that is known to hold its points there.
    pub(crate) fn adopt(&self, node: &Node, block: &Arc<Block>, is_edited: bool) -> Result<()> {
        let Some(subset) = &self.snapshot.subset else { return Ok(()) };
        let block = subset.keep(node, block.clone());
        let loaded =
            if is_edited { self.snapshot.load(node)? } else { LoadedNode { block, mask: None } };
        self.keep(node, &loaded);
        Ok(())
    }

    fn keep(&self, node: &Node, loaded: &LoadedNode) {
        self.residents.make_room(self.most_nodes);
        self.residents.insert(node.info.id, loaded.clone(), self.snapshot.log.clone(), tick());
    }

    /// About `count` of the points in memory, spread over all the nodes there. It never waits.
    pub(crate) fn sample(&self, count: usize) -> Vec<Nearby> {
        let mut nodes = Vec::new();
        let mut queue = VecDeque::from([self.snapshot.octree.root.clone()]);
        while let Some(node) = &queue.pop_front().filter(|_| nodes.len() < MOST_SAMPLED_NODES) {
            if !self.snapshot.bounds_in(node).is_empty() {
                nodes.extend(self.to_search(node, Access::Loaded).ok().flatten());
                queue.extend(node.loaded_children().unwrap_or_default().into_nodes());
            }
        }
        let share = count.div_ceil(nodes.len().max(1));
        nodes.iter().map(|points| points.first_in(&self.snapshot.bounds, share)).collect()
    }

    /// Applies the edits to the nodes in `bounds` that are in memory, so that no frame has to.
    pub(crate) fn catch_up(&self, bounds: &Bounds) {
        let mut stack = Vec::from_iter(self.snapshot.roots_near(*bounds).cloned());
        while let Some(node) = &stack.pop() {
            if self.snapshot.bounds_in(node).intersects(bounds) {
                self.in_memory_now(node, &mut Work::unlimited());
                stack.extend(node.loaded_children().unwrap_or_default().into_nodes());
            }
        }
    }
}

/// The children of `node` that `access` can reach.
pub(crate) fn children(octree: &Octree, node: &Node, access: Access) -> Result<Children> {
    match access {
        Access::Full => octree.children(node),
        Access::Loaded => Ok(node.loaded_children().unwrap_or_default()),
    }
}
