//! Goes down the cells, with the neighbours of each, until their points are judged.

use super::block::{Block, FEWEST_IN_BLOCK};
use super::cells::{CellId, Cells, EMPTY};
use super::grid::Grid;
use super::judge::{Judge, Kind, SCALES, Verdict};
use super::patch::{MOST_POINTS, Patch};
use super::rows::{MOST_SAMPLES, Rows};
use super::samples::{LAST_LEVEL, Sample};
use crate::{Surfel, normal};
use glam::Vec3A;
use std::ops::Range;

/// Above this level, the offsets within a patch would not fit 32 bits.
const FIRST_LEVEL: u8 = 2;
/// Of the 27 cells of a patch, this is the middle one.
const MIDDLE: usize = 0;

/// What is found for one point.
#[derive(Clone, Copy)]
pub(crate) struct Estimate {
    /// In places.
    radius: f32,
    /// The normal of the nearest thing to a plane, even where the surfel has none.
    pub likeliest_normal: u16,
    kind: Kind,
}

impl Estimate {
    /// For places that are `place_size` apart in the scan.
    #[inline]
    pub fn surfel(self, place_size: f32) -> Surfel {
        Surfel {
            normal: if self.kind == Kind::Disc { self.likeliest_normal } else { normal::NONE },
            size: Surfel::size_of(self.radius * place_size),
            stray: self.kind == Kind::Stray,
        }
    }
}

/// The estimates of the `own` ones of the sorted `samples`. The others are only neighbours.
/// Normals lean to the side of `up`.
pub(crate) fn estimate(samples: &[Sample], own: Range<usize>, up: Vec3A) -> Vec<Estimate> {
    if own.is_empty() {
        return Vec::new();
    }
    let pending = Estimate { radius: 0.0, likeliest_normal: normal::NONE, kind: Kind::Pending };
    let mut descent = Descent {
        tree: Cells::new(samples, own.start.midpoint(own.end)),
        patches: (0..=LAST_LEVEL).map(Patch::new).collect(),
        estimates: vec![pending; own.len()],
        grid: Grid::new(),
        rows: Rows::new(),
        last_normal: (Vec3A::NAN, normal::NONE),
        own,
        up,
    };
    let mut around = [EMPTY; 27];
    around[MIDDLE] = descent.tree.root;
    descent.visit(&around, 0);
    descent.estimates
}

struct Descent<'a> {
    tree: Cells<'a>,
    /// Of the cell being visited and of its ancestors, by level.
    patches: Vec<Patch>,
    grid: Grid,
    rows: Rows,
    own: Range<usize>,
    up: Vec3A,
    estimates: Vec<Estimate>,
    /// Most neighbours share one normal, which is then encoded once.
    last_normal: (Vec3A, u16),
}

