//! Continues a picture's pattern across a hole, by copying from the offset that best matches the
//! hole's surroundings. Large blocks keep tiles and planks in step, which small patches do not.

use super::interpolate::{Sum, interpolate};
use crate::mend::raster::{Raster, SIDES, corners, places};
use crate::mend::sample::scramble;
use glam::{IVec2, Vec4};

/// The longest side of a block that is copied as one, in texels.
const BLOCK: i32 = 96;
/// The furthest that a block is copied from.
const FURTHEST: i32 = 224;
/// The first search tries this many offsets each way.
const STEPS: i32 = 48;
/// The probes that each round of the search compares, and the offsets that it keeps.
const ROUNDS: [(usize, usize); 2] = [(48, 384), (256, 12)];
const MOST_PROBES: usize = 900;
/// A source may have holes of its own, which further copies fill.
const COPIES: usize = 4;

#[derive(Clone, Copy, PartialEq)]
pub enum Texel {
    Unknown,
    Scanned,
    Copied,
}

/// Colours, and which of them are known.
pub struct Picture {
    pub colors: Raster<Vec4>,
    pub texels: Raster<Texel>,
}

/// A place in a block that needs a source, or one around it with the colour that a source should have.
type Probe = (IVec2, Option<Vec4>);

impl Picture {
    /// Gives the texels of `hole` colours. Those for which there is no source are blended from the rest.
    pub fn continue_into(&mut self, hole: &[IVec2]) {
        let mut blocks = split(hole);
        // Working inwards gives each block the most to go by.
        blocks.sort_by_cached_key(|block| std::cmp::Reverse(self.surroundings(block).len()));
        for mut block in blocks {
            for _ in 0..COPIES {
                block.retain(|&place| self.texels[place] == Texel::Unknown);
                let Some(offset) = self.best_offset(&block) else { break };
                self.copy(&block, offset);
            }
        }
        self.blend_into(hole);
    }

    fn blend_into(&mut self, hole: &[IVec2]) {
        let left: Vec<IVec2> =
            hole.iter().copied().filter(|&place| !self.is_known(place)).collect();
        let around = if left.is_empty() { Vec::new() } else { self.surroundings(&left) };
        if around.is_empty() {
            return;
        }
        let (low, high) = corners(&[&left[..], &around].concat());
        let mut sums = Raster::new(high - low + 1, Sum::default());
        around.into_iter().for_each(|place| sums[place - low].add(self.colors[place]));
        let blend = interpolate(&sums);
        left.into_iter().for_each(|place| self.colors[place] = blend[place - low]);
    }

    #[inline]
    fn source(&self, place: IVec2) -> Option<Vec4> {
        (self.texels.get(place) == Some(Texel::Scanned)).then(|| self.colors[place])
    }

    fn is_known(&self, place: IVec2) -> bool {
        self.texels.get(place).is_some_and(|texel| texel != Texel::Unknown)
    }

    fn surroundings(&self, block: &[IVec2]) -> Vec<IVec2> {
        let (low, high) = corners(block);
        let margin = ((high - low).max_element() / 4).max(8);
        places(low - margin, high + margin).filter(|&place| self.is_known(place)).collect()
    }

