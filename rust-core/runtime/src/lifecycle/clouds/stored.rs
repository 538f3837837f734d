//! Edits in saved games, and in the host's own scenes.
//!
//! In a scene, the first cloud of a family keeps the bytes of an edits file, and each piece's object
//! claims its place in them. So a piece may lie anywhere in the host's tree.

use super::table::{Claim, Clouds, Life, Opener, State};
use crate::lifecycle::event::{Event, Key};
use crate::lifecycle::label::Label;
use crate::lifecycle::withdrawal::withdraw;
use crate::{Result, World};
use mote_scene::{CloudId, Scene};
use std::path::{Path, PathBuf};

pub(in crate::lifecycle) struct Loader {
    world: World,
    id: CloudId,
    in_memory: PathBuf,
    opener: Opener,
}

impl Loader {
    /// Replaces the family's edits, and returns its pieces.
    pub fn load(&self, bytes: &[u8], path: Option<&Path>) -> Result<Vec<CloudId>> {
        let mut open = |scan: &Path| (self.opener)(scan)?.open(&self.world);
        self.world.edits_from_bytes_with(self.id, bytes, path.unwrap_or(&self.in_memory), &mut open)
    }
}

impl Clouds {
    /// Where edits in memory are taken to lie.
    pub fn edits_path(&self, scene: &Scene, id: CloudId) -> Result<PathBuf> {
        let scan = scene.cloud(scene.first_ancestor(id))?.path();
        let beside = || scan.unwrap_or("cloud".as_ref()).with_extension("edits");
        Ok(self.host.edits_path.clone().unwrap_or_else(beside))
    }

    /// What it takes to load edits on the family of `key`, which needs none of the tables.
    pub fn loader(&self, key: Key) -> Result<Loader> {
        let id = self.required(key)?;
        let in_memory = self.edits_path(&self.world.lock(), id)?;
        Ok(Loader { world: self.world.clone(), id, in_memory, opener: self.host.opener })
    }

    /// Takes in a saved game that has been loaded. Pieces that are still there keep their objects.
    pub fn follow_loading(&mut self, key: Key, bytes: &[u8], pieces: Vec<CloudId>) -> Result<()> {
        let first = self.world.lock().first_ancestor(self.required(key)?);
        self.object(self.key_of(first).unwrap_or(key)).stored = bytes.to_vec();
        self.follow_scene();
        let scene = self.world.lock();
        for id in pieces {
            if let (Some(key), Ok(piece)) = (self.key_of(id), scene.cloud(id)) {
                let (transform, label) = (*piece.transform(), Label::from_bytes(piece.label()));
                self.events.push_back(Event::PieceRestored { key, transform, label });
            }
        }
        Ok(())
    }

    /// The bytes for the host's scene to keep.
    pub fn stored_edits(&self, key: Key) -> Result<Vec<u8>> {
        let Some(object) = self.objects.get(&key) else { return Ok(Vec::new()) };
        // Bytes that could not be applied are kept, so that saving the scene does not lose them.
        let Some(id) = self.state(key).cloud().filter(|_| !object.is_piece) else {
            return Ok(object.stored.clone());
        };
        let scene = self.world.lock();
        let is_untouched = scene.undo_steps(id)? == 0;
        if is_untouched && (object.stored.is_empty() || object.error.is_some()) {
            return Ok(object.stored.clone());
        }
        scene.edits_to_bytes(id, &self.edits_path(&scene, id)?)
    }

    /// Takes the bytes that the host's scene kept. They are applied now, or when the scan opens.
    pub fn store_edits(&mut self, key: Key, bytes: Vec<u8>) {
        self.object(key).stored = bytes;
        self.apply_stored(key);
        self.follow_waiting();
    }

