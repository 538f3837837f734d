//! The 32 bits a point that edits leave behind.

use super::evaluate::{Evaluation, replay};
use super::sieve::Sieve;
use super::{Action, Entry, Log, Operation};
use crate::memory::Charge;
use crate::octree::{Block, next_uid};
use crate::work::Work;
use mote_store::Bounds;
use std::ops::Range;
use std::sync::Arc;

/// What edits have made of one point: 24 bits of paint, red lowest; 7 of its opacity; and one that is
/// set if the point is selected. A hidden point has neither, and says why in place of its red.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(transparent)]
pub struct PointState(pub u32);

impl PointState {
    // The shaders read these too.
    const ERASED: u32 = 1;
    const CUT_OUT: u32 = 2;
    const SELECTED: u32 = 1 << 31;
    pub(super) const OPAQUE: u32 = 127;

    /// Neither erased nor cut out.
    #[inline]
    pub fn is_visible(self) -> bool {
        !matches!(self.0, Self::ERASED | Self::CUT_OUT)
    }

    /// In the selection.
    #[inline]
    pub fn is_selected(self) -> bool {
        self.0 & Self::SELECTED != 0
    }

    #[inline]
    fn opacity(self) -> u32 {
        self.0 >> 24 & Self::OPAQUE
    }

    /// The colour of the point's paint, if it has any. It may be [see-through](Self::blend).
    #[inline]
    pub fn paint(self) -> Option<[u8; 3]> {
        let [red, green, blue, _] = self.0.to_le_bytes();
        (self.opacity() > 0).then_some([red, green, blue])
    }

    /// The point's paint over its `own` colour.
    #[inline]
    pub fn blend(self, own: [u8; 3]) -> [u8; 3] {
        let Some(paint) = self.paint() else { return own };
        std::array::from_fn(|channel| {
            let sum = u32::from(paint[channel]) * self.opacity()
                + u32::from(own[channel]) * (Self::OPAQUE - self.opacity());
            ((sum + Self::OPAQUE / 2) / Self::OPAQUE) as u8
        })
    }

    /// A visible point with this paint in place of its own.
    #[inline]
    pub(super) fn painted(self, [red, green, blue]: [u8; 3], opacity: u32) -> Self {
        let paint = u32::from_le_bytes([red, green, blue, opacity as u8]);
        Self(self.0 & Self::SELECTED | if opacity > 0 { paint } else { 0 })
    }

    pub(crate) fn is_cut_out(self) -> bool {
        self.0 == Self::CUT_OUT
    }

    /// The state of a point that `operation` covers. Soft paint is left out: it takes an [`Evaluation`].
    #[inline]
    pub(crate) fn after(self, operation: Operation) -> Self {
        Self(match operation {
            _ if self.is_cut_out() => self.0,
            Operation::Make | Operation::Brush(Action::SoftPaint(_)) => self.0,
            Operation::CutOut => Self::CUT_OUT,
            Operation::Keep | Operation::Brush(Action::Deselect) => self.0 & !Self::SELECTED,
            // Its paint could never show again, since restoring takes that away too.
            Operation::Brush(Action::Erase) => Self::ERASED,
            Operation::Brush(Action::Restore) => self.0 & Self::SELECTED,
            Operation::Brush(_) if !self.is_visible() => self.0,
            Operation::Brush(Action::Select) => self.0 | Self::SELECTED,
            Operation::Brush(Action::Paint(color)) => self.painted(color, Self::OPAQUE).0,
        })
    }
}

/// The states of one block's points.
#[derive(Clone, Debug)]
pub struct Mask {
    uid: u64,
    version: u64,
    states: Vec<PointState>,
    visible: usize,
    /// How many points are not as they were scanned.
    edited: usize,
    /// The version in which each run of points last changed.
    run_versions: Vec<u64>,
    /// The same for each octant.
    octant_versions: [u64; 8],
    _charge: Charge,
}

impl Mask {
    const RUN: usize = 64;

    fn new(block: &Block) -> Self {
        Self {
            uid: next_uid(),
            version: 0,
            states: vec![PointState::default(); block.len()],
            visible: block.len(),
            edited: 0,
            run_versions: vec![0; block.len().div_ceil(Self::RUN)],
            octant_versions: [0; 8],
            _charge: block.meter().charge(block.len() * 4 + block.len() / 8),
        }
    }

    /// Tells this mask, through all its versions, from every other.
    pub fn uid(&self) -> u64 {
        self.uid
    }

    /// Grows with each change.
    pub fn version(&self) -> u64 {
        self.version
    }

    /// One state for each point of the block.
    pub fn states(&self) -> &[PointState] {
        &self.states
    }

    /// Whether any point is erased or cut out.
    pub fn hides_any(&self) -> bool {
        self.visible < self.states.len()
    }

    /// Whether every point is erased or cut out.
    pub(crate) fn hides_all(&self) -> bool {
        self.visible == 0
    }

    /// The ranges of points that may differ from what they were at `version`.
    pub fn changed_since(&self, version: u64) -> impl Iterator<Item = Range<usize>> {
        let mut start = 0;
        self.run_versions.chunk_by(move |a, b| (*a > version) == (*b > version)).filter_map(
            move |runs| {
                let range = start..(start + runs.len() * Self::RUN).min(self.states.len());
                start = range.end;
                (runs[0] > version).then_some(range)
            },
        )
    }

    /// Whether any point of `octant` may differ from what it was at `version`.
    #[doc(hidden)]
    pub fn has_changed_in(&self, octant: usize, version: u64) -> bool {
        self.octant_versions[octant] > version
    }

