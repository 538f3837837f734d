//! Keeps a cloud's recently used nodes loaded, with their masks up to date.

use crate::edit::{Log, Mask};
use crate::octree::{Node, Octree};
use crate::{CloudSnapshot, LoadedNode};
use glam::DVec3;
use mote_formats::Result;
use mote_store::Bounds;
use rustc_hash::FxHashMap;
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

pub(crate) struct Resident {
    pub loaded: LoadedNode,
    /// The log that the mask reflects.
    pub log: Log,
    pub last_used: u64,
}

impl Resident {
    fn refresh(&mut self, log: &Log, now: u64) -> &mut Self {
        if self.log != *log {
            Mask::update(&mut self.loaded.mask, &self.loaded.block, &self.log, log);
            self.log = log.clone();
        }
        self.last_used = now;
        self
    }
}

/// Reads a snapshot's points, and keeps the nodes that it used last.
pub struct CloudReader {
    pub(crate) snapshot: CloudSnapshot,
    pub(crate) residents: FxHashMap<u64, Resident>,
    most_nodes: usize,
}

impl CloudReader {
    /// A reader that keeps a few dozen nodes: enough for a sweep over neighbouring regions.
    pub fn new(snapshot: CloudSnapshot) -> Self {
        Self { snapshot, residents: FxHashMap::default(), most_nodes: 96 }
    }

    /// A reader whose nodes the scene evicts.
    pub(crate) fn unbounded(snapshot: CloudSnapshot) -> Self {
        Self { most_nodes: usize::MAX, ..Self::new(snapshot) }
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
        stack.push(&octree.root);
        while let Some(node) = stack.pop() {
            if !self.snapshot.bounds_in(node).intersects(&bounds.grown(margin)) {
                continue;
            }
            self.with_node(node, access, |Resident { loaded, .. }| {
                let block = &loaded.block;
                let hides_strays = !show_strays && block.has_strays();
                let bounds = &bounds.grown(f64::from(block.radius_range().1).min(margin));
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
            })?;
            stack.extend(children(&octree, node, access)?);
        }
        Ok(())
    }

    /// The node, if it is loaded.
    pub(crate) fn resident(&mut self, node: &Node, now: u64) -> Option<&mut Resident> {
        Some(self.residents.get_mut(&node.info.id)?.refresh(&self.snapshot.log, now))
    }

    /// Runs `work` on the node, unless it is not loaded and `access` forbids reading it.
    pub(crate) fn with_node<R>(
        &mut self,
        node: &Node,
        access: Access,
        work: impl FnOnce(&mut Resident) -> R,
    ) -> Result<Option<R>> {
        if let Some(resident) = self.resident(node, tick()) {
            return Ok(Some(work(resident)));
        }
        if access == Access::Loaded {
            return Ok(None);
        }
        let loaded = self.snapshot.load(node)?;
        let mut resident = Resident { loaded, log: self.snapshot.log.clone(), last_used: tick() };
        let result = work(&mut resident);
        if self.residents.len() >= self.most_nodes {
            let mut uses: Vec<u64> =
                self.residents.values().map(|resident| resident.last_used).collect();
            let median = *uses.select_nth_unstable(self.most_nodes / 2).1;
            self.residents.retain(|_, resident| resident.last_used >= median);
        }
        if !self.snapshot.octree.meter.is_full() {
            self.residents.insert(node.info.id, resident);
        }
        Ok(Some(result))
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
