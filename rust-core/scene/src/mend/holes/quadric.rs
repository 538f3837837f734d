//! Quadratic heights over a plane, fitted by least squares.

use glam::Vec2;

/// The terms of a plane, and of a quadric.
pub const FLAT: usize = 3;
pub const CURVED: usize = 6;

/// The factors of 1, x, y, xx, xy and yy.
#[derive(Clone, Copy, Default)]
pub struct Quadric(pub [f32; CURVED]);

impl Quadric {
    /// The first `count` terms that best give each place its height, by the weight after that.
    /// A term that the places leave open is zero.
    pub fn fit(heights: impl Iterator<Item = (Vec2, f32, f32)>, count: usize) -> Self {
        let mut rows = [[0.0f64; CURVED + 1]; CURVED];
        for (Vec2 { x, y }, height, weight) in heights {
            let values = [1.0, x, y, x * x, x * y, y * y, height].map(f64::from);
            for (row, term) in rows.iter_mut().zip(values).take(count) {
                let factor = f64::from(weight) * term;
                row.iter_mut().zip(values).for_each(|(sum, value)| *sum += factor * value);
            }
        }
        let diagonal: [f64; CURVED] = std::array::from_fn(|index| rows[index][index]);
        for index in 0..count {
            let pivot = rows[index][index];
            let is_open = pivot <= diagonal[index] * 1e-6;
            let row = rows[index].map(|value| if is_open { 0.0 } else { value / pivot });
            for other in &mut rows {
                let factor = other[index];
                other.iter_mut().zip(row).for_each(|(value, step)| *value -= factor * step);
            }
            rows[index] = row;
        }
        Self(rows.map(|row| row[CURVED] as f32))
    }

    #[inline]
    pub fn height(&self, place: Vec2) -> f32 {
        let [one, x, y, xx, xy, yy] = self.0;
        one + place.x * (x + xx * place.x + xy * place.y) + place.y * (y + yy * place.y)
    }

    #[inline]
    pub fn slope(&self, place: Vec2) -> Vec2 {
        let [_, x, y, xx, xy, yy] = self.0;
        Vec2::new(x + 2.0 * xx * place.x + xy * place.y, y + 2.0 * yy * place.y + xy * place.x)
    }
}
