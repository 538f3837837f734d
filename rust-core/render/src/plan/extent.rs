//! The pixels and depths that a frame's points can reach, so that passes over pixels skip the rest.

use super::Rect;
use glam::{DAffine3, DMat4, DVec2, DVec3, UVec2};
use mote_scene::View;
use mote_store::Bounds;

#[derive(Clone, Copy)]
pub(super) struct Extent {
    /// Pixels along x and y, and depth along z.
    reached: Bounds,
}

/// The rows that take view space to pixels, as x, y, nothing and w.
pub(super) fn view_to_pixels(projection: DMat4, size: UVec2) -> DMat4 {
    let half = size.as_dvec2() / 2.0;
    DMat4::from_translation(half.extend(0.0))
        * DMat4::from_scale(DVec3::new(half.x, -half.y, 0.0))
        * projection
}

impl Extent {
    pub const EMPTY: Self = Self { reached: Bounds::EMPTY };

    /// Takes in the points within `bounds`, whose splats are at most `radius` pixels.
    pub fn add(&mut self, view: &View, scan_to_view: &DAffine3, bounds: &Bounds, radius: f64) {
        let corners = bounds.corners().map(|corner| scan_to_view.transform_point3(corner));
        let crosses_near =
            corners.iter().any(|corner| -corner.z < view.near) && !view.is_orthographic();
        // Perspective and the pyramid both widen a splat.
        let margin = DVec2::splat(2.0 * radius + 3.0).extend(0.0);
        for projection in view.eyes() {
            let to_pixels = view_to_pixels(projection, view.size);
            let place = |corner: DVec3| {
                to_pixels.project_point3(corner).with_z((-corner.z).clamp(view.near, view.far))
            };
            let mut reached = Bounds::of(corners.map(place));
            if crosses_near {
                reached = Bounds {
                    min: DVec2::ZERO.extend(view.near),
                    max: view.size.as_dvec2().extend(reached.max.z),
                };
            }
            self.reached =
                self.reached.union(Bounds { min: reached.min - margin, max: reached.max + margin });
        }
    }

    pub fn rect(&self, size: UVec2) -> Rect {
        let pixel = |corner: DVec3| corner.truncate().as_uvec2().min(size);
        // The expansion takes rows in pairs.
        let min = pixel(self.reached.min) & UVec2::new(!0, !1);
        let rect = Rect { min, max: pixel(self.reached.max.ceil()) };
        if rect.is_empty() { Rect::default() } else { rect }
    }

    pub fn depths(&self) -> (f64, f64) {
        if self.reached.is_empty() { (1.0, 2.0) } else { (self.reached.min.z, self.reached.max.z) }
    }
}
