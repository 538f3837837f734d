//! The sites of a large patch in a grid, in which those near a point are found without a search.
//!
//! A square of the grid keeps only one site. A site that is left out makes the Voronoi cells around it
//! a little larger, and never smaller, so their discs still close the surface.

use super::cells::Cells;
use super::columns::LANES;
use super::patch::Patch;
use super::projection::{Projection, Ruler};
use super::rows::{MOST_SAMPLES, Rows};
use super::voronoi::{NO_SITE, Neighbours, Reaches, Site, Steps};
use wide::{f32x8, i16x8};

/// The side of a square, in the patch's even spacings.
const SQUARE: f32 = 0.70;
/// The side of a square has 2 to this power steps of the Voronoi lattice.
const SQUARE_BITS: u32 = 2;
/// The most squares along the side of a cell.
const MOST_ALONG_CELL: f32 = 11.0;
/// No part of a cell is this many of its sides from its middle.
const CORNER: f32 = 0.87;
/// Squares along a side of the grid. A patch is at most 57 across.
const SIDE: usize = 64;
/// The square in the middle of the patch.
const MIDDLE: usize = SIDE * SIDE / 2 + SIDE / 2;
/// How many squares away the farthest neighbours are.
const FAR: usize = 5;
/// The squares within that distance of one lie in a run of this length.
const RUN: usize = 2 * FAR * (SIDE + 1) + 1;
const NEAR_SQUARES: [u16; 36] = ring(0, 10);
const FAR_SQUARES: [u16; 60] = ring(10, 29);

pub(super) struct Grid {
    squares: [Site; SIDE * SIDE],
    /// The site of each sample of the patch, and the index of its square.
    sites: [Site; MOST_SAMPLES + LANES],
    homes: [u16; MOST_SAMPLES + LANES],
    neighbours: Neighbours,
}

impl Grid {
    pub fn new() -> Self {
        Self { squares: [NO_SITE; _], sites: [0; _], homes: [0; _], neighbours: Neighbours::new() }
    }

    /// Takes the samples of `patch` as they lie in the plane of `nearest`, which is that patch or its core.
    /// Returns the step of the Voronoi lattice, in places.
    #[inline(never)]
    pub fn fill(&mut self, tree: &Cells, rows: &Rows, patch: &Patch, nearest: &Patch) -> f32 {
        let square = (SQUARE * nearest.even_spacing).max(patch.side / MOST_ALONG_CELL);
        let step = square / f32::from(1u8 << SQUARE_BITS);
        let middle = patch.middle(tree);
        let projection = Projection::new(middle, nearest.plane.normal, step);
        let len = if nearest.side == patch.side {
            self.project(tree, rows, &projection, |_, homes| homes)
        } else {
            // What is far above or below the core closes no gap in it.
            let ruler = Ruler::new(middle, nearest.plane.normal, 2.0 * CORNER * patch.side);
            let is_near = |positions| ruler.count(positions).simd_eq(i16x8::ZERO);
            self.project(tree, rows, &projection, |positions, homes| homes & is_near(positions))
        };
        // Only the rows around the middle cell are read.
        let rows = (CORNER * patch.side / square) as usize + 2 + FAR;
        self.squares[(SIDE / 2 - rows) * SIDE..(SIDE / 2 + rows) * SIDE].fill(NO_SITE);
        for (&site, &home) in self.sites[..len].iter().zip(&self.homes) {
            self.squares[usize::from(home) % (SIDE * SIDE)] = site;
        }
        step
    }

    /// Finds the sites and their homes, and returns how many they are. `sifted` may send some to the first
    /// square, which is never read.
    #[inline(always)]
    fn project(
        &mut self,
        tree: &Cells,
        rows: &Rows,
        projection: &Projection,
        sifted: impl Fn([f32x8; 3], i16x8) -> i16x8,
    ) -> usize {
        let mut len = 0;
        let reader = tree.columns.reader();
        // Whole lanes are written, and the next row overwrites what was too much.
        for row in rows.iter() {
            let positions = reader.positions(row.start);
            let steps @ Steps { xs, ys } = projection.steps(positions);
            let starts = (ys >> SQUARE_BITS) * i16x8::splat(SIDE as i16);
            let homes = starts + (xs >> SQUARE_BITS) + i16x8::splat(MIDDLE as i16);
            let homes: [u16; LANES] = bytemuck::cast(sifted(positions, homes));
            self.sites[len..len + LANES].copy_from_slice(&steps.sites());
            self.homes[len..len + LANES].copy_from_slice(&homes);
            len += row.end - row.start;
        }
        len
    }

    /// The Voronoi cell of sample `index` of the patch's middle cell, among its near neighbours.
    #[inline(always)]
    pub fn near_reaches(&self, index: usize) -> Reaches {
        self.reaches(index, &NEAR_SQUARES)
    }

    /// The same among the neighbours beyond those.
    #[inline(always)]
    pub fn far_reaches(&self, index: usize) -> Reaches {
        self.reaches(index, &FAR_SQUARES)
    }

    #[inline(always)]
    fn reaches<const N: usize>(&self, index: usize, squares: &[u16; N]) -> Reaches {
        // Where positions are too coarse for the cell, a sample may seem to lie far outside it.
        let first = usize::from(self.homes[index]).wrapping_sub(RUN / 2).min(SIDE * SIDE - RUN);
        let run = &self.squares[first..first + RUN];
        let bounds = self.neighbours.of(self.sites[index]);
        let bound = |square: u16| bounds.set_by(run[usize::from(square)]);
        let mut reaches = bound(RUN as u16 / 2);
        for &[a, b, c, d] in squares.as_chunks().0 {
            reaches = reaches.min(&bound(a).min(&bound(b)).min(&bound(c).min(&bound(d))));
        }
        reaches
    }
}

/// Where in a run the squares are whose squared distance from its middle is over `inner`, and up to `outer`.
const fn ring<const N: usize>(inner: usize, outer: usize) -> [u16; N] {
    let mut squares = [0; N];
    let mut count = 0;
    let mut square = 0;
    while square < RUN {
        let squared = (square % SIDE).abs_diff(FAR).pow(2) + (square / SIDE).abs_diff(FAR).pow(2);
        if inner < squared && squared <= outer {
            squares[count] = square as u16;
            count += 1;
        }
        square += 1;
    }
    assert!(count == N);
    squares
}