    fn set(&mut self, block: &Block, index: usize, state: PointState) {
        self.version += 1;
        self.visible += usize::from(state.is_visible());
        self.visible -= usize::from(self.states[index].is_visible());
        self.edited += usize::from(state != PointState::default());
        self.edited -= usize::from(self.states[index] != PointState::default());
        self.states[index] = state;
        self.run_versions[index / Self::RUN] = self.version;
        self.octant_versions[usize::from(block.octants().of(index))] = self.version;
    }

    /// The state of point `index` of a block that may have no mask.
    #[inline]
    pub fn state(mask: &Option<Arc<Self>>, index: usize) -> PointState {
        mask.as_ref().map_or(PointState::default(), |mask| mask.states[index])
    }

    /// Makes `changes`. A mask that leaves every point as it was scanned is dropped.
    pub(crate) fn write(mask: &mut Option<Arc<Self>>, block: &Block, changes: &Changes) {
        if changes.is_empty() {
            return;
        }
        // Changed in place, so that only what differs is uploaded again.
        let own = Arc::make_mut(mask.get_or_insert_with(|| Arc::new(Self::new(block))));
        for &(index, state) in changes {
            own.set(block, index as usize, state);
        }
        if own.edited == 0 {
            *mask = None;
        }
    }

    /// Makes this a mask of its own, which can change while others keep the one that it was.
    pub(crate) fn detach(self: &mut Arc<Self>) {
        Arc::make_mut(self).uid = next_uid();
    }

    /// Turns the mask that log `from` gives into the one that log `to` gives.
    pub(crate) fn update(mask: &mut Option<Arc<Self>>, block: &Block, from: &Log, to: &Log) {
        let changes = Self::changes(mask, block, from, to, &mut Work::unlimited());
        Self::write(mask, block, &changes.unwrap_or_default());
    }

    /// What [`update`](Self::update) would change, unless finding that is too much work.
    pub(crate) fn changes(
        mask: &Option<Arc<Self>>,
        block: &Block,
        from: &Log,
        to: &Log,
        work: &mut Work,
    ) -> Option<Changes> {
        let bounds = block.bounds();
        let distance = if from.len() == 0 { None } else { from.distance(to, LONGEST_CATCH_UP) };
        let Some((undone, added)) = distance else {
            if mask.is_none() && to.touching(bounds).next().is_none() {
                return Some(Changes::new());
            }
            // Made points are untouched by what covered their place before them.
            if block.made_id().is_none()
                && let Some(state) = to.uniform_state(&bounds)
                && !(state.is_visible() && to.touching(bounds).any(Entry::is_soft))
            {
                let indices = block.indices_near(&bounds, work)?;
                work.spend(indices.len())?;
                return differing(mask, indices, vec![state; block.len()], work);
            }
            let reach = if mask.is_none() && to.len() <= FEW_ENTRIES {
                to.newest_first().map(Entry::reach).fold(Bounds::EMPTY, Bounds::union)
            } else {
                bounds
            };
            let indices = block.indices_near(&reach, work)?;
            let states = Evaluation::new(to, block, &indices, work)?.states(|_| {})?;
            return differing(mask, indices, states, work);
        };
        // A glance at a few entries is free, so that nodes which they miss never wait their turn.
        if undone + added > FEW_ENTRIES {
            work.spend(undone + added)?;
        }
        let touches = |entry: &&Entry| {
            entry.touches(&bounds) && (entry.operation != Operation::Make || entry.made(block))
        };
        let mut entries: Vec<_> = from.newest_first().take(undone).filter(touches).collect();
        let only_adds = entries.is_empty();
        entries.extend(to.newest_first().take(added).filter(touches));
        if entries.is_empty() {
            return Some(Changes::new());
        }
        let indices = indices_near(block, &entries, work)?;
        let mut states: Vec<_>;
        if only_adds && !entries.iter().any(|entry| entry.made(block) || entry.is_soft()) {
            states = indices.iter().map(|&index| Self::state(mask, index as usize)).collect();
            let mut sieve = Sieve::new(block, &indices, work)?;
            replay(entries.into_iter().rev(), &mut sieve, &mut states, work)?;
        } else {
            states = Evaluation::new(to, block, &indices, work)?.states(|_| {})?;
        }
        differing(mask, indices, states, work)
    }
}

/// The points whose state changes, each with its new one.
pub(crate) type Changes = Vec<(u32, PointState)>;

/// A mask that is more entries than this from its log is worked out afresh.
const LONGEST_CATCH_UP: usize = 4096;
/// Up to this many entries, it is quicker to find the points of each than to take all between them.
const FEW_ENTRIES: usize = 16;

/// The points of `block` that `entries` may change, each once.
fn indices_near(block: &Block, entries: &[&Entry], work: &mut Work) -> Option<Vec<u32>> {
    let all = entries.iter().map(|entry| entry.reach()).fold(Bounds::EMPTY, Bounds::union);
    let span = all.intersection(block.bounds()).size().max_element();
    let is_small = |entry: &&Entry| entry.reach().size().max_element() * 4.0 < span;
    if entries.len() > FEW_ENTRIES || !entries.iter().all(is_small) {
        return block.indices_near(&all, work);
    }
    let mut indices = Vec::new();
    for entry in entries {
        indices.extend(block.indices_near(&entry.reach(), work)?);
    }
    indices.sort_unstable();
    indices.dedup();
    Some(indices)
}

fn differing(
    mask: &Option<Arc<Mask>>,
    indices: Vec<u32>,
    states: Vec<PointState>,
    work: &mut Work,
) -> Option<Changes> {
    let mut changes: Changes = indices.into_iter().zip(states).collect();
    changes.retain(|&(index, state)| Mask::state(mask, index as usize) != state);
    // What has been found is used even if this overdraws the allowance.
    let _ = work.spend(changes.len());
    Some(changes)
}
