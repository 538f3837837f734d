//! The first point along a ray.
//!
//! Each point stands for a ball wide enough to touch its neighbours, so that a ray cannot slip
//! through a surface. Of the balls on the first surface reached, the point nearest to the ray wins.

use super::{Found, Point, Target, with_targets};
use crate::octree::Node;
use crate::reader::children;
use crate::search::{Nearby, Searchable};
use crate::staged::SceneLock;
use crate::{Access, Block, CloudId, Scene, largest_scale};
use glam::{DAffine3, DVec3};
use mote_formats::{Error, Result};
use mote_store::Bounds;
use std::sync::Arc;

/// A ball is this many times as large as its point's disc. Discs only just close a smooth surface,
/// and leave chinks at its edges.
pub(crate) const RADIUS_IN_DISCS: f64 = 1.5;
/// For points that have no disc. Randomly scattered points leave a gap this many spacings wide at one place in 300,000.
const RADIUS_IN_SPACINGS: f64 = 2.0;

/// The largest ball in a cloud of the given usual spacing, so that stray points do not block rays.
pub(crate) fn widest_hit_radius(spacing: f64) -> f64 {
    spacing * RADIUS_IN_SPACINGS * 12.0
}

/// A ray in the world.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Ray {
    /// Where it starts.
    pub from: DVec3,
    /// Which way it goes, at any length but zero.
    pub direction: DVec3,
    /// How far it goes.
    pub max_distance: f64,
    /// How close to a point it must pass, in world units. Zero follows the points' spacing.
    pub radius: f64,
    /// With a space here, it hits only the clouds that are visible in that space.
    pub only_shown_in: Option<u64>,
}

impl Ray {
    /// An endless ray whose thickness follows the points' spacing.
    pub fn new(from: DVec3, direction: DVec3) -> Self {
        Self { from, direction, max_distance: f64::INFINITY, radius: 0.0, only_shown_in: None }
    }
}

/// A ray in a scan's coordinates, with a direction of length one.
#[derive(Clone, Copy)]
struct ScanRay {
    from: DVec3,
    direction: DVec3,
    inverse: DVec3,
    /// Scan units to one world unit along the ray.
    stretch: f64,
}

impl ScanRay {
    fn new(ray: &Ray, world_to_scan: &DAffine3) -> Self {
        let (direction, stretch) =
            world_to_scan.transform_vector3(ray.direction.normalize()).normalize_and_length();
        let inverse = direction.recip().clamp(DVec3::splat(-1e200), DVec3::splat(1e200));
        Self { from: world_to_scan.transform_point3(ray.from), direction, inverse, stretch }
    }

    /// Where the first `length` of the ray enters and leaves `bounds`.
    fn clip(&self, bounds: &Bounds, length: f64) -> Option<(f64, f64)> {
        let (low, high) =
            ((bounds.min - self.from) * self.inverse, (bounds.max - self.from) * self.inverse);
        let (enter, leave) =
            (low.min(high).max_element().max(0.0), low.max(high).min_element().min(length));
        (enter <= leave).then_some((enter, leave))
    }
}

struct Candidate {
    found: Found,
    along: f64,
    aside: f64,
    radius: f64,
}

struct Cast<'a> {
    ray: ScanRay,
    target: &'a Target,
    access: Access,
    fixed_radius: Option<f64>,
    spacing: f64,
    /// Points farther along are past the end of the ray, or behind the first surface.
    horizon: f64,
    candidates: Vec<Candidate>,
}

