//! Judges all the points of a large cell together, where it is plainly a surface or a lump.
//!
//! They share one plane and one [`Grid`], which saves most of the work. A point that stays in doubt is
//! left for the [`judge`](super::judge) of its own, smaller patch.

use super::cells::Cells;
use super::grid::Grid;
use super::judge::{COMPANY, FAR, Kind, LARGEST_ROUND, NOISE_REACH, USUAL_REACH, VEIL_REACH};
use super::judge::{border_reach, disc_radius, lesser, smoothest};
use super::patch::{FLAT, MOST_POINTS, Patch, Shape};
use super::plane::Plane;
use super::rows::Rows;
use glam::Vec3A;

/// A patch of fewer points than this is no block.
pub(super) const FEWEST_IN_BLOCK: f32 = 60.0;
/// A lump whose width is less than this share of a cell's side is a pole or a wire.
const NARROW_LUMP: f32 = 0.4;
/// A flat core whose width is less than this share of a cell's side only grazes its surface.
const NARROW_CORE: f32 = 0.5;
/// A patch this much thinner than wide bends too little for its middle to need a plane of its own.
const VERY_FLAT: f32 = 0.06;
/// Noise is at least this thick in the middle cell, as a share of its thickness in the patch.
const AS_NOISY: f32 = 0.35;
/// A cell that is thicker than this share of its width holds no one surface.
const ROUGH: f32 = 0.25;
/// A cell of fewer points than this says nothing of its shape.
const SLIVER: f32 = 6.0;
/// A lump in more cells than this is thick enough for all its splats to have one size.
const THICK_LUMP: usize = 14;
/// That size, in the spacings that the points would have if spread evenly: for a lump that is nearly flat,
const SLAB_RADIUS: f32 = 1.3;
/// and for one that is [`DEEP`], whose layers close each other's gaps.
const DEEP_RADIUS: f32 = 0.85;
/// The thickness of a deep lump, over its width.
const DEEP: f32 = 0.52;
/// A cell this much thinner than its core is a clean surface beside an edge.
const CLEAN: f32 = 0.15;
/// A point this many nearby spacings from the plane is off the surface, however thick that is.
const HIGHEST: f32 = 4.0;
/// In steps of the grid's lattice: the farthest reach that near neighbours settle,
const NEAR_REACH: f32 = 8.5;
/// that far ones do,
const FAR_REACH: f32 = 12.0;
/// and beyond which a Voronoi cell is open.
const OPEN_REACH: f32 = 18.0;
/// What the lattice rounds off a reach, less what the sites that the grid left out add to it.
const ROUNDED_OFF: f32 = 0.15;

pub(super) struct Block<'a> {
    tree: &'a Cells<'a>,
    rows: &'a Rows,
    /// Around the cell.
    patch: &'a Patch,
    /// That patch or its core: the one whose plane the points lie in.
    nearest: &'a Patch,
    pub normal: Vec3A,
    is_surface: bool,
    /// The spacing of the densest surface nearby.
    crowd_spacing: f32,
    /// Whether the cell's points have too many close by to be strays.
    has_company: bool,
}

impl<'a> Block<'a> {
    /// `patches` are those around the cell's ancestors and the cell, and then one that is free for its
    /// core. Borders, wires and poles make no block.
    #[inline(always)]
    pub fn new(tree: &'a Cells<'a>, patches: &'a mut [Patch], rows: &'a mut Rows) -> Option<Self> {
        let [.., patch, core] = patches else { return None };
        // The processor does this while the patch's plane is still being worked out.
        rows.list(tree, patch.cells());
        let is_wide = match patch.shape {
            Shape::Line => false,
            Shape::Flat => patch.is_filled(),
            Shape::Lump => patch.plane.width >= NARROW_LUMP * patch.side,
        };
        if !is_wide || patch.is_one_place() {
            return None;
        }
        let is_small = patch.count <= MOST_POINTS;
        let needs_core = !is_small && !is_uniform(tree, patch);
        if needs_core {
            core.move_to_core(tree, patch, rows);
            if !speaks_for_cell(tree, core, patch) {
                return None;
            }
        }
        let patch = &patches[patches.len() - 2];
        let scale = patches.len() - if needs_core { 1 } else { 2 };
        let spacings = patches[..=scale].iter().map(|patch| patch.even_spacing);
        let crowd_spacing = spacings.fold(f32::MAX, lesser);
        // Only a small lump may be the noise of a surface.
        let may_be_surface = needs_core || is_small || patch.shape == Shape::Flat;
        let plane = smoothest(patches, scale).filter(|_| may_be_surface);
        let is_crowded = patch.cell_points >= COMPANY && patch.side < 2.0 * FAR * crowd_spacing;
        Some(Self {
            tree,
            rows,
            patch,
            nearest: &patches[scale],
            normal: patches[plane.unwrap_or(scale)].plane.normal,
            is_surface: plane.is_some(),
            crowd_spacing,
            has_company: is_crowded && plane.is_none(),
        })
    }

