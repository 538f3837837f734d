//! The meshes that wait for the engine, and the events that they become.

use super::Mesh;
use super::lattice::Cell;
use mote_formats::Error;
use mote_store::Bounds;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::VecDeque;

/// The surface within one cell of the octree, or a part of it if it has over 1,000 triangles.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct CellMesh {
    /// Names the mesh from its `Added` to its `Removed`. Never zero.
    pub id: u64,
    /// The cell. The mesh may stand out of it by less than two voxels.
    pub bounds: Bounds,
    /// The triangles.
    pub mesh: Mesh,
}

/// An earlier name of [`CellMesh`].
pub type RegionMesh = CellMesh;

/// What an engine must do to its collision shapes.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum ColliderEvent {
    /// Make a shape.
    Added(CellMesh),
    /// Change the shape of this id.
    Replaced(CellMesh),
    /// Free the shape of this id.
    Removed(u64),
    /// Tell the user: the voxel size does not suit the cloud, or some of it cannot be read.
    Failed(Error),
}

/// The meshes of a cell that have changed. An empty one is gone.
pub(super) struct CellChange {
    pub cell: Cell,
    pub meshes: Vec<CellMesh>,
    /// Whether the engine has nothing of the cell until it takes these.
    pub is_first: bool,
}

#[derive(Default)]
pub(super) struct Outbox {
    /// Only the latest mesh of an id is kept, so a slow reader costs no memory.
    changes: FxHashMap<Cell, CellChange>,
    /// The cells of `changes`, and perhaps some that were taken out of turn.
    order: VecDeque<Cell>,
    /// Those to give before the rest.
    promoted: VecDeque<Cell>,
    /// The ids that the engine has shapes for.
    live: FxHashSet<u64>,
}

impl Outbox {
    pub fn is_empty(&self) -> bool {
        self.changes.is_empty()
    }

    pub fn push(&mut self, mut change: CellChange) {
        if let Some(earlier) = self.changes.remove(&change.cell) {
            let is_outdated = |old: &CellMesh| change.meshes.iter().any(|new| new.id == old.id);
            let kept: Vec<_> = earlier.meshes.into_iter().filter(|old| !is_outdated(old)).collect();
            change.meshes.extend(kept);
            change.is_first |= earlier.is_first;
        } else if !change.meshes.is_empty() {
            self.order.push_back(change.cell);
        }
        change.meshes.retain(|one| !one.mesh.is_empty() || self.live.contains(&one.id));
        // Taken from the end. New shapes come first and removals last, so no frame has a hole.
        change.meshes.sort_by_key(|one| (!one.mesh.is_empty(), !self.live.contains(&one.id)));
        if !change.meshes.is_empty() {
            self.changes.insert(change.cell, change);
        }
    }

    /// Whether the engine has yet to take the first meshes of `cell`.
    pub fn holds_first_of(&self, cell: &Cell) -> bool {
        self.changes.get(cell).is_some_and(|change| change.is_first)
    }

    pub fn cells(&self) -> impl Iterator<Item = Cell> {
        self.changes.keys().copied()
    }

    /// Gives the meshes of `cells` before all others, in that order.
    pub fn promote(&mut self, cells: impl Iterator<Item = Cell>) {
        self.promoted = cells.filter(|cell| self.changes.contains_key(cell)).collect();
    }

    pub fn pop(&mut self) -> Option<ColliderEvent> {
        loop {
            let queue = if self.promoted.is_empty() { &mut self.order } else { &mut self.promoted };
            let cell = *queue.front()?;
            let Some(change) = self.changes.get_mut(&cell) else {
                queue.pop_front();
                continue;
            };
            let next = change.meshes.pop()?;
            if change.meshes.is_empty() {
                self.changes.remove(&cell);
                queue.pop_front();
            }
            return Some(if next.mesh.is_empty() {
                self.live.remove(&next.id);
                ColliderEvent::Removed(next.id)
            } else if self.live.insert(next.id) {
                ColliderEvent::Added(next)
            } else {
                ColliderEvent::Replaced(next)
            });
        }
    }
}
