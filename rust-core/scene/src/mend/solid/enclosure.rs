//! Finds the voxels from which nearly every way out, upwards or sideways, meets the skin.

use super::{SIDES, Voxel, inside, voxel_at};
use crate::mend::raster::{Raster, places};
use glam::{IVec2, IVec3};

/// Of the nine ways up and the eight ways sideways. The rest allow for holes in the skin.
const LEAST_BLOCKED: u32 = 14;
/// A part of the inside that is smaller than this share of the largest is a crease in the skin's outside.
const LEAST_PART: f32 = 0.05;
/// In its own radii.
const DEEPEST_HOLLOW: usize = 4;

pub(super) fn mark_enclosed(slices: &mut [Raster<Voxel>]) {
    const SKIN: u32 = u32::MAX;
    let size = slices[0].size;
    let width = size.x as isize;
    let steps: Vec<isize> = places(IVec2::NEG_ONE, IVec2::ONE)
        .map(|step| step.y as isize * width + step.x as isize)
        .collect();
    // For each voxel of a slice, a bit for each way that is blocked.
    let mut above = vec![0u32; size.element_product() as usize];
    // The padding keeps the skin off the border, so a step that wraps around a row finds nothing.
    let rows = || (1..size.y as usize - 1).map(|y| y * size.x as usize);
    let inner: Vec<usize> = rows().flat_map(|row| row + 1..row + size.x as usize - 1).collect();
    for slice in slices.iter_mut().rev() {
        let mut blocked = slice.map(|voxel| if voxel.is_skin() { SKIN } else { 0 }).cells;
        let beside = |ways: &[u32], at: usize, way: usize| ways[at.wrapping_add_signed(steps[way])];
        for &at in &inner {
            let up = (0..9).fold(0, |bits, way| bits | beside(&above, at, way) & 1 << way);
            let back = (0..4).fold(0, |bits, way| bits | beside(&blocked, at, way) & 512 << way);
            blocked[at] |= up | back;
        }
        for &at in inner.iter().rev() {
            blocked[at] |=
                (5..9).fold(0, |bits, way| bits | beside(&blocked, at, way) & 512 << way);
            if blocked[at] != SKIN && blocked[at].count_ones() >= LEAST_BLOCKED {
                slice.cells[at] = Voxel::Inside;
            }
        }
        above = blocked;
    }
}

/// Turns back to air what the scanner must have seen into from above: bowls and seats. A deep and
/// narrow shaft is only a gap in the top of the skin.
pub(super) fn clear_hollows(slices: &mut [Raster<Voxel>]) {
    let size = slices[0].size;
    // The lowest level from which each column has no more skin, and how much of that is inside.
    let opens_at = Raster::from_fn(size, |place| {
        slices.iter().rposition(|slice| slice[place].is_skin()).map_or(slices.len(), |top| top + 1)
    });
    let depths = Raster::from_fn(size, |place| {
        slices[opens_at[place]..].iter().filter(|slice| slice[place] == Voxel::Inside).count()
    });
    let from_rim = depths.map(|depth| depth == 0).distances();
    for hollow in depths.map(|depth| depth > 0).into_islands() {
        let radius = hollow.iter().map(|&place| from_rim[place]).max().unwrap_or(0);
        for place in hollow
            .into_iter()
            .filter(|&place| depths[place] <= DEEPEST_HOLLOW * usize::from(radius))
        {
            slices[opens_at[place]..].iter_mut().for_each(|slice| slice[place] = Voxel::Air);
        }
    }
}

/// Turns back to air the small parts of the inside.
pub(super) fn clear_pockets(slices: &mut [Raster<Voxel>]) {
    let mut parts: Vec<Vec<IVec3>> = Vec::new();
    for start in inside(slices).collect::<Vec<_>>() {
        let mut part = Vec::new();
        let mut take = |place: IVec3, part: &mut Vec<IVec3>| {
            if voxel_at(slices, place) == Voxel::Inside {
                slices[place.z as usize][place.truncate()] = Voxel::Air;
                part.push(place);
            }
        };
        take(start, &mut part);
        let mut done = 0;
        while let Some(&place) = part.get(done) {
            done += 1;
            SIDES.into_iter().for_each(|side| take(place + side, &mut part));
        }
        if !part.is_empty() {
            parts.push(part);
        }
    }
    let least = parts.iter().map(Vec::len).max().unwrap_or(0) as f32 * LEAST_PART;
    for place in parts.into_iter().filter(|part| part.len() as f32 >= least).flatten() {
        slices[place.z as usize][place.truncate()] = Voxel::Inside;
    }
}
