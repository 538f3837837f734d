//! The point nearest to a place.

use super::{Found, Point, Target, widest_hit_radius, with_targets};
use crate::reader::children;
use crate::search::Nearby;
use crate::staged::SceneLock;
use crate::{Access, CloudId, Scene};
use glam::{DAffine3, DVec3};
use mote_formats::{Error, Result};
use mote_store::Bounds;

/// Looks for a point of `cloud` nearer to `place` than `best`, in world units, and lowers `best` to it.
fn search(cloud: &Target, place: DVec3, best: &mut f64, access: Access) -> Result<Option<Found>> {
    let (to_world, to_scan) = (cloud.scan_to_world, cloud.world_to_scan);
    let snapshot = &cloud.reader.snapshot;
    let octree = &snapshot.octree;
    let mut found = None;
    let distance_to =
        |node| snapshot.bounds_in(node).transformed(&to_world).distance_to(place) - 1e-9;
    let mut stack: Vec<_> =
        snapshot.roots().map(|root| (distance_to(root), root.clone())).collect();
    stack.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
    while let Some((distance, node)) = stack.pop() {
        if distance > *best {
            continue;
        }
        if let Some(points) = cloud.reader.to_search(&node, access)? {
            let mut offer = |Nearby { loaded, indices }: Nearby, best: &mut f64| {
                let mut nearest = None;
                for index in indices.into_iter().map(|index| index as usize) {
                    let position = loaded.block.position(index);
                    let distance = to_world.transform_point3(position).distance(place);
                    if distance <= *best && cloud.shows(&loaded, index, position) {
                        *best = distance;
                        nearest = Some(index);
                    }
                }
                if let Some(index) = nearest {
                    found = Some(Found { node: node.info.id, loaded, index });
                }
            };
            // The first points are an even sample, so they soon bound the search.
            offer(points.first_in(&snapshot.bounds_in(&node), 32), best);
            let around = Bounds::around(place, DVec3::splat(best.min(1e100) * 1.000001 + 1e-9));
            offer(points.near_box(&around.transformed(&to_scan)), best);
        }
        let first = stack.len();
        for child in children(octree, &node, access)?.into_nodes() {
            let bounds = snapshot.bounds_in(&child);
            if !bounds.is_empty() {
                stack.push((bounds.transformed(&to_world).distance_to(place) - 1e-9, child));
            }
        }
        stack[first..].sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
    }
    Ok(found)
}

fn nearest(
    targets: &mut [Target],
    place: DVec3,
    mut distance: f64,
    access: Access,
) -> Result<Option<Point>> {
    let mut best = None;
    for target in targets {
        if let Some(found) = search(target, place, &mut distance, access)? {
            best = Some((target, found));
        }
    }
    let Some((target, found)) = best else { return Ok(None) };
    let octree = &target.reader.snapshot.octree;
    let spacing = match access {
        Access::Full => octree.spacing()?,
        Access::Loaded => octree.known_spacing().unwrap_or(0.0),
    };
    let point = target.describe_surface(&found, widest_hit_radius(spacing) / 8.0, place, access)?;
    Ok(Some(Point { distance, ..point }))
}

/// As [`Scene::find_nearest`].
pub fn find_nearest(
    scene: &mut impl SceneLock,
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
    let reaches = |world_to_scan: &DAffine3| super::overlaps(around.transformed(world_to_scan));
    with_targets(scene, scope, reaches, |targets| nearest(targets, place, max_distance, access))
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
        find_nearest(self, scope, place, max_distance, access)
    }
}
