//! The faces that appear where a solid breaks into shards.

use super::{Solid, Voxel, inside};
use crate::mend::raster::Raster;
use crate::mend::sample::{Sample, broken_shade};
use glam::{IVec3, Vec3};

impl Solid<'_> {
    /// For each shard, the points that close it: its cut faces, and its share of the
    /// [`closing`](Self::closing). A shard is the places that are nearest to one of `sites`.
    pub fn shard_faces(&self, sites: &[Vec3]) -> Vec<Vec<Sample>> {
        let mut faces = vec![Vec::new(); sites.len()];
        for point in self.closing() {
            faces[nearest(sites, point.position).0].push(point);
        }
        let mut shards = vec![Raster::new(self.slices[0].size, 0u32); self.slices.len()];
        // The last shard found, where that was, and how far from there it surely still holds.
        let (mut shard, mut from, mut sure) = (0, Vec3::ZERO, -1.0);
        for place in inside(&self.slices) {
            let position = self.position(place.as_vec3());
            if position.distance(from) > sure {
                (shard, sure) = nearest(sites, position);
                from = position;
            }
            shards[place.z as usize][place.truncate()] = shard as u32;
        }
        let known = |place: IVec3| shards[place.z as usize][place.truncate()] as usize;
        for (place, step) in
            inside(&self.slices).flat_map(|place| IVec3::AXES.map(|step| (place, step)))
        {
            let here = known(place);
            if self.voxel(place + step) != Voxel::Inside || known(place + step) == here {
                continue;
            }
            let there = known(place + step);
            let normal = (sites[there] - sites[here]).normalize_or_zero();
            let start = self.position(place.as_vec3());
            let along = self.position((place + step).as_vec3()) - start;
            let to_face =
                (sites[here].midpoint(sites[there]) - start).dot(normal) / along.dot(normal);
            let position = start + along * to_face.clamp(0.0, 1.0);
            let like = self.skin_near(place).dimmed(broken_shade(place.as_vec3()));
            faces[here].push(like.made_at(position, normal, self.cell));
            faces[there].push(like.made_at(position, -normal, self.cell));
        }
        faces
    }
}

/// The site nearest to `position`, and how far that can move before another may be nearer.
fn nearest(sites: &[Vec3], position: Vec3) -> (usize, f32) {
    let mut best = (0, f32::INFINITY);
    let mut second = f32::INFINITY;
    for (index, site) in sites.iter().enumerate() {
        let distance = site.distance_squared(position);
        second = second.min(distance.max(best.1));
        if distance < best.1 {
            best = (index, distance);
        }
    }
    (best.0, (second.sqrt() - best.1.sqrt()) / 2.0)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::mend::raster::places;
    use glam::IVec2;

    #[test]
    fn both_halves_of_a_box_with_no_bottom_get_the_whole_face_between_them() {
        let mut skin = Vec::new();
        for [u, v] in
            places(IVec2::ZERO, IVec2::splat(50)).map(|at| (at.as_vec2() / 50.0).to_array())
        {
            let sides = [0.0, 1.0]
                .into_iter()
                .flat_map(|side| [([side, u, v], Vec3::X), ([u, side, v], Vec3::Y)]);
            for (position, normal) in sides.chain([([u, v, 1.0], Vec3::Z)]) {
                skin.push(Sample {
                    position: position.into(),
                    normal,
                    radius: 0.016,
                    ..Sample::default()
                });
            }
        }
        let sites = [Vec3::new(0.3, 0.4, 0.45), Vec3::new(0.7, 0.6, 0.55)];
        let across = (sites[1] - sites[0]).normalize();
        let faces = Solid::new(&skin, &[], 48.0).unwrap().shard_faces(&sites);
        for (face, outward) in faces.iter().zip([across, -across]) {
            assert!(face.iter().all(|point| (point.position - 0.5).dot(outward) < 1e-4));
            assert!(face.iter().all(|point| (point.position - 0.5).abs().max_element() < 0.51));
            for place in places(IVec2::splat(-9), IVec2::splat(9)).map(|at| at.as_vec2() / 20.0) {
                let on_face = 0.5 + Vec3::new(-0.5 * place.x - 0.25 * place.y, place.x, place.y);
                let covers = |point: &Sample| point.position.distance(on_face) <= point.radius;
                assert!(
                    face.iter().any(|point| covers(point) && point.normal == outward),
                    "{on_face}"
                );
            }
        }
    }
}
