//! Carries points between a cloud and the frame in which the algorithms work.

use super::holes::Window;
use super::made::{MadePoint, Patch};
use super::sample::{RADIUS_IN_SPACINGS, Sample};
use crate::edit::Region;
use crate::reader::children;
use crate::{Access, CloudReader, ColorBy, LoadedNode, Mask, largest_scale};
use glam::{DAffine3, DVec3, Mat3, Vec3};
use mote_formats::Result;
use mote_store::{Bounds, Layout, normal};

/// A node has a point for each cell of a grid this many across, wherever the scan does.
const NODE_GRID: f64 = 128.0;
/// Points may be this many of a window's cells apart.
const COARSEST: f64 = 1.4;

/// A cloud, seen from a frame near the work, so that single precision is enough.
pub(super) struct Workspace<'a> {
    reader: &'a CloudReader,
    access: Access,
    pub from_scan: DAffine3,
    to_scan: DAffine3,
    scale: f64,
    turn_normal: Mat3,
}

/// Which points to read, beside their being visible and in a window.
#[derive(Clone, Copy)]
pub(super) enum Part<'a> {
    All,
    Inside(&'a Region),
    Outside(&'a Region),
}

impl<'a> Workspace<'a> {
    pub fn new(reader: &'a CloudReader, from_scan: DAffine3, access: Access) -> Self {
        let to_scan = from_scan.inverse();
        let turn_normal = to_scan.matrix3.transpose().as_mat3();
        Self { reader, access, from_scan, to_scan, scale: largest_scale(&from_scan), turn_normal }
    }

    /// With the scan's units, z up, and the origin at `center`.
    pub fn upright(reader: &'a CloudReader, center: DVec3) -> Self {
        let turn = DAffine3::from_mat3(reader.snapshot.info().up.to_z_up());
        Self::new(reader, turn * DAffine3::from_translation(-center), Access::Full)
    }

    /// The window that holds `bounds` of the scan.
    pub fn window(&self, bounds: &Bounds, cells: f32) -> Window {
        let Bounds { min, max } = bounds.transformed(&self.from_scan);
        Window::new(min.as_vec3(), max.as_vec3(), cells)
    }

    pub fn position_in_scan(&self, position: Vec3) -> DVec3 {
        self.to_scan.transform_point3(position.as_dvec3())
    }

    /// The visible points of `part` in the first of `windows`, but for strays. They are about as
    /// dense as the cells of the finest window that they are in.
    pub fn read(&self, windows: &[Window], part: Part) -> Result<Vec<Sample>> {
        let in_scan = |window: &Window| {
            let bounds = Bounds { min: window.low.as_dvec3(), max: window.high.as_dvec3() };
            // Single precision must not lose the points on the border.
            let bounds = bounds.grown(f64::from(window.cell) / 8.0).transformed(&self.to_scan);
            (bounds, COARSEST * f64::from(window.cell) / self.scale)
        };
        let windows: Vec<(Bounds, f64)> = windows.iter().map(in_scan).collect();
        let snapshot = &self.reader.snapshot;
        let info = snapshot.info();
        let mut samples = Vec::new();
        let mut stack: Vec<_> = snapshot.roots_near(windows[0].0).cloned().collect();
        while let Some(node) = &stack.pop() {
            let is_layered = info.layout == Layout::Layered && !node.is_made();
            // What the node's ancestors leave between their points.
            let gap = match node.info.key.parent().filter(|_| is_layered) {
                Some(parent) => parent.cube(&info.cube).size().max_element() / NODE_GRID,
                None => f64::INFINITY,
            };
            let bounds = snapshot.bounds_in(node);
            let wanting = || windows.iter().filter(|it| it.1 < gap && it.0.intersects(&bounds));
            let wanted = wanting().map(|window| window.0).fold(Bounds::EMPTY, Bounds::union);
            if wanted.is_empty() {
                continue;
            }
            stack.extend(children(&snapshot.octree, node, self.access)?.into_nodes());
            let Some(loaded) = self.reader.node(node, self.access)? else { continue };
            let mut count = loaded.block.len();
            if !is_layered && !node.is_made() {
                let spacing = wanting().map(|window| window.1).fold(f64::INFINITY, f64::min);
                count = count.min(
                    (4.0 * count as f64 / loaded.block.density() / spacing.powi(2)) as usize + 1,
                );
            }
            let indices = (0..count).filter(|&index| wanted.contains(loaded.block.position(index)));
            samples.extend(indices.filter_map(|index| self.sample(&loaded, index, part)));
        }
        // Files that store no radii have none in their coarse levels.
        let spacing = snapshot.octree.known_spacing().unwrap_or(0.0) * self.scale;
        for sample in samples.iter_mut().filter(|sample| sample.radius == 0.0) {
            sample.radius = spacing as f32 * RADIUS_IN_SPACINGS;
        }
        Ok(samples)
    }

    fn sample(&self, loaded: &LoadedNode, index: usize, part: Part) -> Option<Sample> {
        let block = &loaded.block;
        let position = block.position(index);
        let state = Mask::state(&loaded.mask, index);
        let surfel = block.surfel(index);
        let class = block.class(index);
        let covers = |region: &Region| {
            region.bounds.contains(position) && region.covers(position, class, state)
        };
        let is_wanted = || match part {
            Part::All => true,
            Part::Inside(region) => covers(region),
            Part::Outside(region) => !covers(region),
        };
        if !state.is_visible() || surfel.stray || !is_wanted() {
            return None;
        }
        let snapshot = &self.reader.snapshot;
        let has_color = snapshot.info().attributes.rgb;
        Some(Sample {
            position: self.from_scan.transform_point3(position).as_vec3(),
            normal: (self.turn_normal * normal::decode(surfel.normal)).normalize_or_zero(),
            radius: surfel.radius() * self.scale as f32,
            color: if has_color { loaded.color(index, snapshot, ColorBy::Rgb) } else { [0; 3] },
            intensity: block.points().intensities.get(block.rank(index)).copied().unwrap_or(0),
            class,
            // A file keeps the flag, but not which way the normal faces.
            is_made: block.made_id().is_some(),
        })
    }

    /// Packs made points for the cloud.
    pub fn patch(&self, samples: &[Sample]) -> Patch {
        let turn_back = self.from_scan.matrix3.transpose().as_mat3();
        let scale = largest_scale(&self.to_scan) as f32;
        let in_scan = |sample: &Sample| MadePoint {
            position: self.position_in_scan(sample.position),
            normal: turn_back * sample.normal,
            radius: sample.radius * scale,
            color: sample.color,
            intensity: sample.intensity,
            class: sample.class,
        };
        Patch::new(samples.iter().map(in_scan).collect(), &self.reader.snapshot)
    }
}
