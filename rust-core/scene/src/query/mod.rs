//! Finds points: along a ray, nearest to a place, or within a shape.

mod nearest;
mod ray;
mod surface;
mod within;

pub use ray::Ray;
pub(crate) use ray::widest_hit_radius;

use crate::{Cloud, CloudId, ColorBy, LoadedNode, Scene};
use glam::{DVec3, Vec3};
use mote_formats::Result;
use mote_store::Bounds;

/// One point of a cloud.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Point {
    /// The cloud or piece that has it.
    pub cloud: CloudId,
    /// Names the point in its file, in whichever piece it is: its node's id times 2^20, plus its rank.
    pub id: u64,
    /// Where it is in the world.
    pub position: DVec3,
    /// Where it is in the scan's own coordinates.
    pub source_position: DVec3,
    /// The surface's direction in the world. Rays and nearest-point queries fit one where the scan
    /// has none, and turn it towards the asker; other queries give the stored one, or zero.
    pub normal: Vec3,
    /// Its paint or else its own colour, in sRGB.
    pub color: [u8; 3],
    /// Its return strength, or 0.
    pub intensity: u16,
    /// Its class, or 0.
    pub class: u8,
    /// How far it is from the ray's start or the place asked about, in world units; else 0.
    pub distance: f64,
}

/// A point in a loaded node, before it is described.
struct Found {
    node: u64,
    loaded: LoadedNode,
    index: usize,
}

fn describe(id: CloudId, cloud: &Cloud, node: u64, loaded: &LoadedNode, index: usize) -> Point {
    let block = &loaded.block;
    let (rank, source_position) = (block.rank(index), block.position(index));
    let intensity = block.points().intensities.get(rank).copied().unwrap_or(0);
    Point {
        cloud: id,
        id: node << 20 | rank as u64,
        position: cloud.scan_to_world().transform_point3(source_position),
        source_position,
        normal: normal_to_world(cloud, block.normal(index).as_dvec3()),
        color: loaded.color(index, cloud.snapshot(), ColorBy::Rgb),
        intensity,
        class: block.class(index),
        distance: 0.0,
    }
}

fn normal_to_world(cloud: &Cloud, normal: DVec3) -> Vec3 {
    (cloud.world_to_scan().matrix3.transpose() * normal).normalize_or_zero().as_vec3()
}

impl Scene {
    /// The clouds that a query looks at: `scope` and its pieces, or all. `accept` is given a cell
    /// of the links, and the transform from the world to that cell's coordinates.
    fn candidates(
        &self,
        scope: Option<CloudId>,
        accept: impl Fn(&Bounds, &glam::DAffine3) -> bool,
    ) -> Result<Vec<CloudId>> {
        let only = scope.map(|id| self.cloud(id).map(|cloud| cloud.family)).transpose()?;
        let mut found = Vec::new();
        for (_, family) in
            self.families.iter().filter(|(id, _)| only.is_none_or(|only| only == *id))
        {
            family.visit(
                |cell| accept(cell, &family.world_to_scan),
                |id| {
                    let is_present = self.clouds.get(id).is_some_and(|cloud| cloud.present);
                    if is_present && scope.is_none_or(|scope| self.descends_from(id, scope)) {
                        found.push(id);
                    }
                },
            );
        }
        Ok(found)
    }
}
