//! A cloud's points and edits at one moment, for any thread to read.

use crate::collider::Hidden;
use crate::edit::{Log, Mask, Operation, PointState};
use crate::octree::{Block, Node, Octree};
use crate::{ClassSet, LoadedNode};
use mote_formats::Result;
use mote_store::{Bounds, CloudInfo, NodeSource};
use parking_lot::Mutex;
use rustc_hash::FxHashMap;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Weak};

/// Pieces of pieces are loaded by recursion, so their depth has a limit.
pub(crate) const DEEPEST_PIECE: usize = 256;

/// The points of an octree that belong to a piece. Copies of the piece share it.
pub(crate) struct Subset {
    parent: Option<Arc<Subset>>,
    /// Ends with the [`Operation::Keep`] that made the piece.
    log: Log,
    /// For each node seen: how many of its points belong, and their block while it is loaded.
    blocks: Mutex<FxHashMap<u64, (u32, Weak<Block>)>>,
}

impl Subset {
    pub fn new(parent: Option<Arc<Self>>, log: Log) -> Arc<Self> {
        Arc::new(Self { parent, log, blocks: Mutex::default() })
    }

    fn block(&self, octree: &Octree, node: &Node) -> Result<Arc<Block>> {
        if let Some(block) =
            self.blocks.lock().get(&node.info.id).and_then(|known| known.1.upgrade())
        {
            return Ok(block);
        }
        let wider = match &self.parent {
            Some(parent) => parent.block(octree, node)?,
            None => octree.block(node)?,
        };
        let mut mask = None;
        Mask::update(&mut mask, &wider, &Log::default(), &self.log);
        let block = wider.filtered(|index| !Mask::state(&mask, index).is_cut_out());
        self.blocks.lock().insert(node.info.id, (block.len() as u32, Arc::downgrade(&block)));
        Ok(block)
    }
}

/// A cloud or piece as it was at one moment. Cheap to clone. Coordinates are the scan's own.
#[derive(Clone)]
pub struct CloudSnapshot {
    pub(crate) octree: Arc<Octree>,
    pub(crate) subset: Option<Arc<Subset>>,
    pub(crate) log: Log,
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
        self.bounds
    }

    /// As [`bounds`](Self::bounds), less the room that only strays take.
    pub(crate) fn bounds_without_strays(&self) -> Bounds {
        let without = self.bounds.intersection(self.info().bounds_without_strays);
        if without.is_empty() { self.bounds } else { without }
    }

    /// Holds the points that are shown: what to frame.
    pub fn shown_bounds(&self) -> Bounds {
        if self.show_strays { self.bounds } else { self.bounds_without_strays() }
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
                    self.info().bounds
                } else {
                    entry.region.bounds
                }
            })
            .collect()
    }

    /// Walks the hierarchy from the root, entering a node's children when `enter` returns true.
    /// It is given the node and the bounds of this cloud's points at and below it.
    /// This may read the disk.
    pub(crate) fn walk(
        &self,
        mut enter: impl FnMut(&Arc<Node>, Bounds) -> Result<bool>,
    ) -> Result<()> {
        let mut stack = vec![&self.octree.root];
        while let Some(node) = stack.pop() {
            let bounds = self.bounds_in(node);
            if !bounds.is_empty() && enter(node, bounds)? {
                stack.extend(self.octree.children(node)?.iter().rev());
            }
        }
        Ok(())
    }

    /// Reads one node and applies the edits to it.
    pub(crate) fn load(&self, node: &Node) -> Result<LoadedNode> {
        let block = match &self.subset {
            Some(subset) => subset.block(&self.octree, node)?,
            None => self.octree.block(node)?,
        };
        let mut mask = None;
        Mask::update(&mut mask, &block, &Log::default(), &self.log);
        Ok(LoadedNode { block, mask })
    }

    #[inline]
    pub(crate) fn bounds_in(&self, node: &Node) -> Bounds {
        if self.subset.is_some() {
            node.info.bounds.intersection(self.bounds)
        } else {
            node.info.bounds
        }
    }

    /// This cloud's points in `node`: for a piece, an estimate until the node is first loaded.
    pub(crate) fn count_in(&self, node: &Node) -> u32 {
        let whole = node.count_and_density().0;
        let Some(subset) = &self.subset else { return whole };
        subset.blocks.lock().get(&node.info.id).map_or_else(
            || {
                let share = self.bounds_in(node).size().max_element()
                    / node.info.bounds.size().max_element();
                ((f64::from(whole) * share.min(1.0).powi(2)) as u32).max(whole.min(1))
            },
            |known| known.0,
        )
    }

    /// How many times the points have been cut or copied out of a larger cloud.
    pub(crate) fn depth(&self) -> usize {
        std::iter::successors(self.subset.as_ref(), |subset| subset.parent.as_ref()).count()
    }

    /// Holds every point of the cloud, or every selected one.
    pub(crate) fn bounds_for(&self, selection: bool) -> Bounds {
        if selection { self.log.selection_bounds().intersection(self.bounds) } else { self.bounds }
    }

    /// The number of points at and below `node` and their state, if they all have the same. This
    /// spares a large edit from reading anything but its rim.
    pub(crate) fn uniform_subtree(&self, node: &Node) -> Option<(u64, PointState)> {
        Some((node.info.subtree_points?, self.log.uniform_state(&node.info.bounds)?))
    }

    /// Whether the node's count, density and children are known and not estimated.
    pub(crate) fn is_measured(&self, node: &Node) -> bool {
        let is_counted = |subset: &Arc<Subset>| subset.blocks.lock().contains_key(&node.info.id);
        node.unreadable.load(Relaxed)
            || node.is_measured() && self.subset.as_ref().is_none_or(is_counted)
    }

    /// The visible points, if they have been counted since the last edit that could change them.
    pub(crate) fn known_point_count(&self) -> Option<u64> {
        let (count, since) = self.last_counted();
        self.log
            .difference(since)
            .0
            .all(|entry| !entry.operation.changes_visibility())
            .then_some(count)
    }

    /// The latest count that is known, and the log that it belongs to.
    pub(crate) fn last_counted(&self) -> (u64, &Log) {
        let mut log = &self.log;
        while let Some(entry) = log.last() {
            match entry.visible.get() {
                Some(&count) => return (count, log),
                None => log = &entry.earlier,
            }
        }
        (self.info().points, log)
    }

    /// The points neither erased nor cut out. It reads the disk if edits are still uncounted.
    pub fn point_count(&self) -> Result<u64> {
        let (mut count, counted_log) = self.last_counted();
        let counted = Self { log: counted_log.clone(), ..self.clone() };
        let changes = self.changed_since(&counted);
        self.walk(|node, bounds| {
            if !changes.iter().any(|change| change.intersects(&bounds)) {
                return Ok(false);
            }
            if let (Some((points, before)), Some((_, after))) =
                (counted.uniform_subtree(node), self.uniform_subtree(node))
            {
                let visible = |state: PointState| points * u64::from(state.is_visible());
                count = count.saturating_sub(visible(before)) + visible(after);
                return Ok(false);
            }
            let mut loaded = counted.load(node)?;
            count = count.saturating_sub(loaded.visible().count() as u64);
            Mask::update(&mut loaded.mask, &loaded.block, &counted.log, &self.log);
            count += loaded.visible().count() as u64;
            Ok(true)
        })?;
        Ok(self.log.last().map_or(count, |entry| *entry.visible.get_or_init(|| count)))
    }
}
