//! Keeps points and masks on the GPU, in pages, since one buffer may be limited to 128 MiB.

use crate::packing::Packing;
use crate::plan::{BufferId, Plan};
use mote_scene::{Block, Mask};
use range_alloc::RangeAllocator;
use rustc_hash::FxHashMap;
use std::cell::LazyCell;
use std::ops::Range;
use std::sync::{Arc, Weak};

/// A small first page suits small clouds; large later ones keep dispatches few.
const FIRST_PAGE_WORDS: u32 = 4 << 20;
const PAGE_WORDS: u32 = 16 << 20;
/// Changed ranges of a mask this close together go as one, since each upload has a fixed cost.
const MERGED_GAP: usize = 128;
const FRAMES_BETWEEN_SWEEPS: u64 = 32;
const FRAMES_TO_KEEP_A_MASK: u64 = 600;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Key {
    Points { uid: u64, shows_intensity: bool, by_octant: bool },
    Mask { uid: u64, by_octant: bool },
}

/// Where something starts: a page, and a word in it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Address {
    pub page: BufferId,
    pub word: u32,
}

struct Slot {
    page: usize,
    words: Range<u32>,
    last_used: u64,
    /// The slot is garbage once this is gone.
    block: Weak<Block>,
    packing: Option<Packing>,
    version: u64,
}

impl Slot {
    fn address(&self) -> Address {
        Address { page: BufferId::page(self.page), word: self.words.start }
    }
}

#[derive(Default)]
pub(crate) struct Pool {
    pages: Vec<Option<RangeAllocator<u32>>>,
    slots: FxHashMap<Key, Slot>,
    frame: u64,
    cap_words: u64,
    used_words: u64,
    /// The slots not used when this frame first ran short, oldest last.
    victims: Option<Vec<(u64, Key)>>,
}

impl Pool {
    pub fn begin_frame(&mut self, cap_bytes: u64, sweep_now: bool, plan: &mut Plan) {
        self.frame += 1;
        self.cap_words = cap_bytes / 4;
        self.victims = None;
        let excess = self.allocated_bytes() > cap_bytes;
        if !(excess || sweep_now || self.frame.is_multiple_of(FRAMES_BETWEEN_SWEEPS)) {
            return;
        }
        let mut room = self.cap_words;
        let over_cap: Vec<bool> = (self.pages.iter())
            .map(|page| {
                room.checked_sub(page.as_ref().map_or(0, page_words))
                    .map(|left| room = left)
                    .is_none()
            })
            .collect();
        let is_garbage = |key: &Key, slot: &Slot| {
            let is_old_mask = matches!(key, Key::Mask { .. })
                && slot.last_used + FRAMES_TO_KEEP_A_MASK < self.frame;
            over_cap[slot.page] || is_old_mask || slot.block.strong_count() == 0
        };
        let garbage: Vec<Key> = self
            .slots
            .iter()
            .filter(|(key, slot)| is_garbage(key, slot))
            .map(|(key, _)| *key)
            .collect();
        garbage.into_iter().for_each(|key| self.free(key));
        self.release_empty_pages(plan);
    }

    fn release_empty_pages(&mut self, plan: &mut Plan) {
        for (index, page) in self.pages.iter_mut().enumerate() {
            if page.take_if(|page| page.is_empty()).is_some() {
                plan.destroy(BufferId::page(index));
            }
        }
    }

    pub fn allocated_bytes(&self) -> u64 {
        self.pages.iter().flatten().map(page_words).sum::<u64>() * 4
    }

    pub fn used_bytes(&self) -> u64 {
        self.used_words * 4
    }

    /// The points under `key`, if they are on the GPU.
    pub fn find(&mut self, key: Key) -> Option<(Address, Packing)> {
        let slot = self.slots.get_mut(&key)?;
        slot.last_used = self.frame;
        Some((slot.address(), slot.packing?))
    }

