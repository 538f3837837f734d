//! A few points, spread evenly over the surfaces within a shape: what dust is made of.

use super::{Point, Target, with_targets};
use crate::edit::Region;
use crate::octree::bvh::morton_code;
use crate::reader::children;
use crate::search::Nearby;
use crate::staged::SceneLock;
use crate::{Access, ClassSet, CloudId, LoadedNode, Mask, Scene, Shape};
use glam::DVec3;
use mote_formats::{Error, Result};
use mote_store::{Bounds, normal};

/// The sample is chosen from about this many times as many points.
const CANDIDATES_A_POINT: usize = 4;
/// As many as [`morton_code`] takes.
const CELLS_ACROSS: f64 = 1024.0;
const CODE_BITS: u32 = 30;

/// Which points to take, for particles.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Sampling {
    /// Where, in world space.
    pub shape: Shape,
    /// How many. There are fewer only if the shape has fewer.
    pub count: usize,
    /// Of which classes.
    pub classes: ClassSet,
    /// Each normal is turned to the side that this direction points to, such as a hit's normal.
    /// With zero, normals point away from the sample's middle, which suits a whole object.
    pub facing: DVec3,
}

impl Sampling {
    /// `count` points of any class in `shape`.
    pub fn new(shape: Shape, count: usize) -> Self {
        Self { shape, count, classes: ClassSet::ALL, facing: DVec3::ZERO }
    }

    /// The same, for points of `classes` alone.
    #[must_use]
    pub fn with_classes(self, classes: ClassSet) -> Self {
        Self { classes, ..self }
    }

    /// The same, with normals turned to the side of `facing`.
    #[must_use]
    pub fn with_facing(self, facing: DVec3) -> Self {
        Self { facing, ..self }
    }
}

/// The points that a sample is chosen from.
#[derive(Default)]
struct Candidates {
    nodes: Vec<(u64, LoadedNode)>,
    /// Each is a place in `nodes`, and an index there.
    points: Vec<(usize, usize)>,
    positions: Vec<DVec3>,
}

impl Candidates {
    /// Goes down the octree, a whole level at a time, until there are `wanted` points.
    fn gather(cloud: &Target, region: &Region, wanted: usize, access: Access) -> Result<Self> {
        let snapshot = &cloud.reader.snapshot;
        let mut found = Self::default();
        let mut level = Vec::from_iter(snapshot.roots_near(region.bounds).cloned());
        // Made points have no coarse levels, so they alone do not show that the scan's are enough.
        let mut scanned = 0;
        while !level.is_empty() && scanned < wanted {
            for node in &std::mem::take(&mut level) {
                if !snapshot.bounds_in(node).intersects(&region.bounds) {
                    continue;
                }
                level.extend(children(&snapshot.octree, node, access)?.into_nodes());
                if let Some(points) = cloud.reader.to_search(node, access)? {
                    let near = points.near_box(&region.bounds);
                    let added = found.add(cloud, region, (node.info.id, near), wanted);
                    scanned += if node.is_made() { 0 } else { added };
                }
            }
        }
        Ok(found)
    }

    /// Adds up to `most` of a node's points, and returns how many. Its first are an even subsample.
    fn add(
        &mut self,
        cloud: &Target,
        region: &Region,
        (node, near): (u64, Nearby),
        most: usize,
    ) -> usize {
        let Nearby { loaded, mut indices } = near;
        let block = &loaded.block;
        indices.sort_unstable();
        let is_wanted = |&index: &usize| {
            let position = block.position(index);
            region.covers(position, block.class(index), Mask::state(&loaded.mask, index))
                && cloud.shows(&loaded, index, position)
        };
        let before = self.points.len();
        for index in indices.into_iter().map(|index| index as usize).filter(is_wanted).take(most) {
            self.points.push((self.nodes.len(), index));
            self.positions.push(block.position(index));
        }
        self.nodes.push((node, loaded));
        self.points.len() - before
    }

