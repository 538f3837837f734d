//! Undo and redo, for a cloud and its pieces together.

use super::Log;
use super::peers::{Message, summary_of};
use crate::capture::Identity;
use crate::{CloudId, Scene};
use glam::DVec3;
use mote_formats::Result;
use rustc_hash::FxHashMap;
use std::collections::VecDeque;

pub(crate) enum Change {
    Edited { cloud: CloudId, before: Log, after: Log },
    Made(CloudId),
}

impl Change {
    fn cloud(&self) -> CloudId {
        let (Self::Edited { cloud, .. } | Self::Made(cloud)) = self;
        *cloud
    }
}

/// What one undo takes back. Each change comes with the identity of its cloud, which may be freed.
pub(super) type Step = Vec<(Identity, Change)>;

#[derive(Default)]
pub(crate) struct Stroke {
    /// Where the brush last was on each cloud, in that scan's coordinates.
    last_places: FxHashMap<CloudId, DVec3>,
    /// The coat that its soft paint makes on each cloud.
    pub(super) coats: FxHashMap<CloudId, u32>,
    has_step: bool,
    /// A peer's stroke does not join up the brushes that are made here meanwhile.
    pub(super) is_a_peers: bool,
}

impl Stroke {
    /// Moves the brush on `cloud` to `place`, and gives the place to sweep it from.
    pub fn step_to(&mut self, cloud: CloudId, place: DVec3) -> Option<DVec3> {
        self.last_places.insert(cloud, place).filter(|_| !self.is_a_peers)
    }
}

#[derive(Default)]
pub(crate) struct History {
    pub(super) done: VecDeque<Step>,
    pub(super) undone: Vec<Step>,
    pub stroke: Option<Stroke>,
}

impl History {
    fn forget_beyond(&mut self, limit: usize) {
        self.done.drain(..self.done.len().saturating_sub(limit));
    }
}

/// Adds a change to a step. A run of edits to one cloud is kept as one, however long the stroke.
fn extend(step: &mut Step, identity: Identity, change: Change) {
    match (step.last_mut(), change) {
        (
            Some((_, Change::Edited { cloud, after, .. })),
            Change::Edited { cloud: id, after: log, .. },
        ) if *cloud == id => {
            *after = log;
        }
        (_, change) => step.push((identity, change)),
    }
}

impl Scene {
    pub(super) fn history(&mut self, id: CloudId) -> Result<&mut History> {
        let family = self.cloud(id)?.family;
        Ok(&mut self.families[family].history)
    }

    /// Adds changes already made as a step, or to the open stroke's step.
    pub(crate) fn record(&mut self, id: CloudId, changes: Vec<Change>) {
        let history = &mut self.families[self.clouds[id].family].history;
        let joins = history
            .stroke
            .as_mut()
            .is_some_and(|stroke| std::mem::replace(&mut stroke.has_step, true));
        let mut step = history.done.pop_back_if(|_| joins).unwrap_or_default();
        step.reserve_exact(if joins { 0 } else { changes.len() });
        for change in changes {
            extend(&mut step, self.clouds[change.cloud()].identity, change);
        }
        history.done.push_back(step);
        history.forget_beyond(self.history_limit);
        for (_, change) in std::mem::take(&mut history.undone).into_iter().flatten() {
            if let Change::Made(piece) = change {
                // Its owner may have freed it already.
                let _ = self.remove(piece);
            }
        }
    }

    /// Keeps only the last `steps` undo steps of each cloud and its pieces, so that a long game's
    /// old edits can be freed. The edits themselves stay made. At first there is no limit.
    pub fn set_history_limit(&mut self, steps: usize) {
        self.history_limit = steps;
        self.families.values_mut().for_each(|family| family.history.forget_beyond(steps));
    }

    /// The most undo steps kept for a cloud and its pieces: `usize::MAX` if there is no limit.
    pub fn history_limit(&self) -> usize {
        self.history_limit
    }

    /// Until [`end_stroke`](Self::end_stroke), all edits to `id` and its pieces are one undo step,
    /// and each sphere is joined to the one before, so that a fast hand leaves no gaps.
    pub fn begin_stroke(&mut self, id: CloudId) -> Result<()> {
        self.history(id)?.stroke = Some(Stroke::default());
        self.announce(id, || Message::BeginStroke);
        Ok(())
    }

    /// Ends the stroke, if there is one.
    pub fn end_stroke(&mut self, id: CloudId) -> Result<()> {
        if self.history(id)?.stroke.take().is_some() {
            self.announce(id, || Message::EndStroke);
        }
        Ok(())
    }

    /// How many steps can be undone. A cloud and its pieces share them.
    pub fn undo_steps(&self, id: CloudId) -> Result<usize> {
        Ok(self.families[self.cloud(id)?.family].history.done.len())
    }

    /// How many steps can be redone.
    pub fn redo_steps(&self, id: CloudId) -> Result<usize> {
        Ok(self.families[self.cloud(id)?.family].history.undone.len())
    }

    /// Takes back the last step made on `id`, its cloud or any of their pieces. Returns false if
    /// there is none. It never waits for the disk.
    pub fn undo(&mut self, id: CloudId) -> Result<bool> {
        self.end_stroke(id)?;
        let Some(step) = self.history(id)?.done.pop_back() else { return Ok(false) };
        self.announce(id, || Message::Undo(summary_of(&step)));
        step.iter().rev().for_each(|(_, change)| self.replay(change, false));
        self.history(id)?.undone.push(step);
        Ok(true)
    }

    /// Makes the last undone step again. Returns false if there is none. A new edit forgets the
    /// undone steps, and frees the pieces that they made.
    pub fn redo(&mut self, id: CloudId) -> Result<bool> {
        self.end_stroke(id)?;
        let Some(step) = self.history(id)?.undone.pop() else { return Ok(false) };
        self.announce(id, || Message::Redo(summary_of(&step)));
        step.iter().for_each(|(_, change)| self.replay(change, true));
        let limit = self.history_limit;
        let history = self.history(id)?;
        history.done.push_back(step);
        history.forget_beyond(limit);
        Ok(true)
    }

    fn replay(&mut self, change: &Change, forwards: bool) {
        let id = change.cloud();
        let Some(cloud) = self.clouds.get_mut(id) else { return };
        match change {
            Change::Edited { before, after, .. } => {
                self.set_log(id, if forwards { after } else { before }.clone());
            }
            Change::Made(_) => {
                cloud.present = forwards;
                self.touch(id);
                self.note_in_journal(id);
            }
        }
    }
}
