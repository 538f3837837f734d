//! The edit log: a shared, immutable list, so that a snapshot, an undo and a piece each cost a pointer.

use super::{Action, Operation, PointState, Region};
use mote_store::Bounds;
use std::sync::{Arc, OnceLock};

#[derive(Debug)]
pub(crate) struct Entry {
    pub operation: Operation,
    pub region: Region,
    pub earlier: Log,
    length: usize,
    /// Holds every selected point after this entry.
    selection_bounds: Bounds,
    /// The cloud's visible points after this entry, once counted.
    pub visible: OnceLock<u64>,
}

impl Entry {
    /// Whether the entry can change a point in `bounds`.
    pub fn touches(&self, bounds: &Bounds) -> bool {
        self.operation == Operation::Keep || self.region.bounds.intersects(bounds)
    }
}

impl Drop for Entry {
    /// Unlinks in a loop, since a long log would overflow the stack.
    fn drop(&mut self) {
        let mut next = self.earlier.0.take();
        while let Some(mut entry) = next.and_then(Arc::into_inner) {
            next = entry.earlier.0.take();
        }
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Log(Option<Arc<Entry>>);

impl PartialEq for Log {
    fn eq(&self, other: &Self) -> bool {
        self.0.as_ref().map(Arc::as_ptr) == other.0.as_ref().map(Arc::as_ptr)
    }
}

impl Log {
    /// This log followed by one more entry.
    #[must_use]
    pub fn then(&self, operation: Operation, region: Region) -> Self {
        let selection_bounds = match operation {
            Operation::Brush(Action::Select) => self.selection_bounds().union(region.bounds),
            _ => self.selection_bounds(),
        };
        let (earlier, length, visible) = (self.clone(), self.len() + 1, OnceLock::new());
        Self(Some(Arc::new(Entry {
            operation,
            region,
            earlier,
            length,
            selection_bounds,
            visible,
        })))
    }

    /// Notes how many points are visible after the last entry, if that is known.
    #[must_use]
    pub fn counted(self, visible: Option<u64>) -> Self {
        if let (Some(entry), Some(visible)) = (self.last(), visible) {
            entry.visible.get_or_init(|| visible);
        }
        self
    }

    pub fn last(&self) -> Option<&Entry> {
        self.0.as_deref()
    }

    pub fn len(&self) -> usize {
        self.last().map_or(0, |entry| entry.length)
    }

    pub fn selection_bounds(&self) -> Bounds {
        self.last().map_or(Bounds::EMPTY, |entry| entry.selection_bounds)
    }

    pub fn newest_first(&self) -> impl Iterator<Item = &Entry> {
        std::iter::successors(self.last(), |entry| entry.earlier.last())
    }

    /// The entries that only this log has and those that only `other` has, each newest first.
    pub fn difference<'a>(
        &'a self,
        other: &'a Self,
    ) -> (impl Iterator<Item = &'a Entry>, impl Iterator<Item = &'a Entry>) {
        let (mut ours, mut theirs) = (self, other);
        while ours != theirs {
            let longer = if ours.len() >= theirs.len() { &mut ours } else { &mut theirs };
            let Some(entry) = longer.last() else { break };
            *longer = &entry.earlier;
        }
        let shared = ours.len();
        (
            self.newest_first().take(self.len() - shared),
            other.newest_first().take(other.len() - shared),
        )
    }

    /// The state of every point in `bounds`, if each entry covers all of them or none.
    pub fn uniform_state(&self, bounds: &Bounds) -> Option<PointState> {
        let mut operations = Vec::new();
        for entry in self.newest_first().filter(|entry| entry.touches(bounds)) {
            operations.push(entry.region.covers_all(bounds).then_some(entry.operation)?);
        }
        Some(operations.into_iter().rev().fold(PointState::default(), PointState::after))
    }
}