impl Descent<'_> {
    fn visit(&mut self, around: &[CellId; 27], level: u8) {
        let cell = around[MIDDLE];
        self.patches[usize::from(level)].move_to(&self.tree, around);
        if level >= FIRST_LEVEL {
            if self.is_block(level) && self.judge_block(cell, level) {
                return;
            }
            let patch = &self.patches[usize::from(level)];
            if patch.count <= MOST_POINTS || level == LAST_LEVEL || patch.is_one_place() {
                return self.judge(cell, level);
            }
        }
        // A power of two long, so that a byte indexes it unchecked.
        let mut children = [EMPTY; 256];
        for (slots, &cell) in children.as_chunks_mut().0.iter_mut().zip(around) {
            *slots = self.tree.children(cell, level);
        }
        let mut wanted = 0u8;
        for octant in 0..8 {
            wanted |= u8::from(self.is_pending(children[8 * MIDDLE + octant])) << octant;
        }
        while wanted != 0 {
            let mut around = [EMPTY; 27];
            for (cell, &child) in
                around.iter_mut().zip(&NEIGHBOURS[wanted.trailing_zeros() as usize])
            {
                *cell = children[usize::from(child)];
            }
            self.visit(&around, level + 1);
            wanted &= wanted - 1;
        }
    }

    fn own_part(&self, cell: CellId) -> Range<usize> {
        let range = self.tree.range(cell);
        range.start.max(self.own.start)..range.end.min(self.own.end)
    }

    /// Whether some own point of `cell` is not judged yet.
    fn is_pending(&self, cell: CellId) -> bool {
        self.own_part(cell)
            .any(|index| self.estimates[index - self.own.start].kind == Kind::Pending)
    }

    /// Whether the patch of `level` is the largest that fits the grid, and is worth it.
    fn is_block(&self, level: u8) -> bool {
        let count = |level: u8| self.patches[usize::from(level)].count;
        let most = MOST_SAMPLES as f32;
        level < LAST_LEVEL
            && (FEWEST_IN_BLOCK..=most).contains(&count(level))
            && count(level - 1) > most
    }

    /// Returns whether every point of `cell` was judged.
    #[inline(never)]
    fn judge_block(&mut self, cell: CellId, level: u8) -> bool {
        let range = self.tree.range(cell);
        if self.own_part(cell) != range {
            return false;
        }
        let first = (usize::from(level) + 2).saturating_sub(SCALES).max(FIRST_LEVEL.into());
        let patches = &mut self.patches[first..=usize::from(level) + 1];
        let Some(block) = Block::new(&self.tree, patches, &mut self.rows) else { return false };
        let likeliest_normal = facing(block.normal, self.up);
        let estimates = &mut self.estimates[range.start - self.own.start..][..range.len()];
        let mut judged = 0;
        block.judge(&mut self.grid, |index, kind, radius| {
            estimates[index] = Estimate { radius, likeliest_normal, kind };
            judged += 1;
        });
        judged == range.len()
    }

    #[inline(never)]
    fn judge(&mut self, cell: CellId, level: u8) {
        let own = self.own_part(cell);
        let patches = &mut self.patches[usize::from(FIRST_LEVEL)..=usize::from(level)];
        let mut judge = Judge::new(&self.tree, patches);
        let mut last_plane = usize::MAX;
        for index in own {
            let estimate = &mut self.estimates[index - self.own.start];
            if estimate.kind != Kind::Pending {
                continue;
            }
            let Verdict { kind, radius, plane } = judge.verdict(index);
            if plane != last_plane {
                let normal = judge.patches[plane].plane.normal;
                if normal != self.last_normal.0 {
                    self.last_normal = (normal, facing(normal, self.up));
                }
                last_plane = plane;
            }
            *estimate = Estimate { radius, likeliest_normal: self.last_normal.1, kind };
        }
    }
}

/// The scanner's side is unknown. Ground faces up, and walls face one fixed way, so that neighbours agree.
fn facing(direction: Vec3A, up: Vec3A) -> u16 {
    let toward = up * 4.0 + Vec3A::new(0.83, 0.47, 0.29);
    let direction = if direction == Vec3A::ZERO { up } else { direction };
    normal::encode((direction * 1f32.copysign(direction.dot(toward))).into())
}

/// For each octant of the middle one of 27 cells, its own 27 among the children of them all.
/// Along each axis, cells are in the order middle, low, high.
static NEIGHBOURS: [[u8; 27]; 8] = {
    let mut table = [[0; 27]; 8];
    let mut index = 0;
    while index < 8 * 27 * 3 {
        let [octant, neighbour, axis] = [index / 81, index / 3 % 27, index % 3];
        let stride = [1, 3, 9][axis];
        // Of the six children along this axis.
        let child = 1 + (octant >> axis & 1) + [1, 0, 2][neighbour / stride % 3];
        table[octant][neighbour] +=
            ([1, 0, 2][child / 2] * stride * 8 + ((child % 2) << axis)) as u8;
        index += 1;
    }
    table
};
