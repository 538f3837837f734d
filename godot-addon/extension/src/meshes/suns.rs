//! The directional lights, for baked light under the Compatibility renderer.
//!
//! That renderer draws a light with shadows in a pass of its own, which can only add. So a cloud is
//! first drawn as if in shadow, and each sun gives back its share.

use crate::roster::Roster;
use godot::classes::DirectionalLight3D;
use godot::prelude::*;
use mote_runtime::render::Shading;
use mote_runtime::sprites::CloudEntry;

/// Every directional light in the tree, and some that have left it.
pub static SUNS: Roster<DirectionalLight3D> = Roster::new();

/// Zero if no sun casts shadows on the cloud's baked light.
pub fn share_of_each(cloud: &CloudEntry) -> f32 {
    if !matches!(cloud.shading, Shading::Baked { .. }) {
        return 0.0;
    }
    let shines = |sun: &Gd<DirectionalLight3D>| {
        let space = || sun.get_world_3d().map(|world| world.get_scenario().to_u64());
        sun.is_inside_tree() && sun.is_visible_in_tree() && space() == Some(cloud.space)
    };
    let suns: Vec<_> = SUNS.nodes().filter(shines).collect();
    if suns.iter().any(|sun| sun.has_shadow()) { (suns.len() as f32).recip() } else { 0.0 }
}
