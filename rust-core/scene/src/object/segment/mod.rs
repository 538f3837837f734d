//! Tells the object at a place from all around it, by shape and colour alone.
//!
//! The click is at the origin, z is the scan's up, and the unit is the finest cell: a little more
//! than the points' spacing there. Every threshold is a count, an angle or a ratio.

mod assembly;
mod contacts;
mod convex;
mod cover;
mod palette;
mod parts;
mod patches;
mod plane;
mod rough_ground;
mod samples;
mod surroundings;
mod trims;
mod vessels;

pub(crate) use cover::cover;
pub(crate) use samples::{Bins, REACH, Samples, cell_at, for_each_cell};

use super::NoObject;
use crate::edit::form::Voxels;
use contacts::Contact;
use glam::Vec3;
use parts::Parts;
use patches::Patches;
use surroundings::Surroundings;

/// The samples around a click, and which of them are the object's.
pub(crate) struct Object {
    samples: Samples,
    patches: Patches,
    /// Whether each patch is of the object.
    holds: Vec<bool>,
}

/// The patch that the click is on. Near a crease the `nearest` sample has points of both sides, so
/// this is the patch beside it whose plane and `color` suit the clicked point best.
fn patch_under(nearest: usize, color: Vec3, samples: &Samples, patches: &Patches) -> usize {
    /// In cells.
    const MOST_OFF_PLANE: f32 = 0.3;
    let is_smooth = |index: &usize| patches.all[patches.of[*index]].is_smooth;
    let anchor = |index: usize| &samples.all[patches.anchors[index]];
    let off_plane = |index: usize| anchor(index).plane.height_of(Vec3::ZERO).abs();
    let misfit = |&index: &usize| {
        let off_color = anchor(index).color.distance(color) / 255.0;
        (off_plane(index) + off_color + 0.1 * samples.all[index].place.length()).to_bits()
    };
    let best = samples.neighbours(nearest).chain([nearest]).filter(is_smooth).min_by_key(misfit);
    let is_sure = |&best: &usize| is_smooth(&nearest) || off_plane(best) < MOST_OFF_PLANE;
    patches.of[best.filter(is_sure).unwrap_or(nearest)]
}

impl Object {
    pub fn find(bins: Bins) -> Result<Self, NoObject> {
        let color = bins.clicked_color();
        let samples = bins.finish();
        let distance = |index: &usize| samples.all[*index].place.length_squared().to_bits();
        let clicked = (0..samples.all.len()).min_by_key(distance).ok_or(NoObject::Nothing)?;
        let mut patches = Patches::find(&samples);
        let mut surroundings = Surroundings::find(&samples, &mut patches);
        rough_ground::add(&samples, &mut patches, &mut surroundings);
        let clicked = patch_under(clicked, color, &samples, &patches);
        if surroundings.holds[clicked] {
            return Err(match patches.all[clicked].plane.normal.dot(surroundings.up) {
                0.5.. => NoObject::Ground,
                ..-0.5 => NoObject::Ceiling,
                _ => NoObject::Wall,
            });
        }
        let contacts = contacts::find(&samples, &mut patches, &surroundings);
        let mut parts = Parts::new(&samples, &patches, &surroundings, &contacts);
        convex::join(&mut parts, &patches, &contacts);
        assembly::join_touching(&mut parts);
        vessels::join(&mut parts, &patches, &samples, surroundings.up);
        assembly::join_across_gaps(&mut parts, &patches, &samples);
        assembly::join_touching(&mut parts);
        assembly::join_adrift(&mut parts, &patches, &samples);
        assembly::join_crumb(&mut parts, clicked);
        let holds = parts.of.iter().map(|&part| part == parts.of[clicked]).collect();
        let mut object = Self { samples, patches, holds };
        object.lift_off_tops(clicked, &contacts, surroundings.up);
        if object.is_a_stretch_of_wall(&surroundings) { Err(NoObject::Wall) } else { Ok(object) }
    }

