//! What a log makes of some points.
//!
//! A point is cut out if any cut took it, erased if its last erasing or restoring erased it, and
//! else has the colour of its last painting or restoring. So each of the three is found from the
//! newest entry backwards, and the search ends when every point is decided. Only points that have
//! been selected depend on the whole order of their edits, and are replayed from the start.
//! Soft paint decides a point once enough of it has been found to hide all that is older.

use super::form::Form;
use super::index::Near;
use super::sieve::{Grain, Sieve};
use super::soft_paint::{Layers, SoftPaint};
use super::{Entry, Kinds, Log, Operation, PointState};
use crate::Block;
use crate::work::Work;
use rustc_hash::FxHashMap;

const COLORING: Kinds = Kinds::PAINT.with(Kinds::RESTORE);

/// The state of a point once `entry` has been applied to it.
#[inline]
fn after(entry: &Entry, grain: &Grain, before: PointState) -> PointState {
    if entry.region.covers(grain.position, grain.class, before) {
        before.after(entry.operation)
    } else if entry.operation == Operation::Keep {
        before.after(Operation::CutOut)
    } else {
        before
    }
}

/// Applies entries, oldest first, to the `states` of the points in `sieve`.
pub(super) fn replay<'a>(
    entries: impl Iterator<Item = &'a Entry>,
    sieve: &mut Sieve,
    states: &mut [PointState],
    work: &mut Work,
) -> Option<()> {
    for entry in entries {
        sieve.take(&entry.reach(), work, |grain| {
            let state = &mut states[grain.slot as usize];
            *state = after(entry, grain, *state);
            false
        })?;
    }
    Some(())
}

/// Finds the states of some points of a block. Each method gives `None` if the work runs out.
pub(crate) struct Evaluation<'a> {
    log: &'a Log,
    block: &'a Block,
    sieve: Sieve,
    work: &'a mut Work,
    states: Vec<PointState>,
    /// Whether each point's state is final.
    is_decided: Vec<bool>,
    /// Whether the sieve still holds exactly the points that are undecided.
    is_sieve_fresh: bool,
    /// Which points were selected when the selection was painted or restored, by the length of the
    /// log that did it. Only blending needs this.
    selections: FxHashMap<usize, Vec<bool>>,
}

impl<'a> Evaluation<'a> {
    pub fn new(
        log: &'a Log,
        block: &'a Block,
        indices: &[u32],
        work: &'a mut Work,
    ) -> Option<Self> {
        Some(Self {
            log,
            block,
            sieve: Sieve::new(block, indices, work)?,
            work,
            states: vec![PointState::default(); indices.len()],
            is_decided: vec![false; indices.len()],
            is_sieve_fresh: true,
            selections: FxHashMap::default(),
        })
    }

    /// States that are right about which points are cut out.
    pub fn cuts(mut self) -> Option<Vec<PointState>> {
        self.replay_selected()?;
        self.search(Kinds::CUT, &mut |_| {})?;
        Some(self.states)
    }

    /// The whole states. `decided_by` is told of each entry that had the last word on a point that
    /// was never selected.
    pub fn states(mut self, mut decided_by: impl FnMut(&Entry)) -> Option<Vec<PointState>> {
        self.replay_selected()?;
        self.search(Kinds::CUT, &mut decided_by)?;
        if self.log.kinds().meets(Kinds::ERASE) {
            self.search(Kinds::ERASE.with(Kinds::RESTORE), &mut decided_by)?;
        }
        if self.log.kinds().meets(Kinds::SOFT) {
            self.blend(&mut decided_by)?;
        } else {
            self.search(COLORING, &mut decided_by)?;
        }
        Some(self.states)
    }

