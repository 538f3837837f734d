//! Edits and pieces in files and in saved scenes, and export.
//!
//! In a scene, the first cloud of a family keeps the bytes of an edits file. Each piece's node keeps
//! the path to that cloud and its own place in the file, so it may lie anywhere in the tree.

use super::{MoteCloud3D, NODES, placing};
use crate::job::{self, MoteJob};
use crate::{files, report, stage, static_body, world};
use godot::global::Error as Code;
use godot::prelude::*;
use mote_runtime::scene::CloudId;
use mote_runtime::{Error, Result};
use std::path::{Path, PathBuf};

/// Where the bytes in a scene are taken to lie: paths in them are relative to the project.
fn in_scene() -> PathBuf {
    files::on_disk(&"res://saved_edits".into())
}

fn load(id: CloudId, bytes: &[u8], path: &Path) -> Result<Vec<CloudId>> {
    let mut open =
        |scan: &Path| files::locate(&files::to_godot(scan), &VarDictionary::new())?.open();
    stage::note_change();
    world::with_scene(|scene| scene.edits_from_bytes_with(id, bytes, path, &mut open))
}

fn top_of(node: Gd<Node>) -> Option<Gd<Node>> {
    std::iter::successors(Some(node), |node| node.get_parent()).last()
}

#[godot_api(secondary)]
impl MoteCloud3D {
    /// Writes the edits and pieces to a small file. The scan itself never changes.
    #[func(gd_self)]
    fn save_edits(this: Gd<Self>, path: GString) -> Code {
        report::status(|| {
            let (id, path) = (Self::placed_with_family(&this)?, job::output(&path)?);
            world::with_scene(|scene| scene.save_edits(id, &path))
        })
    }

    /// Replaces the edits and pieces with those that [method save_edits] wrote, and clears the undo history. The pieces are new nodes, with no bodies. A file made for another scan is refused, and nothing changes.
    #[func(gd_self)]
    fn load_edits(this: Gd<Self>, path: GString) -> Code {
        report::status(|| Self::replace_edits(this, files::read(&path)?, &files::on_disk(&path)))
    }

    /// As [method save_edits], to memory, for a saved game of your own.
    #[func(gd_self)]
    fn get_edits(this: Gd<Self>) -> PackedByteArray {
        report::or_empty(|| {
            let id = Self::placed_with_family(&this)?;
            world::with_scene(|scene| Ok(scene.edits_to_bytes(id, &in_scene())?.into()))
        })
    }

    /// As [method load_edits], with the bytes that [method get_edits] gave.
    #[func(gd_self)]
    fn set_edits(this: Gd<Self>, bytes: PackedByteArray) -> Code {
        report::status(|| Self::replace_edits(this, bytes, &in_scene()))
    }

    /// Writes this cloud and its pieces as they are now, in the scan's own coordinates. A path that ends in [code].las[/code], [code].laz[/code], [code].ply[/code] or [code].xyz[/code] is exported, and one that ends in [code].mote[/code] is baked into a new cloud.
    #[func(gd_self)]
    fn export_points(this: Gd<Self>, path: GString) -> Gd<MoteJob> {
        MoteJob::start(|| {
            let id = Self::required(&this)?;
            Self::place_pieces(id)?;
            Ok(world::get()?.export(id, &job::output(&path)?)?.into())
        })
    }
}

impl MoteCloud3D {
    fn replace_edits(this: Gd<Self>, bytes: PackedByteArray, path: &Path) -> Result<()> {
        let id = Self::placed_with_family(&this)?;
        let mut first = Self::of(id).unwrap_or(this);
        let old = world::with_scene(|scene| scene.pieces(id))?;
        let pieces = load(id, bytes.as_slice(), path)?;
        first.bind_mut().saved_edits = bytes;
        old.into_iter().filter_map(Self::of).for_each(|piece| Self::follow_history(&piece));
        static_body::expect_edit();
        pieces.into_iter().try_for_each(|piece| Self::make_node(&first, piece).map(drop))
    }

