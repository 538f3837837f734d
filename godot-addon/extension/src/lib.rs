//! Mote's GDExtension.
//!
//! Nodes ([`cloud`], [`physics`], [`clip_box`]) wrap one shared world, and turn its lifecycle's events
//! into Godot's calls. On the main thread the [`stage`] finds what to draw; on the render thread
//! [`gpu`] draws it. [`meshes`] casts shadows, and draws where there is no compute. [`frame`] drives them all.

mod clip_box;
mod cloud;
mod driver;
mod editor;
mod files;
mod frame;
mod gpu;
mod math;
mod meshes;
mod physics;
mod region;
mod report;
mod roster;
mod settings;
mod shown;
mod singleton;
mod stage;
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
            driver::install(frame::start);
        } else if stage == InitStage::Editor {
            editor::catch_first_scan();
        }
    }

    fn on_stage_deinit(stage: InitStage) {
        // The scene tree has gone by now, and the rendering device has not.
        if stage == InitStage::Scene {
            frame::shut_down();
            cloud::job::shut_down();
            world::shut_down();
        }
    }
}
