//! Opening, converting and closing scans.

use super::table::{Claim, Clouds, Life, State};
use crate::Result;
use crate::lifecycle::event::{Event, Key};
use crate::lifecycle::source::Source;
use crate::lifecycle::withdrawal::withdraw;
use mote_scene::CloudId;
use std::path::PathBuf;
use std::sync::Arc;

impl Clouds {
    /// Opens `source` in place of the earlier scan, which stays if a file is refused.
    pub fn open(
        &mut self,
        key: Key,
        source: Source,
        scan: Option<PathBuf>,
        keeps_edits: bool,
    ) -> Result<()> {
        let ready = match source.job() {
            Some(_) => None,
            None => Some(self.add(key, &source, scan.clone())?),
        };
        let kept = if keeps_edits { self.set_edits_aside(key) } else { None };
        self.close(key);
        if let Some(kept) = kept {
            self.object(key).stored = kept;
        }
        match ready {
            Some(id) => self.take(key, id),
            None => self.enter(key, Life::Converting { source: Arc::new(source), scan }),
        }
        self.follow_waiting();
        Ok(())
    }

    /// Lets go of the scan, with its edits and pieces.
    pub fn close(&mut self, key: Key) {
        let state = self.state(key);
        if let Some(id) = state.cloud().filter(|_| !self.object(key).is_piece) {
            let mut scene = self.world.lock();
            for piece in scene.pieces(id).unwrap_or_default().into_iter().rev() {
                // An undone piece goes with the last of its family, before its own turn.
                let _ = scene.remove(piece);
            }
        }
        // A scene may give an object its edits before its scan.
        if state != State::Closed {
            self.object(key).stored.clear();
        }
        self.release(key);
        let object = self.object(key);
        object.is_piece = false;
        object.error = None;
    }

    /// Forgets an object that the host has destroyed. The pieces taken from it stay.
    pub fn free(&mut self, key: Key) {
        self.release(key);
        self.objects.remove(&key);
        self.events.retain(|event| event.key() != Some(key));
    }

    pub(super) fn release(&mut self, key: Key) {
        self.drop_unclaimed(key);
        let cloud = self.state(key).cloud();
        self.enter(key, Life::Closed);
        let tells_state = |event: &Event| {
            matches!(
                event,
                Event::Opened { .. } | Event::PieceFound { .. } | Event::PieceLost { .. }
            )
        };
        self.events.retain(|event| !(tells_state(event) && event.key() == Some(key)));
        if let Some(id) = cloud {
            // It may have gone already, if an edit has replaced the step that made it.
            let _ = self.world.lock().remove(id);
        }
    }

    /// Takes in the conversions that have ended, and settles the claims that waited for them.
    pub fn follow_waiting(&mut self) {
        let waiting: Vec<Key> = self.waiting.iter().copied().collect();
        waiting.iter().for_each(|&key| self.follow_conversion(key));
        waiting.iter().for_each(|&key| self.follow_claim(key));
    }

    fn follow_conversion(&mut self, key: Key) {
        let Life::Converting { source, scan } = &self.object(key).life else { return };
        let (source, scan) = (source.clone(), scan.clone());
        // Asked first, so that no warning can come between the last look and the end.
        let has_ended = source.is_ready();
        for message in source.job().map(|job| job.progress().take_warnings()).unwrap_or_default() {
            self.events.push_back(Event::Warned { key, message });
        }
        if has_ended {
            match self.add(key, &source, scan) {
                Ok(id) => self.take(key, id),
                Err(error) => {
                    self.enter(key, Life::Closed);
                    self.fail(key, error);
                }
            }
        }
    }

    /// Adds a cloud to the scene. Clouds of one file share their points.
    fn add(&mut self, key: Key, source: &Source, scan: Option<PathBuf>) -> Result<CloudId> {
        let points = source.open(&self.world)?;
        let warned = |message: &String| Event::Warned { key, message: message.clone() };
        self.events.extend(points.warnings().iter().map(warned));
        let mut scene = self.world.lock();
        let id = scene.add(points, scan);
        withdraw(&mut scene, id).map(|()| id)
    }

    fn take(&mut self, key: Key, id: CloudId) {
        self.enter(key, Life::Open(id));
        self.apply_stored(key);
        self.events.push_back(Event::Opened { key });
    }

    /// Has the pieces' objects look for their points again, as they do in a scene just loaded.
    /// Returns the edits that they will be found in.
    fn set_edits_aside(&mut self, key: Key) -> Option<Vec<u8>> {
        let edits = self.stored_edits(key).ok()?;
        let cloud = self.state(key).cloud();
        let pieces = cloud.and_then(|id| self.world.lock().present_pieces(id).ok());
        for (index, piece) in pieces.into_iter().flatten().enumerate() {
            if let Some(owner) = self.key_of(piece) {
                self.enter(owner, Life::Claiming(Claim { of: key, index, edits: Vec::new() }));
            }
        }
        Some(edits)
    }
}
