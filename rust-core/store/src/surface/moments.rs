//! Sums over points, which can be added up cell by cell and give the points' plane.

use wide::f32x4;

/// The count; the sums of x, y and z; of their squares; and of xy, yz and zx.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Moments(pub [f64; 10]);

impl Moments {
    #[inline]
    pub fn add(&mut self, other: &Self) {
        self.0.iter_mut().zip(other.0).for_each(|(sum, part)| *sum += part);
    }

    /// The number of points.
    #[inline]
    pub fn count(&self) -> f32 {
        self.0[0] as f32
    }
}

/// The same sums, taken four points at a time. Single precision will do for offsets from a near place.
#[derive(Default)]
pub(super) struct LaneMoments([f32x4; 10]);

impl LaneMoments {
    #[inline(always)]
    pub fn add(&mut self, [x, y, z]: [f32x4; 3], weight: f32x4) {
        let [wx, wy, wz] = [weight * x, weight * y, weight * z];
        let terms = [weight, wx, wy, wz, wx * x, wy * y, wz * z, wx * y, wy * z, wz * x];
        self.0.iter_mut().zip(terms).for_each(|(sum, term)| *sum += term);
    }

    /// The moments of the positions, if the offsets were from `from`.
    #[inline(always)]
    pub fn total(self, from: [f32; 3]) -> Moments {
        // Written out, since the order in which `reduce_add` adds depends on the processor.
        let totals = |lanes: [f32x4; 4]| {
            let [a, b, c, d] = f32x4::transpose(lanes);
            ((a + b) + (c + d)).to_array().map(f64::from)
        };
        let [count, x, y, z, xx, yy, zz, xy, yz, zx] = self.0;
        let [count, x, y, z] = totals([count, x, y, z]);
        let [xx, yy, zz, xy] = totals([xx, yy, zz, xy]);
        let [yz, zx, ..] = totals([yz, zx, yz, zx]);
        let [a, b, c] = from.map(f64::from);
        let [sum_x, sum_y, sum_z] = [x + count * a, y + count * b, z + count * c];
        Moments([
            count,
            sum_x,
            sum_y,
            sum_z,
            xx + a * (x + sum_x),
            yy + b * (y + sum_y),
            zz + c * (z + sum_z),
            xy + a * y + b * sum_x,
            yz + b * z + c * sum_y,
            zx + c * x + a * sum_z,
        ])
    }
}
