//! Undo and redo, for a cloud and its pieces together.

use super::Log;
use crate::{CloudId, Scene};
use glam::DVec3;
use mote_formats::Result;
use rustc_hash::FxHashMap;

pub(crate) enum Change {
    Edited { cloud: CloudId, before: Log, after: Log },
    Made(CloudId),
}

#[derive(Default)]
pub(crate) struct Stroke {
    /// Where the brush last was on each cloud, in that scan's coordinates.
    pub last_places: FxHashMap<CloudId, DVec3>,
    has_step: bool,
}

#[derive(Default)]
pub(crate) struct History {
    done: Vec<Vec<Change>>,
    undone: Vec<Vec<Change>>,
    pub stroke: Option<Stroke>,
}

impl Scene {
    fn history(&mut self, id: CloudId) -> Result<&mut History> {
        let family = self.cloud(id)?.family;
        Ok(&mut self.families[family].history)
    }

    /// Adds changes already made as a step, or to the open stroke's step.
    pub(crate) fn record(&mut self, id: CloudId, changes: Vec<Change>) {
        let Ok(history) = self.history(id) else { return };
        let joins = history
            .stroke
            .as_mut()
            .is_some_and(|stroke| std::mem::replace(&mut stroke.has_step, true));
        match history.done.last_mut() {
            Some(step) if joins => step.extend(changes),
            _ => history.done.push(changes),
        }
        for change in std::mem::take(&mut history.undone).into_iter().flatten() {
            if let Change::Made(piece) = change {
                // Its owner may have freed it already.
                let _ = self.remove(piece);
            }
        }
    }

    /// Until [`end_stroke`](Self::end_stroke), all edits to `id` and its pieces are one undo step,
    /// and each sphere is joined to the one before, so that a fast hand leaves no gaps.
    pub fn begin_stroke(&mut self, id: CloudId) -> Result<()> {
        self.history(id)?.stroke = Some(Stroke::default());
        Ok(())
    }

    /// Ends the stroke, if there is one.
    pub fn end_stroke(&mut self, id: CloudId) -> Result<()> {
        self.history(id)?.stroke = None;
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
        let history = self.history(id)?;
        history.stroke = None;
        let Some(step) = history.done.pop() else { return Ok(false) };
        step.iter().rev().for_each(|change| self.replay(change, false));
        self.history(id)?.undone.push(step);
        Ok(true)
    }

    /// Makes the last undone step again. Returns false if there is none. A new edit forgets the
    /// undone steps, and frees the pieces that they made.
    pub fn redo(&mut self, id: CloudId) -> Result<bool> {
        let history = self.history(id)?;
        history.stroke = None;
        let Some(step) = history.undone.pop() else { return Ok(false) };
        step.iter().for_each(|change| self.replay(change, true));
        self.history(id)?.done.push(step);
        Ok(true)
    }

    fn replay(&mut self, change: &Change, forwards: bool) {
        let (Change::Edited { cloud: id, .. } | Change::Made(id)) = change;
        let Some(cloud) = self.clouds.get_mut(*id) else { return };
        match change {
            Change::Edited { before, after, .. } => {
                cloud.reader.snapshot.log = if forwards { after } else { before }.clone()
            }
            Change::Made(_) => {
                cloud.present = forwards;
                self.touch(*id);
            }
        }
    }
}
