//! The surface's direction at a point that a query found.

use super::{Found, Point, Target};
use crate::Access;
use glam::{DMat3, DVec3, Vec3};
use mote_formats::Result;
use mote_store::{Bounds, normal};

/// A plane is fitted to the points within at least this many of a point's own radii.
const REACH_IN_DISCS: f64 = 3.0;

/// The direction in which points spread least, from their covariance; `None` if they lie on a line.
pub(crate) fn least_spread(covariance: DMat3) -> Option<DVec3> {
    // The adjugate has the same axes with their order reversed, and exists for a flat surface too.
    let DMat3 { x_axis: x, y_axis: y, z_axis: z } =
        covariance * covariance.abs().to_cols_array().iter().sum::<f64>().recip();
    let adjugate = DMat3::from_cols(y.cross(z), z.cross(x), x.cross(y));
    let columns = [adjugate.x_axis, adjugate.y_axis, adjugate.z_axis];
    let longest =
        columns.into_iter().max_by(|a, b| a.length_squared().total_cmp(&b.length_squared()))?;
    (longest.length() > 1e-9).then(|| (0..4).fold(longest, |axis, _| (adjugate * axis).normalize()))
}

impl Target {
    /// Describes a point, with a normal that faces `asker`. Without a stored normal or one that
    /// the import found, a plane is fitted to the points within `reach` scan units.
    pub(super) fn describe_surface(
        &mut self,
        found: &Found,
        reach: f64,
        asker: DVec3,
        access: Access,
    ) -> Result<Point> {
        let mut point = self.describe(found.node, &found.loaded, found.index);
        let surfel = found.loaded.block.surfel(found.index);
        // Without radii, the normal was estimated from one node, which may be a coarse one.
        if point.normal == Vec3::ZERO && found.loaded.block.has_radii() {
            point.normal = self.normal_to_world(normal::decode(surfel.normal).as_dvec3());
        }
        if point.normal == Vec3::ZERO {
            let reach = reach.max(REACH_IN_DISCS * f64::from(surfel.radius()));
            let (mut count, mut sum, mut products) = (0.0, DVec3::ZERO, DMat3::ZERO);
            let around = Bounds::around(point.source_position, DVec3::splat(reach));
            self.reader.for_each_index_in(&around, access, |_, _, _, position| {
                let p = position - point.source_position;
                (count, sum, products) = (count + 1.0, sum + p, products + outer(p));
            })?;
            point.normal = least_spread(products - outer(sum) / count)
                .map_or(Vec3::ZERO, |normal| self.normal_to_world(normal));
        }
        let towards = (asker - point.position).as_vec3();
        point.normal = (point.normal * point.normal.dot(towards).signum())
            .normalize_or(towards.normalize_or(Vec3::Z));
        Ok(point)
    }
}

fn outer(v: DVec3) -> DMat3 {
    DMat3::from_cols(v * v.x, v * v.y, v * v.z)
}
