//! Draws an outline's patches, as far as the view and the cloud's look leave them closed.

use crate::occlusion::outline::{Outline, Patch, SPLAT_REACH};
use crate::occlusion::polygon::{clip, extent};
use crate::{Clip, Cloud, LodSettings, View, largest_scale};
use glam::{DAffine3, DVec3, Vec3};
use std::sync::Arc;

/// Whether the cloud's look leaves its surfaces closed.
pub(super) fn is_opaque(cloud: &Cloud) -> bool {
    let look = cloud.appearance();
    let has_sides = cloud.info().attributes.normal && !cloud.info().summary.two_sided_normals;
    look.point_size >= 1.0
        && !(look.cull_by_normal && has_sides)
        && cloud.effects().leaves_surfaces_closed()
}

/// A node that may hide others.
pub(super) struct Occluder<'a> {
    pub cloud: &'a Cloud,
    pub outline: Arc<Outline>,
    /// The octants in which finer nodes are drawn. Those may show holes that this one's points miss.
    pub refined: u8,
    /// The most that the points drawn here may be apart, in the scan's units.
    pub drawn_spacing: f64,
}

/// Convex parts of a patch, how near to the camera they are closed, and their slack in the world.
pub(super) type Draw<'a> = dyn FnMut(&[Vec3], f32, f32) + 'a;

impl Occluder<'_> {
    pub fn draw(&self, patch: &Patch, view: &View, settings: &LodSettings, draw: &mut Draw) {
        let unit = self.outline.spacing * largest_scale(self.cloud.scan_to_world());
        let slack = f64::from(patch.slack) * unit;
        if !self.escapes_clips(patch, slack) {
            return;
        }
        // Nearer than this, splats are held to their largest size, and gaps open.
        let drawn_reach = self.drawn_spacing / self.outline.spacing * f64::from(SPLAT_REACH);
        let width = 2.0 * drawn_reach.max(patch.reach.into()) * unit;
        let closing_depth = width * view.pixels_per_unit() / settings.max_point_pixels;
        let near = match view.is_orthographic() {
            true if closing_depth > 1.0 => return,
            true => view.near + slack,
            false => closing_depth.max(view.near + slack),
        };
        let mut draw = |corners: &[Vec3]| draw(corners, near as f32, slack as f32);
        self.for_each_unrefined_part(&patch.corners, 0, octants_of(patch), &mut draw);
    }

    /// Whether any of `patch` lies where nothing finer is drawn.
    pub fn needs(&self, patch: &Patch) -> bool {
        octants_of(patch) & !self.refined != 0
    }

    /// `corners` lie within `octants`, and have been divided along the axes before `axis`.
    fn for_each_unrefined_part(
        &self,
        corners: &[Vec3],
        axis: usize,
        octants: u8,
        visit: &mut impl FnMut(&[Vec3]),
    ) {
        if octants & !self.refined == 0 || corners.is_empty() {
            return;
        }
        if octants & self.refined == 0 {
            return visit(corners);
        }
        for (side, half) in [(-1.0, !HIGH_OCTANTS[axis]), (1.0, HIGH_OCTANTS[axis])] {
            let mut part = corners.to_vec();
            clip(&mut part, |corner| corner[axis] * side);
            self.for_each_unrefined_part(&part, axis + 1, octants & half, visit);
        }
    }

    /// Whether the cloud's clips leave all that is within `margin` world units of `patch`.
    fn escapes_clips(&self, patch: &Patch, margin: f64) -> bool {
        let in_world = || {
            patch.corners.iter().map(|corner| {
                let in_scan = self.outline.origin + corner.as_dvec3() * self.outline.spacing;
                self.cloud.scan_to_world().transform_point3(in_scan)
            })
        };
        let extent_in = |cube: &DAffine3| {
            let to_cube = cube.inverse();
            let stretch = DVec3::from_array([0, 1, 2].map(|row| to_cube.matrix3.row(row).length()));
            let margin = (stretch * margin).as_vec3();
            let (low, high) = extent(in_world().map(|p| to_cube.transform_point3(p).as_vec3()));
            (low - margin, high + margin)
        };
        self.cloud.appearance().clips.iter().all(|clip| match clip {
            Clip::KeepInside(cube) => {
                let (low, high) = extent_in(cube);
                low.min_element() >= -1.0 && high.max_element() <= 1.0
            }
            Clip::KeepOutside(cube) => {
                let (low, high) = extent_in(cube);
                low.max_element() > 1.0 || high.min_element() < -1.0
            }
            Clip::Plane { normal, distance } => {
                in_world().all(|corner| normal.dot(corner) >= distance + margin * normal.length())
            }
        })
    }
}

/// The octants on the high side of each axis.
const HIGH_OCTANTS: [u8; 3] = [0xaa, 0xcc, 0xf0];

/// The octants that the box around `patch` reaches into.
fn octants_of(patch: &Patch) -> u8 {
    let along = |axis: usize| match (patch.low[axis] < 0.0, patch.high[axis] >= 0.0) {
        (true, true) => u8::MAX,
        (true, false) => !HIGH_OCTANTS[axis],
        (false, _) => HIGH_OCTANTS[axis],
    };
    along(0) & along(1) & along(2)
}
