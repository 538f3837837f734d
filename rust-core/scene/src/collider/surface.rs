//! From a cell's points to its triangles.

use super::discs::Disc;
use super::lattice::{Cell, Lattice, between};
use super::marching_cubes::marching_cubes;
use super::parts::{Part, split};
use super::points::for_each_solid_near;
use super::simplify::simplify;
use super::space::Space;
use super::voxels::Binner;
use crate::{Block, ClassSet, CloudReader};
use mote_formats::Result;
use mote_store::Bounds;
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
        let snapshot = reader.snapshot().clone();
        let space =
            Space::of(&snapshot, lattice.limits, &lattice.sources(cell), lattice.voxel / 2.0);
        let mut binner = Binner::new(*lattice, cell);
        let binned = lattice.binned(cell);
        let mut round = Vec::new();
        let add = |block: &Block, index, position| {
            binner.add(position);
            let disc = Disc::of(block, index, position, lattice);
            match disc.filter(|disc| disc.bounds().intersects(&binned)) {
                Some(disc) if !disc.is_round() => {
                    add_disc(&mut binner, &disc, lattice, &binned, &space)
                }
                Some(disc) => round.push(disc),
                None => {}
            }
        };
        let mut classes = for_each_solid_near(reader, &binned, lattice.widest_disc, add)?;

        if !round.is_empty() {
            let (flat, more_classes) = flat_discs_near(reader, &round, lattice)?;
            classes.0.iter_mut().zip(more_classes.0).for_each(|(word, more)| *word |= more);
            for disc in round.iter().filter_map(|disc| disc.laid_among(&flat, lattice)) {
                add_disc(&mut binner, &disc, lattice, &binned, &space);
            }
        }
        if tolerance > 0.0 && !snapshot.show_strays {
            binner.remove_specks();
        }
        let surface = marching_cubes(&binner.finish(&space), &space);
        let mesh = simplify(surface, tolerance * lattice.voxel);
        Ok(Self { classes, parts: split(&mesh, lattice, cell) })
    }
}

fn add_disc(binner: &mut Binner, disc: &Disc, lattice: &Lattice, binned: &Bounds, space: &Space) {
    let space = space.narrowed(&disc.bounds());
    disc.sample(lattice, binned, |place| {
        if space.as_ref().is_none_or(|space| space.allows(disc.center, place)) {
            binner.add(place);
        }
    });
}

/// The flat discs whose planes `round` ones may lie in, in order of x, and the classes met.
fn flat_discs_near(
    reader: &mut CloudReader,
    round: &[Disc],
    lattice: &Lattice,
) -> Result<(Vec<Disc>, ClassSet)> {
    let near = Bounds::of(round.iter().map(|disc| disc.center)).grown(lattice.widest_disc);
    let mut flat = Vec::new();
    let classes = for_each_solid_near(reader, &near, 0.0, |block, index, position| {
        let disc = Disc::of(block, index, position, lattice);
        flat.extend(disc.filter(|disc| !disc.is_round()));
    })?;
    flat.sort_unstable_by(|a, b| a.center.x.total_cmp(&b.center.x));
    Ok((flat, classes))
}

/// The cells whose surfaces the points of `block` may shape, whatever edits make of them.
pub(super) fn cells_of(block: &Block, lattice: &Lattice) -> Vec<Cell> {
    let mut ranges = FxHashSet::default();
    for index in 0..block.len() {
        let position = block.position(index);
        let disc = Disc::of(block, index, position, lattice);
        let bounds = disc.map_or(Bounds { min: position, max: position }, |disc| disc.bounds());
        ranges.insert(lattice.cell_range(&bounds));
    }
    let cells: FxHashSet<Cell> =
        ranges.into_iter().flat_map(|(low, high)| between(low, high)).collect();
    cells.into_iter().collect()
}
