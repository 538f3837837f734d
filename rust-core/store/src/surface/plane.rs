//! The least-squares plane of some points, from sums that can be added up cell by cell.

use glam::{DMat3, DVec3, Vec3};

/// The count; the sums of x, y and z; of their squares; and of xy, yz and zx.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Moments([f64; 10]);

impl Moments {
    #[inline]
    pub fn add_point(&mut self, DVec3 { x, y, z }: DVec3, weight: f64) {
        let [wx, wy, wz] = [weight * x, weight * y, weight * z];
        self.add(&Self([weight, wx, wy, wz, wx * x, wy * y, wz * z, wx * y, wy * z, wz * x]));
    }

    #[inline]
    pub fn add(&mut self, other: &Self) {
        self.0.iter_mut().zip(other.0).for_each(|(sum, part)| *sum += part);
    }

    pub fn count(&self) -> f64 {
        self.0[0]
    }
}

/// A plane, and the standard deviations of its points along their three principal axes.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Plane {
    pub center: DVec3,
    /// Zero if the points lie on one line.
    pub normal: Vec3,
    pub length: f32,
    pub width: f32,
    pub thickness: f32,
}

impl Plane {
    pub fn fit(moments: &Moments) -> Self {
        let share = moments.count().recip();
        let [_, x, y, z, xx, yy, zz, xy, yz, zx] = moments.0.map(|sum| sum * share);
        let center = DVec3::new(x, y, z);
        let [xx, yy, zz] = [xx - x * x, yy - y * y, zz - z * z];
        let [xy, yz, zx] = [xy - x * y, yz - y * z, zx - z * x];
        let [a, b, c] = [[xx, xy, zx], [xy, yy, yz], [zx, yz, zz]].map(DVec3::from);
        let adjugate = DMat3::from_cols(b.cross(c), c.cross(a), a.cross(b));
        // The variances are the roots of a cubic with these coefficients.
        let sum = xx + yy + zz;
        let pairs = adjugate.x_axis.x + adjugate.y_axis.y + adjugate.z_axis.z;
        let product = a.dot(adjugate.x_axis);
        if sum < 1.0 || pairs < 1e-6 * sum * sum {
            return Self { center, length: sum.max(0.0).sqrt() as f32, ..Self::default() };
        }
        // Newton's method climbs from zero to the least root without passing it.
        let mut least = (product / pairs).max(0.0);
        for _ in 0..2 {
            let value = ((least - sum) * least + pairs) * least - product;
            let slope = (3.0 * least - 2.0 * sum) * least + pairs;
            least = (least - value / slope).max(0.0).min(sum / 3.0);
        }
        let half = (sum - least) / 2.0;
        let apart = (half * half - pairs + 2.0 * half * least).max(0.0).sqrt();
        let [a, b, c] = [a - DVec3::X * least, b - DVec3::Y * least, c - DVec3::Z * least];
        let longer =
            |u: DVec3, v: DVec3| if u.length_squared() > v.length_squared() { u } else { v };
        let normal = longer(longer(a.cross(b), b.cross(c)), c.cross(a));
        Self {
            center,
            normal: normal.normalize_or(DVec3::Z).as_vec3(),
            length: ((half + apart) as f32).sqrt(),
            width: ((half - apart).max(0.0) as f32).sqrt(),
            thickness: (least as f32).sqrt(),
        }
    }
}
