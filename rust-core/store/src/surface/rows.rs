//! The samples of several cells as one list of short rows.
//!
//! Cells differ in size, so a loop over each ends where the processor does not expect it. One loop over
//! rows of equal length does so only once.

use super::cells::{CellId, Cells};
use super::columns::LANES;
use super::moments::{LaneMoments, Moments};
use std::ops::Range;
use wide::{f32x4, f32x8, i32x8, u32x8};

/// The most samples that the list holds.
pub(super) const MOST_SAMPLES: usize = 600;
/// How many rows are written at once.
const BATCH: usize = 8;
/// Each of 27 cells may end in a short row.
const MOST_ROWS: usize = MOST_SAMPLES / LANES + 27;

pub(super) struct Rows {
    /// The index of each row's first sample, and of the one after its cell's last.
    starts: [u32; MOST_ROWS + BATCH],
    ends: [u32; MOST_ROWS + BATCH],
    len: usize,
    /// The offsets and weights of the rows that reach into a cube.
    sifted: [[f32x8; 4]; MOST_ROWS],
}

impl Rows {
    pub fn new() -> Self {
        Self { starts: [0; _], ends: [0; _], len: 0, sifted: [[f32x8::ZERO; 4]; _] }
    }

    /// Lists the samples of `cells` in turn.
    #[inline]
    pub fn list(&mut self, tree: &Cells, cells: &[CellId]) {
        let offsets = u32x8::from(std::array::from_fn(|row| (row * LANES) as u32));
        let mut len = 0;
        for &cell in cells {
            let mut range = tree.range(cell);
            while !range.is_empty() {
                let starts = u32x8::splat(range.start as u32) + offsets;
                self.starts[len..len + BATCH].copy_from_slice(starts.as_array());
                self.ends[len..len + BATCH].fill(range.end as u32);
                len += range.len().div_ceil(LANES).min(BATCH);
                range.start += BATCH * LANES;
            }
        }
        self.len = len;
    }

    /// The indices of each row's samples, of which there are at most [`LANES`].
    #[inline(always)]
    pub fn iter(&self) -> impl Iterator<Item = Range<usize>> {
        let row =
            |(&start, &end): (&u32, &u32)| start as usize..end.min(start + LANES as u32) as usize;
        self.starts[..self.len].iter().zip(&self.ends).map(row)
    }

    /// Of the samples that are less than `reach` from `middle` on every axis.
    #[inline]
    pub fn moments_in_cube(&mut self, tree: &Cells, middle: [f32; 3], reach: f32) -> Moments {
        // Most rows lie outside, and are sifted out first.
        let mut len = 0;
        let reader = tree.columns.reader();
        let lanes = i32x8::from(std::array::from_fn(|lane| lane as i32));
        for (&start, &end) in self.starts[..self.len].iter().zip(&self.ends) {
            let positions = reader.positions(start as usize);
            let is_own: f32x8 = bytemuck::cast(lanes.simd_lt(i32x8::splat((end - start) as i32)));
            let offset = |axis: usize| positions[axis] - middle[axis];
            let [x, y, z] = [offset(0), offset(1), offset(2)];
            let is_inside =
                x.abs().fast_max(y.abs()).fast_max(z.abs()).simd_lt(f32x8::splat(reach));
            self.sifted[len] = [x, y, z, reader.weights(start as usize) & is_own & is_inside];
            len += usize::from(is_inside.any());
        }
        let mut sums = LaneMoments::default();
        for row in &self.sifted[..len] {
            let [x, y, z, weights]: &[[f32x4; 2]; 4] = bytemuck::cast_ref(row);
            for half in 0..2 {
                sums.add([x[half], y[half], z[half]], weights[half]);
            }
        }
        sums.total(middle)
    }
}