    /// A point, with the normal that was estimated for it if the scan has none.
    fn describe(&self, cloud: &Target, candidate: usize) -> Point {
        let (node, index) = self.points[candidate];
        let (id, loaded) = &self.nodes[node];
        let normal = normal::decode(loaded.block.surfel(index).normal).as_dvec3();
        Point { normal: cloud.normal_to_world(normal), ..cloud.describe(*id, loaded, index) }
    }
}

/// The indices of `count` of `positions`, or of all, spread as evenly as they allow.
///
/// Each comes from a cell of its own, on the coarsest grid that has enough cells with points. So a
/// surface gets its share by its area, however densely it was scanned.
fn spread_evenly(positions: &[DVec3], count: usize) -> Vec<usize> {
    let all = Bounds::of(positions.iter().copied());
    let scale = (CELLS_ACROSS - 1.0) / all.size().max_element().max(f64::MIN_POSITIVE.sqrt());
    let code = |position: &DVec3| morton_code(((*position - all.min) * scale).as_uvec3());
    let mut coded: Vec<(u32, usize)> = positions.iter().map(code).zip(0..).collect();
    coded.sort_unstable();
    let cells = |shift: u32| coded.chunk_by(move |a, b| a.0 >> shift == b.0 >> shift);
    let first_of = |cell: &[(u32, usize)]| cell.iter().map(|&(_, index)| index).min();
    let one_a_cell: Vec<usize> = match (0..=CODE_BITS).rfind(|&shift| cells(shift).count() >= count)
    {
        Some(shift) => cells(shift).filter_map(first_of).collect(),
        None => coded.iter().map(|&(_, index)| index).collect(),
    };
    let taken = count.min(one_a_cell.len());
    (0..taken).map(|step| one_a_cell[step * one_a_cell.len() / taken]).collect()
}

/// Turns each normal to the side of `facing`, or outwards, and gives one to points that have none.
fn turn_normals(points: &mut [Point], facing: DVec3) {
    let middle = points.iter().map(|point| point.position).sum::<DVec3>() / points.len() as f64;
    for point in points {
        let side = facing.normalize_or((point.position - middle).normalize_or(DVec3::Z)).as_vec3();
        point.normal = (point.normal * point.normal.dot(side).signum()).normalize_or(side);
    }
}

/// As [`Scene::sample_points`].
pub fn sample_points(
    scene: &mut impl SceneLock,
    id: CloudId,
    sampling: &Sampling,
    access: Access,
) -> Result<Vec<Point>> {
    let &Sampling { shape, count, classes, facing } = sampling;
    if !facing.is_finite() {
        let cause = "the direction that the sample's normals face is not finite";
        return Err(Error::invalid(cause, "Give a hit's normal, or zero"));
    }
    with_targets(
        scene,
        Some(id),
        |_| |_: &Bounds| true,
        |targets| {
            let Some(cloud) = targets.iter().find(|target| target.id == id) else {
                return Ok(Vec::new());
            };
            let within = cloud.reader.snapshot.bounds_for(shape == Shape::Selection);
            let region = Region::new(&shape, classes, &cloud.scan_to_world, within)?;
            let wanted = count.saturating_mul(CANDIDATES_A_POINT);
            let candidates = Candidates::gather(cloud, &region, wanted, access)?;
            let chosen = spread_evenly(&candidates.positions, count);
            let mut points: Vec<_> =
                chosen.into_iter().map(|it| candidates.describe(cloud, it)).collect();
            turn_normals(&mut points, facing);
            Ok(points)
        },
    )
}

impl Scene {
    /// Some visible points of `id` itself, spread evenly over its surfaces within a shape, each with
    /// its colour and a normal. Take them just before an erase or a cut, or from the piece after it,
    /// and hand them to a particle system. With [`Access::Loaded`] it never waits for the disk.
    pub fn sample_points(
        &mut self,
        id: CloudId,
        sampling: &Sampling,
        access: Access,
    ) -> Result<Vec<Point>> {
        sample_points(self, id, sampling, access)
    }
}