impl Cast<'_> {
    fn radius_for(&self, density: f64) -> f64 {
        let by_spacing =
            || (RADIUS_IN_SPACINGS / density.sqrt()).min(widest_hit_radius(self.spacing));
        self.fixed_radius.unwrap_or_else(by_spacing)
    }

    /// The radius of a point of `block` with a disc of `radius`, or none if discs are unknown.
    fn radius_for_disc(&self, block: &Block, radius: f32) -> Option<f64> {
        let by_disc = (RADIUS_IN_DISCS * f64::from(radius)).min(widest_hit_radius(self.spacing));
        (block.has_radii() && radius > 0.0).then(|| self.fixed_radius.unwrap_or(by_disc))
    }

    /// The radius of points without discs in each octant, from the density there at full resolution.
    fn radii(&self, node: &Node, block: &Block, density: f64) -> [f64; 8] {
        let mut radii = [self.radius_for(density); 8];
        for child in node.loaded_children().unwrap_or_default().iter() {
            let octant = usize::from(child.info.key.octant());
            let below = child.weight() as f64 / f64::from(block.octant_counts()[octant].max(1));
            // The mean over a large octant can be far below the density at the point itself.
            let limit = self.spacing * if child.info.child_mask == 0 { 12.0 } else { 1.5 };
            radii[octant] =
                self.radius_for((density + block.density() * below).max(limit.powi(-2)));
        }
        radii
    }

    fn visit(&mut self, node: &Arc<Node>, density_before: f64) -> Result<()> {
        let reader = &self.target.reader;
        let children = children(&reader.snapshot.octree, node, self.access)?;
        let own = reader.to_search(node, self.access)?.map(|points| {
            let block = points.block();
            self.test_points(node, &points, density_before + block.density());
            (block.density(), self.radius_for_disc(block, block.radius_range().1))
        });
        let (own_density, widest) = own.unwrap_or_default();
        let density = density_before + own_density;
        // A node has the sparsest of the points below it, and so their largest discs.
        let reach = self.radius_for(density).max(widest.unwrap_or(0.0));
        let mut crossed = [(0.0, 0); 8];
        let mut count = 0;
        for (index, child) in children.iter().enumerate().take(8) {
            let bounds = reader.snapshot.bounds_in(child);
            if let (false, Some((enter, _))) =
                (bounds.is_empty(), self.ray.clip(&bounds.grown(reach), self.horizon))
            {
                crossed[count] = (enter, index);
                count += 1;
            }
        }
        crossed[..count].sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        for &(enter, index) in &crossed[..count] {
            if enter <= self.horizon {
                self.visit(&children[index], density)?;
            }
        }
        Ok(())
    }

    fn test_points(&mut self, node: &Node, points: &Searchable, density: f64) {
        let block = points.block();
        let radii = self.radii(node, block, density);
        let occupied = radii.iter().zip(block.octant_counts()).filter(|(_, count)| **count > 0);
        let widest = self.radius_for_disc(block, block.radius_range().1);
        let widest =
            widest.unwrap_or_else(|| occupied.fold(0.0, |widest, (radius, _)| radius.max(widest)));
        let ray = self.ray;
        let Some((enter, leave)) =
            ray.clip(&block.bounds().grown(widest), self.horizon).filter(|_| !block.is_empty())
        else {
            return;
        };
        let Nearby { loaded, indices } = points.near_segment(
            [enter, leave].map(|along| ray.from + ray.direction * along),
            widest,
            self.fixed_radius.is_none().then_some(RADIUS_IN_DISCS),
        );
        let block = &loaded.block;
        for index in indices.into_iter().map(|index| index as usize) {
            let position = block.position(index);
            let along = (position - ray.from).dot(ray.direction);
            let aside = (position - ray.from - ray.direction * along).length_squared();
            if aside > widest * widest || !(0.0..=self.horizon).contains(&along) {
                continue;
            }
            let octant = position.cmpge(block.cube_center()).bitmask() as usize;
            let radius = self.radius_for_disc(block, block.radius(index)).unwrap_or(radii[octant]);
            if aside <= radius * radius && self.target.shows(&loaded, index, position) {
                self.horizon = self.horizon.min(along + 2.0 * radius);
                let found = Found { node: node.info.id, loaded: loaded.clone(), index };
                if self.candidates.len() == self.candidates.capacity() {
                    self.drop_beaten();
                }
                self.candidates.push(Candidate { found, along, aside, radius });
            }
        }
    }

    /// Keeps the list short for a very thick ray: a point behind one that is nearer to the ray cannot win.
    fn drop_beaten(&mut self) {
        self.candidates.sort_unstable_by(|a, b| a.along.total_cmp(&b.along));
        let mut nearest = f64::INFINITY;
        self.candidates.retain(|candidate| {
            let can_win = candidate.aside < nearest;
            nearest = nearest.min(candidate.aside);
            can_win
        });
        self.candidates.reserve(32);
    }

    fn winner(self) -> Option<Candidate> {
        let on_first_surface =
            self.candidates.into_iter().filter(|candidate| candidate.along <= self.horizon);
        on_first_surface
            .min_by(|a, b| a.aside.total_cmp(&b.aside).then(a.along.total_cmp(&b.along)))
    }
}

