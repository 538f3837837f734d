//! Spreads known values smoothly over the gaps between them, by push and pull (Gortler 1996).

use crate::mend::raster::Raster;
use glam::{IVec2, Vec2, Vec4};

/// The sum of the values that fell in a cell, and their number.
#[derive(Clone, Copy, Default)]
pub struct Sum {
    pub total: Vec4,
    pub count: f32,
}

impl Sum {
    #[inline]
    pub fn add(&mut self, value: Vec4) {
        self.total += value;
        self.count += 1.0;
    }
}

/// The mean in each cell that has values, and a smooth blend of those in the others.
pub fn interpolate(sums: &Raster<Sum>) -> Raster<Vec4> {
    if sums.size.max_element() <= 1 {
        return sums.map(|sum| sum.total / sum.count.max(1.0));
    }
    let mut halved = Raster::new((sums.size + 1) / 2, Sum::default());
    for (y, row) in sums.cells.chunks_exact(sums.size.x as usize).enumerate() {
        for (x, sum) in row.iter().enumerate() {
            let coarse = &mut halved[IVec2::new(x as i32 / 2, y as i32 / 2)];
            coarse.total += sum.total;
            coarse.count += sum.count;
        }
    }
    let coarse = interpolate(&halved);
    Raster::from_fn(sums.size, |place| match sums[place] {
        Sum { count: 0.0, .. } => blend_at(&coarse, (place.as_vec2() + 0.5) / 2.0),
        Sum { total, count } => total / count,
    })
}

/// The value at `place`, where the middle of the first cell is at one half.
#[inline]
pub fn blend_at(values: &Raster<Vec4>, place: Vec2) -> Vec4 {
    let last = values.size - 1;
    let place = (place - 0.5).max(Vec2::ZERO);
    let low = place.as_ivec2().min(last);
    let high = (low + 1).min(last);
    let part = place - low.as_vec2();
    let row = |y| values[IVec2::new(low.x, y)].lerp(values[IVec2::new(high.x, y)], part.x);
    row(low.y).lerp(row(high.y), part.y)
}
