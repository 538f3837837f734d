//! What occlusion needs to know of the points in one node's cube.

mod bitmap;
mod boxes;
mod cover;
mod planes;

pub(super) use boxes::{BoxTree, Cell};

use crate::memory::Charge;
use crate::octree::{Node, SAMPLES_ACROSS};
use crate::{Appearance, ClassSet, CloudSnapshot, LoadedNode, Mask};
use glam::{DVec3, Vec3};
use mote_store::Bounds;

/// How far a splat reaches, in spacings.
pub(crate) const SPLAT_REACH: f32 = 1.15;
/// The same in a point's own radii. Those only just close a surface, and leave pinholes that the
/// picture fills but that would break up every patch.
const RADIUS_REACH: f32 = 1.3;
/// Only a node's largest patches are worth drawing.
const MOST_PATCHES: usize = 96;

/// The part of a cloud's look that decides which points an outline is made of.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Filter {
    classes: ClassSet,
    shows_strays: bool,
}

impl Filter {
    pub fn of(look: &Appearance) -> Self {
        Self { classes: look.classes, shows_strays: look.show_strays }
    }

    fn shows(&self, loaded: &LoadedNode, index: usize) -> bool {
        Mask::state(&loaded.mask, index).is_visible()
            && self.classes.contains(loaded.block.class(index))
            && (self.shows_strays || !loaded.block.surfel(index).stray)
    }
}

/// A point, and the radius of the surface that its splat covers.
#[derive(Clone, Copy, Default)]
struct Sample {
    place: Vec3,
    reach: f32,
    /// Its radius where finer points are drawn around it.
    own_radius: f32,
}

/// A convex part of a plane, in which splats leave no gap.
pub(super) struct Patch {
    pub corners: Vec<Vec3>,
    /// The box around it.
    pub low: Vec3,
    pub high: Vec3,
    /// How far the patch may lie from what is drawn: beyond its rim, or before it.
    pub slack: f32,
    /// The radius of the widest splat that it counts on.
    pub reach: f32,
    area: f32,
}

/// The shape of a node's visible points, together with those that its ancestors have in its cube.
/// Places are measured from the middle of the cube, and lengths in spacings.
pub(crate) struct Outline {
    /// The middle of the cube, in the scan's coordinates.
    pub(super) origin: DVec3,
    /// The distance between the points, in the scan's units.
    pub(super) spacing: f64,
    /// Holds every point that was looked at, in the scan's coordinates.
    pub(super) domain: Bounds,
    pub(super) patches: Vec<Patch>,
    /// None if some of the points could not be read.
    pub(super) boxes: Option<BoxTree>,
    _charge: Charge,
}

impl Outline {
    /// This may read the disk. What cannot be read hides nothing, and is reported when it is drawn.
    pub fn new(snapshot: &CloudSnapshot, node: &Node, filter: Filter) -> Self {
        let mut outline = Self::unknown(snapshot, node);
        let Some(lineage) = load_lineage(snapshot, node) else { return outline };
        let density: f64 = lineage.iter().map(|loaded| loaded.block.density()).sum();
        if density.is_normal() {
            outline.spacing = density.sqrt().recip();
        }
        let samples = outline.samples(node, &lineage, filter);
        let mut patches = Vec::new();
        planes::for_each_sheet(&samples, |sheet| patches.extend(cover::patches(sheet)));
        patches.sort_by(|a, b| b.area.total_cmp(&a.area));
        patches.truncate(MOST_PATCHES);
        patches.shrink_to_fit();
        let cube = node.info.key.cube(&snapshot.info().cube);
        let boxes = BoxTree::new(&samples, (cube.size() / outline.spacing).as_vec3());

        let corner_bytes: usize = patches.iter().map(|patch| size_of_val(&*patch.corners)).sum();
        let bytes = size_of::<Self>() + size_of_val(&*patches) + corner_bytes + boxes.bytes();
        Self {
            patches,
            boxes: Some(boxes),
            _charge: snapshot.octree.meter.charge(bytes),
            ..outline
        }
    }

    /// An outline that hides nothing, and cannot be hidden.
    pub fn unknown(snapshot: &CloudSnapshot, node: &Node) -> Self {
        let cube = node.info.key.cube(&snapshot.info().cube);
        Self {
            origin: cube.center(),
            spacing: 1.0,
            domain: cube.union(node.info.bounds),
            patches: Vec::new(),
            boxes: None,
            _charge: snapshot.octree.meter.charge(size_of::<Self>()),
        }
    }

    fn samples(&self, node: &Node, lineage: &[LoadedNode], filter: Filter) -> Vec<Sample> {
        let sampling = (self.domain.size().max_element() / SAMPLES_ACROSS / self.spacing) as f32;
        let per_spacing = self.spacing.recip();
        let mut samples = Vec::new();
        for loaded in lineage {
            let block = &loaded.block;
            for index in 0..block.len() {
                let position = block.position(index);
                if !self.domain.contains(position) || !filter.shows(loaded, index) {
                    continue;
                }
                let place = ((position - self.origin) * per_spacing).as_vec3();
                let radius = block.radius(index) * per_spacing as f32;
                let is_sampled = node.info.child_mask >> place.cmpge(Vec3::ZERO).bitmask() & 1 != 0;
                let reach = match (block.has_radii(), is_sampled) {
                    (false, _) => SPLAT_REACH,
                    (true, true) => (radius * RADIUS_REACH).max(SPLAT_REACH * sampling.min(1.0)),
                    (true, false) => radius * RADIUS_REACH,
                };
                samples.push(Sample { place, reach, own_radius: radius });
            }
        }
        samples
    }
}

/// The points of the root, and of each node from there down to `node`.
fn load_lineage(snapshot: &CloudSnapshot, node: &Node) -> Option<Vec<LoadedNode>> {
    let keys: Vec<_> = std::iter::successors(Some(node.info.key), |key| key.parent()).collect();
    let mut generation = vec![snapshot.octree.root.clone()];
    let mut lineage = Vec::new();
    for key in keys.into_iter().rev() {
        let member = &generation.into_iter().find(|member| member.info.key == key)?;
        generation = snapshot.octree.children(member).ok()?.to_vec();
        lineage.push(snapshot.load(member).ok()?);
    }
    Some(lineage)
}
