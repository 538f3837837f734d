//! Follows what edits, undo and loading do to pieces.

use super::table::{Clouds, Life, State};
use crate::lifecycle::event::{Event, Key};
use crate::lifecycle::label::Label;
use crate::{Error, Result};
use mote_scene::{Clip, Cloud, CloudId, Scene};
use mote_store::Bounds;

impl Clouds {
    /// Turns what has happened in the scene into events.
    pub fn follow_scene(&mut self) {
        let world = self.world.clone();
        let mut scene = world.lock();
        for id in scene.take_touched() {
            match self.key_of(id) {
                Some(key) => self.follow_owned(key, scene.cloud(id).ok(), id),
                None => self.follow_unowned(&scene, id),
            }
        }
        for (id, change) in scene.take_changes() {
            self.events.extend(self.key_of(id).map(|key| Event::Edited { key, change }));
        }
        for (id, error) in scene.take_failures() {
            if let Some(key) = self.key_of(id).or(self.key_of(scene.first_ancestor(id))) {
                self.fail(key, error);
            }
        }
    }

    fn follow_owned(&mut self, key: Key, cloud: Option<&Cloud>, id: CloudId) {
        self.touched.insert(key);
        let (life, event) = match (self.state(key), cloud.map(Cloud::is_present)) {
            (_, None) => (Life::Closed, Event::Freed { key }),
            (State::Open(_), Some(false)) => (Life::Undone(id), Event::Hidden { key }),
            (State::Undone(_), Some(true)) => (Life::Open(id), Event::Shown { key }),
            _ => return,
        };
        self.enter(key, life);
        self.events.push_back(event);
    }

    fn follow_unowned(&mut self, scene: &Scene, id: CloudId) {
        let Some(cloud) = scene.cloud(id).ok().filter(|cloud| cloud.is_present()) else {
            self.unowned.remove(&id);
            return;
        };
        // Clouds that a program has opened by itself, and their pieces, are its own affair.
        let is_known = |parent| self.keys.contains_key(&parent) || self.unowned.contains(&parent);
        if cloud.parent().is_some_and(is_known) && self.unowned.insert(id) {
            self.newcomers.push_back(id);
        }
    }

    /// The event for the oldest piece that the host has not heard of.
    pub fn next_newcomer(&mut self) -> Option<Event> {
        let scene = self.world.lock();
        while let Some(id) = self.newcomers.pop_front() {
            let Some(piece) = scene.cloud(id).ok().filter(|_| self.unowned.contains(&id)) else {
                continue;
            };
            let above = |&id: &CloudId| scene.cloud(id).ok()?.parent();
            let mut lineage = std::iter::successors(piece.parent(), above);
            if let Some(parent) = lineage.find_map(|id| self.key_of(id)) {
                let first = self.key_of(scene.first_ancestor(id)).unwrap_or(parent);
                let number = &mut self.objects.entry(first).or_default().pieces_added;
                *number += 1;
                return Some(Event::PieceAdded {
                    cloud: id,
                    parent,
                    number: *number,
                    transform: *piece.transform(),
                    clips: clips_that_cut(piece),
                    label: Label::from_bytes(piece.label()),
                });
            }
        }
        None
    }

    /// Gives a piece to the host's object `key`.
    pub fn adopt(&mut self, key: Key, piece: CloudId) -> Result<()> {
        let is_present = self.world.lock().cloud(piece)?.is_present();
        if self.key_of(piece).is_some() {
            return Err(Error::invalid("the piece has an object already", "Adopt each piece once"));
        }
        self.release(key);
        self.object(key).is_piece = true;
        self.enter(key, Life::Open(piece));
        if !is_present {
            self.enter(key, Life::Undone(piece));
            self.events.push_back(Event::Hidden { key });
        }
        Ok(())
    }

    /// The objects of the pieces of `key`, and of theirs, oldest first. Undone ones are left out.
    pub fn pieces(&self, key: Key) -> Vec<Key> {
        let cloud = self.state(key).cloud();
        let pieces = cloud.and_then(|id| self.world.lock().present_pieces(id).ok());
        pieces.into_iter().flatten().filter_map(|piece| self.key_of(piece)).collect()
    }

    /// The object of the cloud that the piece `key` was taken from.
    pub fn parent(&self, key: Key) -> Option<Key> {
        let parent = self.world.lock().cloud(self.state(key).cloud()?).ok()?.parent()?;
        self.key_of(parent)
    }
}

/// A piece's clips, less those that leave all of it.
fn clips_that_cut(piece: &Cloud) -> Vec<Clip> {
    let corners = piece.local_bounds().corners();
    let corners = corners.map(|corner| piece.transform().transform_point3(corner));
    let unit_cube = Bounds::around(glam::DVec3::ZERO, glam::DVec3::ONE);
    let within = |cube: &glam::DAffine3| corners.map(|at| cube.inverse().transform_point3(at));
    let cuts = |clip: &&Clip| match clip {
        Clip::KeepInside(cube) => !within(cube).into_iter().all(|at| unit_cube.contains(at)),
        Clip::KeepOutside(cube) => Bounds::of(within(cube)).intersects(&unit_cube),
        Clip::Plane { normal, distance } => corners.iter().any(|at| normal.dot(*at) < *distance),
        _ => true,
    };
    piece.appearance().clips.iter().filter(cuts).copied().collect()
}
