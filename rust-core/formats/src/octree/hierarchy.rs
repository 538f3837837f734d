//! The pages of a hierarchy that have been read so far.

use super::{Cell, Storage};
use crate::{Error, Result, limits};
use std::collections::HashMap;
use std::sync::{Mutex, MutexGuard, PoisonError, RwLock};

/// Where a node's points, or a page of the hierarchy, are stored.
#[derive(Clone, Copy, Debug, Default)]
pub struct Span {
    pub offset: u64,
    pub bytes: u64,
    pub points: u32,
}

#[derive(Clone, Copy, Debug)]
pub enum Entry {
    Node(Span),
    /// The node and those below it are on another page.
    Page(Span),
}

pub struct Hierarchy {
    root_page: Span,
    known: Mutex<Known>,
    /// Shared by those who are looking a node up, so that no page is forgotten under them.
    lookups: RwLock<()>,
}

struct Known {
    entries: HashMap<Cell, Entry>,
    /// Whose page is at each offset. Cells that shared one could make an endless tree.
    pages: HashMap<u64, Cell>,
    pages_read: usize,
}

impl Hierarchy {
    pub fn new(root_page: Span) -> Self {
        Self { root_page, known: Mutex::new(Known::new(root_page)), lookups: RwLock::default() }
    }

    fn known(&self) -> MutexGuard<'_, Known> {
        self.known.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn bytes(&self) -> u64 {
        let known = self.known();
        let entries = known.entries.capacity() * size_of::<(Cell, Entry)>();
        (entries + known.pages.capacity() * size_of::<(u64, Cell)>()) as u64
    }

    pub fn forget(&self) {
        let Ok(_alone) = self.lookups.try_write() else { return };
        let mut known = self.known();
        // A single page would be read again at once.
        if known.pages_read > 1 {
            *known = Known::new(self.root_page);
        }
    }

    /// A node's points and its mask of children. Other lookups go on while a page is read.
    pub fn locate(&self, cell: Cell, storage: &dyn Storage) -> Result<(Span, u8)> {
        let _lookup = self.lookups.read().unwrap_or_else(PoisonError::into_inner);
        self.look_up(cell, storage)
    }

    fn look_up(&self, cell: Cell, storage: &dyn Storage) -> Result<(Span, u8)> {
        let entry = || self.known().entries.get(&cell).copied();
        if let (None, Some(parent)) = (entry(), cell.parent()) {
            self.look_up(parent, storage)?;
        }
        if let Some(Entry::Page(page)) = entry() {
            limits::check(page.bytes, limits::METADATA_BYTES, "bytes in a page of the hierarchy")?;
            let entries = storage.page(cell, page)?;
            self.known().add(cell, page, entries)?;
        }
        match entry() {
            Some(Entry::Node(span)) => {
                let known = self.known();
                let has = |octant: &u8| known.entries.contains_key(&cell.child(*octant));
                Ok((span, (0..8).filter(has).map(|octant| 1 << octant).sum()))
            }
            Some(Entry::Page(_)) => Err(damaged()),
            None => {
                Err(Error::invalid("the octree has no such node", "Ask for the children of a node"))
            }
        }
    }
}

impl Known {
    fn new(root_page: Span) -> Self {
        let entries = HashMap::from([(Cell::default(), Entry::Page(root_page))]);
        Self { entries, pages: HashMap::new(), pages_read: 0 }
    }

    fn add(&mut self, top: Cell, page: Span, entries: Vec<(Cell, Entry)>) -> Result<()> {
        if page.bytes > 0 && *self.pages.entry(page.offset).or_insert(top) != top {
            return Err(damaged());
        }
        let lineage = |cell: Cell| std::iter::successors(Some(cell), |cell| cell.parent());
        for (cell, _) in &entries {
            limits::check(cell.level.into(), limits::POTREE_DEPTH, "levels")?;
            if !lineage(*cell).any(|ancestor| ancestor == top) {
                return Err(damaged());
            }
        }
        // Another thread may have been first, and pages below may have been read since.
        if matches!(self.entries.get(&top), Some(Entry::Node(_))) {
            return Ok(());
        }
        self.pages_read += 1;
        self.entries.insert(top, Entry::Node(Span::default()));
        for (cell, entry) in entries {
            self.entries.insert(cell, entry);
            // Writers may leave out nodes that have no points of their own.
            for ancestor in lineage(cell).take_while(|ancestor| *ancestor != top) {
                self.entries.entry(ancestor).or_insert(Entry::Node(Span::default()));
            }
        }
        Ok(())
    }
}

pub fn damaged() -> Error {
    Error::corrupt("the octree's hierarchy is truncated or damaged")
}

/// Reads Potree's breadth-first records. `record` gives a cell's entry and Potree's mask of the
/// children that follow on this page.
pub fn breadth_first(
    top: Cell,
    bytes: &[u8],
    record_size: usize,
    record: impl Fn(Cell, &[u8]) -> (Entry, u8),
) -> Result<Vec<(Cell, Entry)>> {
    let (mut cells, mut entries) = (vec![top], Vec::new());
    let mut records = bytes.chunks_exact(record_size);
    while let Some(&cell) = cells.get(entries.len()) {
        limits::check(cell.level.into(), limits::POTREE_DEPTH, "levels")?;
        let (entry, mask) = record(cell, records.next().ok_or_else(damaged)?);
        cells.extend(super::octants(mask).map(|octant| cell.child(super::potree_octant(octant))));
        entries.push((cell, entry));
    }
    Ok(entries)
}
