//! The points within a shape.

use super::{Point, Target, overlaps, with_targets};
use crate::edit::Region;
use crate::reader::children;
use crate::search::Nearby;
use crate::staged::SceneLock;
use crate::{Access, ClassSet, CloudId, Mask, Scene, Shape};
use glam::DAffine3;
use mote_formats::Result;
use mote_store::Bounds;
use std::collections::VecDeque;

/// Adds the visible points of `cloud` in `region` to `points`, until there are `limit`.
fn collect(
    cloud: &Target,
    region: &Region,
    limit: usize,
    access: Access,
    points: &mut Vec<Point>,
) -> Result<()> {
    let snapshot = &cloud.reader.snapshot;
    let mut queue = VecDeque::from_iter(snapshot.roots_near(region.bounds).cloned());
    while let Some(node) = &queue.pop_front().filter(|_| points.len() < limit) {
        if !snapshot.bounds_in(node).intersects(&region.bounds) {
            continue;
        }
        queue.extend(children(&snapshot.octree, node, access)?.into_nodes());
        let Some(in_memory) = cloud.reader.to_search(node, access)? else { continue };
        let Nearby { loaded, mut indices } = in_memory.near_box(&region.bounds);
        indices.retain(|&index| {
            let index = index as usize;
            let position = loaded.block.position(index);
            let state = Mask::state(&loaded.mask, index);
            region.covers(position, loaded.block.class(index), state)
                && cloud.shows(&loaded, index, position)
        });
        indices.sort_unstable();
        indices.truncate(limit - points.len());
        points.extend(
            indices.into_iter().map(|index| cloud.describe(node.info.id, &loaded, index as usize)),
        );
    }
    Ok(())
}

/// As [`Scene::find_points`].
pub fn find_points(
    scene: &mut impl SceneLock,
    scope: Option<CloudId>,
    shape: &Shape,
    classes: ClassSet,
    limit: usize,
    access: Access,
) -> Result<Vec<Point>> {
    let everywhere = Bounds::around(glam::DVec3::ZERO, glam::DVec3::splat(1e101));
    let in_world = Region::new(shape, classes, &DAffine3::IDENTITY, everywhere)?.bounds;
    let reaches = |world_to_scan: &DAffine3| overlaps(in_world.transformed(world_to_scan));
    with_targets(scene, scope, reaches, |targets| {
        let mut points = Vec::new();
        for cloud in targets {
            let within = cloud.reader.snapshot.bounds_for(*shape == Shape::Selection);
            let region = Region::new(shape, classes, &cloud.scan_to_world, within)?;
            collect(cloud, &region, limit, access, &mut points)?;
        }
        Ok(points)
    })
}

impl Scene {
    /// The visible points of `classes` within `shape`, in `scope` and its pieces, or in every cloud.
    /// It stops at `limit` points. Coarse levels come first, so a cut-off list still spans the shape.
    pub fn find_points(
        &mut self,
        scope: Option<CloudId>,
        shape: &Shape,
        classes: ClassSet,
        limit: usize,
        access: Access,
    ) -> Result<Vec<Point>> {
        find_points(self, scope, shape, classes, limit, access)
    }
}
