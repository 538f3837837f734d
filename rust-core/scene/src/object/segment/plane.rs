//! The least-squares plane of some places.

use glam::{DMat3, DVec3, Vec3};

/// Weighted sums from which a plane follows.
#[derive(Clone, Copy, Default)]
pub(crate) struct Moments {
    weight: f64,
    sum: DVec3,
    squares: DVec3,
    /// Of xy, yz and zx.
    products: DVec3,
}

/// A plane, and the standard deviations of its places along their three principal axes.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Plane {
    pub center: Vec3,
    pub normal: Vec3,
    pub length: f32,
    pub width: f32,
    pub thickness: f32,
}

impl Moments {
    #[inline]
    pub fn add(&mut self, place: Vec3, weight: f32) {
        let place = place.as_dvec3();
        let weighted = place * f64::from(weight);
        self.weight += f64::from(weight);
        self.sum += weighted;
        self.squares += weighted * place;
        self.products += weighted * DVec3::new(place.y, place.z, place.x);
    }

    pub fn merge(&mut self, other: &Self) {
        self.weight += other.weight;
        self.sum += other.sum;
        self.squares += other.squares;
        self.products += other.products;
    }

    pub fn weight(&self) -> f32 {
        self.weight as f32
    }

    pub fn plane(&self) -> Plane {
        let share = self.weight.max(f64::MIN_POSITIVE).recip();
        let center = self.sum * share;
        let [xx, yy, zz] = (self.squares * share - center * center).to_array();
        let turned = DVec3::new(center.y, center.z, center.x);
        let [xy, yz, zx] = (self.products * share - center * turned).to_array();
        let [a, b, c] = [[xx, xy, zx], [xy, yy, yz], [zx, yz, zz]].map(DVec3::from);

        // Powers of the adjugate tend to the direction of least spread.
        let adjugate = DMat3::from_cols(b.cross(c), c.cross(a), a.cross(b));
        let pairs = adjugate.x_axis.x + adjugate.y_axis.y + adjugate.z_axis.z;
        let scaled = adjugate * pairs.max(1e-30).recip();
        let squared = scaled * scaled;
        let longer =
            |u: DVec3, v: DVec3| if u.length_squared() > v.length_squared() { u } else { v };
        let longest = longer(longer(squared.x_axis, squared.y_axis), squared.z_axis);
        let normal = (squared * longest).normalize_or(DVec3::Z);

        let least = normal.dot(DMat3::from_cols(a, b, c) * normal).max(0.0);
        let half = (xx + yy + zz - least) / 2.0;
        let apart = (half * half - pairs + 2.0 * half * least).max(0.0).sqrt();
        let deviation = |variance: f64| variance.max(0.0).sqrt() as f32;
        Plane {
            center: center.as_vec3(),
            normal: normal.as_vec3(),
            length: deviation(half + apart),
            width: deviation(half - apart),
            thickness: deviation(least),
        }
    }
}

impl Plane {
    /// How far `place` is in front of the plane.
    #[inline]
    pub fn height_of(&self, place: Vec3) -> f32 {
        self.normal.dot(place - self.center)
    }
}
