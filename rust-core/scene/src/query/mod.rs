//! Finds points: along a ray, nearest to a place, or within a shape.

mod nearest;
mod ray;
mod sample;
mod surface;
mod within;

pub use nearest::find_nearest;
pub(crate) use ray::{RADIUS_IN_DISCS, widest_hit_radius};
pub use ray::{Ray, raycast};
pub use sample::{Sampling, sample_points};
pub(crate) use surface::least_spread;
pub use within::find_points;

use crate::staged::SceneLock;
use crate::{Appearance, Cloud, CloudId, CloudReader, ColorBy, LoadedNode, Scene};
use glam::{DAffine3, DVec3, Vec3};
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
    /// Whether it was made by mending, and not measured.
    pub synthetic: bool,
}

/// A point in a loaded node, before it is described.
struct Found {
    node: u64,
    loaded: LoadedNode,
    index: usize,
}

/// A cloud as a query sees it, with no need of the scene.
struct Target {
    id: CloudId,
    reader: CloudReader,
    appearance: Appearance,
    scan_to_world: DAffine3,
    world_to_scan: DAffine3,
}

impl Target {
    fn shows(&self, loaded: &LoadedNode, index: usize, position: DVec3) -> bool {
        let in_world = self.scan_to_world.transform_point3(position);
        crate::Mask::state(&loaded.mask, index).is_visible()
            && self.appearance.shows(&loaded.block, index, in_world)
    }

    fn describe(&self, node: u64, loaded: &LoadedNode, index: usize) -> Point {
        let block = &loaded.block;
        let (rank, source_position) = (block.rank(index), block.position(index));
        let intensity = block.points().intensities.get(rank).copied().unwrap_or(0);
        Point {
            cloud: self.id,
            id: node << 20 | rank as u64,
            position: self.scan_to_world.transform_point3(source_position),
            source_position,
            normal: self.normal_to_world(block.normal(index).as_dvec3()),
            color: loaded.color(index, &self.reader.snapshot, ColorBy::Rgb),
            intensity,
            class: block.class(index),
            distance: 0.0,
            synthetic: block.is_synthetic(index),
        }
    }

    fn normal_to_world(&self, normal: DVec3) -> Vec3 {
        (self.world_to_scan.matrix3.transpose() * normal).normalize_or_zero().as_vec3()
    }
}

/// Tests whether boxes overlap `bounds`.
fn overlaps(bounds: Bounds) -> impl Fn(&Bounds) -> bool {
    move |other| bounds.intersects(other)
}

/// Runs `search` on the clouds that a query looks at, with the scene unlocked: `scope` and its
/// pieces, or all, less those out of its reach.
///
/// `reaches` is given the transform from the world to some coordinates, and returns a test of boxes there.
fn with_targets<Test: Fn(&Bounds) -> bool, T>(
    scene: &mut impl SceneLock,
    scope: Option<CloudId>,
    reaches: impl Fn(&DAffine3) -> Test,
    search: impl FnOnce(&mut [Target]) -> Result<T>,
) -> Result<T> {
    let mut targets = scene.with(|scene| scene.targets(scope, reaches))?;
    let found = search(&mut targets);
    if targets.first().is_some_and(|target| target.reader.snapshot.octree.meter.is_full()) {
        scene.with(|scene| scene.evict(u64::MAX));
    }
    for chore in targets.into_iter().filter_map(|target| target.reader.into_chore()) {
        scene.with(|scene| scene.loader.when_idle(chore));
    }
    found
}

impl Scene {
    fn targets<Test: Fn(&Bounds) -> bool>(
        &self,
        scope: Option<CloudId>,
        reaches: impl Fn(&DAffine3) -> Test,
    ) -> Result<Vec<Target>> {
        let mut targets = Vec::new();
        let is_reached = |cloud: &Cloud| {
            let is_measured = cloud.snapshot().octree.known_spacing().is_some();
            !is_measured || reaches(cloud.world_to_scan())(&cloud.reach())
        };
        let mut offer = |id: CloudId| {
            if let Some(cloud) = self.clouds.get(id)
                && cloud.present
                && is_reached(cloud)
                && scope.is_none_or(|scope| self.descends_from(id, scope))
            {
                targets.push(Target {
                    id,
                    reader: cloud.reader.share(),
                    appearance: cloud.appearance.clone(),
                    scan_to_world: *cloud.scan_to_world(),
                    world_to_scan: *cloud.world_to_scan(),
                });
            }
        };
        let mut visit = |family: &crate::capture::Family| {
            family.visit(reaches(&family.world_to_scan), &mut offer);
        };
        match scope {
            Some(id) => visit(&self.families[self.cloud(id)?.family]),
            None => self.families.values().for_each(visit),
        }
        Ok(targets)
    }
}
