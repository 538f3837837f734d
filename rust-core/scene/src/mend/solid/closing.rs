//! Closes a solid where it has no skin: underneath, and at the back.

use super::{SIDES, Solid, Voxel, inside};
use crate::mend::raster::places;
use crate::mend::sample::Sample;
use glam::{IVec2, IVec3, Vec3};

impl Solid<'_> {
    /// A point for each voxel of the inside that lies open to the air, in the colour of the skin
    /// on the opposite side.
    pub fn closing(&self) -> Vec<Sample> {
        let mut made = Vec::new();
        for place in inside(&self.slices) {
            let open_sides =
                SIDES.into_iter().filter(|&side| self.voxel(place + side) == Voxel::Air);
            let Some(first) = open_sides.clone().next() else { continue };
            let normal = self.outward(place).try_normalize().unwrap_or(first.as_vec3());
            let facing = |side: &IVec3| side.as_vec3().dot(normal);
            let side = open_sides.max_by(|a, b| facing(a).total_cmp(&facing(b))).unwrap_or(first);
            let like = self
                .skin_along(place, -side)
                .map_or_else(|| self.skin_near(place), |found| found.1);
            // The points of a slanted side lie on steps, and so further apart.
            let spacing = self.cell * (0.1 + 1.0 / normal.abs().max_element());
            made.push(like.made_at(self.position(place.as_vec3()), self.turn * normal, spacing));
        }
        made
    }

    /// The sum of the directions to the air around `place`.
    fn outward(&self, place: IVec3) -> Vec3 {
        let square = places(IVec2::splat(-2), IVec2::splat(2));
        let steps = (-2..=2).flat_map(|z| square.clone().map(move |step| step.extend(z)));
        steps.filter(|&step| self.voxel(place + step) == Voxel::Air).sum::<IVec3>().as_vec3()
    }
}
