//! The edit log: a shared, immutable list, so that a snapshot, an undo and a piece each cost a pointer.

use super::form::Form;
use super::index::{Chunk, Near};
use super::{Action, Kinds, Operation, PointState, Region};
use crate::Block;
use crate::mend::Grafts;
use mote_store::Bounds;
use serde::{Deserialize, Serialize};
use siphasher::sip::SipHasher13;
use std::sync::{Arc, OnceLock};

/// Names a history of edits. Logs with one stamp give every point the same state, whichever
/// machine, file or compaction they come from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) struct Stamp {
    /// How many edits have been made.
    pub edits: u64,
    pub hash: u64,
}

impl Stamp {
    /// The stamp after one more edit.
    pub fn then(self, operation: &Operation, region: &Region) -> Self {
        Self { edits: self.edits + 1, hash: hash_edit(self.hash, operation, region) }
    }
}

/// A hash of all that is saved of an edit, which is the same on every machine.
pub(super) fn hash_edit(seed: u64, operation: &Operation, region: &Region) -> u64 {
    let Region { form, frame, classes, bounds } = region;
    let corners = (!operation.is_brush()).then(|| [bounds.min.to_array(), bounds.max.to_array()]);
    let edit = (operation, form, frame.to_cols_array(), classes, corners);
    // Writing to a vector cannot fail.
    let bytes = postcard::to_extend(&edit, Vec::with_capacity(256)).unwrap_or_default();
    SipHasher13::new_with_keys(seed, 0).hash(&bytes)
}

pub(crate) struct Entry {
    pub operation: Operation,
    pub region: Region,
    pub earlier: Log,
    pub stamp: Stamp,
    /// Whether its stamp is that of a longer log, for which the entries up to here stand.
    pub is_checkpoint: bool,
    pub(super) length: usize,
    /// The kinds of this entry and all earlier ones.
    pub(super) kinds_so_far: Kinds,
    /// The nodes of the points that have been made up to this entry.
    grafts: Grafts,
    /// Holds every point that has been selected up to this entry.
    selection_bounds: Bounds,
    /// The cloud's visible points after this entry, once counted. An entry that cannot change them
    /// shares the count of the one before.
    pub visible: Arc<OnceLock<u64>>,
    /// Every so many entries, an index of those since the last.
    pub(super) chunk: OnceLock<Box<Chunk>>,
}

impl Entry {
    /// Holds every point that the entry can change.
    pub fn reach(&self) -> Bounds {
        match self.operation {
            Operation::Keep => Bounds::around(glam::DVec3::ZERO, glam::DVec3::splat(1e300)),
            _ => self.region.bounds,
        }
    }

    /// Whether the entry made the points of `block`. Neither it nor any before it acts on them.
    pub fn made(&self, block: &Block) -> bool {
        matches!(&self.region.form, Form::Made(made) if block.made_id() == Some(made.node.info.id))
    }

    /// Whether the entry is soft paint.
    pub fn is_soft(&self) -> bool {
        self.operation.kind().meets(Kinds::SOFT)
    }

    /// Whether the entry can change a point in `bounds`.
    pub fn touches(&self, bounds: &Bounds) -> bool {
        self.reach().intersects(bounds)
    }
}

impl Drop for Entry {
    /// Unlinks in a loop, since a long log would overflow the stack.
    fn drop(&mut self) {
        self.chunk.take();
        let mut next = self.earlier.0.take();
        while let Some(mut entry) = next.and_then(Arc::into_inner) {
            entry.chunk.take();
            next = entry.earlier.0.take();
        }
    }
}

#[derive(Clone, Default)]
pub(crate) struct Log(Option<Arc<Entry>>);

impl PartialEq for Log {
    fn eq(&self, other: &Self) -> bool {
        self.stamp() == other.stamp()
    }
}

impl Log {
    /// This log followed by one more entry.
    #[must_use]
    pub fn then(&self, operation: Operation, region: Region) -> Self {
        let stamp = self.stamp().then(&operation, &region);
        Self(Some(Arc::new(self.entry(operation, region, stamp))))
    }

    /// This log followed by an entry with which it stands for the longer log that has `stamp`.
    #[must_use]
    pub(super) fn then_checkpoint(
        &self,
        operation: Operation,
        region: Region,
        stamp: Stamp,
    ) -> Self {
        let mut entry = self.entry(operation, region, stamp);
        entry.is_checkpoint = true;
        entry.visible = Arc::default();
        Self(Some(Arc::new(entry)))
    }