    /// Places the whole family, and returns its first cloud.
    fn placed_with_family(this: &Gd<Self>) -> Result<CloudId> {
        let id = Self::required(this)?;
        let first = world::with_scene(|scene| Ok(scene.first_ancestor(id)))?;
        Self::of(first).map(|first| Self::placed(&first)).transpose()?;
        Self::place_pieces(first).map(|()| first)
    }

    /// Pieces' transforms are not brought up to date here: their nodes keep their own.
    pub(super) fn edits_for_scene(&self) -> Result<PackedByteArray> {
        // Bytes that could not be applied are kept, so that saving the scene does not lose them.
        let Some(id) = self.id.filter(|_| !self.is_piece) else {
            return Ok(self.saved_edits.clone());
        };
        world::with_scene(|scene| {
            let has_steps = scene.undo_steps(id)? > 0;
            if !has_steps && (self.saved_edits.is_empty() || !self.error.is_empty()) {
                return Ok(self.saved_edits.clone());
            }
            Ok(scene.edits_to_bytes(id, &in_scene())?.into())
        })
    }

    pub(super) fn restore_edits(&mut self) {
        let Some(id) = self.id.filter(|_| !self.saved_edits.is_empty()) else { return };
        let hidden = load(id, self.saved_edits.as_slice(), &in_scene()).and_then(|pieces| {
            world::with_scene(|scene| {
                pieces.iter().try_for_each(|&piece| placing::hide(scene, piece))
            })?;
            Ok(pieces)
        });
        match hidden {
            Ok(pieces) => self.restored = pieces,
            Err(error) => _ = self.fail(&error),
        }
    }

    /// The path to the first cloud of this piece's family, and the piece's place among its pieces.
    pub(super) fn place_in_family(&self) -> Option<(NodePath, i32)> {
        let id = self.id.filter(|_| self.is_piece)?;
        let (first, pieces) = world::with_scene(|scene| {
            let first = scene.first_ancestor(id);
            Ok((first, scene.present_pieces(first)?))
        })
        .ok()?;
        let index = pieces.iter().position(|&piece| piece == id)?;
        let first = Self::of(first)?.upcast::<Node>();
        let is_related = top_of(first.clone()) == top_of(self.to_gd().upcast());
        is_related.then(|| (self.base().get_path_to(&first), index as i32 + 1))
    }

    /// Has the pieces' nodes look for their points again, as they do in a scene just loaded.
    pub(super) fn set_pieces_aside(&self) {
        let mut pieces = self.piece_nodes();
        let places: Vec<_> = pieces.iter().map(|piece| piece.bind().place_in_family()).collect();
        for (piece, place) in pieces.iter_mut().zip(places) {
            let mut piece = piece.bind_mut();
            (piece.saved_origin, piece.saved_index) = place.unwrap_or_default();
            piece.release();
        }
    }

    /// Finds the points of a piece that came from a saved scene, or from `duplicate()`.
    pub(super) fn claim_saved_piece(this: &Gd<Self>) -> Option<()> {
        let (mut this, node) = (this.clone(), this.bind());
        let index = usize::try_from(node.saved_index - 1).ok().filter(|_| node.id.is_none())?;
        let mut first =
            this.try_get_node_as::<Self>(&node.saved_origin).filter(|first| *first != this)?;
        drop(node);
        first.bind_mut().poll_conversion();
        let (first_id, restored) = (first.bind().id?, first.bind().restored.get(index).copied());
        let piece = world::with_scene(|scene| {
            let piece = match restored {
                None => scene.present_pieces(first_id)?.get(index).copied(),
                restored => restored,
            };
            let piece = piece.ok_or_else(|| Error::corrupt("there is no such piece"))?;
            let is_taken = NODES.lock().contains_key(&piece);
            if is_taken { scene.paste(piece, *scene.cloud(piece)?.transform()) } else { Ok(piece) }
        });
        let mut node = this.bind_mut();
        node.saved_index = 0;
        node.is_piece = true;
        node.refresh_editor();
        node.adopt(piece.ok()?);
        Some(())
    }

    /// Frees the saved pieces whose nodes were deleted.
    pub(super) fn drop_unclaimed(&mut self) {
        for piece in std::mem::take(&mut self.restored) {
            if !NODES.lock().contains_key(&piece) {
                let _ = world::with_scene(|scene| scene.remove(piece));
            }
        }
    }
}
