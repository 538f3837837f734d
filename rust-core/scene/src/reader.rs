//! Keeps a cloud's recently used nodes loaded, with their masks up to date.

use crate::edit::{Log, Mask};
use crate::octree::{Block, Node, Octree};
use crate::query::RADIUS_IN_DISCS;
use crate::residents::{Freshness, Residents};
use crate::work::Work;
use crate::{CloudSnapshot, LoadedNode};
use glam::DVec3;
use mote_formats::Result;
use mote_store::Bounds;
use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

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
}

impl CloudReader {
    /// A reader that keeps a few dozen nodes: enough for a sweep over neighbouring regions.
    pub fn new(snapshot: CloudSnapshot) -> Self {
        Self { snapshot, residents: Arc::default(), log_time: 0, most_nodes: 96 }
    }

    /// A reader whose nodes the scene evicts.
    pub(crate) fn unbounded(snapshot: CloudSnapshot) -> Self {
        Self { most_nodes: usize::MAX, ..Self::new(snapshot) }
    }

    /// A reader of the same snapshot, for any thread. What either loads, both have.
    pub(crate) fn share(&self) -> Self {
        Self { snapshot: self.snapshot.clone(), residents: self.residents.clone(), ..*self }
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
        stack.extend(self.snapshot.roots_near(bounds.grown(margin)));
        while let Some(node) = stack.pop() {
            if !self.snapshot.bounds_in(node).intersects(&bounds.grown(margin)) {
                continue;
            }
            if let Some(loaded) = &self.node(node, access)? {
                let block = &loaded.block;
                let hides_strays = !show_strays && block.has_strays();
                let widest = RADIUS_IN_DISCS * f64::from(block.radius_range().1);
                let bounds = &bounds.grown(widest.min(margin));
                let offer = |index: usize| {
                    let position = block.position(index);
                    let is_shown = || {
                        Mask::state(&loaded.mask, index).is_visible()
                            && !(hides_strays && block.is_stray(index))
                    };
                    if bounds.contains(position) && is_shown() {
                        visit(node, loaded, index, position);
                    }
                };
                // A search tree does not pay for itself when much of the block is wanted.
                let wanted = block.bounds().intersection(*bounds);
                if wanted.size().max_element() * 2.0 >= block.bounds().size().max_element()
                    && !wanted.is_empty()
                {
                    (0..block.len()).for_each(offer);
                } else if !wanted.is_empty() {
                    block.bvh().near_box(bounds, offer);
                }
            }
            stack.extend(children(&octree, node, access)?);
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
        match self.in_memory(node, tick(), work) {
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

    /// The nodes in memory whose edits are applied, or can be in a moment, coarsest first.
    pub(crate) fn nodes_at_hand(&self) -> Vec<LoadedNode> {
        let mut work = Work::brief();
        let mut nodes = Vec::new();
        let mut queue = VecDeque::from([&self.snapshot.octree.root]);
        while let Some(node) = queue.pop_front() {
            if self.snapshot.bounds_in(node).is_empty() {
                continue;
            }
            if let Some(Freshness::Current(loaded)) = self.in_memory(node, tick(), &mut work) {
                nodes.push(loaded);
            }
            queue.extend(node.loaded_children().unwrap_or_default());
        }
        nodes
    }

    /// Applies the edits to the nodes in `bounds` that are in memory, so that no frame has to.
    pub(crate) fn catch_up(&self, bounds: &Bounds) {
        let mut stack = Vec::from_iter(self.snapshot.roots_near(*bounds));
        while let Some(node) = stack.pop() {
            if self.snapshot.bounds_in(node).intersects(bounds) {
                self.in_memory(node, tick(), &mut Work::unlimited());
                stack.extend(node.loaded_children().unwrap_or_default());
            }
        }
    }
}

/// The children of `node` that `access` can reach.
pub(crate) fn children<'a>(
    octree: &Octree,
    node: &'a Node,
    access: Access,
) -> Result<&'a [Arc<Node>]> {
    match access {
        Access::Full => octree.children(node),
        Access::Loaded => Ok(node.loaded_children().unwrap_or_default()),
    }
}