    /// This log followed by a copy of `original`, whose earlier entries it stands for.
    #[must_use]
    pub(super) fn then_standing_for(&self, original: &Entry) -> Self {
        let mut entry = self.entry(original.operation, original.region.clone(), original.stamp);
        entry.is_checkpoint = original.is_checkpoint || *self != original.earlier;
        entry.visible = original.visible.clone();
        Self(Some(Arc::new(entry)))
    }

    fn entry(&self, operation: Operation, region: Region, stamp: Stamp) -> Entry {
        let selection_bounds = match operation {
            Operation::Brush(Action::Select) => self.selection_bounds().union(region.bounds),
            _ => self.selection_bounds(),
        };
        let same_count = self.last().filter(|_| !operation.changes_visibility());
        Entry {
            grafts: self.grafts().after(operation, &region),
            kinds_so_far: self.kinds().with(operation.kind()),
            visible: same_count.map_or_else(Arc::default, |earlier| earlier.visible.clone()),
            operation,
            region,
            earlier: self.clone(),
            stamp,
            is_checkpoint: false,
            length: self.len() + 1,
            selection_bounds,
            chunk: OnceLock::new(),
        }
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

    /// How many entries it has, which after compaction is fewer than the edits made.
    pub fn len(&self) -> usize {
        self.last().map_or(0, |entry| entry.length)
    }

    pub fn stamp(&self) -> Stamp {
        self.last().map_or(Stamp::default(), |entry| entry.stamp)
    }

    /// The kinds of all its entries.
    pub fn kinds(&self) -> Kinds {
        self.last().map_or(Kinds::NONE, |entry| entry.kinds_so_far)
    }

    pub fn grafts(&self) -> &Grafts {
        self.last().map_or(Grafts::NONE, |entry| &entry.grafts)
    }

    pub fn selection_bounds(&self) -> Bounds {
        self.last().map_or(Bounds::EMPTY, |entry| entry.selection_bounds)
    }

    pub fn newest_first(&self) -> impl Iterator<Item = &Entry> {
        std::iter::successors(self.last(), |entry| entry.earlier.last())
    }

    /// This log, and each shorter one that it grew from, down to the empty one.
    pub fn prefixes(&self) -> impl Iterator<Item = &Self> {
        std::iter::successors(Some(self), |log| Some(&log.last()?.earlier))
    }

    /// The entries that can change a point in `bounds`, newest first.
    pub fn touching(&self, bounds: Bounds) -> impl Iterator<Item = &Entry> {
        let mut near = Near::new(self, Kinds::ALL);
        std::iter::from_fn(move || near.next(&bounds))
    }

    /// How many entries only this log has, and how many only `other`, unless that is over `limit` in all.
    pub(super) fn distance(&self, other: &Self, limit: usize) -> Option<(usize, usize)> {
        let mut ours = self;
        let mut theirs = other;
        let mut steps = 0;
        while ours != theirs {
            steps += 1;
            if steps > limit {
                return None;
            }
            let is_ours_later = ours.stamp().edits >= theirs.stamp().edits;
            let later = if is_ours_later { &mut ours } else { &mut theirs };
            *later = &later.last()?.earlier;
        }
        Some((self.len() - ours.len(), other.len() - theirs.len()))
    }

    /// The entries that only this log has and those that only `other` has, each newest first.
    pub fn difference<'a>(
        &'a self,
        other: &'a Self,
    ) -> (impl Iterator<Item = &'a Entry>, impl Iterator<Item = &'a Entry>) {
        let (ours, theirs) = self.distance(other, usize::MAX).unwrap_or((self.len(), other.len()));
        (self.newest_first().take(ours), other.newest_first().take(theirs))
    }

    /// The state of every point in `bounds`, soft paint aside, if each entry covers all of them or none.
    pub fn uniform_state(&self, bounds: &Bounds) -> Option<PointState> {
        let mut operations = Vec::new();
        let counts = |entry: &&Entry| entry.operation != Operation::Make && !entry.is_soft();
        for entry in self.touching(*bounds).filter(counts) {
            operations.push(entry.region.covers_all(bounds).then_some(entry.operation)?);
        }
        Some(operations.into_iter().rev().fold(PointState::default(), PointState::after))
    }
}
