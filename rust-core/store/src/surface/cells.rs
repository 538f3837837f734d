//! An octree over sorted samples. Its cells are divided, and their moments found, when first needed.

use super::plane::Moments;
use super::samples::{LAST_LEVEL, Sample, octants};
use glam::{DVec3, UVec3};
use std::ops::Range;

/// The moments of a cell with more samples than this are the sum of its children's.
const BUCKET: usize = 32;
/// How many places are read at once. The columns are longer than the samples by this many.
pub(super) const LANES: usize = 8;

/// The index of a cell.
pub(super) type CellId = u32;
/// Stands for every cell that has no samples.
pub(super) const EMPTY: CellId = 0;
pub(super) const ROOT: CellId = 1;

#[derive(Clone, Copy, Default)]
struct Cell {
    start: u32,
    end: u32,
    count: f32,
    /// Indices into the lists of these names, or 0 until they are known.
    children: u32,
    moments: u32,
}

pub(super) struct Cells<'a> {
    samples: &'a [Sample],
    /// The samples' positions, by axis.
    columns: [Vec<f32>; 3],
    /// The place from which positions count. Being near, it keeps the moments precise.
    origin: DVec3,
    /// The samples that are known to be single points.
    single: Range<usize>,
    cells: Vec<Cell>,
    children: Vec<[CellId; 8]>,
    moments: Vec<Moments>,
}

impl<'a> Cells<'a> {
    /// The cells are most precise among the `single` samples, which each have a weight of 1.
    pub fn new(samples: &'a [Sample], single: Range<usize>) -> Self {
        let origin = samples[single.start.midpoint(single.end)].place;
        let column = |axis: usize| {
            // Halved, so that the difference fits.
            let from_origin =
                |place: u32| ((place / 2) as i32 - (origin[axis] / 2) as i32) as f32 * 2.0;
            let mut column = Vec::with_capacity(samples.len() + LANES);
            column.extend(samples.iter().map(|sample| from_origin(sample.place[axis])));
            column.extend([0.0; LANES]);
            column
        };
        let mut tree = Self {
            samples,
            columns: std::array::from_fn(column),
            origin: UVec3::from(origin).as_dvec3(),
            single,
            cells: Vec::with_capacity(samples.len() / 3),
            children: Vec::with_capacity(samples.len() / 8),
            moments: Vec::with_capacity(samples.len() / 5),
        };
        tree.children.extend([[EMPTY; 8]; 2]);
        tree.moments.push(Moments::default());
        tree.cells.push(Cell { children: 1, ..Cell::default() });
        tree.add(0..samples.len());
        tree
    }

    fn add(&mut self, Range { start, end }: Range<usize>) -> CellId {
        let count = match self.single.start <= start && end <= self.single.end {
            true => (end - start) as u32 as f32,
            false => {
                self.samples[start..end].iter().map(|sample| u64::from(sample.weight)).sum::<u64>()
                    as f32
            }
        };
        self.cells.push(Cell { start: start as u32, end: end as u32, count, ..Cell::default() });
        self.cells.len() as CellId - 1
    }

    /// The children of `cell`, which has `level`, by octant.
    #[inline]
    pub fn children(&mut self, cell: CellId, level: u8) -> [CellId; 8] {
        if self.cells[cell as usize].children == 0 {
            self.divide(cell, level);
        }
        self.children[self.cells[cell as usize].children as usize]
    }

    fn divide(&mut self, cell: CellId, level: u8) {
        let mut children = [EMPTY; 8];
        let mut start = self.range(cell).start;
        for (octant, part) in octants(self.samples(cell), level) {
            children[usize::from(octant)] = self.add(start..start + part.len());
            start += part.len();
        }
        self.cells[cell as usize].children = self.children.len() as u32;
        self.children.push(children);
    }

    /// Of `cell`, which has `level` and is not empty.
    #[inline]
    pub fn moments(&mut self, cell: CellId, level: u8) -> &Moments {
        if self.cells[cell as usize].moments == 0 {
            self.find_moments(cell, level);
        }
        &self.moments[self.cells[cell as usize].moments as usize]
    }

    fn find_moments(&mut self, cell: CellId, level: u8) {
        let mut moments = Moments::default();
        if self.range(cell).len() <= BUCKET || level == LAST_LEVEL {
            for sample in self.samples(cell) {
                moments.add_point(self.position(sample.place), sample.weight.into());
            }
        } else {
            for child in self.children(cell, level).into_iter().filter(|&child| child != EMPTY) {
                moments.add(self.moments(child, level + 1));
            }
        }
        self.cells[cell as usize].moments = self.moments.len() as u32;
        self.moments.push(moments);
    }

    /// The number of points in `cell`.
    #[inline]
    pub fn count(&self, cell: CellId) -> f32 {
        self.cells[cell as usize].count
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

    /// The positions of the samples of `range` by axis, and a few more that fill the last lanes.
    #[inline]
    pub fn lanes(&self, range: Range<usize>) -> [&[[f32; LANES]]; 3] {
        let len = range.len().next_multiple_of(LANES);
        let lanes = |axis: usize| self.columns[axis][range.start..][..len].as_chunks().0;
        [lanes(0), lanes(1), lanes(2)]
    }

    /// `place` as the moments count it.
    #[inline]
    pub fn position(&self, place: [u32; 3]) -> DVec3 {
        UVec3::from(place).as_dvec3() - self.origin
    }
}
