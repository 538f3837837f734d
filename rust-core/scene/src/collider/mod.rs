//! Collision shapes from points: a surface in cells for what stands still, and convex shapes
//! for what moves. Everything is in the scan's own coordinates and units.

mod background;
mod bake;
mod borders;
mod builder;
mod cache;
mod cases;
mod convex_decomposition;
mod convex_hull;
mod discs;
mod engine_mesh;
mod gaps;
mod hidden;
mod hull_job;
mod lattice;
mod marching_cubes;
mod mesh;
mod outbox;
mod parts;
mod plan;
mod points;
mod rough_hull;
mod sheet;
mod simplify;
mod space;
mod surface;
#[cfg(test)]
mod tests;
mod vertices;
mod voxels;

pub use background::Colliders;
pub use bake::bake;
pub use cache::cache_file_name;
pub use convex_decomposition::convex_hulls;
pub use engine_mesh::{EngineMesh, Winding};
pub use hull_job::{HullJob, HullQueue};
pub use mesh::Mesh;
pub use outbox::{CellMesh, ColliderEvent, RegionMesh};
pub use rough_hull::rough_hull;

pub(crate) use hidden::Hidden;

use crate::{Cloud, CloudSnapshot, largest_scale};
use glam::DVec3;
use mote_formats::{Error, Result};

/// One thread reads about this many points in three seconds...
const MANY_POINTS: f64 = 15e6;
/// ...or meshes this many voxels.
const MANY_VOXELS: f64 = 500e3;

/// How [`Colliders`] builds its surface.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct ColliderOptions {
    /// The size of the smallest feature, or none to choose it from the points' spacing. It is
    /// rounded up by at most 4%, so that whole voxels fill the octree's cells.
    pub voxel_size: Option<f64>,
    /// About how far simplifying may move the surface, from 0 to 1 voxel. 0 keeps every triangle.
    pub simplify: f64,
    /// The threads to build on, or 0 for half the processor's, up to four.
    pub threads: usize,
}

impl Default for ColliderOptions {
    fn default() -> Self {
        Self { voxel_size: None, simplify: 0.1, threads: 0 }
    }
}

impl ColliderOptions {
    /// Refuses values that suit no cloud.
    pub fn check(&self) -> Result<()> {
        if let Some(size) = self.voxel_size.filter(|size| !(size.is_finite() && *size > 0.0)) {
            let remedy = "Give a length above zero, or none to have one chosen";
            return Err(Error::invalid(format!("the voxel size is {size}"), remedy));
        }
        if !(0.0..=1.0).contains(&self.simplify) {
            let cause = format!("the tolerance for simplifying is {}", self.simplify);
            return Err(Error::invalid(cause, "Give a share of a voxel, from 0 to 1"));
        }
        Ok(())
    }

    fn thread_count(&self) -> usize {
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        if self.threads == 0 { (cores / 2).clamp(1, 4) } else { self.threads.min(cores) }
    }
}

/// Whether building every cell would take over a few seconds, so that the colliders should be given
/// a focus. It is a guess from the count and the bounds, and reads nothing.
pub fn is_large(snapshot: &CloudSnapshot, options: &ColliderOptions) -> bool {
    let area = lattice::box_area(&snapshot.shown_bounds());
    let points = snapshot.estimated_point_count() as f64;
    let spacing = (area / points).sqrt();
    let voxel =
        options.voxel_size.unwrap_or_else(|| lattice::usual_voxel(snapshot.info(), spacing));
    points > MANY_POINTS || area / (voxel * voxel) > MANY_VOXELS
}

/// A ball within which colliders are wanted, such as the surroundings of a moving body.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Focus {
    /// Where the body is.
    pub center: DVec3,
    /// How far from it colliders must reach.
    pub radius: f64,
}

impl Focus {
    /// The ball of `radius` around `center`.
    pub fn new(center: DVec3, radius: f64) -> Self {
        Self { center, radius }
    }

    fn is_sound(&self) -> bool {
        self.center.is_finite() && self.radius.is_finite() && self.radius >= 0.0
    }

    /// Takes a focus given in the world to `cloud`'s own coordinates.
    fn on(self, cloud: &Cloud) -> Self {
        let to_scan = cloud.world_to_scan();
        Self {
            center: to_scan.transform_point3(self.center),
            radius: self.radius * largest_scale(to_scan),
        }
    }
}
