//! Reads points no more densely than they are wanted, so that a search costs the same in any cloud.

use super::segment::cell_at;
use crate::edit::Region;
use crate::edit::form::{Form, Voxels};
use crate::{Access, Axes, ClassSet, CloudReader, CloudSnapshot, LoadedNode, Node};
use glam::{DAffine3, DVec3, Vec3};
use mote_formats::Result;
use mote_store::Bounds;
use rayon::prelude::*;
use std::sync::Arc;

/// So many points to a square cell leave hardly any cell empty.
const POINTS_IN_A_CELL: f64 = 3.0;

/// Visits enough points to fill cells of the width that `cell_in` gives for a box, and none in a box
/// for which it gives none. Hidden points are visited too, but strays are not. This may read the disk.
pub(crate) fn read_evenly(
    reader: &CloudReader,
    cell_in: impl Fn(&Bounds) -> Option<f64>,
    mut visit: impl FnMut(&LoadedNode, usize),
) -> Result<()> {
    const NODES_AT_ONCE: usize = 16;
    let snapshot = &reader.snapshot;
    // A node, with the points to a unit of area that are wanted of it and that its ancestors gave.
    let wanted_of = |node: &Arc<Node>, had: f64| {
        let bounds = Some(snapshot.bounds_in(node)).filter(|bounds| !bounds.is_empty())?;
        let wanted = POINTS_IN_A_CELL / cell_in(&bounds)?.powi(2) - had;
        (wanted > 0.0).then(|| (node.clone(), wanted, had))
    };
    let mut waiting = Vec::from_iter(snapshot.roots().filter_map(|root| wanted_of(root, 0.0)));
    while !waiting.is_empty() {
        let batch = waiting.split_off(waiting.len().saturating_sub(NODES_AT_ONCE));
        let loaded: Vec<_> = batch
            .par_iter()
            .map(|(node, ..)| reader.node(node, Access::Full))
            .collect::<Result<_>>()?;
        for ((node, wanted, mut had), loaded) in batch.into_iter().zip(loaded) {
            if let Some(loaded) = loaded.filter(|loaded| !loaded.block.is_empty()) {
                let block = &loaded.block;
                // Every prefix of a node is an even subsample.
                let count = (block.len() as f64 * (wanted / block.density()).min(1.0)).ceil();
                let indices = (0..count as usize).filter(|&index| !block.is_stray(index));
                indices.for_each(|index| visit(&loaded, index));
                had += block.density();
            }
            let children = snapshot.octree.children(&node)?;
            waiting.extend(children.iter().filter_map(|child| wanted_of(child, had)));
        }
    }
    Ok(())
}

/// The space in which points are gathered into [`Bins`](super::segment::Bins): upright, around a
/// place, and in units of the finest cell.
pub(crate) struct Gathering {
    from_scan: DAffine3,
    /// The finest cell, in the scan's units.
    cell: f64,
}

impl Gathering {
    pub fn new(snapshot: &CloudSnapshot, center: DVec3, cell: f64) -> Self {
        let upright = Axes::ZUp.scan_to_local(snapshot.info(), center);
        let unit = cell * upright.matrix3.determinant().abs().cbrt();
        Self { from_scan: DAffine3::from_scale(DVec3::splat(unit.recip())) * upright, cell }
    }

    /// Visits enough of the points within `reach`, each with its place and radius.
    pub fn read(
        &self,
        reader: &CloudReader,
        reach: f32,
        mut visit: impl FnMut(&LoadedNode, usize, Vec3, f32),
    ) -> Result<()> {
        let cell_in = |bounds: &Bounds| {
            let distance = bounds.transformed(&self.from_scan).distance_to(DVec3::ZERO) as f32;
            // The nodes at the centre are read whole, so that the very point clicked is among them.
            let cell = if distance < 0.01 { 0.0 } else { cell_at(distance) };
            (distance < reach).then(|| f64::from(cell) * self.cell)
        };
        let cells_in_a_unit = self.cell.recip() as f32;
        read_evenly(reader, cell_in, |loaded, index| {
            let place = self.from_scan.transform_point3(loaded.block.position(index)).as_vec3();
            if place.length_squared() < reach * reach {
                visit(loaded, index, place, loaded.block.radius(index) * cells_in_a_unit);
            }
        })
    }

    pub fn to_scan(&self) -> DAffine3 {
        self.from_scan.inverse()
    }

    /// The region of voxels of the given width.
    pub fn region(
        &self,
        (voxels, width): (Voxels, f32),
        snapshot: &CloudSnapshot,
    ) -> Result<Region> {
        let frame = DAffine3::from_scale(DVec3::splat(f64::from(width).recip())) * self.from_scan;
        Region::from_form(Form::Voxels(voxels.into()), frame, ClassSet::ALL, snapshot.bounds())
    }
}
