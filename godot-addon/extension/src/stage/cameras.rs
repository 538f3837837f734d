//! The cameras that look at clouds.

use super::scenario::Scenarios;
use super::surroundings;
use crate::gpu::SceneCamera;
use crate::math;
use glam::{UVec2, Vec2};
use godot::classes::sub_viewport::UpdateMode;
use godot::classes::{Camera3D, SubViewport, Viewport};
use godot::prelude::*;
use mote_runtime::scene::View;

fn camera_of(viewport: &Gd<Viewport>, scenarios: &Scenarios) -> Option<SceneCamera> {
    let camera: Gd<Camera3D> = viewport.get_camera_3d()?;
    let world = viewport.find_world_3d()?;
    let space = world.get_scenario().to_u64();
    if !scenarios.contains(space) || viewport.is_3d_disabled() {
        return None;
    }
    let size = viewport.get_texture()?.get_size() * viewport.get_scaling_3d_scale();
    let mut view = View::new(
        math::affine(camera.get_camera_transform()),
        math::matrix(camera.get_camera_projection()),
        Vec2::new(size.x, size.y).ceil().as_uvec2().max(UVec2::ONE),
        camera.get_near().into(),
        camera.get_far().into(),
    );
    (view.space, view.layers) = (space, camera.get_cull_mask());
    let sub_viewport = viewport.clone().try_cast::<SubViewport>();
    let found = SceneCamera {
        node: camera.instance_id(),
        viewport: viewport.get_viewport_rid(),
        view,
        is_drawn_once: sub_viewport.is_ok_and(|it| it.get_update_mode() == UpdateMode::ONCE),
        surroundings: surroundings::of(&camera, viewport, &world, scenarios),
    };
    view.check().ok().map(|()| found)
}

/// The cameras of every viewport that shows one of `scenarios`.
pub fn find(scenarios: &Scenarios) -> Vec<SceneCamera> {
    let Some(tree) = crate::roster::tree().filter(|_| !scenarios.is_empty()) else {
        return Vec::new();
    };
    // Godot keeps every viewport in this group.
    let viewports = tree.get_nodes_in_group("_viewports");
    viewports
        .iter_shared()
        .filter_map(|node| camera_of(&node.try_cast().ok()?, scenarios))
        .collect()
}