    /// Gives `found` the kind and the radius of each point that is not in doubt, by its index in the cell.
    #[inline(always)]
    pub fn judge(&self, grid: &mut Grid, mut found: impl FnMut(usize, Kind, f32)) {
        let Self { tree, patch, nearest, crowd_spacing, .. } = *self;
        let samples = tree.samples(patch.cells()[0]);
        let largest_round = LARGEST_ROUND * crowd_spacing;
        if !self.is_surface && patch.cells().len() > THICK_LUMP {
            let radius = lesser(lump_radius(nearest), largest_round);
            for index in (0..samples.len()).filter(|&index| self.is_no_stray(index)) {
                found(index, Kind::Round, radius);
            }
            return;
        }
        let step = grid.fill(tree, self.rows, patch, nearest);
        let thickness = nearest.plane.thickness;
        let tolerance = lesser(NOISE_REACH * thickness + step, HIGHEST * crowd_spacing);
        let widest = lesser(VEIL_REACH * crowd_spacing / step, FAR_REACH);
        let widest_among_near = lesser(NEAR_REACH, widest);
        for (index, sample) in samples.iter().enumerate() {
            let is_on_surface = self.is_surface && nearest.height(sample) <= tolerance;
            let near = grid.near_reaches(index);
            let mut reach = near.farthest();
            if reach > widest_among_near {
                let reaches = near.min(&grid.far_reaches(index));
                reach = reaches.farthest();
                if !is_on_surface {
                    reach = lesser(reach, 1.5 * reaches.both_ways());
                    if reach * step > largest_round {
                        // It may be on a scan ring beside a wall.
                        continue;
                    }
                } else if reach > widest {
                    let both_ways = reaches.both_ways();
                    if both_ways * step > USUAL_REACH * crowd_spacing {
                        // It may be on a scan ring, a wire or a veil.
                        continue;
                    }
                    reach = border_reach(reach, both_ways, reach > OPEN_REACH);
                }
            }
            if is_on_surface {
                found(index, Kind::Disc, disc_radius((reach + ROUNDED_OFF) * step, thickness));
            } else if self.is_no_stray(index) {
                found(index, Kind::Round, lesser(reach * step, largest_round));
            }
        }
    }

    #[inline(always)]
    fn is_no_stray(&self, index: usize) -> bool {
        self.has_company || self.patch.has_three_within(self.tree, index, FAR * self.crowd_spacing)
    }
}

/// Whether the middle cell of `patch` is as flat or as rough as the whole, and so needs no plane of its own.
#[inline(always)]
fn is_uniform(tree: &Cells, patch: &Patch) -> bool {
    let is_flat = patch.shape == Shape::Flat;
    if is_flat && patch.plane.thickness < VERY_FLAT * patch.plane.width {
        return true;
    }
    if !is_flat && patch.cells().len() <= THICK_LUMP {
        return false;
    }
    if patch.cell_points < SLIVER {
        return true;
    }
    let own = Plane::fit(tree.moments(patch.cells()[0]));
    own.thickness > if is_flat { AS_NOISY * patch.plane.thickness } else { ROUGH * own.width }
}

/// Whether the middle cell of `patch` is what its `core` is.
#[inline(always)]
fn speaks_for_cell(tree: &Cells, core: &Patch, patch: &Patch) -> bool {
    let own_thickness = || Plane::fit(tree.moments(patch.cells()[0])).thickness;
    match core.shape {
        Shape::Line => false,
        Shape::Flat => core.plane.width >= NARROW_CORE * core.side,
        Shape::Lump => {
            patch.cell_points < SLIVER || own_thickness() >= CLEAN * core.plane.thickness
        }
    }
}

/// The radius of every splat in a thick lump.
#[inline(always)]
fn lump_radius(lump: &Patch) -> f32 {
    let depth = (lump.plane.thickness / lump.plane.width - FLAT) / (DEEP - FLAT);
    (SLAB_RADIUS + (DEEP_RADIUS - SLAB_RADIUS) * lesser(depth, 1.0)) * lump.spread_spacing()
}

#[cfg(test)]
mod tests {
    use crate::hash::mix;
    use crate::surface::samples::curve_order;
    use crate::surface::{Sample, estimate};
    use crate::{Surfel, normal};
    use glam::Vec3A;

    fn surfels(places: impl Iterator<Item = [u32; 3]>) -> Vec<([u32; 3], Surfel)> {
        let samples: Vec<_> = places.map(|place| Sample { place, weight: 1 }).collect();
        let order = curve_order(&samples, 0).into_iter();
        let sorted: Vec<_> = order.map(|index| samples[index as usize]).collect();
        let estimates = estimate(&sorted, 0..sorted.len(), Vec3A::Z).into_iter();
        sorted.iter().map(|sample| sample.place).zip(estimates.map(|it| it.surfel(1.0))).collect()
    }

    #[test]
    fn a_wall_does_not_tilt_the_floor_beside_it() {
        for spacing in [800_000, 1_000_000, 1_300_000] {
            let corner = 100_000_000;
            let at = |steps: [u32; 3]| steps.map(|steps| corner + steps * spacing);
            let floor = (0..6400).map(|i| at([i % 80, i / 80, 0]));
            let wall = (0..6400).map(|i| at([0, i / 80, 1 + i % 80]));
            for (place, surfel) in surfels(floor.chain(wall)) {
                let [x, y, z] = place.map(|place| (place - corner) / spacing);
                // A block is up to 8.4 spacings wide, and its core reaches a quarter of that beyond it.
                if z == 0 && (11..75).contains(&x) && (5..75).contains(&y) {
                    let up = normal::decode(surfel.normal).z;
                    assert!(up > 4f32.to_radians().cos(), "{spacing}: {x}, {y}: {up}");
                }
            }
        }
    }

    #[test]
    fn specks_too_small_for_their_distance_are_judged_all_the_same() {
        for size_bits in 6..18 {
            let place = |i: u32| {
                let speck = if i < 3000 { 1 << 20 } else { 3 << 30 };
                [(1, 0), (2, 0), (3, 4)]
                    .map(|(axis, thin)| speck + (mix(i * 4 + axis) >> (32 - size_bits + thin)))
            };
            assert!(surfels((0..6001).map(place)).iter().all(|(_, surfel)| !surfel.stray));
        }
    }
}
