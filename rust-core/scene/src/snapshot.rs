//! A cloud's points and edits at one moment, for any thread to read.

use crate::capture::Subset;
use crate::collider::Hidden;
use crate::edit::{Kinds, Log, Mask, Operation, PointState};
use crate::octree::{Block, Node, Octree};
use crate::work::Work;
use crate::{ClassSet, LoadedNode};
use mote_formats::Result;
use mote_store::{Bounds, CloudInfo, NodeSource};
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

/// A cloud or piece as it was at one moment. Cheap to clone. Coordinates are the scan's own.
#[derive(Clone)]
pub struct CloudSnapshot {
    pub(crate) octree: Arc<Octree>,
    pub(crate) subset: Option<Arc<Subset>>,
    pub(crate) log: Log,
    /// Those of the points that it began with. Their centre is its origin, whatever is made later.
    pub(crate) bounds: Bounds,
    /// As the cloud's appearance has it, for colliders to follow.
    pub(crate) show_strays: bool,
    /// What colliders leave out, in a [`solid_snapshot`](crate::Cloud::solid_snapshot).
    pub(crate) hidden: Hidden,
}

impl CloudSnapshot {
    pub(crate) fn whole(octree: Arc<Octree>) -> Self {
        Self {
            bounds: octree.info().bounds,
            octree,
            subset: None,
            log: Log::default(),
            show_strays: false,
            hidden: Hidden::default(),
        }
    }

    /// What is known of the scan that the points come from.
    pub fn info(&self) -> &CloudInfo {
        self.octree.info()
    }

    /// The source of the points.
    pub(crate) fn source(&self) -> &Arc<dyn NodeSource> {
        &self.octree.source
    }

    /// Holds every point of the cloud or piece, erased ones too.
    pub fn bounds(&self) -> Bounds {
        self.bounds.union(self.log.grafts().added_bounds())
    }

    /// As [`bounds`](Self::bounds), less the room that only strays take.
    pub(crate) fn bounds_without_strays(&self) -> Bounds {
        let without = self.bounds.intersection(self.info().bounds_without_strays);
        let scanned = if without.is_empty() { self.bounds } else { without };
        match self.subset {
            None => scanned.union(self.log.grafts().added_bounds()),
            Some(_) => self
                .log
                .grafts()
                .nodes()
                .map(|node| self.bounds_in(node))
                .filter(|it| !it.is_empty())
                .fold(scanned, Bounds::union),
        }
    }

    /// Holds the points that are neither strays nor far from most others: what to frame.
    pub fn bulk(&self) -> Bounds {
        let bulk = self.bounds.intersection(self.info().bulk);
        if bulk.is_empty() { self.bounds_without_strays() } else { bulk }
    }

    /// Holds the points that are shown.
    pub fn shown_bounds(&self) -> Bounds {
        if self.show_strays { self.bounds() } else { self.bounds_without_strays() }
    }

    /// The usual distance between neighbouring points. The first call may read the disk.
    pub fn spacing(&self) -> Result<f64> {
        self.octree.spacing()
    }

    /// Whether both show the same points.
    #[doc(hidden)]
    pub fn shows_the_same(&self, other: &Self) -> bool {
        self.log == other.log
            && self.show_strays == other.show_strays
            && self.hidden.is_like(&other.hidden, &self.bounds, &ClassSet::ALL)
    }

    /// Boxes that hold every point visible in one of the two snapshots and not in the other.
    pub(crate) fn changed_since(&self, earlier: &Self) -> Vec<Bounds> {
        if self.show_strays != earlier.show_strays && self.info().strays > 0 {
            return vec![self.info().bounds];
        }
        let (added, undone) = self.log.difference(&earlier.log);
        let changes = added.chain(undone).filter(|entry| entry.operation.changes_visibility());
        changes
            .map(|entry| {
                if entry.operation == Operation::Keep {
                    self.info().bounds.union(earlier.bounds()).union(self.bounds())
                } else {
                    entry.region.bounds
                }
            })
            .collect()
    }

    /// The nodes that have no parent: the scan's root, and then those of made points.
    pub(crate) fn roots(&self) -> impl Iterator<Item = &Arc<Node>> {
        std::iter::once(&self.octree.root).chain(self.log.grafts().nodes())
    }

    /// As [`roots`](Self::roots), less the made nodes that lie outside `bounds`.
    pub(crate) fn roots_near(&self, bounds: Bounds) -> impl Iterator<Item = &Arc<Node>> {
        std::iter::once(&self.octree.root).chain(self.log.grafts().near(bounds))
    }

    /// What picks this cloud's points of `node`, unless all are its own, as are those made for it.
    fn subset_for(&self, node: &Node) -> Option<&Arc<Subset>> {
        self.subset.as_ref().filter(|subset| subset.log.grafts().admit(node))
    }

