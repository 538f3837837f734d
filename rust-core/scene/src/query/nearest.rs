//! The point nearest to a place.

use super::{Found, Point, widest_hit_radius};
use crate::reader::children;
use crate::{Access, Cloud, CloudId, Mask, Scene};
use glam::DVec3;
use mote_formats::{Error, Result};
use mote_store::Bounds;

/// Looks for a point of `cloud` nearer to `place` than `best`, in world units, and lowers `best` to it.
fn search(
    cloud: &mut Cloud,
    place: DVec3,
    best: &mut f64,
    access: Access,
) -> Result<Option<Found>> {
    let (to_world, to_scan) = (*cloud.scan_to_world(), *cloud.world_to_scan());
    let octree = cloud.snapshot().octree.clone();
    let mut found = None;
    let mut stack = vec![(0.0, &octree.root)];
    while let Some((distance, node)) = stack.pop() {
        if distance > *best {
            continue;
        }
        cloud.reader.with_node(node, access, |resident| {
            let (block, mask) = (&resident.loaded.block, &resident.loaded.mask);
            let mut nearest = None;
            let mut offer = |index: usize, best: &mut f64| {
                let position = to_world.transform_point3(block.position(index));
                let distance = position.distance(place);
                if distance <= *best
                    && Mask::state(mask, index).is_visible()
                    && cloud.appearance.shows(block, index, position)
                {
                    (*best, nearest) = (distance, Some(index));
                }
            };
            // The first points are an even sample, so they soon bound the search.
            (0..block.len().min(32)).for_each(|index| offer(index, best));
            let around = Bounds::around(place, DVec3::splat(best.min(1e100) * 1.000001 + 1e-9))
                .transformed(&to_scan);
            if around.intersects(&block.bounds()) {
                block.bvh().near_box(&around, |index| offer(index, best));
            }
            if let Some(index) = nearest {
                found = Some(Found { node: node.info.id, loaded: resident.loaded.clone(), index });
            }
        })?;
        let first = stack.len();
        for child in children(&octree, node, access)? {
            let bounds = cloud.snapshot().bounds_in(child);
            if !bounds.is_empty() {
                stack.push((bounds.transformed(&to_world).distance_to(place) - 1e-9, child));
            }
        }
        stack[first..].sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
    }
    Ok(found)
}

impl Scene {
    /// The visible point nearest to `place` and within `max_distance` of it, in `scope` and its
    /// pieces, or in every cloud.
    pub fn find_nearest(
        &mut self,
        scope: Option<CloudId>,
        place: DVec3,
        max_distance: f64,
        access: Access,
    ) -> Result<Option<Point>> {
        if !place.is_finite() || max_distance.is_nan() || max_distance < 0.0 {
            return Err(Error::invalid(
                "the place is not finite, or the distance is negative",
                "Give a finite place",
            ));
        }
        let around = Bounds::around(place, DVec3::splat(max_distance.min(1e100)));
        let (mut distance, mut best) = (max_distance, None);
        for id in self.candidates(scope, |cell, world_to_scan| {
            around.transformed(world_to_scan).intersects(cell)
        })? {
            let cloud = &mut self.clouds[id];
            if cloud.snapshot().bounds.transformed(cloud.scan_to_world()).distance_to(place) - 1e-9
                <= distance
                && let Some(found) = search(cloud, place, &mut distance, access)?
            {
                best = Some((id, found));
            }
        }
        let describe = |(id, found): (CloudId, Found)| {
            let octree = &self.clouds[id].snapshot().octree;
            let spacing = if access == Access::Full {
                octree.spacing()?
            } else {
                octree.known_spacing().unwrap_or(0.0)
            };
            Ok(Point {
                distance,
                ..self.describe_surface(
                    id,
                    &found,
                    widest_hit_radius(spacing) / 8.0,
                    place,
                    access,
                )?
            })
        };
        let point = best.map(describe).transpose();
        self.evict(u64::MAX);
        point
    }
}
