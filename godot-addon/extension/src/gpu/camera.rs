//! The camera that Godot is really drawing with: jittered, and with a headset's latest pose.

use crate::math;
use glam::{DMat4, DVec4, UVec2};
use godot::classes::RenderSceneData;
use godot::prelude::*;
use mote_runtime::scene::View;

#[derive(Clone, Copy)]
pub struct Camera {
    pub view: View,
    /// Each eye's projection as Godot's shaders have it: y down, and depth from 1 near to 0 far.
    pub projections: [DMat4; 2],
    pub eyes: u32,
}

impl Camera {
    pub fn of(data: &Gd<RenderSceneData>, size: UVec2) -> Self {
        let eyes = data.get_view_count().clamp(1, 2);
        let projections = match eyes {
            1 => [math::matrix(data.get_cam_projection()); 2],
            _ => [0, 1].map(|eye| math::matrix(data.get_view_projection(eye))),
        };
        let distance_at = |depth: f64| {
            let place = projections[0].inverse() * DVec4::new(0.0, 0.0, depth, 1.0);
            -place.z / place.w
        };
        let (near, far) = (distance_at(1.0), distance_at(0.0));
        // Single precision loses a far plane that is millions of times the near one.
        let far = if far > near && far.is_finite() { far } else { near.abs() * 1e9 };
        let y_up = DMat4::from_diagonal(DVec4::new(1.0, -1.0, 1.0, 1.0));
        let mut view = View::new(
            math::affine(data.get_cam_transform()),
            y_up * projections[0],
            size,
            near,
            far,
        );
        view.right_projection = (eyes == 2).then(|| y_up * projections[1]);
        Self { view, projections, eyes }
    }
}
