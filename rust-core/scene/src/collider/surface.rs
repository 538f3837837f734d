//! From a cell's points to its triangles.

use super::discs;
use super::lattice::{Cell, Lattice};
use super::marching_cubes::marching_cubes;
use super::parts::{Part, split};
use super::points::for_each_solid_near;
use super::simplify::simplify;
use super::voxels::Voxels;
use crate::{Block, ClassSet, CloudReader};
use mote_formats::Result;
use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

/// What a cell's points make.
#[derive(Serialize, Deserialize)]
pub(super) struct CellSurface {
    /// The classes of the points, hidden ones too.
    pub classes: ClassSet,
    pub parts: Vec<Part>,
}

impl CellSurface {
    /// Reads the points of `cell` and meshes them. `tolerance` for simplifying is in voxels.
    pub fn build(
        reader: &mut CloudReader,
        lattice: &Lattice,
        cell: Cell,
        tolerance: f64,
    ) -> Result<Self> {
        let mut voxels = Voxels::new(*lattice, cell);
        let reach = lattice.reach(cell);
        let classes = for_each_solid_near(reader, &reach, lattice.margin(), |block, index, _| {
            discs::sample(block, index, lattice.voxel, |place| voxels.add(place));
        })?;
        let mesh = simplify(marching_cubes(&voxels), tolerance * lattice.voxel);
        Ok(Self { classes, parts: split(&mesh, lattice, cell) })
    }
}

/// The cells whose surfaces the points of `block` may shape, whatever edits make of them.
pub(super) fn cells_of(block: &Block, lattice: &Lattice) -> Vec<Cell> {
    let mut cells = FxHashSet::default();
    for index in 0..block.len() {
        discs::sample(block, index, lattice.voxel, |place| {
            cells.extend(lattice.cells_of(lattice.locate(place).0));
        });
    }
    cells.into_iter().collect()
}
