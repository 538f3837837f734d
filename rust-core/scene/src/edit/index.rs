//! Finds the entries of a log that touch a box, without looking at the others.
//!
//! The log is cut into chunks of a fixed length. The entry that ends a chunk holds its index, so
//! every log that grows from there shares it.

use super::{Entry, Kinds, Log};
use mote_store::Bounds;

const CHUNK_LENGTH: usize = 512;
const GROUP_LENGTH: usize = 16;

struct Item {
    reach: Bounds,
    kind: Kinds,
    /// Ends with the entry.
    log: Log,
}

/// The entries of a chunk but its last, in groups that lie close together.
pub(super) struct Chunk {
    items: Vec<Item>,
    groups: Vec<(Bounds, Kinds)>,
    before: Log,
}

/// Halves the items across their longest side, again and again, down to groups.
fn arrange(items: &mut [Item]) {
    if items.len() <= GROUP_LENGTH {
        return;
    }
    let axis = Bounds::of(items.iter().map(|item| item.reach.min)).size().max_position();
    let middle = items.len().div_ceil(2).next_multiple_of(GROUP_LENGTH);
    items.select_nth_unstable_by(middle, |a, b| a.reach.min[axis].total_cmp(&b.reach.min[axis]));
    let (low, high) = items.split_at_mut(middle);
    arrange(low);
    arrange(high);
}

impl Chunk {
    fn ending_with(last: &Entry) -> Self {
        let mut items = Vec::with_capacity(CHUNK_LENGTH - 1);
        let mut log = &last.earlier;
        while let Some(entry) = log.last().filter(|_| items.len() < CHUNK_LENGTH - 1) {
            let kind = entry.operation.kind();
            items.push(Item { reach: entry.reach(), kind, log: log.clone() });
            log = &entry.earlier;
        }
        arrange(&mut items);
        let enclose = |group: &[Item]| {
            group.iter().fold((Bounds::EMPTY, Kinds::NONE), |(bounds, kinds), item| {
                (bounds.union(item.reach), kinds.with(item.kind))
            })
        };
        let groups = items.chunks(GROUP_LENGTH).map(enclose).collect();
        Self { items, groups, before: log.clone() }
    }
}

impl Entry {
    /// The index of the chunk that this entry ends, if it ends one. It is made when first asked for.
    pub(super) fn index(&self) -> Option<&Chunk> {
        let ends_chunk = self.length.is_multiple_of(CHUNK_LENGTH);
        ends_chunk.then(|| &**self.chunk.get_or_init(|| Box::new(Chunk::ending_with(self))))
    }
}

/// Goes through the entries of some kinds, newest first, near a box that may shrink on the way.
pub(super) struct Near<'a> {
    rest: &'a Log,
    kinds: Kinds,
    /// Found in the last chunk searched, oldest first.
    found: Vec<&'a Entry>,
    /// How many boxes have been tested.
    pub tests: usize,
}

impl<'a> Near<'a> {
    pub fn new(log: &'a Log, kinds: Kinds) -> Self {
        Self { rest: log, kinds, found: Vec::new(), tests: 0 }
    }

    pub fn next(&mut self, bounds: &Bounds) -> Option<&'a Entry> {
        while !bounds.is_empty() {
            if let Some(entry) = self.found.pop() {
                return Some(entry);
            }
            let entry = self.rest.last().filter(|entry| entry.kinds_so_far.meets(self.kinds))?;
            self.rest = &entry.earlier;
            if let Some(chunk) = entry.index() {
                self.search(chunk, bounds);
            }
            self.tests += 1;
            if entry.operation.kind().meets(self.kinds) && entry.touches(bounds) {
                return Some(entry);
            }
        }
        None
    }

    fn search(&mut self, chunk: &'a Chunk, bounds: &Bounds) {
        let wanted = self.kinds;
        let is_near =
            |reach: &Bounds, kinds: Kinds| kinds.meets(wanted) && reach.intersects(bounds);
        self.tests += chunk.groups.len();
        for ((reach, kinds), items) in chunk.groups.iter().zip(chunk.items.chunks(GROUP_LENGTH)) {
            if is_near(reach, *kinds) {
                self.tests += items.len();
                let near = items.iter().filter(|item| is_near(&item.reach, item.kind));
                self.found.extend(near.filter_map(|item| item.log.last()));
            }
        }
        self.found.sort_unstable_by_key(|entry| entry.length);
        self.rest = &chunk.before;
    }
}
