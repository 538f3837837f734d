//! The points within a shape.

use super::{Point, describe};
use crate::edit::Region;
use crate::reader::children;
use crate::{Access, ClassSet, CloudId, Mask, Scene, Shape};
use glam::DAffine3;
use mote_formats::Result;
use mote_store::Bounds;
use std::collections::VecDeque;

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
        let everywhere = Bounds::around(glam::DVec3::ZERO, glam::DVec3::splat(1e101));
        let in_world = Region::new(shape, classes, &DAffine3::IDENTITY, everywhere)?.bounds;
        let mut points = Vec::new();
        for id in self.candidates(scope, |cell, world_to_scan| {
            in_world.transformed(world_to_scan).intersects(cell)
        })? {
            let region = self.region(id, shape, classes)?;
            let cloud = &mut self.clouds[id];
            let octree = cloud.snapshot().octree.clone();
            let mut queue = VecDeque::from([&octree.root]);
            while let Some(node) = queue.pop_front().filter(|_| points.len() < limit) {
                if !cloud.snapshot().bounds_in(node).intersects(&region.bounds) {
                    continue;
                }
                queue.extend(children(&octree, node, access)?);
                let Some(loaded) =
                    cloud.reader.with_node(node, access, |resident| resident.loaded.clone())?
                else {
                    continue;
                };
                let (block, mut indices) = (&loaded.block, Vec::new());
                block.bvh().near_box(&region.bounds, |index| {
                    let (position, class, state) = (
                        block.position(index),
                        block.class(index),
                        Mask::state(&loaded.mask, index),
                    );
                    let is_shown = || {
                        cloud.appearance.shows(
                            block,
                            index,
                            cloud.scan_to_world().transform_point3(position),
                        )
                    };
                    if state.is_visible() && region.covers(position, class, state) && is_shown() {
                        indices.push(index);
                    }
                });
                indices.sort_unstable();
                indices.truncate(limit - points.len());
                points.extend(
                    indices
                        .into_iter()
                        .map(|index| describe(id, cloud, node.info.id, &loaded, index)),
                );
            }
        }
        self.evict(u64::MAX);
        Ok(points)
    }
}
