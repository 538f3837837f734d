//! The least-squares plane of some points.

use super::moments::Moments;
use glam::{DVec3, Vec3A};

/// A plane, and the standard deviations of its points along their three principal axes.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Plane {
    pub center: DVec3,
    /// Zero if the points lie on one line.
    pub normal: Vec3A,
    pub length: f32,
    pub width: f32,
    pub thickness: f32,
}

impl Plane {
    /// Inlined, so that a caller pays only for the fields that it reads.
    #[inline(always)]
    pub fn fit(moments: &Moments) -> Self {
        let share = moments.0[0].recip();
        let [_, x, y, z, xx, yy, zz, xy, yz, zx] = moments.0.map(|sum| sum * share);
        let center = DVec3::new(x, y, z);
        let variances = DVec3::new(xx - x * x, yy - y * y, zz - z * z).as_vec3a();
        let covariances = DVec3::new(xy - x * y, yz - y * z, zx - z * x).as_vec3a();
        let spread = variances.element_sum().max(1.0);
        let [xx, yy, zz] = (variances / spread).to_array();
        let [xy, yz, zx] = (covariances / spread).to_array();
        // The principal variances, which now add up to 1, are the roots of a cubic with these coefficients.
        let pairs = xx * yy + yy * zz + zz * xx - (xy * xy + yz * yz + zx * zx);
        let product = xx * (yy * zz - yz * yz) + xy * (2.0 * yz * zx - xy * zz) - zx * zx * yy;
        if spread == 1.0 || pairs < 1e-4 {
            return Self { center, length: spread.sqrt(), ..Self::default() };
        }
        // A step of Newton's method from below cannot pass the least root.
        let guess = (product / pairs).max(0.0);
        let value = ((guess - 1.0) * guess + pairs) * guess - product;
        let slope = (3.0 * guess - 2.0) * guess + pairs;
        let least = (guess - value / slope.max(1e-9)).clamp(0.0, 1.0 / 3.0);
        let half = (1.0 - least) / 2.0;
        let apart = (half * half - pairs + 2.0 * half * least).max(0.0).sqrt();
        let rows = [[xx - least, xy, zx], [xy, yy - least, yz], [zx, yz, zz - least]];
        let [a, b, c] = rows.map(Vec3A::from);
        let longer =
            |u: Vec3A, v: Vec3A| Vec3A::select(u.dot_into_vec(u).cmpgt(v.dot_into_vec(v)), u, v);
        let normal = longer(longer(a.cross(b), b.cross(c)), c.cross(a));
        let principal = Vec3A::new(half + apart, half - apart, least).max(Vec3A::ZERO) * spread;
        let [length, width, thickness] = principal.to_array().map(f32::sqrt);
        Self { center, normal: normal.normalize_or(Vec3A::Z), length, width, thickness }
    }
}
