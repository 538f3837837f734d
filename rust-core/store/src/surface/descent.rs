//! Goes down the cells, with the neighbours of each, until a patch is small enough to judge.

use super::cells::{CellId, Cells, EMPTY, ROOT};
use super::judge::{Judge, Kind, Verdict};
use super::patch::{MOST_POINTS, Patch};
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
    let mut descent = Descent {
        tree: Cells::new(samples, own.clone()),
        patches: (0..=LAST_LEVEL).map(Patch::new).collect(),
        estimates: Vec::with_capacity(own.len()),
        last_normal: (Vec3A::NAN, normal::NONE),
        own,
        up,
    };
    let mut around = [EMPTY; 27];
    around[MIDDLE] = ROOT;
    descent.visit(&around, 0, 0.0);
    descent.estimates
}

struct Descent<'a> {
    tree: Cells<'a>,
    /// Of the cell being visited and of its ancestors, by level.
    patches: Vec<Patch>,
    own: Range<usize>,
    up: Vec3A,
    estimates: Vec<Estimate>,
    /// Most neighbours share one normal, which is then encoded once.
    last_normal: (Vec3A, u16),
}

impl Descent<'_> {
    fn visit(&mut self, around: &[CellId; 27], level: u8, parent_points: f32) {
        let cell = around[MIDDLE];
        let (larger, rest) = self.patches.split_at_mut(usize::from(level));
        let patch = &mut rest[0];
        patch.move_to(&self.tree, around, self.tree.samples(cell)[0].place);
        let is_last = level >= FIRST_LEVEL && (patch.count <= MOST_POINTS || level == LAST_LEVEL);
        match larger.last().filter(|parent| is_last && patch.lies_in(parent)) {
            Some(parent) => patch.set_plane(&self.tree, parent.plane),
            None => patch.fit_plane(&mut self.tree),
        }
        if is_last || level >= FIRST_LEVEL && patch.is_one_place() {
            return self.judge(cell, level, parent_points);
        }
        // A power of two long, so that a byte indexes it unchecked.
        let mut children = [EMPTY; 256];
        for (slots, &cell) in children.as_chunks_mut().0.iter_mut().zip(around) {
            *slots = self.tree.children(cell, level);
        }
        let mut wanted = 0u8;
        for octant in 0..8 {
            wanted |= u8::from(!self.own_part(children[8 * MIDDLE + octant]).is_empty()) << octant;
        }
        while wanted != 0 {
            let mut around = [EMPTY; 27];
            for (cell, &child) in
                around.iter_mut().zip(&NEIGHBOURS[wanted.trailing_zeros() as usize])
            {
                *cell = children[usize::from(child)];
            }
            self.visit(&around, level + 1, self.tree.count(cell));
            wanted &= wanted - 1;
        }
    }

    fn own_part(&self, cell: CellId) -> Range<usize> {
        let range = self.tree.range(cell);
        range.start.max(self.own.start)..range.end.min(self.own.end)
    }

    #[inline(never)]
    fn judge(&mut self, cell: CellId, level: u8, parent_points: f32) {
        let own = self.own_part(cell);
        let patches = &mut self.patches[usize::from(FIRST_LEVEL)..=usize::from(level)];
        let mut judge = Judge::new(&self.tree, patches, self.tree.count(cell), parent_points);
        let mut last_plane = usize::MAX;
        for index in own {
            let Verdict { kind, radius, plane } = judge.verdict(index);
            if plane != last_plane {
                let normal = judge.patches[plane].plane.normal;
                if normal != self.last_normal.0 {
                    self.last_normal = (normal, facing(normal, self.up));
                }
                last_plane = plane;
            }
            self.estimates.push(Estimate { radius, likeliest_normal: self.last_normal.1, kind });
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
