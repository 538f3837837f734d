//! Mote's GDExtension.
//!
//! Nodes ([`cloud`], [`static_body`], [`clip_box`]) wrap one shared world. On the main thread the
//! [`stage`] copies the scene tree into that world each frame; on the render thread [`gpu`] draws it.
//! [`meshes`] casts shadows, and draws where there is no compute.

mod clip_box;
mod cloud;
mod editor;
mod files;
mod gpu;
mod job;
mod math;
mod meshes;
mod region;
mod report;
mod roster;
mod settings;
mod singleton;
mod stage;
mod static_body;
mod world;

use godot::init::InitStage;
use godot::prelude::*;

struct MoteExtension;

// SAFETY: this is the library's one entry point.
#[gdextension]
unsafe impl ExtensionLibrary for MoteExtension {
    fn on_stage_init(stage: InitStage) {
        if stage == InitStage::Scene {
            settings::declare();
        } else if stage == InitStage::Editor {
            editor::catch_first_scan();
        }
    }

    fn on_stage_deinit(stage: InitStage) {
        // The scene tree has gone by now, and the rendering device has not.
        if stage == InitStage::Scene {
            stage::shut_down();
            job::shut_down();
            world::shut_down();
        }
    }
}