    /// Windows, piers and shelves break a wall into patches that are each too small to be one.
    /// Together they still reach from the floor to the ceiling, and are wider than a column.
    fn is_a_stretch_of_wall(&self, surroundings: &Surroundings) -> bool {
        let up = surroundings.up;
        let heights = || self.places().map(|place| place.dot(up));
        let bottom = heights().fold(f32::MAX, f32::min);
        let top = heights().fold(f32::MIN, f32::max);
        let around = || self.patches.all.iter().zip(&surroundings.holds).filter(|pair| *pair.1);
        let meets = |level: f32, facing: f32| {
            around().any(|(patch, _)| {
                patch.plane.normal.dot(up) * facing > 0.7
                    && (level - patch.plane.center.dot(up)).abs() < 0.15 * (top - bottom)
            })
        };
        let is_upright = |&id: &usize| {
            let patch = &self.patches.all[id];
            patch.is_smooth && patch.plane.normal.dot(up).abs() < 0.3
        };
        let held = (0..self.holds.len()).filter(|&id| self.holds[id]);
        let upright: f32 = held.filter(is_upright).map(|id| self.patches.all[id].area()).sum();
        meets(bottom, 1.0) && meets(top, -1.0) && upright > 0.5 * (top - bottom).powi(2)
    }

    /// If the click is on something that stands on a much larger top, leaves the table behind.
    fn lift_off_tops(&mut self, clicked: usize, contacts: &[Contact], up: Vec3) {
        let patches = &self.patches.all;
        let is_top = |id: &usize| {
            let plane = &patches[*id].plane;
            let is_below = plane.center.dot(up) < 0.0;
            self.holds[*id]
                && *id != clicked
                && patches[*id].is_smooth
                && plane.normal.dot(up).abs() > 0.95
                && is_below
        };
        let by_area = |a: &usize, b: &usize| patches[*a].area().total_cmp(&patches[*b].area());
        let Some(top) = (0..patches.len()).filter(is_top).max_by(by_area) else { return };
        let level = patches[top].plane;
        let height = |id: usize| level.height_of(patches[id].plane.center) * level.normal.dot(up);
        let is_above =
            |id: usize| self.holds[id] && id != top && height(id) > 3.0 * level.thickness;

        let mut neighbours = vec![Vec::new(); patches.len()];
        for &Contact { between: [a, b], .. } in contacts {
            neighbours[a].push(b);
            neighbours[b].push(a);
        }
        let mut reached = vec![false; patches.len()];
        let mut area = 0.0;
        let mut stack = vec![clicked];
        while let Some(id) = stack.pop() {
            if is_above(id) && !std::mem::replace(&mut reached[id], true) {
                area += patches[id].area();
                stack.extend(&neighbours[id]);
            }
        }
        // A leaf high over the soil in its pot does not stand on that.
        let members =
            (0..patches.len()).filter(|&id| reached[id]).flat_map(|id| &patches[id].members);
        let heights = members.map(|&index| level.height_of(self.samples.all[index].place).abs());
        let stands = heights.fold(f32::MAX, f32::min) < 0.25 * patches[top].area().sqrt() + 2.0;
        if reached[clicked] && stands && 3.0 * area < patches[top].area() {
            self.holds = reached;
        }
    }

    /// The indices of its samples.
    fn members(&self) -> impl Iterator<Item = usize> {
        let held = self.patches.all.iter().zip(&self.holds).filter(|(_, is_held)| **is_held);
        held.flat_map(|(patch, _)| patch.members.iter().copied())
    }

    /// How far it reaches from the click.
    pub fn reach(&self) -> f32 {
        self.places().map(Vec3::length).fold(0.0, f32::max)
    }

    /// Voxels that cover its points, and their width.
    pub fn voxels(&self) -> (Voxels, f32) {
        let is_own = |index: usize| self.holds[self.patches.of[index]];
        let trims = trims::find(self);
        let trim_of = |index: usize| {
            let sample = &self.samples.all[index];
            // A scrap that lies in the floor is floor, whichever patch it is in.
            let lies_in = |trim: &trims::Trim| {
                !is_own(index) && trim.plane.height_of(sample.place).abs() < 0.5 * sample.cell
            };
            trims.iter().position(|trim| trim.patch == self.patches.of[index] || lies_in(trim))
        };
        let planes: Vec<_> = trims.iter().map(|trim| trim.plane).collect();
        cover::cover_trimmed(&self.samples, is_own, &planes, trim_of)
    }

    /// Places spread over its surface.
    pub fn places(&self) -> impl Iterator<Item = Vec3> {
        self.members().map(|index| self.samples.all[index].place)
    }
}
