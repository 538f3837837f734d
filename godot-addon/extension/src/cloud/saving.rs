//! Edits and pieces in files and in saved games, and export.

use super::job::MoteJob;
use super::node::MoteCloud3D;
use super::{events, piece_node, placing};
use crate::{files, report, world};
use godot::global::Error as Code;
use godot::prelude::*;
use mote_runtime::Result;
use mote_runtime::lifecycle::Key;
use std::path::Path;

#[godot_api(secondary)]
impl MoteCloud3D {
    /// Writes the edits and pieces to a small file. The scan itself never changes.
    #[func(gd_self)]
    fn save_edits(this: Gd<Self>, path: GString) -> Code {
        report::status(|| {
            let key = Self::ready_to_save(&this)?;
            world::lifecycle()?.start_saving(key, &files::output(&path)?)?.wait().map(drop)
        })
    }

    /// Replaces the edits and pieces with those that [method save_edits] wrote, and clears the undo history. Each piece gets back its name, look, metadata and body, and keeps its node if it still has one. A file made for another scan is refused, and nothing changes.
    #[func(gd_self)]
    fn load_edits(this: Gd<Self>, path: GString) -> Code {
        let file = files::on_disk(&path);
        report::status(|| Self::replace_edits(&this, &files::read(&path)?, Some(&file), true))
    }

    /// As [method save_edits], but the file is written in the background.
    #[func(gd_self)]
    fn start_saving_edits(this: Gd<Self>, path: GString) -> Gd<MoteJob> {
        MoteJob::start(|| {
            let key = Self::ready_to_save(&this)?;
            Ok(world::lifecycle()?.start_saving(key, &files::output(&path)?)?.into())
        })
    }

    /// As [method load_edits], but the file is read in the background. It must be on the disk, and not in the game's pack.
    #[func(gd_self)]
    fn start_loading_edits(this: Gd<Self>, path: GString) -> Gd<MoteJob> {
        MoteJob::start(|| {
            Self::required(&this)?;
            placing::place_changed();
            Ok(world::lifecycle()?.start_loading(world::key(&this), &files::on_disk(&path))?.into())
        })
    }

    /// As [method save_edits], to memory, for a saved game of your own.
    #[func(gd_self)]
    fn get_edits(this: Gd<Self>) -> PackedByteArray {
        report::or_empty(|| Ok(world::lifecycle()?.edits(Self::ready_to_save(&this)?)?.into()))
    }

    /// As [method load_edits], with the bytes that [method get_edits] gave. Without [param wait], the game does not wait for the shapes of a [MoteStaticBody3D] to follow.
    #[func(gd_self)]
    fn set_edits(
        this: Gd<Self>,
        bytes: PackedByteArray,
        #[opt(default = true)] wait: bool,
    ) -> Code {
        report::status(|| Self::replace_edits(&this, &bytes, None, wait))
    }

    /// Writes this cloud and its pieces as they are now, in the scan's own coordinates. A path that ends in [code].las[/code], [code].laz[/code], [code].ply[/code] or [code].xyz[/code] is exported, and one that ends in [code].mote[/code] is baked into a new cloud.
    #[func(gd_self)]
    fn export_points(this: Gd<Self>, path: GString) -> Gd<MoteJob> {
        MoteJob::start(|| {
            let id = Self::required(&this)?;
            placing::place_all();
            Ok(world::get()?.export(id, &files::output(&path)?)?.into())
        })
    }
}

impl MoteCloud3D {
    fn replace_edits(
        this: &Gd<Self>,
        bytes: &PackedByteArray,
        path: Option<&Path>,
        wait: bool,
    ) -> Result<()> {
        let id = Self::required(this)?;
        placing::place_all();
        let set =
            |_: &_, _| world::lifecycle()?.set_edits(world::key(this), bytes.as_slice(), path);
        Self::change(id, wait, set)
    }

    /// Places and labels the whole family.
    fn ready_to_save(this: &Gd<Self>) -> Result<Key> {
        Self::required(this)?;
        events::follow();
        placing::place_all();
        let (life, key) = (world::lifecycle()?, world::key(this));
        let first = life.place_in_family(key).map_or(key, |place| place.0);
        for piece in life.pieces(first).into_iter().filter_map(world::node::<Self>) {
            let name = piece.get_name().to_string();
            life.set_label(world::key(&piece), &name, &piece_node::describe(&piece))?;
        }
        Ok(key)
    }
}
