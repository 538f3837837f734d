//! Guesses the body that a scanned skin belongs to, in voxels.
//!
//! Space is inside where the skin [encloses](enclosure) it, or where a [slice](slices) of a skin
//! that is open at the back bends around it.

mod closing;
mod cut_faces;
mod enclosure;
mod slices;

use super::raster::{Raster, convex_outline, places};
use super::sample::{Sample, extent, quantile, some_of};
use glam::{IVec2, IVec3, Mat3, Vec2, Vec3};

/// Voxels of air on each side, so that every voxel of the body has neighbours.
const PADDING: i32 = 2;
const SIDES: [IVec3; 6] = [IVec3::X, IVec3::NEG_X, IVec3::Y, IVec3::NEG_Y, IVec3::Z, IVec3::NEG_Z];

#[derive(Clone, Copy, PartialEq)]
enum Voxel {
    Air,
    Inside,
    /// With the index of a point in it.
    Skin(u32),
}

impl Voxel {
    fn is_skin(self) -> bool {
        matches!(self, Self::Skin(_))
    }
}

/// The voxels of one object.
pub struct Solid<'a> {
    skin: &'a [Sample],
    /// From the grid's axes to those of the points. Both have z up.
    turn: Mat3,
    corner: Vec3,
    cell: f32,
    /// From the bottom up.
    slices: Vec<Raster<Voxel>>,
}

impl<'a> Solid<'a> {
    /// The body of `skin`, with up to `cells` voxels along its longest side; 96 is a good number.
    /// `ground` are scanned points that are no part of it: there is air over those that it stands above.
    pub fn new(skin: &'a [Sample], ground: &[Sample], cells: f32) -> Option<Self> {
        let turn = squarest_turn(skin)?;
        let (low, high) = extent(skin.iter().map(|point| turn.transpose_mul_vec3(point.position)));
        let wide_radius = quantile(some_of(skin, 2048).map(|point| point.radius), 0.7);
        let cell = ((high - low).max_element() / cells).max(wide_radius);
        if !cell.is_normal() {
            return None;
        }
        let size = ((high - low) / cell + 0.5).as_ivec3() + 1 + 2 * PADDING;
        let corner = low - cell * (PADDING as f32 + 0.5);
        let slices = vec![Raster::new(size.truncate(), Voxel::Air); size.z as usize];
        let mut solid = Self { skin, turn, corner, cell, slices };
        solid.mark_skin();
        let depth = PADDING + 2;
        let under = ground.iter().filter(|point| !point.is_made);
        let under = under.map(|point| solid.in_grid(point.position).floor().as_ivec3());
        let under = under.filter(|voxel| (-size.z / 4..depth).contains(&voxel.z));
        let seen_ground = Raster::of(size.truncate(), under.map(IVec3::truncate));
        enclosure::mark_enclosed(&mut solid.slices);
        slices::mark_embraced(&mut solid.slices, &seen_ground.distances().map(|steps| steps <= 1));
        enclosure::clear_hollows(&mut solid.slices);
        enclosure::clear_pockets(&mut solid.slices);
        Some(solid)
    }

    fn mark_skin(&mut self) {
        let last = self.slices[0].size.extend(self.slices.len() as i32) - 1 - PADDING;
        let clamped = |place: Vec3| place.as_ivec3().clamp(IVec3::splat(PADDING), last);
        for (point, index) in self.skin.iter().zip(0..) {
            let middle = self.in_grid(point.position);
            // A disc reaches along its surface, and hardly across it.
            let normal = self.turn.transpose_mul_vec3(point.normal);
            let reach = (1.0 - normal * normal) * (0.8 * point.radius / self.cell).min(1.4);
            let (low, high) = (clamped(middle - reach), clamped(middle + reach));
            for slice in &mut self.slices[low.z as usize..=high.z as usize] {
                for place in places(low.truncate(), high.truncate()) {
                    if slice[place] == Voxel::Air {
                        slice[place] = Voxel::Skin(index);
                    }
                }
            }
        }
    }

    fn in_grid(&self, position: Vec3) -> Vec3 {
        (self.turn.transpose_mul_vec3(position) - self.corner) / self.cell
    }

    /// The position of a place in the grid, where the middle of the first voxel is zero.
    fn position(&self, place: Vec3) -> Vec3 {
        self.turn * (self.corner + (place + 0.5) * self.cell)
    }

    fn voxel(&self, place: IVec3) -> Voxel {
        voxel_at(&self.slices, place)
    }

    /// The point of the skin that a walk from `start` in steps of `step` meets before it meets air.
    fn skin_along(&self, start: IVec3, step: IVec3) -> Option<(i32, &'a Sample)> {
        let mut walk = (1..).map(|steps| (steps, self.voxel(start + step * steps)));
        match walk.find(|(_, voxel)| *voxel != Voxel::Inside)? {
            (steps, Voxel::Skin(index)) => Some((steps, &self.skin[index as usize])),
            _ => None,
        }
    }

    /// A point of the skin near `place`.
    fn skin_near(&self, place: IVec3) -> &'a Sample {
        let found = SIDES.into_iter().filter_map(|side| self.skin_along(place, side));
        found.min_by_key(|found| found.0).map_or(&self.skin[0], |found| found.1)
    }
}

fn voxel_at(slices: &[Raster<Voxel>], place: IVec3) -> Voxel {
    slices.get(place.z as usize).and_then(|slice| slice.get(place.truncate())).unwrap_or(Voxel::Air)
}

/// The voxels that are inside, from the bottom up.
fn inside(slices: &[Raster<Voxel>]) -> impl Iterator<Item = IVec3> {
    slices.iter().zip(0..).flat_map(|(slice, z)| {
        let all = places(IVec2::ZERO, slice.size - 1);
        all.filter(|&place| slice[place] == Voxel::Inside).map(move |place| place.extend(z))
    })
}

/// The turn about z in which the box around `skin` is smallest, so that flat sides lie along the grid.
fn squarest_turn(skin: &[Sample]) -> Option<Mat3> {
    let (low, high) = extent(skin.iter().map(|point| point.position));
    let scale = 1024.0 / (high - low).max_element();
    let cells = some_of(skin, 16_384).map(|point| ((point.position - low) * scale).truncate());
    let outline = convex_outline(&cells.map(|place| place.as_ivec2()).collect::<Vec<_>>());
    let area = |along: &Vec2| {
        let turned = outline.iter().map(|corner| along.with_y(-along.y).rotate(corner.as_vec2()));
        let (low, high) = extent(turned.map(|corner| corner.extend(0.0)));
        (high - low).truncate().element_product()
    };
    let sides = outline.iter().zip(outline.iter().cycle().skip(1));
    let directions = sides.filter_map(|(from, to)| (to - from).as_vec2().try_normalize());
    let along = directions.min_by(|a, b| area(a).total_cmp(&area(b)))?;
    Some(Mat3::from_cols(along.extend(0.0), along.perp().extend(0.0), Vec3::Z))
}
