//! Goes down the cells, with the neighbours of each, until a patch is small enough to judge.

use super::cells::{CellId, Cells, EMPTY};
use super::judge::{Judge, Verdict};
use super::patch::{MOST_POINTS, Patch};
use super::samples::{LAST_LEVEL, Sample};
use crate::{Surfel, normal};
use glam::Vec3;
use std::ops::Range;

/// Above this level, the offsets within a patch would not fit 32 bits.
const FIRST_LEVEL: u8 = 2;
const MIDDLE: usize = 13;

/// What is found for one point.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Estimate {
    pub surfel: Surfel,
    /// The normal of the nearest thing to a plane, even if the surfel has none.
    pub likeliest_normal: u16,
}

/// Gives `each` the estimates of the `own` ones of the sorted `samples`, in order. The others are
/// only neighbours. A place is `place_size` long in the scan, and normals lean to the side of `up`.
pub(crate) fn estimate(
    samples: &[Sample],
    own: Range<usize>,
    place_size: f64,
    up: Vec3,
    each: impl FnMut(Estimate),
) {
    if own.is_empty() {
        return;
    }
    let (tree, root) = Cells::new(samples, samples[own.start].place);
    let patches = (0..=LAST_LEVEL).map(|_| Patch::default()).collect();
    let mut around = [EMPTY; 27];
    around[MIDDLE] = root;
    Descent { tree, patches, own, place_size, up, each }.visit(&around, 0);
}

struct Descent<'a, F> {
    tree: Cells<'a>,
    /// Of the cell being visited and of its ancestors, by level.
    patches: Vec<Patch>,
    own: Range<usize>,
    place_size: f64,
    up: Vec3,
    each: F,
}

impl<F: FnMut(Estimate)> Descent<'_, F> {
    fn visit(&mut self, around: &[CellId; 27], level: u8) {
        let place = self.tree.samples(around[MIDDLE])[0].place;
        let patch = &mut self.patches[usize::from(level)];
        patch.reset(&self.tree, around, place, level);
        if level >= FIRST_LEVEL && (patch.count <= MOST_POINTS || level == LAST_LEVEL) {
            return self.judge(around[MIDDLE], level);
        }
        let children = around.map(|cell| self.tree.children(cell, level));
        let children = children.as_flattened();
        for (octant, neighbours) in NEIGHBOURS.iter().enumerate() {
            if !self.own_part(children[8 * MIDDLE + octant]).is_empty() {
                self.visit(&neighbours.map(|child| children[usize::from(child)]), level + 1);
            }
        }
    }

    fn own_part(&self, cell: CellId) -> Range<usize> {
        let range = self.tree.range(cell);
        range.start.max(self.own.start)..range.end.min(self.own.end)
    }

    fn judge(&mut self, cell: CellId, level: u8) {
        let own = self.own_part(cell);
        let samples = self.tree.samples(cell);
        let first = own.start - self.tree.range(cell).start;
        let patches = &mut self.patches[usize::from(FIRST_LEVEL)..=usize::from(level)];
        let mut judge = Judge::new(&self.tree, patches, samples.len());
        // Most points of a cell share one normal, which is then encoded once.
        let mut last = (Vec3::NAN, normal::NONE);
        for sample in &samples[first..][..own.len()] {
            let Verdict { radius, normal, is_flat, stray } = judge.verdict(sample);
            if normal != last.0 {
                last = (normal, facing(normal, self.up));
            }
            let size = Surfel::size_of((f64::from(radius) * self.place_size) as f32);
            let normal = if is_flat { last.1 } else { normal::NONE };
            (self.each)(Estimate {
                surfel: Surfel { normal, size, stray },
                likeliest_normal: last.1,
            });
        }
    }
}

/// The scanner's side is unknown. Ground faces up, and walls face one fixed way, so that neighbours agree.
fn facing(direction: Vec3, up: Vec3) -> u16 {
    let toward = up * 4.0 + Vec3::new(0.83, 0.47, 0.29);
    let direction = if direction == Vec3::ZERO { up } else { direction };
    normal::encode(if direction.dot(toward) < 0.0 { -direction } else { direction })
}

/// For each octant of the middle one of 27 cells, its own 27 among the children of them all.
static NEIGHBOURS: [[u8; 27]; 8] = {
    let mut table = [[0; 27]; 8];
    let mut index = 0;
    while index < 8 * 27 * 3 {
        let [octant, neighbour, axis] = [index / 81, index / 3 % 27, index % 3];
        let stride = [1, 3, 9][axis];
        // Of the six children along this axis.
        let child = 1 + (octant >> axis & 1) + neighbour / stride % 3;
        table[octant][neighbour] += (child / 2 * stride * 8 + ((child % 2) << axis)) as u8;
        index += 1;
    }
    table
};
