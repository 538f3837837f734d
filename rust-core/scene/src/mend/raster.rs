//! Grids of cells, and the shapes in them.

use glam::IVec2;
use std::ops::{Index, IndexMut};

pub const SIDES: [IVec2; 4] = [IVec2::X, IVec2::Y, IVec2::NEG_X, IVec2::NEG_Y];

/// A value for each cell of a rectangle, row after row.
#[derive(Clone, Debug)]
pub struct Raster<T> {
    pub size: IVec2,
    pub cells: Vec<T>,
}

impl<T: Copy> Raster<T> {
    pub fn new(size: IVec2, value: T) -> Self {
        Self { size, cells: vec![value; size.element_product() as usize] }
    }

    pub fn from_fn(size: IVec2, value: impl FnMut(IVec2) -> T) -> Self {
        let mut cells = Vec::with_capacity(size.element_product() as usize);
        places(IVec2::ZERO, size - 1).map(value).for_each(|value| cells.push(value));
        Self { size, cells }
    }

    #[inline]
    pub fn has(&self, place: IVec2) -> bool {
        (place.x as u32) < self.size.x as u32 && (place.y as u32) < self.size.y as u32
    }

    #[inline]
    pub fn get(&self, place: IVec2) -> Option<T> {
        self.has(place).then(|| self[place])
    }

    /// Does nothing outside the raster.
    #[inline]
    pub fn set(&mut self, place: IVec2, value: T) {
        if self.has(place) {
            self[place] = value;
        }
    }

    pub fn map<U>(&self, change: impl Fn(T) -> U) -> Raster<U> {
        Raster { size: self.size, cells: self.cells.iter().map(|&cell| change(cell)).collect() }
    }
}

impl<T> Index<IVec2> for Raster<T> {
    type Output = T;

    #[inline]
    fn index(&self, place: IVec2) -> &T {
        &self.cells[(place.y * self.size.x + place.x) as usize]
    }
}

impl<T> IndexMut<IVec2> for Raster<T> {
    #[inline]
    fn index_mut(&mut self, place: IVec2) -> &mut T {
        &mut self.cells[(place.y * self.size.x + place.x) as usize]
    }
}

impl Raster<bool> {
    /// A raster in which just `cells` are set.
    pub fn of(size: IVec2, cells: impl IntoIterator<Item = IVec2>) -> Self {
        let mut raster = Self::new(size, false);
        cells.into_iter().for_each(|cell| raster.set(cell, true));
        raster
    }

    /// The groups of set cells that are joined by their sides.
    pub fn into_islands(mut self) -> Vec<Vec<IVec2>> {
        let mut islands = Vec::new();
        for start in places(IVec2::ZERO, self.size - 1) {
            if !std::mem::take(&mut self[start]) {
                continue;
            }
            let mut island = vec![start];
            let mut done = 0;
            while let Some(&cell) = island.get(done) {
                done += 1;
                for side in SIDES {
                    if self.get(cell + side) == Some(true) {
                        self[cell + side] = false;
                        island.push(cell + side);
                    }
                }
            }
            islands.push(island);
        }
        islands
    }

    /// The steps along rows and columns from each cell to the nearest that is set.
    pub fn distances(&self) -> Raster<u16> {
        let mut distances = self.map(|is_set| if is_set { 0 } else { u16::MAX - 1 });
        let width = self.size.x as usize;
        // The second sweep runs over the raster turned by half a turn, and turns it back.
        for _ in 0..2 {
            let mut above = vec![u16::MAX - 1; width];
            for row in distances.cells.chunks_exact_mut(width) {
                let mut left = u16::MAX - 1;
                for (cell, above) in row.iter_mut().zip(&mut above) {
                    *cell = (*cell).min(left.min(*above) + 1);
                    left = *cell;
                    *above = *cell;
                }
            }
            distances.cells.reverse();
        }
        distances
    }
}

/// The cells from `low` to `high`, both included, row after row.
#[inline]
pub fn places(low: IVec2, high: IVec2) -> impl Iterator<Item = IVec2> + Clone {
    (low.y..=high.y).flat_map(move |y| (low.x..high.x + 1).map(move |x| IVec2::new(x, y)))
}

/// The lowest and highest corner of the rectangle around `cells`.
pub fn corners(cells: &[IVec2]) -> (IVec2, IVec2) {
    cells
        .iter()
        .fold((IVec2::MAX, IVec2::MIN), |(low, high), &cell| (low.min(cell), high.max(cell)))
}

/// The share of `cells` that pass `test`.
pub fn share(cells: &[IVec2], test: impl Fn(IVec2) -> bool) -> f32 {
    cells.iter().filter(|&&cell| test(cell)).count() as f32 / cells.len().max(1) as f32
}

/// The corners of the convex hull of `cells`, anticlockwise.
pub fn convex_outline(cells: &[IVec2]) -> Vec<IVec2> {
    if cells.is_empty() {
        return Vec::new();
    }
    let (low, high) = corners(cells);
    let mut rows = vec![(i32::MAX, i32::MIN); (high.y - low.y + 1) as usize];
    for cell in cells {
        let row = &mut rows[(cell.y - low.y) as usize];
        *row = (row.0.min(cell.x), row.1.max(cell.x));
    }
    let rows = || (low.y..high.y + 1).zip(&rows).filter(|(_, row)| row.0 <= row.1);
    let mut outline = convex_chain(rows().map(|(y, row)| IVec2::new(row.1, y)));
    outline.extend(convex_chain(rows().rev().map(|(y, row)| IVec2::new(row.0, y))));
    outline
}

fn convex_chain(cells: impl Iterator<Item = IVec2>) -> Vec<IVec2> {
    let mut chain: Vec<IVec2> = Vec::new();
    for cell in cells {
        while let [.., before, last] = chain[..]
            && (last - before).perp_dot(cell - last) <= 0
        {
            chain.pop();
        }
        chain.push(cell);
    }
    chain
}

/// The cells in the convex hull of `cells`.
pub fn convex_hull(cells: &[IVec2]) -> Vec<IVec2> {
    let outline = convex_outline(cells);
    let (low, high) = corners(&outline);
    let mut inside = Vec::new();
    for y in low.y..=high.y {
        let (mut first, mut last) = (f32::INFINITY, f32::NEG_INFINITY);
        for (from, to) in outline.iter().zip(outline.iter().cycle().skip(1)) {
            if (from.y.min(to.y)..=from.y.max(to.y)).contains(&y) {
                let along =
                    if from.y == to.y { 0.0 } else { (y - from.y) as f32 / (to.y - from.y) as f32 };
                let x = from.x as f32 + (to.x - from.x) as f32 * along;
                first = first.min(x);
                last = last.max(x);
            }
        }
        inside.extend((first.round() as i32..=last.round() as i32).map(|x| IVec2::new(x, y)));
    }
    inside
}
