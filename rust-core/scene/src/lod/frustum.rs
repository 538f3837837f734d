//! A view as one scan sees it: what is in sight, and how large it looks.

use super::View;
use crate::largest_scale;
use crate::octree::Facing;
use glam::{DAffine3, DMat4, DVec2, DVec3, DVec4};
use mote_store::Bounds;

/// A view in one scan's coordinates.
pub struct Frustum {
    /// Each eye's left, right, bottom and top, in the scan's coordinates, facing inwards.
    sides: [[DVec4; 4]; 2],
    eyes: usize,
    /// Gives the depth of a place in the scan.
    depth: DVec4,
    camera: DVec3,
    /// The least depth of anything in sight, for each scan unit of distance.
    depth_per_distance: f64,
    is_orthographic: bool,
    near: f64,
    far: f64,
    scan_to_clip: DMat4,
    /// World units to one scan unit.
    pub scale: f64,
    /// How far effects may move the points, in the scan's units.
    reach: f64,
}

/// The middle and half the spread of a plane's values over a box.
fn span(plane: DVec4, bounds: &Bounds) -> (f64, f64) {
    (plane.dot(bounds.center().extend(1.0)), plane.truncate().abs().dot(bounds.size()) * 0.5)
}

impl Frustum {
    /// `widening` is 1 for the view as it is, and more to take in what a turn may soon show.
    pub fn new(view: &View, scan_to_world: &DAffine3, widening: f64) -> Self {
        let scan_to_view = view.camera.inverse() * *scan_to_world;
        let matrix = DMat4::from(scan_to_view);
        let mut sides = [[DVec4::ZERO; 4]; 2];
        let mut widest = DVec2::ZERO;
        for (sides, eye) in sides.iter_mut().zip(view.eyes()) {
            let clip = eye * matrix;
            let (x, y, w) = (clip.row(0), clip.row(1), clip.row(3) * widening);
            *sides = [w + x, w - x, w + y, w - y];
            let slope = |offset: f64, scale: f64| (widening + offset.abs()) / scale.abs();
            widest = widest.max(DVec2::new(
                slope(eye.z_axis.x, eye.x_axis.x),
                slope(eye.z_axis.y, eye.y_axis.y),
            ));
        }
        let view_to_scan = scan_to_view.inverse();
        Self {
            sides,
            eyes: view.eyes().count(),
            depth: -matrix.row(2),
            camera: view_to_scan.translation,
            depth_per_distance: (widest.extend(1.0).length() * largest_scale(&view_to_scan))
                .recip(),
            is_orthographic: view.is_orthographic(),
            near: view.near,
            far: view.far,
            scan_to_clip: view.projection * matrix,
            scale: largest_scale(&scan_to_view),
            reach: 0.0,
        }
    }

    /// For points that may be drawn up to `reach` scan units from their places.
    #[must_use]
    pub fn with_reach(self, reach: f64) -> Self {
        Self { reach, ..self }
    }

    /// Whether any of `bounds` may be in sight.
    pub fn sees(&self, bounds: &Bounds) -> bool {
        let bounds = &bounds.grown(self.reach);
        let (depth, spread) = span(self.depth, bounds);
        let reaches_inside = |plane: &DVec4| {
            let (middle, spread) = span(*plane, bounds);
            middle + spread >= 0.0
        };
        depth + spread >= self.near
            && depth - spread <= self.far
            && self.sides[..self.eyes].iter().any(|sides| sides.iter().all(reaches_inside))
    }

    /// Whether one eye has all of `bounds` between its sides.
    pub(super) fn surrounds(&self, bounds: &Bounds) -> bool {
        self.sides[0].iter().all(|&plane| {
            let (middle, spread) = span(plane, bounds);
            middle >= spread
        })
    }

    /// The least depth of the part of `bounds` that is in sight. A box that crosses the near plane
    /// beside the camera is bounded by its distance, not taken to touch the lens.
    pub fn nearest_depth(&self, bounds: &Bounds) -> f64 {
        let (depth, spread) = span(self.depth, bounds);
        (depth - spread)
            .max(bounds.distance_to(self.camera) * self.depth_per_distance)
            .max(self.near)
    }

    /// The area on screen of the surfaces in `bounds`, at the nearest `depth`, over what it would
    /// be if they faced the camera.
    pub(super) fn foreshortening(&self, bounds: &Bounds, facing: &Facing, depth: f64) -> f64 {
        if self.is_orthographic {
            return facing.along(self.depth.truncate().normalize());
        }
        facing.along(bounds.center() - self.camera) * self.scale / depth
    }

    /// The distance from the camera to `bounds`, in world units.
    pub(super) fn distance(&self, bounds: &Bounds) -> f64 {
        bounds.distance_to(self.camera) * self.scale
    }

    /// How far the middle of `bounds` is from the middle of the picture, and from the near plane,
    /// each from 0 to 1. Both are 0 for a box that crosses the near plane: it is all around.
    pub(super) fn remoteness(&self, bounds: &Bounds) -> (f64, f64) {
        let (depth, spread) = span(self.depth, bounds);
        if depth - spread <= self.near {
            return (0.0, 0.0);
        }
        let clip = self.scan_to_clip * bounds.center().extend(1.0);
        let off_center = (clip.truncate().truncate() / clip.w).length();
        (off_center.min(1.0), ((depth - self.near) / (self.far - self.near)).min(1.0))
    }
}
