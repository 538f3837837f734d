//! Fills the voxels between points that lie farther apart than voxels are wide.

use crate::Block;
use glam::DVec3;
use mote_store::normal;

/// The largest radius that a disc is given, in voxels. It bounds how far a cell looks for points.
pub(super) const LARGEST_DISC: f64 = 3.0;
/// The distance between the places on a disc, in voxels. It leaves no voxel of the surface out.
const STEP: f64 = 0.6;

/// Gives `each` the position of point `index` and, if its disc is large, places all over that.
#[inline]
pub(super) fn sample(block: &Block, index: usize, voxel: f64, mut each: impl FnMut(DVec3)) {
    let center = block.position(index);
    let radius = f64::from(block.radius(index)).min(LARGEST_DISC * voxel);
    let step = STEP * voxel;
    each(center);
    if radius < step || block.surfel(index).normal == normal::NONE {
        return;
    }
    let (u, v) =
        normal::decode(block.surfel(index).normal).as_dvec3().normalize().any_orthonormal_pair();
    let steps = (radius / step) as i32;
    for (x, y) in (-steps..=steps).flat_map(|y| (-steps..=steps).map(move |x| (x, y))) {
        let offset = (u * f64::from(x) + v * f64::from(y)) * step;
        if (x, y) != (0, 0) && offset.length_squared() < radius * radius {
            each(center + offset);
        }
    }
}