/// The first point of `target` that `ray` hits, and its distance.
fn cast(target: &Target, ray: &Ray, access: Access) -> Result<Option<(f64, Candidate)>> {
    let local = ScanRay::new(ray, &target.world_to_scan);
    let snapshot = &target.reader.snapshot;
    let octree = &snapshot.octree;
    let Some(spacing) =
        (if access == Access::Full { Some(octree.spacing()?) } else { octree.known_spacing() })
    else {
        return Ok(None);
    };
    let mut cast = Cast {
        ray: local,
        target,
        fixed_radius: (ray.radius > 0.0)
            .then(|| (ray.radius * largest_scale(&target.world_to_scan)).min(1e30)),
        access,
        spacing,
        horizon: ray.max_distance * local.stretch,
        candidates: Vec::new(),
    };
    let (widest, length) = (cast.radius_for(0.0), cast.horizon);
    let is_crossed = |bounds: &Bounds| local.clip(&bounds.grown(widest), length).is_some();
    if is_crossed(&snapshot.bounds) {
        cast.visit(&octree.root, 0.0)?;
    }
    for node in snapshot.log.grafts().matching(is_crossed) {
        if local.clip(&node.info.bounds.grown(widest), cast.horizon).is_some() {
            cast.visit(node, 0.0)?;
        }
    }
    Ok(cast.winner().map(|hit| (hit.along / local.stretch, hit)))
}

fn first_hit(targets: &mut [Target], ray: &Ray, access: Access) -> Result<Option<Point>> {
    let mut best: Option<(f64, &mut Target, Candidate)> = None;
    let is_wanted = |target: &&mut Target| {
        let look = &target.appearance;
        ray.only_shown_in.is_none_or(|space| look.visible && look.space == space)
    };
    for target in targets.iter_mut().filter(is_wanted) {
        if let Some((distance, hit)) = cast(target, ray, access)?
            && best.as_ref().is_none_or(|best| distance < best.0)
        {
            best = Some((distance, target, hit));
        }
    }
    let Some((distance, target, hit)) = best else { return Ok(None) };
    let widest = target.reader.snapshot.octree.known_spacing().map_or(f64::MAX, widest_hit_radius);
    let point = target.describe_surface(&hit.found, hit.radius.min(widest), ray.from, access)?;
    Ok(Some(Point { distance, ..point }))
}

/// As [`Scene::raycast`].
pub fn raycast(
    scene: &mut impl SceneLock,
    scope: Option<CloudId>,
    ray: &Ray,
    access: Access,
) -> Result<Option<Point>> {
    let is_aimed = ray.from.is_finite() && ray.direction.length().is_normal();
    if !(is_aimed && ray.max_distance >= 0.0 && ray.radius >= 0.0 && ray.radius.is_finite()) {
        return Err(Error::invalid(
            "the ray has no direction, a start that is not finite, or a negative length or radius",
            "Give a finite start and a direction that is not zero",
        ));
    }
    let reaches = |world_to_scan: &DAffine3| {
        let local = ScanRay::new(ray, world_to_scan);
        let radius = ray.radius * largest_scale(world_to_scan);
        let length = ray.max_distance * local.stretch;
        move |bounds: &Bounds| local.clip(&bounds.grown(radius), length).is_some()
    };
    with_targets(scene, scope, reaches, |targets| first_hit(targets, ray, access))
}

impl Scene {
    /// The first visible point that `ray` hits in `scope` and its pieces, or in every cloud.
    pub fn raycast(
        &mut self,
        scope: Option<CloudId>,
        ray: &Ray,
        access: Access,
    ) -> Result<Option<Point>> {
        raycast(self, scope, ray, access)
    }
}
