//! Keeps the size and place of a scan that a scene named before units were read.
//!
//! Such a scene sets `source` and no `_options_version`, but so does a script, which is to get
//! metres. What follows tells them apart, so the scan waits that long to be opened.

use super::node::{MoteCloud3D, Provenance};
use crate::files;
use godot::prelude::*;
use mote_runtime::store;

#[godot_api(secondary)]
impl MoteCloud3D {
    /// Opens the scan that waits, if one does. Only a scene gives its nodes an owner unasked.
    #[func]
    pub(super) fn _open_awaited(&mut self) {
        let has_owner = self.base().get_owner().is_some();
        self.open_awaited(has_owner);
    }
}

impl MoteCloud3D {
    /// Has `source` wait, if an old scene may be setting it. Says whether it does.
    pub(super) fn await_provenance(&mut self, source: &GString) -> bool {
        let may_be_old = self.provenance != Provenance::Current && !self.base().is_inside_tree();
        let scan = files::on_disk(source);
        // A `.mote` has its own size, and the Import dock's options show their own age.
        if !may_be_old || !scan.exists() || store::is_mote(&scan) || files::has_dock_options(source)
        {
            return false;
        }
        self.source = source.clone();
        self.provenance = Provenance::Awaited;
        if godot::sys::is_main_thread() {
            self.base_mut().call_deferred("_open_awaited", &[]);
        }
        true
    }

    /// A scene that is being loaded is outside the tree, and has a name for each node.
    pub(super) fn open_awaited_under_parent(&mut self) {
        if self.provenance == Provenance::Awaited {
            let is_outside =
                self.base().get_parent().is_some_and(|parent| !parent.is_inside_tree());
            let is_named = !self.base().get_name().to_string().starts_with('@');
            self.open_awaited(is_outside && is_named);
        }
    }

    pub(super) fn open_awaited(&mut self, is_from_scene: bool) {
        if self.provenance != Provenance::Awaited {
            return;
        }
        if is_from_scene {
            // The scene shares its dictionary with every instance.
            self.import_options = self.import_options.duplicate_shallow();
            files::options::keep_first_placement(&mut self.import_options);
        }
        let source = std::mem::take(&mut self.source);
        self.open(source.clone());
        self.source = source;
    }
}
