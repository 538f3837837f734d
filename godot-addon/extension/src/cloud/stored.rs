//! What a saved scene, a prefab or `duplicate()` keeps of a piece.

use super::node::{MoteCloud3D, SavedPiece};
use crate::{files, world};
use godot::global::Error as Code;
use godot::prelude::*;
use mote_runtime::lifecycle::State;
use mote_runtime::{Error, ErrorKind};

fn top_of(node: Gd<Node>) -> Option<Gd<Node>> {
    std::iter::successors(Some(node), |node| node.get_parent()).last()
}

impl SavedPiece {
    fn edits(&self) -> Vec<u8> {
        let bytes =
            self.alone.get("edits").and_then(|bytes| bytes.try_to::<PackedByteArray>().ok());
        bytes.unwrap_or_default().to_vec()
    }
}

impl MoteCloud3D {
    /// The path to the first cloud of this piece's family, and the piece's place among its pieces.
    pub(super) fn place_in_family(&self) -> Option<(NodePath, i32)> {
        let (first, index) = world::if_started()?.place_in_family(self.key())?;
        let first = world::node::<Node>(first)?;
        let is_related = top_of(first.clone()) == top_of(self.to_gd().upcast());
        is_related.then(|| (self.base().get_path_to(&first), index as i32 + 1))
    }

    pub(super) fn piece_alone(&self) -> Option<VarDictionary> {
        let (life, id) = (world::if_started()?, self.id().filter(|_| self.status().is_piece)?);
        let scan = life.world().lock().cloud(id).ok()?.path()?.to_owned();
        let first = life.place_in_family(self.key()).filter(|place| place.0 != self.key());
        let first = first.and_then(|place| world::node::<Self>(place.0));
        let first = first.filter(|first| files::on_disk(&first.bind().source) == scan);
        let options = first.map(|first| first.bind().import_options.clone());
        let mut alone = VarDictionary::new();
        alone.set("source", &files::to_godot(&scan));
        alone.set("import_options", &options.unwrap_or_default());
        alone.set("edits", &PackedByteArray::from(life.piece_edits(self.key()).ok()?));
        Some(alone)
    }

    /// Looks for the points of a piece that came from a saved scene, or from `duplicate()`.
    pub(super) fn claim_saved_piece(&self) -> Option<()> {
        let status = self.status();
        let is_saved = self.saved.index > 0 || !self.saved.alone.is_empty();
        (is_saved && status.state == State::Closed && status.error.is_none()).then_some(())?;
        let first = self.base().try_get_node_as::<Self>(&self.saved.of);
        // With no first cloud to claim it from, the piece is lost at once.
        let first = first.map_or(self.key(), |first| world::key(&first));
        let index = usize::try_from(self.saved.index - 1).unwrap_or(usize::MAX);
        world::lifecycle().ok()?.claim(self.key(), first, index, self.saved.edits());
        Some(())
    }

    /// Makes a piece that has no first cloud into a cloud of its own.
    pub(super) fn stand_alone(&mut self) {
        let saved = self.saved.clone();
        let Some(source) = saved.alone.get("source").and_then(|path| path.try_to().ok()) else {
            let cause =
                format!("the cloud that \"{}\" was cut from is missing", self.base().get_name());
            let error = Error::new(ErrorKind::NotFound, cause, "Keep the two in one scene");
            world::if_started().inspect(|life| life.keep_error(self.key(), error.clone()));
            self.announce_failure(&error);
            return;
        };
        let options = saved.alone.get("import_options").and_then(|options| options.try_to().ok());
        self.import_options = options.unwrap_or_default();
        if self.open(source) == Code::OK {
            self.saved = SavedPiece::default();
            world::if_started().inspect(|life| life.store_edits(self.key(), saved.edits()));
        }
    }
}
