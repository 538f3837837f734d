//! What a scene would add to a camera's picture of the clouds: light, fog, decals or effects.

use super::hook;
use super::scenario::Scenarios;
use crate::gpu::Surroundings;
use crate::roster::Roster;
use godot::classes::environment::BgMode;
use godot::classes::viewport::DebugDraw;
use godot::classes::{Camera3D, Decal, Viewport, World3D};
use godot::prelude::*;

/// Every decal in the tree, and some that have left it.
pub static DECALS: Roster<Decal> = Roster::new();

fn has_decals() -> bool {
    DECALS.retain(|decal| decal.is_inside_tree());
    DECALS.nodes().any(|decal| decal.is_visible_in_tree())
}

pub fn of(
    camera: &Gd<Camera3D>,
    viewport: &Gd<Viewport>,
    world: &Gd<World3D>,
    scenarios: &Scenarios,
) -> Surroundings {
    let space = world.get_scenario().to_u64();
    let environment = camera.get_environment().or_else(|| world.get_environment());
    let environment = environment.or_else(|| world.get_fallback_environment());
    let environment = environment.as_ref();
    let has_fog =
        environment.is_some_and(|it| it.is_fog_enabled() || it.is_volumetric_fog_enabled());
    // A user's effect may expect the clouds among the opaque objects.
    let has_effects = hook::compositor_of(camera).is_some() || scenarios.has_compositor(space);
    let is_debugged = viewport.get_debug_draw() != DebugDraw::DISABLED;
    let needs_material = scenarios.needs_material(space);
    Surroundings {
        is_plain: !(needs_material || has_fog || has_effects || is_debugged || has_decals()),
        has_sky: environment.is_some_and(|it| it.get_background() == BgMode::SKY),
        environment: environment.map_or(Rid::Invalid, |it| it.get_rid()),
    }
}
