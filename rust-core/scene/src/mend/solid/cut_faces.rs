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