    pub(super) fn apply_stored(&mut self, key: Key) {
        let bytes = self.object(key).stored.clone();
        if bytes.is_empty() || self.state(key).cloud().is_none() {
            return;
        }
        match self.loader(key).and_then(|loader| loader.load(&bytes, None)) {
            Ok(pieces) => {
                let mut scene = self.world.lock();
                for &piece in pieces.iter().filter(|piece| !self.keys.contains_key(piece)) {
                    self.unowned.insert(piece);
                    let _ = withdraw(&mut scene, piece);
                }
                self.restored.insert(key, pieces);
            }
            Err(error) => self.fail(key, error),
        }
    }

    /// The first cloud of a piece's family, and the piece's place among its pieces.
    pub fn place_in_family(&self, key: Key) -> Option<(Key, usize)> {
        let object = self.objects.get(&key).filter(|object| object.is_piece)?;
        if let Life::Claiming(claim) = &object.life {
            return Some((claim.of, claim.index));
        }
        let id = self.state(key).cloud()?;
        let scene = self.world.lock();
        let first = scene.first_ancestor(id);
        let index = scene.present_pieces(first).ok()?.iter().position(|&piece| piece == id)?;
        Some((self.key_of(first)?, index))
    }

    /// The edits that turn a fresh cloud of a piece's scan into that piece.
    pub fn piece_edits(&self, id: CloudId) -> Result<Vec<u8>> {
        let scene = self.world.lock();
        scene.piece_to_bytes(id, &self.edits_path(&scene, id)?)
    }

    pub fn claim(&mut self, key: Key, of: Key, index: usize, edits: Vec<u8>) {
        self.follow_scene();
        let wanted = self.restored.get(&of).and_then(|pieces| pieces.get(index)).copied();
        if wanted.is_some() && wanted == self.state(key).cloud() {
            self.events.push_back(Event::PieceFound { key });
            return;
        }
        // The object was given new edits, and lives on with a piece of those.
        self.events.retain(|event| !matches!(event, Event::Freed { key: freed } if *freed == key));
        self.release(key);
        self.object(key).is_piece = true;
        self.enter(key, Life::Claiming(Claim { of, index, edits }));
        self.follow_claim(key);
    }

    pub(super) fn follow_claim(&mut self, key: Key) {
        let Life::Claiming(claim) = &self.object(key).life else { return };
        let claim = claim.clone();
        if claim.of != key && self.state(claim.of) == State::Opening {
            return;
        }
        match self.find(&claim) {
            Some(piece) => {
                self.enter(key, Life::Open(piece));
                self.events.push_back(Event::PieceFound { key });
            }
            None => {
                self.enter(key, Life::Closed);
                self.events.push_back(Event::PieceLost { key });
            }
        }
    }

    /// The piece that is claimed. If another object has it, the host has made a copy of that
    /// object, which gets a copy of the piece.
    fn find(&mut self, claim: &Claim) -> Option<CloudId> {
        let first = self.state(claim.of).cloud()?;
        let restored = self.restored.get(&claim.of).and_then(|pieces| pieces.get(claim.index));
        let piece = match restored {
            Some(&piece) => piece,
            None => *self.world.lock().present_pieces(first).ok()?.get(claim.index)?,
        };
        if self.key_of(piece).is_none() {
            return Some(piece);
        }
        if !claim.edits.is_empty() && self.piece_edits(piece).ok()? != claim.edits {
            return None;
        }
        let mut scene = self.world.lock();
        let transform = *scene.cloud(piece).ok()?.transform();
        scene.paste(piece, transform).ok()
    }

    /// Frees the stored pieces whose objects were deleted, in each cloud that the host has shown.
    pub fn drop_unclaimed_of_shown(&mut self) {
        for key in self.restored.keys().copied().collect::<Vec<_>>() {
            let is_shown = |id| self.world.lock().cloud(id).is_ok_and(|it| it.appearance().visible);
            if self.state(key).cloud().is_none_or(is_shown) {
                self.drop_unclaimed(key);
            }
        }
    }

    pub(super) fn drop_unclaimed(&mut self, key: Key) {
        for piece in self.restored.remove(&key).unwrap_or_default() {
            if self.unowned.remove(&piece) {
                let _ = self.world.lock().remove(piece);
            }
        }
    }
}
