//! Carries positions into a plane, eight at a time.

use super::voronoi::Steps;
use glam::Vec3A;
use wide::{f32x8, i16x8};

/// Measures positions along one direction.
#[derive(Clone, Copy)]
pub(super) struct Ruler([f32x8; 4]);

impl Ruler {
    /// It reads zero at `start`, and counts `unit`s along `direction`.
    #[inline(always)]
    pub fn new(start: Vec3A, direction: Vec3A, unit: f32) -> Self {
        let axis = direction * unit.recip();
        let [x, y, z] = axis.to_array();
        Self([x.into(), y.into(), z.into(), axis.dot(start).into()])
    }

    #[inline(always)]
    pub fn measure(&self, [x, y, z]: [f32x8; 3]) -> f32x8 {
        let [a, b, c, start] = self.0;
        (a * x + b * y) + (c * z - start)
    }

    /// As [`measure`](Self::measure), to the nearest unit.
    #[inline(always)]
    pub fn count(&self, positions: [f32x8; 3]) -> i16x8 {
        i16x8::from_i32x8_saturate(self.measure(positions).fast_round_int())
    }
}

/// Gives positions their places on a square lattice in a plane.
pub(super) struct Projection([Ruler; 2]);

impl Projection {
    #[inline(always)]
    pub fn new(middle: Vec3A, normal: Vec3A, step: f32) -> Self {
        let (u, v) = normal.any_orthonormal_pair();
        Self([Ruler::new(middle, u, step), Ruler::new(middle, v, step)])
    }

    #[inline(always)]
    pub fn steps(&self, positions: [f32x8; 3]) -> Steps {
        Steps { xs: self.0[0].count(positions), ys: self.0[1].count(positions) }
    }
}