    fn best_offset(&self, block: &[IVec2]) -> Option<IVec2> {
        let around = if block.is_empty() { Vec::new() } else { self.surroundings(block) };
        if around.is_empty() {
            return None;
        }
        let probe = |number: usize| {
            let pick = |from: &[IVec2]| from[scramble(number as u32) as usize % from.len()];
            match number % 4 {
                0 => (pick(block), None),
                _ => (pick(&around), Some(self.colors[pick(&around)])),
            }
        };
        let probes: Vec<Probe> = (0..MOST_PROBES.min(2 * around.len())).map(probe).collect();
        let penalty = 2.0 * variance(&probes) + 1.0;
        let cost = |offset: IVec2, count: usize| {
            self.mismatch(&probes[..count.min(probes.len())], offset, penalty)
        };

        let (low, high) = corners(block);
        let reach = (4 * (high - low).max_element()).clamp(16, FURTHEST);
        let stride = (reach + STEPS - 1) / STEPS;
        let steps = IVec2::splat(reach / stride);
        let middle = (low + high) / 2;
        let offsets = places(-steps, steps).map(|step| step * stride);
        let mut best: Vec<(f32, IVec2)> = offsets
            .filter(|&offset| self.texels.has(middle + offset))
            .map(|at| (0.0, at))
            .collect();
        for (count, kept) in ROUNDS {
            best.iter_mut().for_each(|entry| entry.0 = cost(entry.1, count));
            best.sort_by(|a, b| a.0.total_cmp(&b.0));
            best.truncate(kept);
        }
        let refined =
            best.into_iter().map(|(_, offset)| descend(offset, |at| cost(at, MOST_PROBES)));
        refined.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, offset)| offset)
    }

    /// How badly the texels at `offset` from the probes would do as their source.
    fn mismatch(&self, probes: &[Probe], offset: IVec2, penalty: f32) -> f32 {
        let mut squares = Vec4::ZERO;
        let mut difference = Sum::default();
        let mut missing = 0.0;
        for &(place, wanted) in probes {
            match (self.source(place + offset), wanted) {
                (Some(found), Some(wanted)) => {
                    squares += (found - wanted) * (found - wanted);
                    difference.add(found - wanted);
                }
                (Some(_), None) => {}
                (None, Some(_)) => missing += 0.5,
                (None, None) => missing += 2.0,
            }
        }
        // A difference in light alone counts for little, since the seam evens it out.
        let light = difference.total.length_squared() / difference.count.max(1.0);
        squares.element_sum() - 0.75 * light + missing * penalty
    }

    /// Copies what is scanned at `offset`, and spreads the differences along the seam over the block.
    fn copy(&mut self, block: &[IVec2], offset: IVec2) {
        /// The differences are averaged over squares of this side, so that noise makes no streaks.
        const SMOOTHING: i32 = 4;
        let (low, high) = corners(block);
        let low = low - 2;
        let mut seam = Raster::new((high + 2 - low) / SMOOTHING + 1, Sum::default());
        for place in block.iter().flat_map(|&place| SIDES.map(|side| place + 2 * side)) {
            if let Some(found) = self.source(place + offset).filter(|_| self.is_known(place)) {
                seam[(place - low) / SMOOTHING].add(self.colors[place] - found);
            }
        }
        let corrections = interpolate(&seam);
        for &place in block {
            if let Some(found) = self.source(place + offset) {
                let at = ((place - low).as_vec2() + 0.5) / SMOOTHING as f32;
                self.colors[place] = found + super::interpolate::blend_at(&corrections, at);
                self.texels[place] = Texel::Copied;
            }
        }
    }
}

/// Divides `hole` into equal blocks of at most [`BLOCK`] a side.
fn split(hole: &[IVec2]) -> Vec<Vec<IVec2>> {
    if hole.is_empty() {
        return Vec::new();
    }
    let (low, high) = corners(hole);
    let size = high - low + 1;
    let counts = (size + BLOCK - 1) / BLOCK;
    let mut blocks = vec![Vec::new(); counts.element_product() as usize];
    for &place in hole {
        let block = (place - low) * counts / size;
        blocks[(block.y * counts.x + block.x) as usize].push(place);
    }
    blocks.retain(|block| !block.is_empty());
    blocks
}

fn variance(probes: &[Probe]) -> f32 {
    let colors = || probes.iter().filter_map(|probe| probe.1);
    let count = colors().count().max(1) as f32;
    let mean = colors().sum::<Vec4>() / count;
    colors().map(|color| color.distance_squared(mean)).sum::<f32>() / count
}

/// Steps from `offset` to cheaper neighbours while there are any. Returns the cost and the place.
fn descend(offset: IVec2, cost: impl Fn(IVec2) -> f32) -> (f32, IVec2) {
    let mut best = (cost(offset), offset);
    for _ in 0..8 {
        let from = best.1;
        for next in SIDES.map(|side| from + side) {
            let cost = cost(next);
            if cost < best.0 {
                best = (cost, next);
            }
        }
        if best.1 == from {
            break;
        }
    }
    best
}
