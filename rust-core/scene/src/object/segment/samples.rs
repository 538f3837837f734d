//! Bins points in cells that grow with their distance from the click, and links neighbouring cells.
//!
//! So one pass sees a cup in detail and the whole floor that it stands on, and its cost grows only
//! with the logarithm of the scan's size.

use super::plane::{Moments, Plane};
use glam::{IVec3, Vec3};
use rustc_hash::FxHashMap;

/// A cell is between one and two times its distance from the click, over this.
pub(crate) const CELLS_AWAY: f32 = 48.0;
/// The coarsest cell is two to this power wide.
const TOP_LEVEL: u32 = 9;
/// Nothing further from the click is looked at.
pub(crate) const REACH: f32 = CELLS_AWAY * (1 << TOP_LEVEL) as f32;

/// The least level whose cells are `width` wide.
#[inline]
fn level_for(width: f32) -> u32 {
    (width.ceil() as u32).clamp(1, 1 << 30).next_power_of_two().ilog2()
}

/// The width of the cells at `distance` from the click, where the scan is dense.
pub(crate) fn cell_at(distance: f32) -> f32 {
    (1 << level_for(distance / CELLS_AWAY)) as f32
}

/// The points in one cell.
#[derive(Clone, Copy, Default)]
pub(crate) struct Sample {
    /// Their mean.
    pub place: Vec3,
    /// One of them, which keeps the noise that the mean hides.
    pub point: Vec3,
    pub color: Vec3,
    /// The cell's width.
    pub cell: f32,
    /// Through this sample and its neighbours. The normal may point to either side.
    pub plane: Plane,
    count: f32,
}

impl Sample {
    /// About how much surface it stands for.
    pub fn area(&self) -> f32 {
        self.cell * self.cell
    }
}

/// Cells are stored in bricks of four each way, so that few look-ups find all neighbours.
#[derive(Default)]
pub(crate) struct Bins {
    bricks: FxHashMap<(IVec3, u32), u32>,
    /// For each cell of each brick: its sample's index plus one, or zero.
    slots: Vec<[u32; 64]>,
    samples: Vec<Sample>,
    cells: Vec<(IVec3, u32)>,
    /// The point nearest to the click: its squared distance, and its colour.
    clicked: Option<(f32, [u8; 3])>,
}

#[inline]
fn slot_of(cell: IVec3) -> usize {
    (cell & 3).dot(IVec3::new(1, 4, 16)) as usize
}

impl Bins {
    /// Adds a point, and returns the index of its sample unless it is out of reach.
    #[inline]
    pub fn add(&mut self, place: Vec3, radius: f32, color: [u8; 3]) -> Option<usize> {
        // Cells as wide as the point's radius span the gap to the next scan ring.
        let level = level_for((place.length() / CELLS_AWAY).max(radius * 1.1));
        if level > TOP_LEVEL {
            return None;
        }
        if self.clicked.is_none_or(|(nearest, _)| place.length_squared() < nearest) {
            self.clicked = Some((place.length_squared(), color));
        }
        let cell = place.floor().as_ivec3() >> level;
        let brick = *self.bricks.entry((cell >> 2, level)).or_insert_with(|| {
            self.slots.push([0; 64]);
            self.slots.len() as u32 - 1
        });
        let slot = &mut self.slots[brick as usize][slot_of(cell)];
        if *slot == 0 {
            let width = (1 << level) as f32;
            self.samples.push(Sample { point: place, cell: width, ..Sample::default() });
            self.cells.push((cell, level));
            *slot = self.samples.len() as u32;
        }
        let sample = &mut self.samples[*slot as usize - 1];
        sample.place += place;
        sample.color += Vec3::from(color.map(f32::from));
        sample.count += 1.0;
        Some(*slot as usize - 1)
    }

    /// The colour of the point nearest to the click.
    pub fn clicked_color(&self) -> Vec3 {
        self.clicked.map_or(Vec3::ZERO, |(_, color)| color.map(f32::from).into())
    }

    /// Visits the samples of `level` in the cells from `low` to `high`.
    #[inline]
    fn visit(&self, level: u32, low: IVec3, high: IVec3, mut visit: impl FnMut(usize)) {
        for_each_cell(low >> 2, high >> 2, |at| {
            let Some(&brick) = self.bricks.get(&(at, level)) else { return };
            let slots = &self.slots[brick as usize];
            for_each_cell(low.max(at << 2), high.min((at << 2) + 3), |cell| {
                if let Some(index) = slots[slot_of(cell)].checked_sub(1) {
                    visit(index as usize);
                }
            });
        });
    }

    /// Each pair of neighbours, once.
    fn links(&self) -> Vec<[u32; 2]> {
        let mut links = Vec::with_capacity(self.samples.len() * 6);
        for (index, &(cell, level)) in self.cells.iter().enumerate() {
            let sample = &self.samples[index];
            let mut offer = |other: usize| {
                let near = &self.samples[other];
                let reach = 0.9 * (sample.cell + near.cell);
                if sample.place.distance_squared(near.place) <= reach * reach {
                    links.push([index as u32, other as u32]);
                }
            };
            self.visit(level, cell - 1, cell + 1, |other| {
                if other > index {
                    offer(other);
                }
            });
            for up in 1..=2 {
                self.visit(
                    level + up,
                    (cell - up as i32) >> up,
                    (cell + up as i32) >> up,
                    &mut offer,
                );
            }
        }
        links
    }

    pub fn finish(mut self) -> Samples {
        for sample in &mut self.samples {
            sample.place /= sample.count;
            sample.color /= sample.count;
        }
        let links = self.links();
        let mut samples = Samples::linked(self.samples, &links);
        for index in 0..samples.all.len() {
            let mut moments = Moments::default();
            for near in samples.neighbours(index).chain([index]).map(|near| &samples.all[near]) {
                // A cell that a surface only grazes says little of where that lies.
                moments.add(near.place, near.count.min(4.0));
            }
            samples.all[index].plane = moments.plane();
        }
        samples
    }
}

/// Visits the cells from `low` to `high`, both included.
#[inline]
pub(crate) fn for_each_cell(low: IVec3, high: IVec3, mut visit: impl FnMut(IVec3)) {
    for z in low.z..high.z + 1 {
        for y in low.y..high.y + 1 {
            for x in low.x..high.x + 1 {
                visit(IVec3::new(x, y, z));
            }
        }
    }
}

/// Samples, and which are neighbours.
pub(crate) struct Samples {
    pub all: Vec<Sample>,
    /// Where each sample's neighbours start in `neighbours`, and then where the last one's end.
    starts: Vec<u32>,
    neighbours: Vec<u32>,
}

impl Samples {
    fn linked(all: Vec<Sample>, links: &[[u32; 2]]) -> Self {
        let mut starts = vec![0; all.len() + 1];
        links.as_flattened().iter().for_each(|&end| starts[end as usize] += 1);
        for index in 1..starts.len() {
            starts[index] += starts[index - 1];
        }
        let mut neighbours = vec![0; links.len() * 2];
        for (from, to) in links.iter().flat_map(|&[a, b]| [(a, b), (b, a)]) {
            starts[from as usize] -= 1;
            neighbours[starts[from as usize] as usize] = to;
        }
        Self { all, starts, neighbours }
    }

    #[inline]
    pub fn neighbours(&self, index: usize) -> impl ExactSizeIterator<Item = usize> {
        let range = self.starts[index] as usize..self.starts[index + 1] as usize;
        self.neighbours[range].iter().map(|&near| near as usize)
    }
}
