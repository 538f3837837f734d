//! Points as the GPU reads them: 12 bytes each, and 4 more where positions need them.
//!
//! Two words hold 14, 14 and 12 bits of position and the colour. The third holds the normal (16
//! bits), the radius (7), the stray mark and the class (8). Where a node's lattice needs more bits,
//! a *fine* column brings each axis to 24. `shaders/point.wgsl` unpacks them.

use glam::{DAffine3, DVec3, UVec3};
use mote_scene::Block;
use mote_store::Bounds;

const WORDS_A_POINT: u32 = 3;
/// A radius is stored as the quarters of a halving by which it is below the largest. This is none.
const NO_RADIUS: u32 = 127;
const QUARTER_HALVING_SHIFT: u32 = 21;
const COARSE_BITS: UVec3 = UVec3::new(14, 14, 12);
const ALL_BITS: u32 = 24;

/// How one list of points is laid out on the GPU.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Packing {
    pub points: u32,
    pub has_fine: bool,
    /// Whether intensities take the place of colours.
    shows_intensity: bool,
    /// Holds the points, in the scan's coordinates.
    pub bounds: Bounds,
    /// The largest of the points' own radii, or zero if they have none.
    pub largest_radius: f32,
    /// The scan units between neighbouring packed positions.
    step: DVec3,
    /// The bits by which each axis of the source lattice is shifted up, and down.
    shifts: (UVec3, UVec3),
}

impl Packing {
    /// For `points` on a lattice of `step` that starts at the low corner of `bounds`.
    pub fn new(
        points: usize,
        bounds: Bounds,
        step: DVec3,
        shows_intensity: bool,
        largest_radius: f32,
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
        let points = points as u32;
        Self { points, has_fine, shows_intensity, bounds, largest_radius, step, shifts }
    }

    pub fn of_block(block: &Block, shows_intensity: bool) -> Self {
        let step = block.points().grid.step;
        Self::new(block.len(), block.bounds(), step, shows_intensity, block.radius_range().1)
    }

    pub fn words(&self) -> u32 {
        self.points * (WORDS_A_POINT + u32::from(self.has_fine))
    }

    /// Where the fine column starts, given where the points do.
    pub fn fine_column(&self, start: u32) -> Option<u32> {
        self.has_fine.then_some(start + WORDS_A_POINT * self.points)
    }

    pub fn packed_to_scan(&self) -> DAffine3 {
        DAffine3::from_translation(self.bounds.min) * DAffine3::from_scale(self.step)
    }

    pub fn scan_to_packed(&self, position: DVec3) -> DVec3 {
        (position - self.bounds.min) / self.step
    }

    fn radius_code(&self, radius: f32) -> u32 {
        let below = self.largest_radius.to_bits().saturating_sub(radius.to_bits());
        let rounded = (below + (1 << (QUARTER_HALVING_SHIFT - 1))) >> QUARTER_HALVING_SHIFT;
        if radius > 0.0 { rounded.min(NO_RADIUS) } else { NO_RADIUS }
    }

    /// Fills `words`. `point` gives a point's steps from the low corner, its block and its index there.
    pub fn write<'a>(&self, words: &mut [u32], point: impl Fn(usize) -> (UVec3, &'a Block, usize)) {
        let (main, fine) = words.split_at_mut((WORDS_A_POINT * self.points) as usize);
        for (place, packed) in main.chunks_exact_mut(WORDS_A_POINT as usize).enumerate() {
            let (steps, block, index) = point(place);
            let (columns, rank) = (block.points(), block.rank(index));
            let UVec3 { x, y, z } = steps << self.shifts.0 >> self.shifts.1;
            let color = if self.shows_intensity {
                columns.intensities.get(rank).copied().unwrap_or(0).into()
            } else {
                let [red, green, blue] = columns.colors.get(rank).copied().unwrap_or_default();
                u32::from_le_bytes([red, green, blue, 0])
            };
            let surfel = block.surfel(index);
            packed[0] = x >> 10 | y >> 10 << 14 | z >> 20 << 28;
            packed[1] = color | z >> 12 << 24;
            packed[2] = u32::from(surfel.normal)
                | self.radius_code(block.radius(index)) << 16
                | u32::from(surfel.stray) << 23
                | u32::from(block.class(index)) << 24;
            if self.has_fine {
                fine[place] = x & 1023 | (y & 1023) << 10 | z << 20;
            }
        }
    }

    pub fn write_block(&self, words: &mut [u32], block: &Block, by_octant: bool) {
        let (positions, low) = (&block.points().positions, block.extent().0);
        let order = by_octant.then(|| block.octants().sorted());
        self.write(words, |place| {
            let index = order.as_ref().map_or(place, |order| order[place] as usize);
            (UVec3::from(positions[block.rank(index)]) - low, block, index)
        });
    }
}