    /// Walks the hierarchy from the roots, entering a node's children when `enter` returns true.
    /// It is given the node and the bounds of this cloud's points at and below it.
    /// This may read the disk.
    pub(crate) fn walk(
        &self,
        mut enter: impl FnMut(&Arc<Node>, Bounds) -> Result<bool>,
    ) -> Result<()> {
        let mut stack: Vec<_> = self.roots().cloned().collect();
        while let Some(node) = &stack.pop() {
            let bounds = self.bounds_in(node);
            if !bounds.is_empty() && enter(node, bounds)? {
                stack.extend(self.octree.children(node)?.into_nodes().rev());
            }
        }
        Ok(())
    }

    /// Reads one node and applies the edits to it.
    pub(crate) fn load(&self, node: &Node) -> Result<LoadedNode> {
        let block = self.block(node)?;
        let mut mask = None;
        Mask::update(&mut mask, &block, &self.log_without_mask(&block), &self.log);
        Ok(LoadedNode { block, mask })
    }

    /// Reads this cloud's points of one node.
    pub(crate) fn block(&self, node: &Node) -> Result<Arc<Block>> {
        let whole = self.octree.block(node)?;
        let part = |subset: &Arc<Subset>| subset.block(node, &whole, &mut Work::unlimited());
        Ok(self.subset_for(node).and_then(part).unwrap_or(whole))
    }

    /// As [`load`](Self::load), if some cloud has the node in memory and it is not too much work.
    pub(crate) fn load_from_memory(&self, node: &Node, work: &mut Work) -> Option<LoadedNode> {
        let mut block = node.loaded_block().or_else(|| self.octree.unpacked(node, work))?;
        if let Some(subset) = self.subset_for(node) {
            block = subset.block(node, &block, work)?;
        }
        let mut mask = None;
        let changes =
            Mask::changes(&mask, &block, &self.log_without_mask(&block), &self.log, work)?;
        Mask::write(&mut mask, &block, &changes);
        Some(LoadedNode { block, mask })
    }

    /// A start of the log that leaves all of `block` as it was scanned. The cuts that made a piece do.
    fn log_without_mask(&self, block: &Block) -> Log {
        let only_cuts = |log: &&Log| {
            log.touching(block.bounds()).all(|entry| entry.operation.kind() == Kinds::CUT)
        };
        let made_by = self.subset.as_ref().map(|subset| &subset.log);
        made_by.filter(only_cuts).cloned().unwrap_or_default()
    }

    /// Whether the two load the very same blocks.
    pub(crate) fn has_blocks_of(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.octree, &other.octree)
            && self.subset.as_ref().map(Arc::as_ptr) == other.subset.as_ref().map(Arc::as_ptr)
    }

    #[inline]
    pub(crate) fn bounds_in(&self, node: &Node) -> Bounds {
        match self.subset {
            None => node.info.bounds,
            Some(_) if node.is_made() => node.info.bounds.intersection(self.bounds()),
            Some(_) => node.info.bounds.intersection(self.bounds),
        }
    }

    /// This cloud's points in `node`: for a piece, an estimate until the node is first loaded.
    pub(crate) fn count_in(&self, node: &Node) -> u32 {
        let whole = node.count_and_density().0;
        let Some(subset) = self.subset_for(node) else { return whole };
        subset.count_in(node).unwrap_or_else(|| {
            let share =
                self.bounds_in(node).size().max_element() / node.info.bounds.size().max_element();
            ((f64::from(whole) * share.min(1.0).powi(2)) as u32).max(whole.min(1))
        })
    }

    /// How many times the points have been cut or copied out of a larger cloud.
    pub(crate) fn depth(&self) -> usize {
        self.subset.as_ref().map_or(0, |subset| subset.depth())
    }

    /// Holds every point of the cloud, or every selected one.
    pub(crate) fn bounds_for(&self, selection: bool) -> Bounds {
        if selection {
            self.log.selection_bounds().intersection(self.bounds())
        } else {
            self.bounds()
        }
    }

    /// The number of points at and below `node` and their state, if they all have the same. This
    /// spares a large edit from reading anything but its rim.
    pub(crate) fn uniform_subtree(&self, node: &Node) -> Option<(u64, PointState)> {
        Some((node.info.subtree_points?, self.log.uniform_state(&node.info.bounds)?))
    }

    /// Whether the node's count, density and children are known and not estimated.
    pub(crate) fn is_measured(&self, node: &Node) -> bool {
        let is_counted = |subset: &Arc<Subset>| subset.count_in(node).is_some();
        node.unreadable.load(Relaxed)
            || node.is_measured() && self.subset_for(node).is_none_or(is_counted)
    }
}
