//! An octree over sorted samples. Its small cells are divided when first needed.

use super::columns::Columns;
use super::moments::{LaneMoments, Moments};
use super::samples::{LAST_LEVEL, Sample};
use std::ops::Range;

/// The moments of a cell with more samples than this are the sum of its children's.
const BUCKET: usize = 64;

/// The index of a cell.
pub(super) type CellId = u32;
/// Stands for every cell that has no samples.
pub(super) const EMPTY: CellId = 0;

#[derive(Clone, Copy, Default)]
struct Cell {
    start: u32,
    end: u32,
    /// An index into the list of children, or 0 until they are known.
    children: u32,
}

pub(super) struct Cells<'a> {
    samples: &'a [Sample],
    pub columns: Columns,
    cells: Vec<Cell>,
    /// Of each cell.
    moments: Vec<Moments>,
    children: Vec<[CellId; 8]>,
    pub root: CellId,
}

impl<'a> Cells<'a> {
    /// The cells are most precise around sample `middle`.
    pub fn new(samples: &'a [Sample], middle: usize) -> Self {
        let mut tree = Self {
            samples,
            columns: Columns::new(samples, samples[middle].place.into()),
            cells: Vec::with_capacity(samples.len() / 5),
            moments: Vec::with_capacity(samples.len() / 5),
            children: Vec::with_capacity(samples.len() / 16),
            root: EMPTY,
        };
        tree.children.extend([[EMPTY; 8]; 2]);
        tree.cells.push(Cell { children: 1, ..Cell::default() });
        tree.moments.push(Moments::default());
        tree.root = tree.add(0..samples.len(), 0);
        tree
    }

    /// Adds the cell of `level` that has the samples of `range`.
    fn add(&mut self, range: Range<usize>, level: u8) -> CellId {
        let mut cell = Cell { start: range.start as u32, end: range.end as u32, children: 0 };
        let mut moments = Moments::default();
        if range.len() <= BUCKET || level == LAST_LEVEL {
            let first = self.columns.position_of(range.start);
            let mut sums = LaneMoments::default();
            self.columns.for_offsets(range, first, |offsets, weights| sums.add(offsets, weights));
            moments = sums.total(first);
        } else {
            cell.children = self.divide(range, level);
            for child in self.children[cell.children as usize] {
                moments.add(self.moments(child));
            }
        }
        self.cells.push(cell);
        self.moments.push(moments);
        self.cells.len() as CellId - 1
    }

    /// Adds the children of the cell of `level` that has the samples of `range`, and returns their index.
    #[inline(never)]
    fn divide(&mut self, range: Range<usize>, level: u8) -> u32 {
        let mut children = [EMPTY; 8];
        let mut start = range.start;
        let ends = self.columns.octant_ends(range, level);
        for end in ends.into_iter().take_while(|&end| end != 0) {
            let octant = self.samples[start].octant(level);
            children[usize::from(octant)] = self.add(start..end, level + 1);
            start = end;
        }
        self.children.push(children);
        self.children.len() as u32 - 1
    }

    /// The children of `cell`, which has `level`, by octant.
    #[inline]
    pub fn children(&mut self, cell: CellId, level: u8) -> [CellId; 8] {
        if self.cells[cell as usize].children == 0 {
            self.cells[cell as usize].children = self.divide(self.range(cell), level);
        }
        self.children[self.cells[cell as usize].children as usize]
    }

    #[inline]
    pub fn moments(&self, cell: CellId) -> &Moments {
        &self.moments[cell as usize]
    }

    /// The indices of the samples of `cell`.
    #[inline]
    pub fn range(&self, cell: CellId) -> Range<usize> {
        let Cell { start, end, .. } = self.cells[cell as usize];
        start as usize..end as usize
    }

    #[inline]
    pub fn samples(&self, cell: CellId) -> &'a [Sample] {
        &self.samples[self.range(cell)]
    }

    #[inline]
    pub fn sample(&self, index: usize) -> &'a Sample {
        &self.samples[index]
    }
}