    fn replay_selected(&mut self) -> Option<()> {
        self.search(Kinds::SELECT, &mut |_| {})?;
        if !self.states.iter().any(|state| state.is_selected()) {
            return Some(());
        }
        for (state, is_decided) in self.states.iter_mut().zip(&mut self.is_decided) {
            *is_decided = std::mem::take(state).is_selected();
        }
        self.sieve.refill(self.work, |slot| self.is_decided[slot])?;
        self.is_sieve_fresh = false;
        let mut entries = Vec::new();
        for entry in self.log.touching(self.sieve.bounds()).take_while(|it| !it.made(self.block)) {
            self.work.spend(4)?;
            entries.push(entry);
        }
        let will_blend = self.log.kinds().meets(Kinds::SOFT);
        for entry in entries.into_iter().rev() {
            let colors = entry.operation.kind().meets(COLORING);
            if will_blend && colors && entry.region.form == Form::Selection {
                self.work.spend(self.states.len() / 8)?;
                let selected = self.states.iter().map(|state| state.is_selected());
                self.selections.insert(entry.length, selected.collect());
            }
            replay(std::iter::once(entry), &mut self.sieve, &mut self.states, self.work)?;
        }
        Some(())
    }

    /// The entries of `kinds`, newest first, and for made points also those that make any.
    fn near(&self, kinds: Kinds) -> Near<'a> {
        let ends = if self.block.made_id().is_some() { Kinds::MAKE } else { Kinds::NONE };
        Near::new(self.log, kinds.with(ends))
    }

    /// Gives each visible point all the paint that shows on it. `shows` is told of each entry that
    /// makes a difference to one.
    fn blend(&mut self, shows: &mut impl FnMut(&Entry)) -> Option<()> {
        self.sieve.refill(self.work, |slot| self.states[slot].is_visible())?;
        let mut layers = vec![Layers::BARE; self.states.len()];
        let mut near = self.near(COLORING);
        while let Some(entry) = near.next(&self.sieve.bounds()) {
            self.work.spend(std::mem::take(&mut near.tests))?;
            if entry.made(self.block) {
                break;
            }
            if entry.operation == Operation::Make {
                continue;
            }
            let region = &entry.region;
            let selected = self.selections.get(&entry.length);
            let paint = SoftPaint::of(entry.operation);
            let mut covered = 0;
            let mut has_shown = false;
            let took = self.sieve.take(&entry.reach(), self.work, |grain| {
                let slot = grain.slot as usize;
                let is_inside =
                    selected.map_or_else(|| region.holds(grain.position), |it| it[slot]);
                if !is_inside || !region.classes.contains(grain.class) {
                    return false;
                }
                // Nothing shows from before a point was restored.
                let Some(paint) = paint else { return true };
                covered += 1;
                has_shown |=
                    layers[slot].add_below(paint, paint.opacity_at(region, grain.position));
                layers[slot].is_solid()
            })?;
            self.work.spend(covered)?;
            if took || has_shown {
                shows(entry);
            }
        }
        for (state, layers) in self.states.iter_mut().zip(&layers) {
            if state.is_visible() {
                *state = layers.over(*state);
            }
        }
        self.work.spend(near.tests + layers.len())
    }

    /// Gives each undecided point the state from the newest entry of `kinds` that acts on it.
    /// A point that this hides is decided.
    fn search(&mut self, kinds: Kinds, decided_by: &mut impl FnMut(&Entry)) -> Option<()> {
        if !self.log.kinds().meets(kinds) {
            return Some(());
        }
        if !std::mem::replace(&mut self.is_sieve_fresh, true) {
            self.sieve.refill(self.work, |slot| !self.is_decided[slot])?;
        }
        let mut near = self.near(kinds);
        while let Some(entry) = near.next(&self.sieve.bounds()) {
            self.work.spend(std::mem::take(&mut near.tests))?;
            if entry.made(self.block) {
                break;
            }
            if entry.operation == Operation::Make {
                continue;
            }
            let acts_outside = entry.operation == Operation::Keep;
            if acts_outside && entry.region.covers_all(&self.sieve.bounds()) {
                continue;
            }
            let operation = if acts_outside { Operation::CutOut } else { entry.operation };
            let state = PointState::default().after(operation);
            let took = self.sieve.take(&entry.reach(), self.work, |grain| {
                let covers =
                    entry.region.covers(grain.position, grain.class, PointState::default());
                if covers != acts_outside {
                    self.states[grain.slot as usize] = state;
                    self.is_decided[grain.slot as usize] = !state.is_visible();
                }
                covers != acts_outside
            })?;
            if took {
                self.is_sieve_fresh &= !state.is_visible();
                decided_by(entry);
            }
        }
        self.work.spend(near.tests)
    }
}