    /// Makes room for points, and returns their address and the words to fill.
    pub fn add<'a>(
        &mut self,
        key: Key,
        packing: Packing,
        block: &Arc<Block>,
        plan: &'a mut Plan,
    ) -> Option<(Address, &'a mut [u32])> {
        let slot = self.allocate(key, packing.words(), block, plan)?;
        slot.packing = Some(packing);
        Some((slot.address(), plan.upload(slot.address().page, slot.words.start, slot.words.len())))
    }

    /// Brings a mask up to date on the GPU, uploading only what has changed.
    pub fn mask(
        &mut self,
        mask: &Mask,
        block: &Arc<Block>,
        by_octant: bool,
        plan: &mut Plan,
    ) -> Option<Address> {
        let states = mask.states();
        let changed = |version| match by_octant {
            true => changed_by_octant(mask, block, version),
            false => merged(mask.changed_since(version), MERGED_GAP),
        };
        let order = LazyCell::new(|| block.octants().sorted());
        let word = |place: usize| states[if by_octant { order[place] as usize } else { place }].0;
        let key = Key::Mask { uid: mask.uid(), by_octant };
        self.versioned(key, mask.version(), states.len(), block, plan, changed, word)
    }

    /// Brings `len` words that change over time up to date. `changed` gives the ranges that differ
    /// from an earlier version.
    #[expect(clippy::too_many_arguments)]
    pub fn versioned(
        &mut self,
        key: Key,
        version: u64,
        len: usize,
        block: &Arc<Block>,
        plan: &mut Plan,
        changed: impl FnOnce(u64) -> Vec<Range<usize>>,
        word: impl Fn(usize) -> u32,
    ) -> Option<Address> {
        let frame = self.frame;
        let (slot, ranges) = match self.slots.get_mut(&key) {
            Some(slot) if slot.version == version => (slot, Vec::new()),
            Some(slot) => {
                let ranges = changed(slot.version);
                (slot, ranges)
            }
            None => {
                (self.allocate(key, len as u32, block, plan)?, std::iter::once(0..len).collect())
            }
        };
        (slot.version, slot.last_used) = (version, frame);
        let address = slot.address();
        for range in ranges {
            let words = plan.upload(address.page, address.word + range.start as u32, range.len());
            words.iter_mut().zip(range).for_each(|(out, index)| *out = word(index));
        }
        Some(address)
    }

    fn allocate(
        &mut self,
        key: Key,
        words: u32,
        block: &Arc<Block>,
        plan: &mut Plan,
    ) -> Option<&mut Slot> {
        let (page, words) = loop {
            let mut pages = self.pages.iter_mut().enumerate();
            if let Some(found) = pages
                .find_map(|(index, page)| Some((index, page.as_mut()?.allocate_range(words).ok()?)))
            {
                break found;
            }
            if !self.add_page(words, plan) {
                self.evict_oldest()?;
            }
        };
        self.used_words += words.len() as u64;
        let slot = Slot {
            page,
            words,
            last_used: self.frame,
            block: Arc::downgrade(block),
            packing: None,
            version: 0,
        };
        Some(self.slots.entry(key).insert_entry(slot).into_mut())
    }

    fn add_page(&mut self, least_words: u32, plan: &mut Plan) -> bool {
        let allocated = self.allocated_bytes() / 4;
        let usual = if allocated == 0 { FIRST_PAGE_WORDS } else { PAGE_WORDS };
        let words =
            u64::from(usual.max(least_words)).min(self.cap_words.saturating_sub(allocated)) as u32;
        if words < least_words {
            return false;
        }
        let index = self.pages.iter().position(Option::is_none).unwrap_or(self.pages.len());
        self.pages.resize_with(self.pages.len().max(index + 1), || None);
        self.pages[index] = Some(RangeAllocator::new(0..words));
        plan.create(BufferId::page(index), u64::from(words) * 4);
        true
    }

    /// Frees the slot longest unused, unless all are in use this frame.
    fn evict_oldest(&mut self) -> Option<()> {
        let victims = self.victims.get_or_insert_with(|| {
            let mut victims: Vec<_> =
                self.slots.iter().map(|(key, slot)| (slot.last_used, *key)).collect();
            victims.sort_unstable_by_key(|victim| std::cmp::Reverse(victim.0));
            victims
        });
        let is_idle =
            |key: &Key| self.slots.get(key).is_some_and(|slot| slot.last_used < self.frame);
        let key = std::iter::from_fn(|| victims.pop()).map(|victim| victim.1).find(is_idle)?;
        self.free(key);
        Some(())
    }

    fn free(&mut self, key: Key) {
        if let Some(slot) = self.slots.remove(&key)
            && let Some(page) = &mut self.pages[slot.page]
        {
            self.used_words -= slot.words.len() as u64;
            page.free_range(slot.words);
        }
    }
}

/// Joins those of `ranges`, which are in order, that are at most `gap` apart.
fn merged(ranges: impl Iterator<Item = Range<usize>>, gap: usize) -> Vec<Range<usize>> {
    let mut merged: Vec<Range<usize>> = Vec::new();
    for range in ranges.filter(|range| !range.is_empty()) {
        match merged.last_mut() {
            Some(last) if range.start - last.end <= gap => last.end = range.end,
            _ => merged.push(range),
        }
    }
    merged
}

/// The parts of a mask that may have changed since `version`, when it is sorted by octant.
fn changed_by_octant(mask: &Mask, block: &Block, version: u64) -> Vec<Range<usize>> {
    let octants = block.octants();
    let ends: Vec<_> = merged(mask.changed_since(version), MERGED_GAP)
        .into_iter()
        .map(|range| [range.start, range.end].map(|index| octants.counts_before(index)))
        .collect();
    let in_octant = |octant: usize| {
        let start = octants.starts()[octant];
        let place = move |counts: &[u32; 8]| (start + counts[octant]) as usize;
        ends.iter().map(move |[first, end]| place(first)..place(end))
    };
    let changed = (0..8).filter(|&octant| mask.has_changed_in(octant, version));
    merged(changed.flat_map(in_octant), MERGED_GAP / 4)
}

fn page_words(page: &RangeAllocator<u32>) -> u64 {
    page.initial_range().end.into()
}
