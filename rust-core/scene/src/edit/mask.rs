//! The 32 bits a point that edits leave behind.

use super::{Action, Entry, Log, Operation};
use crate::memory::Charge;
use crate::octree::{Block, next_uid};
use std::ops::Range;
use std::sync::Arc;

/// What edits have made of one point. The low 24 bits are its paint, red lowest.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(transparent)]
pub struct PointState(pub u32);

impl PointState {
    // The shaders read these bits too.
    const PAINTED: u32 = 1 << 24;
    const SELECTED: u32 = 1 << 25;
    const ERASED: u32 = 1 << 26;
    const CUT_OUT: u32 = 1 << 27;

    /// Neither erased nor cut out.
    #[inline]
    pub fn is_visible(self) -> bool {
        self.0 & (Self::ERASED | Self::CUT_OUT) == 0
    }

    /// In the selection.
    #[inline]
    pub(crate) fn is_selected(self) -> bool {
        self.0 & Self::SELECTED != 0
    }

    /// The point's paint, if it has any.
    #[inline]
    pub fn paint(self) -> Option<[u8; 3]> {
        let [red, green, blue, _] = self.0.to_le_bytes();
        (self.0 & Self::PAINTED != 0).then_some([red, green, blue])
    }

    pub(crate) fn is_cut_out(self) -> bool {
        self.0 & Self::CUT_OUT != 0
    }

    /// The state of a point that `operation` covers.
    #[inline]
    pub(crate) fn after(self, operation: Operation) -> Self {
        let selected = self.0 & Self::SELECTED;
        Self(match operation {
            _ if self.is_cut_out() => self.0,
            Operation::CutOut => Self::CUT_OUT,
            Operation::Keep | Operation::Brush(Action::Deselect) => self.0 & !Self::SELECTED,
            Operation::Brush(Action::Erase) => self.0 & !Self::SELECTED | Self::ERASED,
            Operation::Brush(Action::Restore) => selected,
            Operation::Brush(_) if !self.is_visible() => self.0,
            Operation::Brush(Action::Select) => self.0 | Self::SELECTED,
            Operation::Brush(Action::Paint([red, green, blue])) => {
                u32::from_le_bytes([red, green, blue, 0]) | Self::PAINTED | selected
            }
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
        self.states[index] = state;
        self.run_versions[index / Self::RUN] = self.version;
        self.octant_versions[usize::from(block.octants().of(index))] = self.version;
    }

    /// The state of point `index` of a block that may have no mask.
    #[inline]
    pub fn state(mask: &Option<Arc<Self>>, index: usize) -> PointState {
        mask.as_ref().map_or(PointState::default(), |mask| mask.states[index])
    }

    /// Applies `entry`, and returns how many points changed and the change in visible points.
    pub(crate) fn apply(mask: &mut Option<Arc<Self>>, block: &Block, entry: &Entry) -> (u64, i64) {
        let mut changes = Vec::new();
        let mut visit = |index: usize| {
            let before = Self::state(mask, index);
            if entry.region.covers(block.position(index), block.class(index), before) {
                changes.push((index, before, before.after(entry.operation)));
            } else if entry.operation == Operation::Keep {
                changes.push((index, before, before.after(Operation::CutOut)));
            }
        };
        let (bounds, reach) = (block.bounds(), &entry.region.bounds);
        if entry.operation == Operation::Keep
            || reach.contains(bounds.min) && reach.contains(bounds.max)
        {
            (0..block.len()).for_each(visit);
        } else if reach.intersects(&bounds) {
            block.bvh().near_box(reach, &mut visit);
        }
        changes.retain(|(_, before, after)| before != after);
        if changes.is_empty() {
            return (0, 0);
        }
        let mask = Arc::make_mut(mask.get_or_insert_with(|| Arc::new(Self::new(block))));
        let mut visible = 0;
        for &(index, before, after) in &changes {
            mask.set(block, index, after);
            visible += i64::from(after.is_visible()) - i64::from(before.is_visible());
        }
        (changes.len() as u64, visible)
    }

    /// Turns the mask that log `from` gives into the one that log `to` gives.
    pub(crate) fn update(mask: &mut Option<Arc<Self>>, block: &Block, from: &Log, to: &Log) {
        let bounds = block.bounds();
        let replay = |mask: &mut Option<Arc<Self>>,
                      newest_first: &mut dyn Iterator<Item = &Entry>| {
            let entries: Vec<_> = newest_first.filter(|entry| entry.touches(&bounds)).collect();
            for entry in entries.into_iter().rev() {
                Self::apply(mask, block, entry);
            }
        };
        let (mut undone, mut added) = from.difference(to);
        if !undone.any(|entry| entry.touches(&bounds)) {
            return replay(mask, &mut added);
        }
        let mut fresh = None;
        replay(&mut fresh, &mut to.newest_first());
        match (mask.as_mut(), &fresh) {
            // Kept in place, so that only what differs is uploaded again.
            (Some(old), Some(new)) => {
                let old = Arc::make_mut(old);
                for (index, &state) in new.states.iter().enumerate() {
                    if old.states[index] != state {
                        old.set(block, index, state);
                    }
                }
            }
            _ => *mask = fresh,
        }
    }
}
