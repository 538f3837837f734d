//! Evicts the parts of a scene's hierarchies that nothing uses.
//!
//! A node is in use while something holds it or its points. So no loaded block, choice or walk
//! ever loses its node. All else that names a node does so by id, which the file gives again.

use super::{Node, Octree};
use crate::memory::MemoryMeter;
use parking_lot::Mutex;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Weak};

/// Hierarchies may fill one part in this many of the memory cap before they are pruned.
const PARTS_OF_THE_CAP: u64 = 32;
/// Less is not worth reading again.
const LEAST_ALLOWANCE: u64 = 256 << 10;

/// The octrees that share one memory cap.
pub(crate) struct Forest {
    pub meter: MemoryMeter,
    octrees: Mutex<Vec<Weak<Octree>>>,
    /// Held by the thread that is pruning. No other waits for it.
    pruning: Mutex<()>,
    /// The bytes that were in use when the hierarchies were last pruned.
    bytes_left: AtomicU64,
}

impl Forest {
    pub fn new(meter: MemoryMeter) -> Arc<Self> {
        let (octrees, pruning, bytes_left) = Default::default();
        Arc::new(Self { meter, octrees, pruning, bytes_left })
    }

    pub(super) fn add(&self, octree: &Arc<Octree>) {
        let mut octrees = self.octrees.lock();
        octrees.retain(|octree| octree.strong_count() > 0);
        octrees.push(Arc::downgrade(octree));
    }

    /// The octrees that are still open.
    pub fn octrees(&self) -> Vec<Arc<Octree>> {
        self.octrees.lock().iter().filter_map(Weak::upgrade).collect()
    }

    /// Prunes if the hierarchies have outgrown their allowance. Whoever has just read the disk calls
    /// this, so frames do not pay for it, and it also happens where no frame is drawn.
    pub(super) fn keep_within_allowance(&self) {
        let allowance = (self.meter.cap() / PARTS_OF_THE_CAP).max(LEAST_ALLOWANCE);
        // Waiting until they have doubled keeps the cost in proportion to the nodes read.
        if self.meter.hierarchy() <= allowance.max(2 * self.bytes_left.load(Relaxed)) {
            return;
        }
        let octrees = self.octrees();
        if octrees.iter().map(|octree| octree.source.kept_bytes()).sum::<u64>() > allowance / 2 {
            for octree in &octrees {
                octree.source.forget_kept();
                octree.charge_for_source();
            }
        }
        self.prune();
    }

    /// Drops every node that is not in use, nor just below one that is.
    pub fn prune(&self) {
        let Some(_alone) = self.pruning.try_lock() else { return };
        for octree in self.octrees() {
            prune_below(&octree.root, false);
        }
        self.bytes_left.store(self.meter.hierarchy(), Relaxed);
    }
}

fn prune_below(node: &Arc<Node>, is_parent_in_use: bool) {
    let Some(children) = node.loaded_children().filter(|children| !children.is_empty()) else {
        return;
    };
    let is_in_use = Arc::strong_count(node) > 1 || node.may_have_points_in_memory();
    for child in children.iter() {
        prune_below(child, is_in_use);
    }
    drop(children);
    // Selection looks one level below what it chooses, and the loader reads one level ahead.
    if !is_in_use && !is_parent_in_use {
        // Another thread may have taken hold of the node since.
        node.children.lock().take_if(|children| Arc::strong_count(node) == 1 && children.is_idle());
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Axes, Scene};
    use mote_store::SimulatedTerrain;

    fn nodes_at_and_below(node: &Node) -> usize {
        let children = node.loaded_children().unwrap_or_default();
        1 + children.iter().map(|child| nodes_at_and_below(child)).sum::<usize>()
    }

    #[test]
    fn a_walk_of_a_huge_hierarchy_is_metered_and_stays_under_the_cap() {
        const CAP: u64 = 4 << 20;
        let mut scene = Scene::new(Axes::ZUp).unwrap();
        scene.set_cpu_memory_bytes(CAP);
        let id = scene.add(Arc::new(SimulatedTerrain::new(1_400_000_000)), None);
        let snapshot = scene.cloud(id).unwrap().snapshot().clone();
        let mut first_leaf = None;
        let mut visited = 0;
        let visit = |node: &Arc<Node>, _| {
            if node.info.child_mask == 0 && first_leaf.is_none() {
                first_leaf = Some((node.info.key, snapshot.block(node)?));
            }
            visited += 1;
            if visited % 1000 == 0 {
                let alive = nodes_at_and_below(&snapshot.octree.root) * size_of::<Node>();
                assert!(alive as u64 <= scene.cpu_bytes() && scene.cpu_bytes() <= CAP, "{alive}");
            }
            Ok(true)
        };
        snapshot.walk(visit).unwrap();
        assert_eq!(visited, 87_381);
        assert!((visited * size_of::<Node>()) as u64 > 4 * CAP, "too few nodes to fill the cap");

        // Points that stayed loaded all along are still found where they were.
        let (key, block) = first_leaf.unwrap();
        let mut found = None;
        let find = |node: &Arc<Node>, _| {
            if node.info.key == key {
                found = node.loaded_block();
            }
            Ok(node.loaded_children().is_some())
        };
        snapshot.walk(find).unwrap();
        assert_eq!(found.map(|found| found.uid()), Some(block.uid()));
    }
}
