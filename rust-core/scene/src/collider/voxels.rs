//! One cell's voxels, each with the mean and spread of its points.

use super::lattice::{Cell, Lattice};
use glam::{DVec3, I64Vec3, U64Vec3, UVec3};
use std::hash::BuildHasher;

/// Places within a voxel are whole numbers below this, so that their sums do not depend on the
/// order of the points, and neighbouring cells agree to the bit.
const STEPS: f64 = 1024.0;
/// How many standard deviations a vertex lies from the mean: three quarters of the way to the rim
/// of an even patch, which keeps it apart from the next voxel's.
const REACH: f64 = 1.3;
/// A spread much below this share of a voxel is noise, which must not push vertices about.
const NOISE: f64 = 0.1;
/// Half the thickness of a flat sheet, in voxels. It keeps a voxel's vertices apart.
const SKIN: f64 = 0.03;
/// The most that a vertex is moved along the surface so that no three are in line, in voxels.
const NUDGE: f64 = 0.02;

#[derive(Clone, Copy, Default)]
struct Moments {
    count: u64,
    sum: U64Vec3,
    /// The sums of each coordinate times all three.
    products: [U64Vec3; 3],
}

pub(super) struct Voxels {
    lattice: Lattice,
    first: I64Vec3,
    /// Voxels a side, at most 64.
    pub side: u32,
    /// For each z and y, a bit for each occupied x.
    rows: Vec<u64>,
    /// For each occupied voxel, its index in `moments`.
    slots: Vec<u32>,
    moments: Vec<Moments>,
}

impl Voxels {
    pub fn new(lattice: Lattice, cell: Cell) -> Self {
        let side = lattice.across as usize + 1;
        let (rows, slots) = (vec![0; side * side], vec![0; side * side * side]);
        Self {
            lattice,
            first: cell * lattice.across,
            side: side as u32,
            rows,
            slots,
            moments: Vec::new(),
        }
    }

    /// Adds a point, unless it is outside the cell's voxels.
    #[inline]
    pub fn add(&mut self, point: DVec3) {
        let (voxel, within) = self.lattice.locate(point);
        let voxel = voxel.wrapping_sub(self.first);
        if voxel.as_u64vec3().max_element() >= u64::from(self.side) {
            return;
        }
        let voxel = voxel.as_uvec3();
        let row = (voxel.z * self.side + voxel.y) as usize;
        let slot = &mut self.slots[row * self.side as usize + voxel.x as usize];
        if self.rows[row] >> voxel.x & 1 == 0 {
            self.rows[row] |= 1 << voxel.x;
            *slot = self.moments.len() as u32;
            self.moments.push(Moments::default());
        }
        let (moments, place) =
            (&mut self.moments[*slot as usize], (within * STEPS).as_uvec3().as_u64vec3());
        moments.count += 1;
        moments.sum += place;
        for axis in 0..3 {
            moments.products[axis] += place * place[axis];
        }
    }

    /// The number of occupied voxels.
    pub fn occupied(&self) -> usize {
        self.moments.len()
    }

    /// A bit for each occupied voxel along x.
    pub fn row(&self, y: u32, z: u32) -> u64 {
        self.rows[(z * self.side + y) as usize]
    }

    /// A number below [`occupied`](Self::occupied) for an occupied voxel.
    pub fn slot(&self, voxel: UVec3) -> usize {
        self.slots[((voxel.z * self.side + voxel.y) * self.side + voxel.x) as usize] as usize
    }

    /// Where the points of an occupied voxel end, in the direction `sign` along `axis`.
    ///
    /// This is the farthest point of the ellipsoid that their covariance describes. On a plane of
    /// any slope the ellipsoid is flat, so the result stays in the plane.
    pub fn vertex(&self, voxel: UVec3, axis: usize, sign: f64) -> DVec3 {
        let Moments { count, sum, products } = self.moments[self.slot(voxel)];
        let mean = sum.as_dvec3() / (count as f64 * STEPS);
        let spread = products[axis].as_dvec3() / (count as f64 * STEPS * STEPS) - mean * mean[axis];
        let mut offset = spread * REACH / (spread[axis] + NOISE * NOISE).sqrt();
        offset[axis] += SKIN;

        let voxel = self.first + voxel.as_i64vec3();
        let bits = rustc_hash::FxBuildHasher.hash_one((voxel.to_array(), axis, sign > 0.0));
        let bits = (bits ^ bits >> 29).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        for (turn, shift) in [(1, 48), (2, 32)] {
            offset[(axis + turn) % 3] +=
                NUDGE * (f64::from((bits >> shift) as u16) / 32768.0 - 1.0);
        }
        let within = mean + (0.5 / STEPS - 0.5) + offset * sign;
        self.lattice.origin + (voxel.as_dvec3() + within) * self.lattice.voxel
    }
}
