//! The piece of surface that a point stands for, which closes the gap to its neighbours.

use super::lattice::Lattice;
use crate::Block;
use crate::query::RADIUS_IN_DISCS;
use glam::{DVec2, DVec3};
use mote_store::{Bounds, normal};

/// The greatest distance between the places on a disc, in voxels. It leaves no voxel out.
const STEP: f64 = 0.7;

/// Gaps between discs of a smaller radius than this, in voxels, are closed anyway.
const SMALLEST: f64 = 0.75;
/// How far off a disc's plane a point may be and yet lie in it: this many voxels...
const IN_PLANE: f64 = 0.2;
/// ...and this share of its distance, for the error of the normal.
const IN_PLANE_SLOPE: f64 = 0.02;

#[derive(Clone, Copy)]
pub(super) struct Disc {
    pub center: DVec3,
    radius: f64,
    /// Zero for a round splat.
    normal: DVec3,
}

impl Disc {
    /// The disc of point `index`, which is at `center`, unless it is too small to matter.
    #[inline]
    pub fn of(block: &Block, index: usize, center: DVec3, lattice: &Lattice) -> Option<Self> {
        let normal = block.surfel(index).normal;
        // A round splat is drawn small, and collides as wide as rays find it.
        let growth = if normal == normal::NONE { RADIUS_IN_DISCS } else { 1.0 };
        let radius = (growth * f64::from(block.radius(index))).min(lattice.widest_disc);
        let matters = radius >= SMALLEST * lattice.voxel && !block.is_stray(index);
        let decoded = || normal::decode(normal).as_dvec3().normalize_or_zero();
        matters.then(|| Self { center, radius, normal: decoded() })
    }

    #[inline]
    pub fn bounds(&self) -> Bounds {
        Bounds::around(self.center, DVec3::splat(self.radius))
    }

    /// Whether the point has no plane of its own.
    pub fn is_round(&self) -> bool {
        self.normal == DVec3::ZERO
    }

    /// This round disc in the plane of one of `flat` that it lies in, if any is near. They are in
    /// order of x.
    ///
    /// Far scan lines beside a wall or under furniture have no planes of their own, and yet carry
    /// on the floor's. Specks in the air lie in none, and stay small.
    pub fn laid_among(&self, flat: &[Self], lattice: &Lattice) -> Option<Self> {
        let reach = lattice.widest_disc;
        let start = flat.partition_point(|other| other.center.x < self.center.x - reach);
        let band = flat[start..].iter().take_while(|other| other.center.x <= self.center.x + reach);
        let holds = |other: &&Self| {
            let way = self.center - other.center;
            way.length_squared() < reach * reach
                && way.dot(other.normal).abs()
                    < IN_PLANE * lattice.voxel + IN_PLANE_SLOPE * way.length()
        };
        let nearness = |other: &&Self| {
            (
                self.center.distance_squared(other.center).to_bits(),
                other.normal.to_array().map(f64::to_bits),
            )
        };
        band.filter(holds).min_by_key(nearness).map(|other| Self { normal: other.normal, ..*self })
    }

    /// Gives `each` places all over a flat disc and along its rim: at least those in `near`.
    pub fn sample(&self, lattice: &Lattice, near: &Bounds, mut each: impl FnMut(DVec3)) {
        let (u, v) = self.normal.any_orthonormal_pair();
        let steps = (self.radius / (STEP * lattice.voxel)) as i32 + 1;
        let step = self.radius / f64::from(steps);
        // A disc may be many cells wide.
        let range = |along: DVec3| {
            let middle = along.dot(near.center() - self.center) / step;
            let half = along.abs().dot(near.size()) / (2.0 * step) + 2.0;
            ((middle - half) as i32).max(-steps)..=((middle + half) as i32).min(steps)
        };
        let (rim, columns) = (f64::from(steps), range(u));
        for row in range(v) {
            for column in columns.clone() {
                let place = DVec2::new(column.into(), row.into());
                if place != DVec2::ZERO && place.length_squared() < (rim + 0.5) * (rim + 0.5) {
                    let place = place.clamp_length_max(rim) * step;
                    each(self.center + u * place.x + v * place.y);
                }
            }
        }
    }
}
