//! Finds the inside of a skin that was scanned from one side, a level slice at a time.
//!
//! In a slice, a barrel is an arc and a cupboard is an L or a line, while a table is four dots.

use super::{PADDING, Voxel};
use crate::mend::raster::{Raster, SIDES, convex_hull, share};
use glam::IVec2;

/// A wall that runs along this share of the outline of the slice above carries that outline down.
const LEAST_WALL: f32 = 0.28;
/// Parts of the skin that are up to twice this many voxels apart are one wall.
const JOINING: u16 = 2;

/// `seen_ground` are the columns in which the ground was scanned, as it is under a desk.
pub(super) fn mark_embraced(slices: &mut [Raster<Voxel>], seen_ground: &Raster<bool>) {
    let from_feet = slices[PADDING as usize + 2].map(Voxel::is_skin).distances();
    let is_seen = |part: &[IVec2]| share(part, |place| seen_ground[place]) >= 0.5;
    let lowest_skin = Raster::from_fn(seen_ground.size, |place| {
        slices.iter().position(|slice| slice[place].is_skin()).unwrap_or(usize::MAX)
    });
    for level in (0..slices.len() - 1).rev() {
        let (lower, upper) = slices.split_at_mut(level + 1);
        let slice = &mut lower[level];
        let from_skin = slice.map(Voxel::is_skin).distances();
        let mut found: Vec<Vec<IVec2>> = Vec::new();
        for mut wall in from_skin.map(|steps| steps <= JOINING).into_islands() {
            wall.retain(|&place| slice[place].is_skin());
            let hull = convex_hull(&wall);
            // The ground is seen under a ball too, but that has no walls down to it.
            let is_standing = share(&wall, |place| from_feet[place] <= JOINING) > 0.5;
            let is_empty = is_standing && is_seen(&hull);
            if hull.len() >= wall.len() + 9 && !is_empty && !is_closed(&hull, wall.len(), slice) {
                found.push(largest_hollow(&hull, slice));
            }
        }
        for body in upper[0].map(|voxel| voxel != Voxel::Air).into_islands() {
            if body.len() >= 16 && !is_seen(&body) {
                // There is air over a plinth that was scanned, as over the ground.
                let is_over_plinth =
                    |place: IVec2| lowest_skin[place] < level && from_skin[place] > JOINING;
                let mut part = carried_down(body, slice, &from_skin);
                part.retain(|&place| !is_over_plinth(place));
                found.push(part);
            }
        }
        found.into_iter().flatten().for_each(|place| slice[place] = Voxel::Inside);
    }
}

/// Whether the skin in `hull` holds an inside by itself. Then the hull would only fill its dents.
fn is_closed(hull: &[IVec2], skin: usize, slice: &Raster<Voxel>) -> bool {
    let inside = || hull.iter().filter(|&&place| slice[place] == Voxel::Inside);
    let is_bare = |place: &&IVec2| SIDES.iter().any(|side| slice[*place + side] == Voxel::Air);
    4 * inside().count() > hull.len() && 16 * inside().filter(is_bare).count() < skin
}

/// The largest part of `area` that the skin does not divide.
fn largest_hollow(area: &[IVec2], slice: &Raster<Voxel>) -> Vec<IVec2> {
    let free = area.iter().copied().filter(|&place| !slice[place].is_skin());
    let free = Raster::of(slice.size, free);
    // Slivers between the skin and its hull are left out, even where a pinhole joins them on.
    let depths = free.map(|is_free| !is_free).distances();
    let core = depths.map(|depth| depth > 1).into_islands().into_iter().max_by_key(Vec::len);
    let from_core = Raster::of(slice.size, core.unwrap_or_default()).distances();
    area.iter().copied().filter(|&place| free[place] && from_core[place] <= 2).collect()
}

/// The part of `slice` under `body`, if walls go on down from much of its outline.
fn carried_down(body: Vec<IVec2>, slice: &Raster<Voxel>, from_skin: &Raster<u16>) -> Vec<IVec2> {
    let hull = convex_hull(&body);
    // A top that was scanned at a slant has a ragged edge.
    let body = if 4 * body.len() > 3 * hull.len() { hull.clone() } else { body };
    let is_body = Raster::of(slice.size, body.iter().copied());
    let is_outline = |place: &IVec2| SIDES.iter().any(|side| !is_body[place + side]);
    let outline: Vec<IVec2> = body.iter().copied().filter(is_outline).collect();
    let on_wall = share(&outline, |place| from_skin[place] <= JOINING);
    if on_wall < LEAST_WALL || is_closed(&hull, outline.len(), slice) {
        return Vec::new();
    }
    largest_hollow(&body, slice)
}
