//! An octree over sorted samples, whose cells know their moments.

use super::plane::Moments;
use super::samples::{LAST_LEVEL, Sample, octants};
use glam::{DVec3, UVec3};
use std::ops::Range;

/// A cell of up to this many samples is divided only when its children are asked for.
const BUCKET: usize = 20;

/// The index of a cell.
pub(super) type CellId = u32;
/// Stands for every cell that has no samples.
pub(super) const EMPTY: CellId = 0;

#[derive(Clone, Default)]
struct Cell {
    moments: Moments,
    samples: Range<u32>,
    /// All empty until the cell is divided.
    children: [CellId; 8],
    is_divided: bool,
}

pub(super) struct Cells<'a> {
    samples: &'a [Sample],
    /// The place from which positions count. Being near, it keeps the moments precise.
    origin: DVec3,
    cells: Vec<Cell>,
}

impl<'a> Cells<'a> {
    /// The cells, and the root among them.
    pub fn new(samples: &'a [Sample], origin: [u32; 3]) -> (Self, CellId) {
        let mut cells = Vec::with_capacity(samples.len() / 3 + 64);
        cells.push(Cell { is_divided: true, ..Cell::default() });
        let mut tree = Self { samples, origin: UVec3::from(origin).as_dvec3(), cells };
        let root = tree.add(0..samples.len(), 0);
        (tree, root)
    }

    fn add(&mut self, range: Range<usize>, level: u8) -> CellId {
        let mut cell = Cell { samples: range.start as u32..range.end as u32, ..Cell::default() };
        if range.len() <= BUCKET || level == LAST_LEVEL {
            for sample in &self.samples[range] {
                cell.moments.add_point(self.position(sample.place), sample.weight.into());
            }
        } else {
            cell.children = self.add_children(range, level);
            cell.is_divided = true;
            for child in cell.children.into_iter().filter(|&child| child != EMPTY) {
                cell.moments.add(self.moments(child));
            }
        }
        self.cells.push(cell);
        self.cells.len() as CellId - 1
    }

    fn add_children(&mut self, range: Range<usize>, level: u8) -> [CellId; 8] {
        let mut children = [EMPTY; 8];
        let mut start = range.start;
        for (octant, part) in octants(&self.samples[range], level) {
            children[usize::from(octant)] = self.add(start..start + part.len(), level + 1);
            start += part.len();
        }
        children
    }

    /// The children of `cell`, which has `level`, by octant.
    #[inline]
    pub fn children(&mut self, cell: CellId, level: u8) -> [CellId; 8] {
        let index = cell as usize;
        if !self.cells[index].is_divided {
            self.cells[index].children = self.add_children(self.range(cell), level);
            self.cells[index].is_divided = true;
        }
        self.cells[index].children
    }

    #[inline]
    pub fn moments(&self, cell: CellId) -> &Moments {
        &self.cells[cell as usize].moments
    }

    /// The indices of the samples of `cell`.
    #[inline]
    pub fn range(&self, cell: CellId) -> Range<usize> {
        let Range { start, end } = self.cells[cell as usize].samples;
        start as usize..end as usize
    }

    #[inline]
    pub fn samples(&self, cell: CellId) -> &'a [Sample] {
        &self.samples[self.range(cell)]
    }

    /// `place` as the moments count it.
    #[inline]
    pub fn position(&self, place: [u32; 3]) -> DVec3 {
        UVec3::from(place).as_dvec3() - self.origin
    }
}
