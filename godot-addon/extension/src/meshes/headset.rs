//! What a headset's two eyes see, which its camera node does not know.

use crate::gpu::SceneCamera;
use crate::math;
use glam::{DMat4, Vec2};
use godot::classes::{Camera3D, RenderingServer, XrServer};
use godot::prelude::*;
use mote_runtime::scene::View;
use parking_lot::Mutex;

#[derive(Clone, Copy)]
struct Eyes {
    /// From the head's space to each eye's clip space.
    projections: [DMat4; 2],
    size: Vec2,
}

/// As the render thread last found them. Only it may ask OpenXR.
static EYES: Mutex<Option<Eyes>> = Mutex::new(None);

fn find_eyes() -> Option<Eyes> {
    let headset = XrServer::singleton().get_primary_interface()?;
    let size = headset.is_initialized().then(|| headset.get_render_target_size())?;
    let eyes = [0, headset.get_view_count().checked_sub(1)?];
    let poses = eyes.map(|eye| headset.get_transform_for_view(eye, Transform3D::IDENTITY));
    let head = poses[0].interpolate_with(&poses[1], 0.5);
    let projections = std::array::from_fn(|side| {
        // The row for depth is not read, so any near and far planes will do.
        let lens = headset.get_projection_for_view(eyes[side], size.aspect().into(), 0.1, 100.0);
        math::matrix(lens) * DMat4::from(math::affine(poses[side].affine_inverse() * head))
    });
    Some(Eyes { projections, size: Vec2::new(size.x, size.y) })
}

fn in_headset(camera: &SceneCamera) -> Option<View> {
    let node = Gd::<Camera3D>::try_from_instance_id(camera.node).ok()?;
    let viewport = node.get_viewport()?;
    if !viewport.is_using_xr() {
        return None;
    }
    let refresh = Callable::from_sync_fn("mote", |_| *EYES.lock() = find_eyes());
    RenderingServer::singleton().call_on_render_thread(&refresh);
    let eyes = (*EYES.lock())?;
    let mut view = camera.view;
    view.projection = eyes.projections[0];
    view.right_projection = Some(eyes.projections[1]);
    view.size = (eyes.size * viewport.get_scaling_3d_scale()).ceil().as_uvec2();
    view.check().ok().map(|()| view)
}

/// The camera's view, with both eyes if it is drawn to a headset.
pub fn view_of(camera: &SceneCamera) -> View {
    in_headset(camera).unwrap_or(camera.view)
}
