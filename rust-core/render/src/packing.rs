//! Points as the GPU reads them: 8 bytes each, and 4 more for each optional column.
//!
//! Two words hold 14, 14 and 12 bits of position and the colour. Where a node's lattice needs more
//! bits, a *fine* column brings each axis to 24. The *attribute* column is a normal (16 bits), an
//! intensity (8) and a class (8). `shaders/point.wgsl` unpacks them.

use glam::{DAffine3, DVec3, UVec3};
use mote_scene::Block;
use mote_store::{Bounds, NodePoints};

const COARSE_BITS: UVec3 = UVec3::new(14, 14, 12);
const ALL_BITS: u32 = 24;

/// How one list of points is laid out on the GPU.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Packing {
    pub points: u32,
    pub has_fine: bool,
    pub has_attributes: bool,
    /// Holds the points, in the scan's coordinates.
    pub bounds: Bounds,
    /// The scan units between neighbouring packed positions.
    step: DVec3,
    /// The bits by which each axis of the source lattice is shifted up, and down.
    shifts: (UVec3, UVec3),
    /// The intensity that 0 stands for, and the step between bytes.
    pub intensity: (f32, f32),
}

impl Packing {
    /// For `points` on a lattice of `step` that starts at the low corner of `bounds`.
    pub fn new(
        points: usize,
        bounds: Bounds,
        step: DVec3,
        has_attributes: bool,
        like: &Block,
    ) -> Self {
        let bits = (bounds.size() / step)
            .round()
            .as_uvec3()
            .map(|steps| u32::BITS - steps.leading_zeros());
        let has_fine = bits.cmpgt(COARSE_BITS).any();
        let used = if has_fine { bits } else { COARSE_BITS };
        let shifts = (
            UVec3::splat(ALL_BITS).saturating_sub(used),
            used.saturating_sub(UVec3::splat(ALL_BITS)),
        );
        let step = step * (shifts.1.as_dvec3() - shifts.0.as_dvec3()).exp2();
        let (mean, deviation) = like.intensity_spread();
        let intensity = (mean - 8.0 * deviation.max(1.0), deviation.max(1.0) / 16.0);
        Self { points: points as u32, has_fine, has_attributes, bounds, step, shifts, intensity }
    }

    pub fn of_block(block: &Block, has_attributes: bool) -> Self {
        Self::new(block.len(), block.bounds(), block.points().grid.step, has_attributes, block)
    }

    pub fn words(&self) -> u32 {
        self.points * (2 + u32::from(self.has_fine) + u32::from(self.has_attributes))
    }

    /// Where the fine and attribute columns start, given where the first does.
    pub fn columns(&self, start: u32) -> (Option<u32>, Option<u32>) {
        let fine = start + 2 * self.points;
        (
            self.has_fine.then_some(fine),
            self.has_attributes.then_some(start + self.words() - self.points),
        )
    }

    pub fn packed_to_scan(&self) -> DAffine3 {
        DAffine3::from_translation(self.bounds.min) * DAffine3::from_scale(self.step)
    }

    pub fn scan_to_packed(&self, position: DVec3) -> DVec3 {
        (position - self.bounds.min) / self.step
    }

    /// Fills `words`. `point` gives a point's steps from the low corner, its columns and its rank.
    pub fn write<'a>(
        &self,
        words: &mut [u32],
        point: impl Fn(usize) -> (UVec3, &'a NodePoints, usize),
    ) {
        let count = self.points as usize;
        let (coarse, optional) = words.split_at_mut(2 * count);
        for (index, pair) in coarse.chunks_exact_mut(2).enumerate() {
            let (steps, columns, rank) = point(index);
            let UVec3 { x, y, z } = steps << self.shifts.0 >> self.shifts.1;
            let [red, green, blue] = columns.colors.get(rank).copied().unwrap_or_default();
            pair[0] = x >> 10 | y >> 10 << 14 | z >> 20 << 28;
            pair[1] = u32::from_le_bytes([red, green, blue, (z >> 12) as u8]);
            if self.has_fine {
                optional[index] = x & 1023 | (y & 1023) << 10 | z << 20;
            }
            if self.has_attributes {
                let [low, high] = columns.normals.get(rank).copied().unwrap_or(0).to_le_bytes();
                let intensity = f32::from(columns.intensities.get(rank).copied().unwrap_or(0));
                let intensity = ((intensity - self.intensity.0) / self.intensity.1 + 0.5) as u8;
                let class = columns.classes.get(rank).copied().unwrap_or(0);
                optional[optional.len() - count + index] =
                    u32::from_le_bytes([low, high, intensity, class]);
            }
        }
    }

    pub fn write_block(&self, words: &mut [u32], block: &Block) {
        let (columns, low) = (block.points(), block.extent().0);
        self.write(words, |index| {
            let rank = block.rank(index);
            (UVec3::from(columns.positions[rank]) - low, columns, rank)
        });
    }
}
